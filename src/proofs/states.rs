//! The proof over the states: a set closed under firing, except where a potential shows that the
//! target is out of reach.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::claim::Claim;
use super::fence::{Fence, Potential};
use crate::collections::bits::Bits;
use crate::collections::dominance::Dominance;
use crate::control::Budget;
use crate::control::tuning::Tuning;
use crate::model::{Marking, Mode, Progress};
use crate::states::graph::{Edge, Graph, State};
use crate::states::search::{Frontier, Pause, Search, Verdict};
use crate::states::space::Space;

/// A state, with how much of `after` has fired.
pub type Position = (Marking, Progress, usize);

pub struct StateProof {
    pub states: Vec<Position>,
    pub potentials: Vec<Potential>,
}

/// The states in the order they are met, with what checking them will take.
struct Closure<'a> {
    claim: &'a Claim,
    fence: Fence<'a>,
    graph: Graph,
    states: Vec<Position>,
    firing_work: usize,
    work: usize,
    most_work: usize,
}

impl Frontier for Closure<'_> {
    type Entry = u32;

    fn pop(&mut self) -> Option<(u32, u32)> {
        let next = self.states.len();
        if next < self.graph.states.len() { Some((next as u32, next as u32)) } else { None }
    }

    /// It reports a state at which the proof must be given up.
    fn judge(&mut self, state: u32, space: &Space, _: &mut Bits) -> Verdict {
        let problem = &self.claim.problem;
        self.states.push((space.marking().to_vec(), space.progress(), space.position()));
        let state = &mut self.graph.states[state as usize];
        state.is_goal = space.is_goal();
        let is_at_bound = state.depth as usize == problem.bound;
        self.work += 3 * self.firing_work + problem.net.place_count() + problem.net.transition_count() / 2;
        if self.work > self.most_work || (problem.is_unbounded && (state.is_goal || is_at_bound)) {
            Verdict::Report
        } else if is_at_bound {
            Verdict::Skip
        } else {
            self.work += self.firing_work * space.enabled().iter().count();
            Verdict::Expand
        }
    }

    fn accepts(&mut self, from: u32, _: usize, marking: &[i64], _: Progress) -> bool {
        let depth = self.graph.states[from as usize].depth + 1;
        if self.fence.bars(marking, self.claim.problem.bound as i64 - i64::from(depth), self.graph.states.len()) {
            self.work += self.fence.work(marking.len());
            return false;
        }
        self.graph.states.push(State::at_depth(depth));
        true
    }

    fn push_successors(&mut self, from: u32, edges: &[Edge]) {
        self.graph.set_edges(from, edges);
    }
}

/// `None` if the checker would need more than `most_work`, or a limit comes first.
pub fn find(claim: &Claim, most_work: usize, budget: &Budget) -> Option<StateProof> {
    // The checker knows no reduction.
    let unreduced = Tuning { stubborn_sets: false, ..*budget.tuning() };
    let mut space = Space::new(&claim.problem, &unreduced, budget);
    let price = i64::from(claim.problem.has_bound());
    let penalty = (price * claim.problem.bound as i64 + 1).min(unreduced.most_lp_penalty as i64);
    let mut closure = Closure {
        claim,
        fence: Fence::new(&claim.problem, &vec![price; claim.problem.costs.len()], penalty, budget.tuning()),
        graph: Graph::default(),
        states: Vec::new(),
        firing_work: claim.firing_work(),
        work: 0,
        most_work,
    };
    for (source, marking) in claim.problem.legal_sources() {
        closure.graph.roots.push((source, space.add_source(marking)));
        closure.graph.states.push(State::at_depth(0));
    }
    budget.check(0).ok()?;
    let Ok(Pause::Exhausted) = Search::new(space).run(&mut closure, usize::MAX) else { return None };
    let Closure { fence, graph, states, work, .. } = closure;
    if !can_walk(claim, &graph, most_work.saturating_sub(work), budget) {
        return None;
    }
    Some(StateProof { states, potentials: fence.into_potentials() })
}

/// Whether the checker can follow all ways along the edges with this much work.
fn can_walk(claim: &Claim, graph: &Graph, most_work: usize, budget: &Budget) -> bool {
    let problem = &claim.problem;
    let steps_left = graph.reversed(budget).and_then(|arriving| arriving.steps_from(graph.goals(), budget));
    let Ok(steps_left) = steps_left else { return false };
    let comparing_work = 1 + problem.net.transition_count() / 100;
    // Set 0 has the listed solutions, and set s + 1 the earlier vectors of state s.
    let mut below = Dominance::new(problem.net.transition_count());
    let mut earlier_counts = vec![0; graph.states.len()];
    for counts in &claim.listed {
        below.insert(0, counts.entries());
    }
    let mut layer: HashSet<(usize, Vec<(u32, u32)>)> =
        graph.roots.iter().map(|root| (root.1 as usize, Vec::new())).collect();
    let mut length = 0;
    let mut work = 0;
    while !layer.is_empty() {
        for (state, entries) in std::mem::take(&mut layer) {
            if problem.mode == Mode::Minimal {
                work += 15 + (claim.listed.len() + earlier_counts[state]) * comparing_work;
                if below.has_below(0, &entries) || (problem.counts.is_empty() && !below.admit(state + 1, &entries)) {
                    continue;
                }
                earlier_counts[state] += usize::from(problem.counts.is_empty());
            }
            let cost: i64 = entries.iter().map(|&(t, count)| problem.costs[t as usize] * i64::from(count)).sum();
            for edge in graph.leaving(state) {
                work += 2;
                if length + 1 + steps_left[edge.to as usize] as usize <= problem.bound
                    && problem.max_cost.is_none_or(|most| cost + problem.costs[edge.transition as usize] <= most)
                {
                    let mut counts = BTreeMap::from_iter(entries.iter().copied());
                    *counts.entry(edge.transition).or_default() += 1;
                    layer.insert((edge.to as usize, counts.into_iter().collect()));
                    work += 5 + 2 * comparing_work;
                }
            }
            if work > most_work || budget.check(layer.len() * (64 + 8 * entries.len())).is_err() {
                return false;
            }
        }
        length += 1;
    }
    true
}
