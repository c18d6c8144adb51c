//! Building the net from a PNML file's nodes, references, arcs and final markings.

use hashbrown::HashMap;

use super::contents::{Contents, choose_nets};
use super::labels::{self, ArcType};
use super::numbers::Numbers;
use super::{known, unmodelled};
use crate::formats::nets::reading::{ReadOptions, Remarks};
use crate::formats::text::number;
use crate::formats::text::source::Mistake;
use crate::formats::text::xml::Element;
use crate::model::{ArcKind, Marking, Net, NetDraft, Node, NodeKind, limits, names};

pub fn read(root: &Element, options: &ReadOptions, remarks: &mut Remarks) -> Result<Net, Mistake> {
    let nets = choose_nets(root, options, remarks)?;
    known::check_file(root, remarks);
    let mut reader = Reader::new(root, remarks)?;
    let (mut objects, mut finals) = (Vec::from_iter(reader.shared.values().copied()), Vec::new());
    objects.sort_by_key(|object| object.offset);
    for &net in &nets {
        let contents = Contents::of(net)?;
        let own: Vec<&Element> = contents.objects().collect();
        unmodelled::refuse_colours(net, &own)?;
        known::check_net(&contents, reader.remarks);
        objects.extend(own);
        reader.ends.clear();
        reader.component = if nets.len() > 1 { Some(net.required("id")?) } else { None };
        reader.add_nodes(&contents)?;
        reader.resolve_references(&contents.references)?;
        reader.add_arcs(&contents.arcs)?;
        finals = reader.final_markings(net, &contents)?;
        if nets.len() > 1 && !finals.is_empty() {
            return Err(net.mistake("a component cannot have final markings; pick one with --net-id"));
        }
    }
    let mut net = reader.draft.finish();
    unmodelled::check(&objects, options, remarks)?;
    if nets.iter().any(|net| net.attribute("type") == Some("RefNet")) && objects.iter().any(|it| has_numeral(it)) {
        remarks.warn("numbers were read as so many plain tokens; Renew's Java formalism takes each for one token");
    }
    net.finals = finals;
    if let [only] = nets[..] {
        net.name = labels::text(only, "name").unwrap_or_default().trim().into();
    }
    Ok(net)
}

fn has_numeral(object: &Element) -> bool {
    let texts = ["initialMarking", "inscription"].map(|name| labels::text(object, name));
    texts.iter().flatten().any(|text| text.starts_with(|c: char| c.is_ascii_digit()))
}

#[derive(Debug, Clone, Copy)]
enum End {
    Node(NodeKind, usize),
    /// A transition that its subprocess replaces, arcs and all.
    Subprocess,
}

struct Reader<'a, 'r> {
    draft: NetDraft,
    numbers: Numbers<'a>,
    /// What each id that an arc can name stands for. Arcs' own ids are not kept: editors reuse them.
    ends: HashMap<&'a str, End>,
    /// TAPAAL's declarations of the nodes that components share, by name.
    shared: HashMap<&'a str, &'a Element>,
    /// The component being read, if there are several. Its own nodes are called `component.node`.
    component: Option<&'a str>,
    remarks: &'r mut Remarks,
}

impl<'a, 'r> Reader<'a, 'r> {
    fn new(root: &'a Element, remarks: &'r mut Remarks) -> Result<Self, Mistake> {
        let mut shared = HashMap::new();
        for node in root.children_named("shared-place").chain(root.children_named("shared-transition")) {
            if shared.insert(node.required("name")?, node).is_some() {
                return Err(node.mistake("a shared node of this name came before"));
            }
        }
        let (draft, ends) = Default::default();
        Ok(Self { draft, numbers: Numbers::new(root), ends, shared, component: None, remarks })
    }
    fn add_nodes(&mut self, contents: &Contents<'a>) -> Result<(), Mistake> {
        let (outer, inner): (Vec<_>, Vec<_>) = contents.nodes.iter().partition(|&&(_, in_subprocess)| !in_subprocess);
        for &(element, in_subprocess) in outer.into_iter().chain(inner) {
            let id = element.required("id")?;
            let kind = if element.name == "place" { NodeKind::Place } else { NodeKind::Transition };
            match self.ends.get(id) {
                // A subprocess repeats the places that it shares with its parent.
                Some(End::Node(NodeKind::Place, _)) if in_subprocess && kind == NodeKind::Place => continue,
                Some(_) => return Err(element.mistake(format!("duplicate id {}", names::quoted(id)))),
                None if kind == NodeKind::Transition && contents.subprocesses.contains(id) => {
                    self.remarks.translate("subprocesses, each in place of its transition");
                    self.ends.insert(id, End::Subprocess);
                    continue;
                }
                None => {}
            }
            // Each page has its own coordinates.
            let is_on_only_page = contents.pages_with_nodes == 1 && self.component.is_none();
            let position = if is_on_only_page { labels::position(element) } else { None };
            let index = self.add_node(element, kind, position)?;
            self.ends.insert(id, End::Node(kind, index));
        }
        Ok(())
    }

    fn add_node(
        &mut self,
        element: &'a Element,
        kind: NodeKind,
        position: Option<(f64, f64)>,
    ) -> Result<usize, Mistake> {
        let own_id = labels::original_name(element).map_or_else(|| element.required("id"), Ok)?;
        let name = labels::text(element, "name");
        let shared = self.shared.get(name.unwrap_or(own_id)).copied().filter(|it| it.name.ends_with(kind.word()));
        let id = match (self.component, shared) {
            (None, _) => own_id.to_owned(),
            (Some(_), Some(_)) => name.unwrap_or(own_id).to_owned(),
            (Some(component), None) => format!("{component}.{own_id}"),
        };
        if shared.is_some()
            && let Some(index) = self.draft.index_of(kind, &id)
        {
            return Ok(index);
        }
        let label = Some(name.unwrap_or(own_id).split_whitespace().collect::<Vec<_>>().join(" "));
        let index = self.draft.add_node(kind, Node { id, label, position }).map_err(Mistake::at(element.offset))?;
        if kind == NodeKind::Place {
            self.fill_place(shared.unwrap_or(element), index)?;
        } else if name.is_none() || labels::is_invisible(element) {
            self.draft.make_invisible(index);
        }
        Ok(index)
    }

    fn fill_place(&mut self, element: &'a Element, place: usize) -> Result<(), Mistake> {
        let here = Mistake::at(element.offset);
        let tokens = self.numbers.initial_tokens(element)?;
        self.draft.add_tokens(place, tokens).map_err(&here)?;
        let mut owners = std::iter::once(element).chain(element.children_named("toolspecific"));
        let owner = owners.find(|owner| owner.child("capacity").is_some() || owner.attribute("capacity").is_some());
        // Editors write 0 or -1 for "no limit".
        let owner = owner.filter(|owner| labels::text(owner, "capacity") != Some("-1"));
        if let Some(capacity @ 1..) = owner.map(|owner| self.numbers.read(owner, "capacity")).transpose()?.flatten() {
            self.remarks.translate("place capacities, enforced as inhibitor arcs");
            self.draft.set_capacity(place, capacity).map_err(here)?;
        }
        Ok(())
    }

    fn resolve_references(&mut self, references: &[&'a Element]) -> Result<(), Mistake> {
        let mut unresolved = HashMap::new();
        for &reference in references {
            let id = reference.required("id")?;
            if self.ends.contains_key(id) || unresolved.insert(id, reference).is_some() {
                return Err(reference.mistake(format!("duplicate id {}", names::quoted(id))));
            }
        }
        for &start in references {
            let (mut chain, mut id) = (Vec::new(), start.required("id")?);
            while let Some(reference) = unresolved.remove(id) {
                chain.push((id, reference));
                id = reference.required("ref")?;
            }
            if chain.iter().any(|&(link, _)| link == id) {
                return Err(
                    start.mistake(format!("the reference {} is part of a cycle of references", names::quoted(id)))
                );
            }
            let end = self.end(id, chain.last().map_or(start, |link| link.1))?;
            for (id, reference) in chain {
                if matches!(end, End::Node(NodeKind::Place, _)) != (reference.name == "referencePlace") {
                    return Err(
                        reference.mistake(format!("this <{}> refers to a node of the other kind", reference.name))
                    );
                }
                self.ends.insert(id, end);
            }
        }
        Ok(())
    }

    fn end(&self, id: &str, user: &Element) -> Result<End, Mistake> {
        let unknown = || {
            let mut known: Vec<&str> = self.ends.keys().copied().collect();
            known.sort_unstable();
            user.mistake(format!(
                "this <{}> names a node outside the net: {}",
                user.name,
                names::unknown("id", id, known)
            ))
        };
        self.ends.get(id).copied().ok_or_else(unknown)
    }

    fn add_arcs(&mut self, arcs: &[&'a Element]) -> Result<(), Mistake> {
        for &arc in arcs {
            if arc.name == "transportArc" {
                self.add_transport_arc(arc)?;
                continue;
            }
            let arc_type = labels::arc_type(arc)?;
            let (direction, place, t) =
                match (self.end(arc.required("source")?, arc)?, self.end(arc.required("target")?, arc)?) {
                    (End::Subprocess, _) | (_, End::Subprocess) => continue,
                    (End::Node(NodeKind::Place, place), End::Node(NodeKind::Transition, t)) => (ArcKind::Pre, place, t),
                    (End::Node(NodeKind::Transition, t), End::Node(NodeKind::Place, place)) => {
                        (ArcKind::Post, place, t)
                    }
                    (End::Node(kind, _), _) => return Err(arc.mistake(format!("this arc joins two {}s", kind.word()))),
                };
            let weight = self.weight(arc, arc_type)?;
            // Special arcs mean the same in either direction: Yasper draws them from the transition.
            let kinds: &[ArcKind] = match arc_type {
                ArcType::Normal => &[direction],
                ArcType::Inhibitor => &[ArcKind::Inhibit],
                ArcType::Biflow => &[ArcKind::Pre, ArcKind::Post],
                // For SNAKES, a test on an output moves nothing and needs nothing.
                ArcType::Read if direction == ArcKind::Post && is_snakes_test(arc) => &[],
                ArcType::Read => &[ArcKind::Read],
            };
            for &kind in kinds {
                self.draft.add_arc(kind, place, t, weight).map_err(Mistake::at(arc.offset))?;
            }
            if arc_type == ArcType::Read {
                self.remarks.translate("read arcs, as self-loops");
            }
        }
        Ok(())
    }

    /// TAPAAL's arc that keeps the age of its tokens.
    fn add_transport_arc(&mut self, arc: &'a Element) -> Result<(), Mistake> {
        let end = |name| self.end(arc.required(name)?, arc);
        let (End::Node(NodeKind::Place, from), End::Node(NodeKind::Transition, t), End::Node(NodeKind::Place, to)) =
            (end("source")?, end("transition")?, end("target")?)
        else {
            return Err(arc.mistake("a transport arc must go from a place through a transition to a place"));
        };
        let weight = self.numbers.weight(arc)?;
        self.draft.add_arc(ArcKind::Pre, from, t, weight).map_err(Mistake::at(arc.offset))?;
        self.draft.add_arc(ArcKind::Post, to, t, weight).map_err(Mistake::at(arc.offset))
    }

    fn weight(&mut self, arc: &'a Element, arc_type: ArcType) -> Result<i64, Mistake> {
        // PIPE saves a plain inhibitor arc with no tokens of any colour.
        let is_blank =
            arc_type == ArcType::Inhibitor && labels::text(arc, "inscription").is_some_and(|text| text.contains(','));
        Ok(self.numbers.weight(arc)?.max(is_blank.into()))
    }

    fn final_markings(&mut self, net: &Element, contents: &Contents<'a>) -> Result<Vec<Marking>, Mistake> {
        let places = self.draft.net().place_count();
        let listed: Vec<&Element> =
            net.children_named("finalmarkings").flat_map(|list| list.children_named("marking")).collect();
        if listed.len().saturating_mul(places) > limits::MARKING_ENTRIES {
            return Err(
                net.mistake(format!("final markings times places is above the limit of {}", limits::MARKING_ENTRIES))
            );
        }
        let mut markings = Vec::new();
        for marking in listed {
            let mut tokens = vec![0; places];
            for entry in &marking.children {
                let End::Node(NodeKind::Place, place) = self.end(entry.required("idref")?, entry)? else {
                    return Err(entry.mistake("a final marking can only name places"));
                };
                tokens[place] =
                    number::natural(entry.child("text").unwrap_or(entry).text()).map_err(Mistake::at(entry.offset))?;
            }
            markings.push(tokens);
        }
        let mut on_places = vec![0; places];
        for &(node, _) in &contents.nodes {
            if let Some(tokens) = self.numbers.read(node, "finalMarking")?
                && let End::Node(NodeKind::Place, place) = self.end(node.required("id")?, node)?
            {
                on_places[place] = tokens;
            }
        }
        markings.push(on_places);
        // ProM and pm4py write an empty marking where there is no final one.
        markings.retain(|marking| marking.iter().any(|&tokens| tokens > 0));
        Ok(crate::model::distinct(markings))
    }
}

fn is_snakes_test(arc: &Element) -> bool {
    arc.child("inscription").is_some_and(|inscription| inscription.child("test").is_some())
}
