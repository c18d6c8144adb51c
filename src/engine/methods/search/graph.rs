//! Phase one: the graph of states, grown in order of depth plus distance left, as in A*.
//!
//! Once *level* n is complete, the graph holds a permutation of every solution of up to n steps.

use std::collections::BTreeMap;

use super::distance::{Distance, NEVER};
use super::space::{Edge, Space};
use super::truncation::Truncation;
use crate::engine::interface::sink::Sink;
use crate::engine::interface::task::{Halt, Task};
use crate::engine::interface::work::count;
use crate::model::{Problem, Progress};

/// Expansions between checkpoints.
pub const CHECK_EVERY: usize = 64;

#[derive(Debug, Clone, Copy)]
pub struct State {
    pub depth: u32,
    distance: u32,
    first_edge: u32,
    edge_count: u32,
    pub is_goal: bool,
    expanded: bool,
}

/// The graph without its markings, which is all that phase two needs.
#[derive(Default)]
pub struct Edges {
    pub states: Vec<State>,
    /// `(source, state)`.
    pub roots: Vec<(usize, u32)>,
    edges: Vec<Edge>,
}

impl Edges {
    pub fn leaving(&self, state: usize) -> &[Edge] {
        let State { first_edge, edge_count, .. } = self.states[state];
        &self.edges[first_edge as usize..][..edge_count as usize]
    }

    pub fn bytes(&self) -> usize {
        self.states.capacity() * size_of::<State>() + self.edges.capacity() * size_of::<Edge>()
    }
}

pub struct Graph<'a> {
    sink: &'a Sink,
    space: Space<'a>,
    admission: Admission<'a>,
    edges: Edges,
    /// The states to expand, by level.
    open: BTreeMap<u32, Vec<u32>>,
    /// A longer path through a solution is itself unwanted, unless `counts` rules the shorter out.
    expand_goals: bool,
    has_goal: bool,
}

/// Decides which new states to keep.
struct Admission<'a> {
    problem: &'a Problem,
    distance: Distance<'a>,
    bound: u32,
    truncation: &'a Truncation,
}

impl Admission<'_> {
    fn admit(&self, marking: &[i64], progress: Progress, depth: u32) -> Option<State> {
        let distance = self.distance.at_least(marking, progress);
        if distance == NEVER {
            return None;
        } else if depth + distance > self.bound {
            self.truncation.note();
            return None;
        }
        let is_goal =
            distance == 0 && progress == self.problem.full_progress() && self.problem.target.contains(marking);
        Some(State { depth, distance, first_edge: 0, edge_count: 0, is_goal, expanded: false })
    }
}

impl<'a> Graph<'a> {
    pub fn new(task: &'a Task, sink: &'a Sink, truncation: &'a Truncation) -> Self {
        let problem = &*task.problem;
        let distance = Distance::new(problem, task.options.switches.distance);
        let mut graph = Self {
            sink,
            space: Space::new(task),
            admission: Admission { problem, distance, bound: task.bound() as u32, truncation },
            edges: Edges::default(),
            open: BTreeMap::new(),
            expand_goals: task.aim.wants_dominated() || !problem.counts.is_empty(),
            has_goal: false,
        };
        for (source, marking) in problem.sources.iter().enumerate().filter(|(_, marking)| problem.keeps_always(marking))
        {
            if let Some(state) = graph.admission.admit(marking, 0, 0) {
                let number = graph.space.add_source(marking);
                graph.edges.states.push(state);
                graph.edges.roots.push((source, number));
                graph.open.entry(state.distance).or_default().push(number);
            }
        }
        graph
    }

    /// Levels must be completed in order.
    pub fn complete_level(&mut self, level: usize) -> Result<(), Halt> {
        let mut expansions = 0;
        while let Some(batch) = self.open.remove(&(level as u32)) {
            for number in batch {
                if expansions % CHECK_EVERY == 0 {
                    self.sink.checkpoint_using(self.bytes())?;
                }
                expansions += 1;
                self.expand(number);
            }
        }
        Ok(())
    }

    fn expand(&mut self, number: u32) {
        let Self { space, admission, edges: Edges { states, edges, .. }, open, .. } = self;
        let state = states[number as usize];
        states[number as usize].expanded = true;
        self.has_goal |= state.is_goal;
        if state.expanded || (state.is_goal && !self.expand_goals) {
            return;
        }
        // One more firing could pass the number limit, which holds only for K steps.
        if state.depth == admission.bound {
            if space.has_successor(number) {
                admission.truncation.note();
            }
            return;
        }
        let (first_edge, known, depth) = (edges.len(), states.len(), state.depth + 1);
        space.expand(number, edges, |marking, progress| {
            // The depth is set below, where states reached by a shorter way are queued too.
            let Some(state) = admission.admit(marking, progress, depth) else { return false };
            states.push(State { depth: u32::MAX, ..state });
            true
        });
        states[number as usize].first_edge = first_edge as u32;
        states[number as usize].edge_count = (edges.len() - first_edge) as u32;
        for edge in &edges[first_edge..] {
            let next = &mut states[edge.to as usize];
            if depth < next.depth {
                assert!(depth + next.distance >= state.depth + state.distance, "the distance bound is inconsistent");
                next.depth = depth;
                open.entry(depth + next.distance).or_default().push(edge.to);
            }
        }
        count(&self.sink.work.states, states.len() - known);
    }

    pub fn has_goal(&self) -> bool {
        self.has_goal
    }

    pub fn is_exhausted(&self) -> bool {
        self.open.is_empty()
    }

    pub fn edges(&self) -> &Edges {
        &self.edges
    }

    pub fn into_edges(self) -> Edges {
        self.edges
    }

    /// The bytes reserved, with as much again for the edges as working out the routes takes.
    pub fn bytes(&self) -> usize {
        self.space.bytes() + 2 * self.edges.bytes()
    }
}
