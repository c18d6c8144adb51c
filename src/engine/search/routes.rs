//! The part of the graph that lies on a way to a goal, with the exact distances left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Edges;
use super::space::Edge;
use crate::engine::task::{Aim, Task};

const UNREACHED: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
pub struct Step {
    /// The transition, as an index into [`Routes::transitions`].
    pub field: u32,
    pub to: u32,
    /// The steps from `to` to a goal.
    pub left: u32,
}

pub struct Routes {
    /// The transitions on some route, in order.
    pub transitions: Vec<u32>,
    /// `(source, state)`.
    pub roots: Vec<(usize, u32)>,
    /// By state: the least steps to a goal, and the least cost if costs matter.
    pub steps_left: Vec<u32>,
    pub cost_left: Vec<i64>,
    /// By state, for `minimal` only: see [`find_uneven`](Self::find_uneven).
    pub uneven: Vec<bool>,
    /// Whether the bound has kept a route out.
    pub was_cut: bool,
    starts: Vec<u32>,
    steps: Vec<Step>,
}

impl Routes {
    pub fn new(graph: &Edges, task: &Task, bound: usize) -> Self {
        let arriving = Arriving::new(graph);
        let steps_left = arriving.steps_to_goal(graph);
        let costs_matter = task.max_cost.is_some() || task.aim == Aim::LeastCost;
        let cost_left = if costs_matter { arriving.cost_to_goal(graph, &task.problem.costs) } else { Vec::new() };
        drop(arriving);
        let mut was_cut = false;
        let mut in_time = |depth: u32, state: u32| {
            let left = steps_left[state as usize];
            let fits = depth as usize + left as usize <= bound;
            was_cut |= !fits && left != UNREACHED;
            fits
        };
        let roots = graph.roots.iter().copied().filter(|&(_, state)| in_time(0, state)).collect();
        let mut fields = vec![None; task.problem.net.transition_count()];
        let (mut starts, mut steps) = (vec![0], Vec::new());
        for (number, state) in graph.states.iter().enumerate() {
            let first = steps.len();
            for edge in graph.leaving(number).iter().filter(|edge| in_time(state.depth + 1, edge.to)) {
                fields[edge.transition as usize] = Some(0);
                steps.push(Step { field: edge.transition, to: edge.to, left: steps_left[edge.to as usize] });
            }
            steps[first..].sort_unstable_by_key(|step| step.left);
            starts.push(steps.len() as u32);
        }
        let transitions: Vec<u32> = (0..).zip(&fields).filter_map(|(t, used)| used.map(|_| t)).collect();
        (0..).zip(&transitions).for_each(|(field, &t)| fields[t as usize] = Some(field));
        steps.iter_mut().for_each(|step| step.field = fields[step.field as usize].unwrap_or(0));
        let routes = Self { transitions, roots, steps_left, cost_left, uneven: Vec::new(), was_cut, starts, steps };
        if task.aim == Aim::Minimal { Self { uneven: routes.find_uneven(graph), ..routes } } else { routes }
    }

    /// The steps from a state, nearest to a goal first.
    pub fn leaving(&self, state: usize) -> &[Step] {
        &self.steps[self.starts[state] as usize..self.starts[state + 1] as usize]
    }

    /// By state, whether routes of different lengths lead to it. Only there can one prefix be below another.
    fn find_uneven(&self, graph: &Edges) -> Vec<bool> {
        let is_detour = |from: usize, step: &Step| graph.states[from].depth + 1 != graph.states[step.to as usize].depth;
        let all = (0..graph.states.len()).flat_map(|from| self.leaving(from).iter().map(move |step| (from, step)));
        let mut open: Vec<u32> = all.filter(|&(from, step)| is_detour(from, step)).map(|(_, step)| step.to).collect();
        let mut uneven = vec![false; graph.states.len()];
        while let Some(state) = open.pop() {
            if !std::mem::replace(&mut uneven[state as usize], true) {
                open.extend(self.leaving(state as usize).iter().map(|step| step.to).filter(|&to| !uneven[to as usize]));
            }
        }
        uneven
    }

    pub fn first_step(&self, state: usize) -> usize {
        self.starts[state] as usize
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    pub fn bytes(&self) -> usize {
        self.steps.capacity() * size_of::<Step>()
            + (self.starts.capacity() + self.steps_left.len()) * 4
            + self.cost_left.len() * 8
    }
}

/// The reversed graph.
struct Arriving {
    starts: Vec<u32>,
    edges: Vec<Edge>,
}

impl Arriving {
    fn new(graph: &Edges) -> Self {
        let all = || (0..graph.states.len()).flat_map(|from| graph.leaving(from).iter().map(move |edge| (from, edge)));
        let mut starts = vec![0u32; graph.states.len() + 1];
        all().for_each(|(_, edge)| starts[edge.to as usize] += 1);
        (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
        let mut edges = vec![Edge { transition: 0, to: 0 }; starts[graph.states.len()] as usize];
        all().for_each(|(from, edge)| {
            starts[edge.to as usize] -= 1;
            edges[starts[edge.to as usize] as usize] = Edge { transition: edge.transition, to: from as u32 };
        });
        Self { starts, edges }
    }

    fn at(&self, state: usize) -> &[Edge] {
        &self.edges[self.starts[state] as usize..self.starts[state + 1] as usize]
    }

    fn steps_to_goal(&self, graph: &Edges) -> Vec<u32> {
        let mut steps: Vec<u32> = graph.states.iter().map(|state| if state.is_goal { 0 } else { UNREACHED }).collect();
        let mut queue: std::collections::VecDeque<u32> = (0..).zip(&steps).filter(|s| *s.1 == 0).map(|s| s.0).collect();
        while let Some(state) = queue.pop_front() {
            for edge in self.at(state as usize) {
                if steps[edge.to as usize] == UNREACHED {
                    steps[edge.to as usize] = steps[state as usize] + 1;
                    queue.push_back(edge.to);
                }
            }
        }
        steps
    }

    fn cost_to_goal(&self, graph: &Edges, costs: &[i64]) -> Vec<i64> {
        let mut least: Vec<i64> = graph.states.iter().map(|state| if state.is_goal { 0 } else { i64::MAX }).collect();
        let mut queue: BinaryHeap<_> =
            (0u32..).zip(&least).filter(|s| *s.1 == 0).map(|s| Reverse((0i64, s.0))).collect();
        while let Some(Reverse((cost, state))) = queue.pop() {
            if cost > least[state as usize] {
                continue;
            }
            for edge in self.at(state as usize) {
                let through = cost.saturating_add(costs[edge.transition as usize]);
                if through < least[edge.to as usize] {
                    least[edge.to as usize] = through;
                    queue.push(Reverse((through, edge.to)));
                }
            }
        }
        least
    }
}
