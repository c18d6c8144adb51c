//! The net seen through some of its places, with all the states of that smaller net.
//!
//! Dropping places only drops conditions, so every firing sequence is one of the projection too.
//! Unlike the state equation, a projection still knows that a self-loop needs its token.

use std::collections::VecDeque;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::analysis::ticks;
use crate::analysis::tuning::Tuning;
use crate::engine::methods::search::graph::space::{Edge, Space, StateSet};
use crate::model::{
    ArcKind, Arcs, Comparison, Formula, MarkingSet, NetDraft, Node, NodeKind, Predicate, Problem, Progress, Relation,
    distinct,
};

/// The most values of the progress that a projection can tell apart.
const MOST_STAGES: usize = 8;

pub struct Projection {
    /// In order.
    pub places: Vec<usize>,
    pub states: StateSet,
    /// Whether it has every state of the smaller net, rather than those within the bound.
    pub is_whole: bool,
    /// How many values of the progress it tells apart. A *node* is `state * stages + progress`.
    pub stages: usize,
    pub graph: Graph,
}

pub struct Graph {
    /// Transitions that look alike here, and change something, share a label.
    pub labels: Vec<Vec<usize>>,
    /// By state, the edges that lead to it, each with its label and the state that it leaves.
    starts: Vec<u32>,
    arriving: Vec<Edge>,
    /// By state, a bit for each waypoint that its markings may meet.
    may_meet: Vec<u8>,
    goals: Vec<u32>,
    ordered: bool,
    stages: usize,
}

impl Projection {
    /// `None` if it has more than `most_states`. `live` says which transitions can fire at all.
    pub fn new(
        problem: &Problem,
        live: &[bool],
        places: Vec<usize>,
        most_states: usize,
        tuning: &Tuning,
    ) -> Option<Self> {
        ticks::spend(20 * problem.net.size());
        let (smaller, labels) = projected(problem, live, &places)?;
        let stages = if problem.full_progress() < MOST_STAGES.min(tuning.most_stages) as u64 {
            problem.full_progress() as usize + 1
        } else {
            1
        };
        let waypoints = problem.waypoints.iter().take(if stages > 1 { usize::MAX } else { 0 });
        let waypoints: Vec<Formula> = waypoints.map(|set| weakened(&set.formula(), &places)).collect();
        let (mut space, mut depths) = (Space::new(&smaller, false, tuning), Vec::new());
        for source in smaller.sources.iter().filter(|source| smaller.keeps_always(source)) {
            space.add_source(source);
            depths.push(0);
        }
        let mut graph = Graph {
            labels,
            starts: Vec::new(),
            arriving: Vec::new(),
            may_meet: Vec::new(),
            goals: Vec::new(),
            ordered: problem.ordered,
            stages,
        };
        let (mut edges, mut ends, mut is_whole, live) = (Vec::new(), Vec::new(), true, space.live().clone());
        while let Some(&depth) = depths.get(ends.len()) {
            let state = ends.len() as u32;
            space.load(state);
            graph.may_meet.push((0..).zip(&waypoints).map(|(w, it)| u8::from(it.holds(space.marking())) << w).sum());
            if smaller.target.contains(space.marking()) {
                graph.goals.push(state);
            }
            if depth < problem.bound {
                space.expand(&live, &mut edges, |_, _, _| {
                    depths.push(depth + 1);
                    true
                });
            } else {
                is_whole = false;
            }
            ends.push(edges.len());
            if depths.len() * stages > most_states {
                return None;
            }
        }
        graph.reverse(&edges, &ends);
        Some(Self { places, states: space.into_states(), is_whole, stages, graph })
    }
}

impl Graph {
    fn reverse(&mut self, edges: &[Edge], ends: &[usize]) {
        self.starts = vec![0; ends.len() + 1];
        edges.iter().for_each(|edge| self.starts[edge.to as usize] += 1);
        (1..self.starts.len()).for_each(|state| self.starts[state] += self.starts[state - 1]);
        self.arriving = edges.to_vec();
        let mut from = 0;
        for (index, edge) in edges.iter().enumerate() {
            while ends[from] <= index {
                from += 1;
            }
            self.starts[edge.to as usize] -= 1;
            self.arriving[self.starts[edge.to as usize] as usize] =
                Edge { transition: edge.transition, to: from as u32 };
        }
    }

    pub fn node_count(&self) -> usize {
        self.may_meet.len() * self.stages
    }

    pub fn edge_count(&self) -> usize {
        self.arriving.len() * self.stages
    }

    /// Visits each way into the node: the node that it leaves, and its label. Meeting a waypoint has none.
    #[inline]
    fn ways_into(&self, node: usize, mut visit: impl FnMut(usize, Option<usize>)) {
        let (state, stage) = (node / self.stages, node % self.stages);
        ticks::spend(10 + 5 * (self.starts[state + 1] - self.starts[state]) as usize);
        for edge in &self.arriving[self.starts[state] as usize..self.starts[state + 1] as usize] {
            visit(edge.to as usize * self.stages + stage, Some(edge.transition as usize));
        }
        let may_meet = usize::from(self.may_meet[state]);
        if self.ordered && stage > 0 && may_meet >> (stage - 1) & 1 == 1 {
            visit(node - 1, None);
        } else if !self.ordered {
            [1, 2, 4].into_iter().filter(|bit| stage & may_meet & bit != 0).for_each(|bit| visit(node - bit, None));
        }
    }

    /// By node, the least number of firings to a goal, counting only the labels that are `charged`, and cut down
    /// to what a byte holds. `None` where there is no way.
    pub fn distances(&self, charged: &[bool]) -> Vec<Option<u8>> {
        let mut distances = vec![None; self.node_count()];
        let mut open: VecDeque<(u8, u32)> =
            self.goals.iter().map(|&goal| (0, (goal + 1) * self.stages as u32 - 1)).collect();
        open.iter().for_each(|&(_, node)| distances[node as usize] = Some(0));
        while let Some((distance, node)) = open.pop_front() {
            if Some(distance) > distances[node as usize] {
                continue;
            }
            self.ways_into(node as usize, |from, label| {
                let through = distance.saturating_add(label.is_some_and(|label| charged[label]).into());
                if distances[from].is_none_or(|known| through < known) {
                    distances[from] = Some(through);
                    if through == distance {
                        open.push_front((through, from as u32))
                    } else {
                        open.push_back((through, from as u32))
                    }
                }
            });
        }
        distances
    }

    /// By label, whether these distances need it to be charged.
    pub fn needed_labels(&self, distances: &[Option<u8>]) -> Vec<bool> {
        let mut needed = vec![false; self.labels.len()];
        for node in (0..distances.len()).filter(|&node| distances[node].is_some()) {
            self.ways_into(node, |from, label| {
                if let Some(label) = label {
                    needed[label] |= distances[from] > distances[node];
                }
            });
        }
        needed
    }

    /// The labels of a shortest way from the first source to a goal; `None` if there is no way.
    pub fn shortest_way(&self) -> Option<Vec<usize>> {
        let mut next: Vec<Option<(u32, Option<u32>)>> = vec![None; self.node_count()];
        let mut open: VecDeque<u32> = self.goals.iter().map(|&goal| (goal + 1) * self.stages as u32 - 1).collect();
        open.iter().for_each(|&goal| next[goal as usize] = Some((goal, None)));
        while let Some(node) = open.pop_front() {
            self.ways_into(node as usize, |from, label| {
                if next[from].is_none() {
                    next[from] = Some((node, label.map(|label| label as u32)));
                    open.push_back(from as u32);
                }
            });
        }
        let (mut node, mut labels) = (0, Vec::new());
        loop {
            let (after, label) = (*next.get(node)?)?;
            if after as usize == node {
                return Some(labels);
            }
            labels.extend(label.map(|label| label as usize));
            node = after as usize;
        }
    }
}

/// The problem on these places alone, without its waypoints, and the transitions of each of its labels.
fn projected(problem: &Problem, live: &[bool], places: &[usize]) -> Option<(Problem, Vec<Vec<usize>>)> {
    let within = |arcs: &Arcs| -> Arcs {
        arcs.iter().filter_map(|&(place, weight)| Some((places.binary_search(&place).ok()?, weight))).collect()
    };
    let (mut draft, mut labels, mut known) = (NetDraft::default(), Vec::<Vec<usize>>::new(), HashMap::new());
    for place in places {
        draft.add_node(NodeKind::Place, Node::named(place.to_string())).ok()?;
    }
    for (t, transition) in problem.net.arcs.iter().enumerate() {
        if !live[t] || within(&transition.effect).is_empty() {
            continue;
        }
        let sides = [within(&transition.pre), within(&transition.post), within(&transition.inhibit)];
        if let Some(&label) = known.get(&sides) {
            Vec::push(&mut labels[label], t);
            continue;
        }
        let label = draft.add_node(NodeKind::Transition, Node::named(t.to_string())).ok()?;
        for (kind, arcs) in [ArcKind::Pre, ArcKind::Post, ArcKind::Inhibit].into_iter().zip(&sides) {
            arcs.iter().try_for_each(|&(place, weight)| draft.add_arc(kind, place, label, weight)).ok()?;
        }
        known.insert(sides, label);
        labels.push(vec![t]);
    }
    let predicate = |formula: &Formula| Predicate { text: String::new(), formula: weakened(formula, places) };
    let target = MarkingSet::from(predicate(&problem.target.formula()));
    let sources = problem.sources.iter().map(|source| places.iter().map(|&place| source[place]).collect());
    let smaller = Problem {
        sources: distinct(sources.collect()),
        always: vec![predicate(&Predicate::conjunction(&problem.always))],
        ..Problem::plain(Arc::new(draft.finish()), target, problem.bound)
    };
    Some((smaller, labels))
}

/// What the formula says about these places, numbered from zero. An atom keeps what it implies for
/// them whatever the other places hold.
fn weakened(formula: &Formula, places: &[usize]) -> Formula {
    match formula {
        Formula::And(parts) => Formula::all(parts.iter().map(|part| weakened(part, places))),
        Formula::Or(parts) => Formula::any(parts.iter().map(|part| weakened(part, places))),
        Formula::Atom(atom) => {
            let (mut inside, mut outside) = (Vec::new(), Vec::new());
            for &(place, weight) in &atom.terms {
                match places.binary_search(&place) {
                    Ok(own) => inside.push((own, weight)),
                    Err(_) => outside.push(weight),
                }
            }
            let comparison = match atom.relation {
                Relation::Eq if outside.is_empty() => Comparison::Eq,
                _ if outside.iter().all(|&weight| weight > 0) => Comparison::Le,
                _ => return Formula::TRUE,
            };
            Formula::compare(inside, comparison, atom.constant)
        }
    }
}

/// The stage that a projection with this many has for the progress.
pub fn stage(progress: Progress, stages: usize) -> usize {
    if stages > 1 { progress as usize } else { 0 }
}
