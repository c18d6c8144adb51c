//! The part of the graph that lies on a way to a goal, with the exact distances left.

use crate::control::{Horizon, StopReason};
use crate::engines::interface::solution_set::WitnessFinder;
use crate::engines::interface::task::{Aim, Task};
use crate::model::{Counts, Witness};
use crate::states::graph::Graph;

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
    /// By state, the least steps to a goal.
    pub steps_left: Vec<u32>,
    /// By state, the least cost to a goal; `None` if costs do not matter.
    pub cost_left: Option<Vec<i64>>,
    /// By state, whether routes of different lengths lead to it; `None` except for `minimal`.
    has_several_depths: Option<Vec<bool>>,
    starts: Vec<u32>,
    steps: Vec<Step>,
    witness_tries: usize,
}

impl Routes {
    pub fn new(graph: &Graph, task: &Task, bound: usize, horizon: &Horizon) -> Result<Self, StopReason> {
        let arriving = graph.reversed(&task.budget)?;
        let steps_left = arriving.steps_from(graph.goals(), &task.budget)?;
        let cost_left = match task.max_cost {
            Some(_) => Some(arriving.costs_from(graph.goals(), &task.problem.costs, |_| true, &task.budget)?),
            None => None,
        };
        drop(arriving);
        let is_in_time = |depth: u32, state: u32| {
            let left = steps_left[state as usize];
            let fits = depth as usize + left as usize <= bound;
            if !fits && left != UNREACHED {
                horizon.cut_by_length(0);
            }
            fits
        };
        let roots = graph.roots.iter().copied().filter(|&(_, state)| is_in_time(0, state)).collect();
        let mut starts = vec![0];
        let mut steps = Vec::new();
        for (number, state) in graph.states.iter().enumerate() {
            task.budget.spend(10 + 10 * state.edge_count as usize)?;
            let first = steps.len();
            for edge in graph.leaving(number).iter().filter(|edge| is_in_time(state.depth.saturating_add(1), edge.to)) {
                steps.push(Step { field: edge.transition, to: edge.to, left: steps_left[edge.to as usize] });
            }
            steps[first..].sort_unstable_by_key(|step| (step.left, step.to));
            starts.push(steps.len() as u32);
        }
        let transitions = number_fields(&mut steps, task.problem.net.transition_count());
        let mut routes = Self {
            transitions,
            roots,
            steps_left,
            cost_left,
            has_several_depths: None,
            starts,
            steps,
            witness_tries: task.tuning().witness_tries,
        };
        if task.aim == Aim::Minimal {
            routes.has_several_depths = Some(routes.find_several_depths(graph));
        }
        Ok(routes)
    }

    /// Whether prefixes of different lengths can reach the state. Only there can one be below another.
    pub fn has_several_depths(&self, state: usize) -> bool {
        self.has_several_depths.as_ref().is_none_or(|states| states[state])
    }

    /// The steps from a state, nearest to a goal first.
    pub fn leaving(&self, state: usize) -> &[Step] {
        &self.steps[self.starts[state] as usize..self.starts[state + 1] as usize]
    }

    /// The states that lie after a step which is not on a shortest way to its end.
    fn find_several_depths(&self, graph: &Graph) -> Vec<bool> {
        let mut open = Vec::new();
        for (from, state) in graph.states.iter().enumerate() {
            let detours = self
                .leaving(from)
                .iter()
                .filter(|step| graph.states[step.to as usize].depth != state.depth.saturating_add(1));
            open.extend(detours.map(|step| step.to as usize));
        }
        let mut found = vec![false; graph.states.len()];
        while let Some(state) = open.pop() {
            if !found[state] {
                found[state] = true;
                open.extend(self.leaving(state).iter().map(|step| step.to as usize).filter(|&to| !found[to]));
            }
        }
        found
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    pub fn bytes(&self) -> usize {
        self.steps.capacity() * size_of::<Step>()
            + (self.starts.capacity() + self.steps_left.len()) * 4
            + self.cost_left.as_ref().map_or(0, |costs| costs.len() * 8)
    }
}

impl WitnessFinder for Routes {
    /// A depth-first search along the routes, which hold some order of every solution. It takes the
    /// steps furthest from a goal first, so that it does not pass a loop by, and gives up soon.
    fn find(&self, counts: &Counts) -> Option<Witness> {
        let mut owed = vec![0; self.transitions.len()];
        for &(t, count) in counts.entries() {
            owed[self.transitions.binary_search(&t).ok()?] = count;
        }
        let mut tries = self.witness_tries * (counts.length() + self.roots.len());
        // The steps taken, each as its state and its index there.
        let mut path: Vec<(usize, usize)> = Vec::with_capacity(counts.length());
        for &(source, root) in &self.roots {
            let mut state = root as usize;
            let mut untried = self.leaving(root as usize).len();
            loop {
                let firings_left = counts.length() - path.len();
                if firings_left == 0 && self.steps_left[state] == 0 {
                    let transition =
                        |&(state, index): &(usize, usize)| self.transitions[self.leaving(state)[index].field as usize];
                    return Some(Witness { source, sequence: path.iter().map(transition).collect() });
                }
                tries = tries.checked_sub(1)?;
                let can_take = |step: &Step| owed[step.field as usize] > 0 && (step.left as usize) < firings_left;
                if let Some(index) = self.leaving(state)[..untried].iter().rposition(can_take) {
                    let step = self.leaving(state)[index];
                    owed[step.field as usize] -= 1;
                    path.push((state, index));
                    state = step.to as usize;
                    untried = self.leaving(step.to as usize).len();
                } else if let Some(before) = path.pop() {
                    (state, untried) = before;
                    owed[self.leaving(state)[untried].field as usize] += 1;
                } else {
                    break;
                }
            }
        }
        None
    }
}

/// Replaces each step's transition by its index among those that occur, and gives these.
fn number_fields(steps: &mut [Step], transitions: usize) -> Vec<u32> {
    let mut occurs = vec![false; transitions];
    for step in steps.iter() {
        occurs[step.field as usize] = true;
    }
    let occurring: Vec<u32> = (0..transitions as u32).filter(|&t| occurs[t as usize]).collect();
    let mut fields = vec![0; transitions];
    for (field, &t) in (0..).zip(&occurring) {
        fields[t as usize] = field;
    }
    for step in steps {
        step.field = fields[step.field as usize];
    }
    occurring
}
