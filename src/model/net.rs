//! A place/transition net with inhibitor arcs.

use hashbrown::HashMap;

use super::{Comparison, Formula, names};

/// Tokens by place.
pub type Marking = Vec<i64>;

/// `(place, weight)` pairs in order of place.
pub type Arcs = Vec<(usize, i64)>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NodeKind {
    Place,
    Transition,
}

impl NodeKind {
    pub fn word(self) -> &'static str {
        match self {
            Self::Place => "place",
            Self::Transition => "transition",
        }
    }
}

/// How a place or a transition is named and drawn.
#[derive(Debug, Clone, Default)]
pub struct Node {
    pub id: String,
    pub label: Option<String>,
    pub position: Option<(f64, f64)>,
}

impl Node {
    pub fn named(id: impl Into<String>) -> Self {
        Self { id: id.into(), ..Self::default() }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Transition {
    pub pre: Arcs,
    pub post: Arcs,
    pub inhibit: Arcs,
    /// `post - pre` without zeros: this transition's column of the incidence matrix.
    pub effect: Arcs,
}

impl Transition {
    /// The arcs may come in any order. Input arcs from one place add up, and so do output arcs.
    pub fn new(pre: Arcs, post: Arcs, inhibit: Arcs) -> Self {
        let added_up = |arcs: &mut dyn Iterator<Item = (usize, i64)>| {
            let mut sums = std::collections::BTreeMap::new();
            for (place, weight) in arcs {
                *sums.entry(place).or_default() += weight;
            }
            sums.into_iter().filter(|&(_, weight)| weight != 0).collect()
        };
        let effect = added_up(&mut pre.iter().map(|&(place, weight)| (place, -weight)).chain(post.iter().copied()));
        Self { pre: added_up(&mut pre.into_iter()), post: added_up(&mut post.into_iter()), inhibit, effect }
    }

    #[inline]
    pub fn is_enabled(&self, marking: &[i64]) -> bool {
        self.pre.iter().all(|&(place, weight)| marking[place] >= weight)
            && self.inhibit.iter().all(|&(place, weight)| marking[place] < weight)
    }

    /// Adds the effect `times` times; -1 undoes a firing.
    #[inline]
    pub fn apply(&self, marking: &mut [i64], times: i64) {
        for &(place, change) in &self.effect {
            marking[place] += change * times;
        }
    }

    /// Of the markings that keep `always`, those from which a firing would keep it too.
    pub fn keeping(&self, always: &Formula) -> Formula {
        let shifted = always.conjuncts().iter().map(|part| (part, part.before(&self.effect)));
        Formula::all(shifted.filter(|(now, before)| *now != before).map(|(_, before)| before))
    }

    /// Of the markings that keep `always`, those in which it can legally fire.
    pub fn firing(&self, always: &Formula) -> Formula {
        Formula::all([self.enabling(), self.keeping(always)])
    }

    /// The markings that enable this transition.
    pub fn enabling(&self) -> Formula {
        let compare = |comparison| move |&(place, weight): &(usize, i64)| Formula::variable(place, comparison, weight);
        Formula::all(
            self.pre.iter().map(compare(Comparison::Ge)).chain(self.inhibit.iter().map(compare(Comparison::Lt))),
        )
    }
}

/// The nodes of one kind, with their look-up by id and by label.
#[derive(Debug, Clone, Default)]
pub(super) struct Nodes {
    pub list: Vec<Node>,
    pub by_id: HashMap<String, usize>,
    /// `None` for a label that several nodes share.
    pub by_label: HashMap<String, Option<usize>>,
}

/// A Petri net: places, transitions, weighted arcs, inhibitor arcs and an initial marking.
///
/// A transition is enabled when each input place holds at least the arc's weight and each
/// inhibiting place holds less than the arc's weight.
///
/// ```
/// let net = firecount::Net::builder()
///     .place("idle", 1)
///     .place("busy", 0)
///     .transition("start", [("idle", 1)], [("busy", 1)])
///     .build()?;
/// assert_eq!(net.places().collect::<Vec<_>>(), ["idle", "busy"]);
/// # Ok::<(), firecount::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Net {
    /// For people; empty if it has none.
    pub(crate) name: String,
    pub(super) nodes: [Nodes; 2],
    pub(crate) arcs: Vec<Transition>,
    pub(crate) initial: Marking,
    /// The file's final markings, which are the default target.
    pub(crate) finals: Vec<Marking>,
    /// `(place, capacity)`. Inhibitor arcs keep a firing within them, but not a source.
    pub(crate) capacities: Vec<(usize, i64)>,
    /// By transition, whether it has a label and is not marked invisible. A label that equals the id is not stored.
    pub(crate) is_labelled: Vec<bool>,
    /// In a net that only an engine sees: the places that stand for sums which can fall. They have tokens enough for K steps,
    /// but nothing that is to hold for longer sequences may rest on their never being negative.
    pub(crate) signed_places: Vec<usize>,
    pub(crate) warnings: Vec<String>,
}

impl Net {
    /// The names of the places, in the order of a marking's entries.
    pub fn places(&self) -> impl ExactSizeIterator<Item = &str> {
        self.nodes(NodeKind::Place).iter().map(|node| node.id.as_str())
    }

    /// The names of the transitions, in the order of a count vector's entries.
    pub fn transitions(&self) -> impl ExactSizeIterator<Item = &str> {
        self.nodes(NodeKind::Transition).iter().map(|node| node.id.as_str())
    }

    /// The initial marking, without empty places.
    pub fn initial(&self) -> Vec<(&str, u64)> {
        self.marked(&self.initial)
    }

    /// What the net's file holds that may bear on an answer, and was passed over or assumed.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A net that only an engine sees.
    pub(crate) fn unnamed(places: usize, arcs: Vec<Transition>) -> Self {
        let nodes = [places, arcs.len()].map(|count| Nodes { list: vec![Node::default(); count], ..Nodes::default() });
        Self { nodes, arcs, initial: vec![0; places], ..Self::default() }
    }

    pub(crate) fn set_positions(&mut self, kind: NodeKind, positions: Vec<Option<(f64, f64)>>) {
        for (node, position) in self.nodes[kind as usize].list.iter_mut().zip(positions) {
            node.position = position;
        }
    }

    pub(crate) fn check_capacities(&self, source: &[i64]) -> Result<(), String> {
        for &(place, capacity) in &self.capacities {
            if source[place] > capacity {
                let name = names::quoted(self.shown(NodeKind::Place, place));
                let tokens = source[place];
                return Err(format!("place {name} starts with {tokens} tokens, above its capacity of {capacity}"));
            }
        }
        Ok(())
    }

    pub(crate) fn place_count(&self) -> usize {
        self.initial.len()
    }

    pub(crate) fn transition_count(&self) -> usize {
        self.arcs.len()
    }

    pub(crate) fn arc_count(&self) -> usize {
        self.arcs.iter().map(|t| t.pre.len() + t.post.len() + t.inhibit.len()).sum()
    }

    /// Places, transitions and arcs together.
    pub(crate) fn size(&self) -> usize {
        self.place_count() + self.transition_count() + self.arc_count()
    }

    pub(crate) fn nodes(&self, kind: NodeKind) -> &[Node] {
        &self.nodes[kind as usize].list
    }

    pub(crate) fn id(&self, kind: NodeKind, index: usize) -> &str {
        &self.nodes(kind)[index].id
    }

    /// The name for people: the label where it names this node alone, else the id.
    pub(crate) fn shown(&self, kind: NodeKind, index: usize) -> &str {
        let node = &self.nodes(kind)[index];
        node.label.as_deref().filter(|label| self.lookup(kind, label) == Some(index)).unwrap_or(&node.id)
    }

    /// By transition, its label as its event.
    pub(crate) fn label_events(&self) -> Result<Vec<Option<String>>, String> {
        if !self.is_labelled.contains(&true) {
            return Err("no transition of this net has a label, or all are invisible".into());
        }
        let event = |(node, &is_labelled): (&Node, &bool)| {
            if is_labelled { Some(node.label.as_ref().unwrap_or(&node.id).clone()) } else { None }
        };
        Ok(self.nodes(NodeKind::Transition).iter().zip(&self.is_labelled).map(event).collect())
    }

    pub(crate) fn lookup(&self, kind: NodeKind, name: &str) -> Option<usize> {
        let nodes = &self.nodes[kind as usize];
        nodes.by_id.get(name).copied().or_else(|| *nodes.by_label.get(name)?)
    }

    /// Finds a node by its id, or failing that by an unambiguous label.
    pub(crate) fn find(&self, kind: NodeKind, name: &str) -> Result<usize, String> {
        self.lookup(kind, name).ok_or_else(|| {
            let nodes = self.nodes(kind);
            let other = if kind == NodeKind::Place { NodeKind::Transition } else { NodeKind::Place };
            let sharing = nodes.iter().filter(|node| node.label.as_deref() == Some(name));
            let ids: Vec<String> = sharing.take(5).map(|node| names::quoted(&node.id)).collect();
            if !ids.is_empty() {
                format!("the label {} is ambiguous; use an id: {}", names::quoted(name), ids.join(", "))
            } else if self.lookup(other, name).is_some() {
                format!("{} is a {}, but a {} is needed here", names::quoted(name), other.word(), kind.word())
            } else {
                let known = nodes.iter().flat_map(|node| [Some(node.id.as_str()), node.label.as_deref()]);
                names::unknown(kind.word(), name, known.flatten())
            }
        })
    }

    /// The rows of the incidence matrix: for each place, `(transition, change)`.
    pub(crate) fn incidence_rows(&self) -> Vec<Vec<(usize, i64)>> {
        let mut rows = vec![Vec::new(); self.place_count()];
        for (t, transition) in self.arcs.iter().enumerate() {
            for &(place, change) in &transition.effect {
                rows[place].push((t, change));
            }
        }
        rows
    }

    /// Of the markings that keep `always`, those in which every firing that is enabled would break it.
    pub(crate) fn stuck(&self, always: &Formula) -> Formula {
        Formula::all(self.arcs.iter().map(|transition| transition.firing(always).negated()))
    }

    /// The markings that enable nothing.
    pub(crate) fn deadlock(&self) -> Formula {
        Formula::all(self.arcs.iter().map(|transition| transition.enabling().negated()))
    }

    /// The places that hold tokens, by id.
    pub(crate) fn marked(&self, marking: &[i64]) -> Vec<(&str, u64)> {
        self.places()
            .zip(marking.iter().map(|tokens| tokens.unsigned_abs()))
            .filter(|&(_, tokens)| tokens > 0)
            .collect()
    }

    /// "{idle: 2, busy: 1}", for people.
    pub(crate) fn describe(&self, marking: &[i64]) -> String {
        let marked = marking.iter().enumerate().filter(|&(_, &tokens)| tokens != 0);
        let entries: Vec<String> = marked
            .map(|(place, tokens)| format!("{}: {tokens}", names::printable(self.shown(NodeKind::Place, place))))
            .collect();
        format!("{{{}}}", entries.join(", "))
    }
}
