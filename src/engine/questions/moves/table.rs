//! Every state that can still be reached within the bound, with what it takes to finish from there.

use std::collections::BTreeMap;

use crate::analysis::monitors::monitored;
use crate::engine::StopReason;
use crate::engine::interface::budget::Budget;
use crate::engine::questions::state_graph::{Explorer, StateGraph, unreduced};
use crate::model::{Counts, Problem};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Move {
    pub transition: usize,
    /// The least of each, on its own, with the move itself.
    pub steps_left: usize,
    pub cost_left: i64,
}

#[derive(Debug)]
pub struct Table {
    /// What had fired when it was made.
    after: Vec<u32>,
    graph: StateGraph,
    /// By state, the ways to finish that no other beats in both `(steps, cost)`; the shortest first. Where some
    /// firings cannot be stopped, they keep to the safe states, and any other state has none.
    ways: Vec<Vec<(usize, i64)>>,
}

impl Table {
    /// The error is `Limit` if it would be too large. Safety has no other way to be settled, so only the user's limits end that.
    pub fn new(problem: &Problem, after: &[u32], budget: &Budget) -> Result<Self, StopReason> {
        let most_work = if problem.uncontrollable.is_empty() { budget.tuning().most_table_work } else { usize::MAX };
        let monitored = monitored(&Problem { after: after.to_vec(), ..problem.clone() });
        let monitored = monitored.filter(|it| it.problem.largest_bound() >= problem.bound).ok_or(StopReason::Limit)?;
        let tuning = unreduced(budget.tuning());
        let mut explorer = Explorer::new(&monitored, &tuning, true);
        while let Some(state) = explorer.visit_next() {
            if (state + explorer.graph.edge_count()) * (30 + problem.net.place_count() / 16) > most_work {
                return Err(StopReason::Limit);
            } else if state.is_multiple_of(256) {
                budget.check(explorer.bytes() + 64 * state)?;
            }
        }
        let graph = explorer.graph;
        if problem.is_unbounded && graph.is_cut {
            return Err(StopReason::Limit);
        }
        let ways = ways_to_finish(&graph, problem, problem.bound - after.len(), most_work).ok_or(StopReason::Limit)?;
        Ok(Self { after: after.to_vec(), graph, ways })
    }

    pub fn covers(&self, after: &[u32]) -> bool {
        after.starts_with(&self.after)
    }

    /// Whether the state that `after` leads to is safe, from each source that it fits. The table must cover `after`.
    pub fn is_safe(&self, after: &[u32]) -> bool {
        let states = self.states_after(after);
        !states.is_empty() && states.iter().all(|&state| !self.ways[state].is_empty())
    }

    /// The table must cover `after`, which is shorter than the bound.
    pub fn moves(&self, problem: &Problem, after: &[u32]) -> Vec<Move> {
        let (spent, mut moves) = (problem.cost(&Counts::of_sequence(after)), BTreeMap::new());
        let edges: Vec<_> = self.states_after(after).into_iter().flat_map(|state| self.graph.leaving(state)).collect();
        for edge in &edges {
            let transition = edge.transition as usize;
            for &(steps, cost) in
                self.ways[edge.to as usize].iter().take_while(|way| after.len() + way.0 < problem.bound)
            {
                let (steps_left, cost_left) = (steps + 1, cost + problem.costs[transition]);
                if problem.max_cost.is_none_or(|most| spent + cost_left <= most) {
                    let best = moves.entry(transition).or_insert(Move { transition, steps_left, cost_left });
                    (best.steps_left, best.cost_left) =
                        (steps_left.min(best.steps_left), cost_left.min(best.cost_left));
                }
            }
        }
        // A supervisor does not know which source the plant has started from.
        if !problem.uncontrollable.is_empty() {
            for unsafe_edge in edges.iter().filter(|edge| self.ways[edge.to as usize].is_empty()) {
                moves.remove(&(unsafe_edge.transition as usize));
            }
        }
        moves.into_values().collect()
    }

    fn states_after(&self, after: &[u32]) -> Vec<usize> {
        let follow = |state: usize, t: &u32| {
            self.graph.leaving(state).iter().find(|edge| edge.transition == *t).map(|edge| edge.to as usize)
        };
        self.graph.roots.iter().filter_map(|&root| after.iter().try_fold(root as usize, follow)).collect()
    }
}

/// Works back from the goals one step at a time. `None` if that is more than `most_work`.
fn ways_to_finish(
    graph: &StateGraph,
    problem: &Problem,
    most_steps: usize,
    most_work: usize,
) -> Option<Vec<Vec<(usize, i64)>>> {
    let (arriving, mut ways, mut work) = (graph.turned_round(), vec![Vec::new(); graph.len()], 0);
    let is_safe = (!problem.uncontrollable.is_empty()).then(|| graph.safe_states(&arriving, &problem.uncontrollable));
    let is_allowed = |state: usize| is_safe.as_ref().is_none_or(|is_safe| is_safe[state]);
    let mut improved: BTreeMap<usize, i64> =
        graph.goals().filter(|&goal| is_allowed(goal)).map(|goal| (goal, 0)).collect();
    for steps in 0..=most_steps {
        improved.iter().for_each(|(&state, &cost)| ways[state].push((steps, cost)));
        if improved.is_empty() || steps == most_steps {
            break;
        }
        for (state, cost) in std::mem::take(&mut improved) {
            work += arriving.leaving(state).len();
            for edge in arriving.leaving(state) {
                let (from, through) = (edge.to as usize, cost + problem.costs[edge.transition as usize]);
                if is_allowed(from) && ways[from].last().is_none_or(|&(_, least)| through < least) {
                    improved.entry(from).and_modify(|least| *least = through.min(*least)).or_insert(through);
                }
            }
        }
        if work > most_work {
            return None;
        }
    }
    Some(ways)
}
