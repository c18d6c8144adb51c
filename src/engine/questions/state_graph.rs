//! Every state that can be reached within the bound, nearest first. No reduction is used, so none is hidden.

use std::collections::VecDeque;

use crate::analysis::bits::Bits;
use crate::analysis::monitors::Monitored;
use crate::analysis::tuning::Tuning;
use crate::engine::methods::search::graph::space::{Edge, Space};
use crate::model::{Problem, Witness};

/// How a search first came to a state.
#[derive(Debug, Clone, Copy)]
pub struct Arrival {
    /// The state before and the transition from it; for a root, itself and its source.
    from: u32,
    by: u32,
}

/// States are numbered in order of depth.
#[derive(Debug, Default)]
pub struct StateGraph {
    pub roots: Vec<u32>,
    pub arrivals: Vec<Arrival>,
    pub is_goal: Vec<bool>,
    /// Whether a firing that cannot be stopped would break `always` there.
    is_exposed: Vec<bool>,
    /// How many states come before the end of `after`. What has fired cannot go wrong any more.
    past_states: usize,
    /// By state, where its edges end. Both are empty unless they were asked for.
    edge_ends: Vec<usize>,
    edges: Vec<Edge>,
    /// Whether the bound has kept a state from being expanded.
    pub is_cut: bool,
}

pub struct Explorer<'a> {
    problem: &'a Problem,
    space: Space<'a>,
    live: Bits,
    keeps_edges: bool,
    pub graph: StateGraph,
    /// The depth of the state that was visited last, and the first state that is deeper.
    pub depth: usize,
    next_depth_from: usize,
}

/// The tuning for an [`Explorer`].
pub fn unreduced(tuning: &Tuning) -> Tuning {
    Tuning { stubborn_sets: false, ..*tuning }
}

impl<'a> Explorer<'a> {
    pub fn new(Monitored { problem, caps }: &'a Monitored, unreduced: &'a Tuning, keeps_edges: bool) -> Self {
        let (mut space, mut graph) = (Space::new(problem, unreduced).with_caps(caps), StateGraph::default());
        for (source, marking) in (0..).zip(&problem.sources).filter(|(_, marking)| problem.keeps_always(marking)) {
            let state = space.add_source(marking);
            graph.roots.push(state);
            graph.arrivals.push(Arrival { from: state, by: source });
        }
        let (live, next_depth_from) = (space.live().clone(), graph.roots.len());
        Self { problem, space, live, keeps_edges, graph, depth: 0, next_depth_from }
    }

    /// Expands the next state, and gives its number. `None` once there is none.
    pub fn visit_next(&mut self) -> Option<usize> {
        let Self { problem, space, graph, .. } = self;
        let state = graph.is_goal.len();
        if state == self.next_depth_from {
            space.finish_bulk(&mut |from, by| graph.arrivals.push(Arrival { from, by }));
        }
        if state == graph.arrivals.len() {
            return None;
        } else if state == self.next_depth_from {
            (self.depth, self.next_depth_from) = (self.depth + 1, graph.arrivals.len());
        }
        let (progress, is_past) = (space.load(state as u32), self.depth < problem.after.len());
        graph.past_states += usize::from(is_past);
        graph.is_goal.push(
            space.is_through() && progress == problem.full_progress() && problem.target.contains(space.marking()),
        );
        let first_edge = graph.edges.len();
        if self.depth < problem.bound && !self.keeps_edges {
            space.expand_in_bulk(&self.live, &mut |from, by| graph.arrivals.push(Arrival { from, by }));
        } else if self.depth < problem.bound {
            space.expand(&self.live, &mut graph.edges, |t, _, _| {
                graph.arrivals.push(Arrival { from: state as u32, by: t as u32 });
                true
            });
        } else {
            graph.is_cut |= space.enabled().iter().next().is_some();
        }
        if self.keeps_edges {
            let is_illegal = |&t: &u32| graph.edges[first_edge..].iter().all(|edge| edge.transition != t);
            let mut enabled = problem
                .uncontrollable
                .iter()
                .filter(|&&t| space.enabled().contains(t as usize) && space.is_scripted(t as usize));
            graph.is_exposed.push(!is_past && enabled.any(is_illegal));
            graph.edge_ends.push(graph.edges.len());
        }
        Some(state)
    }

    /// With the monitors of `counts` after the net's own places.
    pub fn marking(&mut self, state: usize) -> &[i64] {
        self.space.load(state as u32);
        self.space.marking()
    }

    /// With room for what is worked out from the edges.
    pub fn bytes(&self) -> usize {
        let StateGraph { arrivals, edges, edge_ends, .. } = &self.graph;
        self.space.bytes() + arrivals.capacity() * 9 + edges.capacity() * 16 + edge_ends.capacity() * 32
    }
}

/// By state, the steps to it from some start, if there is a way.
pub type Distances = Vec<Option<u32>>;

impl StateGraph {
    pub fn len(&self) -> usize {
        self.is_goal.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn leaving(&self, state: usize) -> &[Edge] {
        &self.edges[state.checked_sub(1).map_or(0, |before| self.edge_ends[before])..self.edge_ends[state]]
    }

    /// The same edges turned round.
    pub fn turned_round(&self) -> Self {
        let mut edge_ends = vec![0; self.len()];
        self.edges.iter().for_each(|edge| edge_ends[edge.to as usize] += 1);
        let mut start = 0;
        // Each entry is where its edges start, until they are filled in.
        edge_ends.iter_mut().for_each(|entry| start += std::mem::replace(entry, start));
        let mut edges = self.edges.clone();
        for from in 0..self.len() {
            for &Edge { transition, to } in self.leaving(from) {
                edges[edge_ends[to as usize]] = Edge { transition, to: from as u32 };
                edge_ends[to as usize] += 1;
            }
        }
        Self { is_goal: self.is_goal.clone(), edge_ends, edges, ..Self::default() }
    }

    pub fn goals(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&state| self.is_goal[state])
    }

    /// A breadth-first search. `follows` is asked about each edge to a state not yet reached, with the state that it leaves.
    pub fn distances(
        &self,
        starts: impl IntoIterator<Item = usize>,
        mut follows: impl FnMut(usize, Edge) -> bool,
    ) -> Distances {
        let (mut distances, mut open) =
            (vec![None; self.len()], VecDeque::from_iter(starts.into_iter().map(|it| (it, 0))));
        open.iter().for_each(|&(start, _)| distances[start] = Some(0));
        while let Some((state, steps)) = open.pop_front() {
            for &edge in self.leaving(state) {
                if distances[edge.to as usize].is_none() && follows(state, edge) {
                    distances[edge.to as usize] = Some(steps + 1);
                    open.push_back((edge.to as usize, steps + 1));
                }
            }
        }
        distances
    }

    /// The largest set of states from each of which a goal can be reached within the set, and that no uncontrollable
    /// firing leaves. Each round only takes out what no such set can hold, so what is left is that set.
    pub fn safe_states(&self, arriving: &Self, uncontrollable: &[u32]) -> Vec<bool> {
        let mut is_safe: Vec<bool> = self.is_exposed.iter().map(|is_exposed| !is_exposed).collect();
        let slips = |_, edge: Edge| {
            edge.to as usize >= self.past_states && uncontrollable.binary_search(&edge.transition).is_ok()
        };
        loop {
            let doomed = arriving.distances((0..self.len()).filter(|&state| !is_safe[state]), slips);
            let is_left = |state: usize| doomed[state].is_none();
            let to_goal =
                arriving.distances(self.goals().filter(|&goal| is_left(goal)), |_, edge| is_left(edge.to as usize));
            let smaller: Vec<bool> = to_goal.iter().map(Option::is_some).collect();
            if smaller == is_safe {
                return is_safe;
            }
            is_safe = smaller;
        }
    }

    /// The depths by way of these states alone. The witnesses then keep to them too.
    pub fn keep_to(&mut self, states: &[bool]) -> Distances {
        let mut arrivals = self.arrivals.clone();
        let depths =
            self.distances(self.roots.iter().map(|&root| root as usize).filter(|&root| states[root]), |from, edge| {
                if states[edge.to as usize] {
                    arrivals[edge.to as usize] = Arrival { from: from as u32, by: edge.transition };
                }
                states[edge.to as usize]
            });
        self.arrivals = arrivals;
        depths
    }

    /// A shortest way to the state.
    pub fn witness(&self, mut state: usize) -> Witness {
        let mut sequence = Vec::new();
        while self.arrivals[state].from as usize != state {
            sequence.push(self.arrivals[state].by);
            state = self.arrivals[state].from as usize;
        }
        sequence.reverse();
        Witness { source: self.arrivals[state].by as usize, sequence }
    }
}
