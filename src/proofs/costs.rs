//! The proof that no solution of any length is within `max_cost`: each state with the least that a way to it costs, except where
//! a potential shows that the rest would cost too much. If that bars the sources already, it is the dual of the plan's LP.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::claim::Claim;
use super::fence::{Fence, Potential};
use super::states::Position;
use crate::collections::bits::Bits;
use crate::control::Budget;
use crate::control::tuning::Tuning;
use crate::model::Progress;
use crate::states::graph::Edge;
use crate::states::search::{Frontier, Pause, Search, Verdict};
use crate::states::space::Space;

pub struct CostProof {
    pub states: Vec<(Position, i64)>,
    pub potentials: Vec<Potential>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    cost: i64,
    depth: usize,
    state: u32,
}

/// Dijkstra's order, so a state is judged once, at its least cost.
struct Cheapest<'a> {
    claim: &'a Claim,
    most_cost: i64,
    most_depth: usize,
    fence: Fence<'a>,
    open: BinaryHeap<Reverse<Way>>,
    /// By state.
    least: Vec<i64>,
    listed: Vec<(Position, i64)>,
    firing_work: usize,
    work: usize,
    most_work: usize,
}

impl Frontier for Cheapest<'_> {
    type Entry = Way;

    fn pop(&mut self) -> Option<(Way, u32)> {
        loop {
            let Reverse(way) = self.open.pop()?;
            if way.cost == self.least[way.state as usize] && way.cost <= self.most_cost {
                return Some((way, way.state));
            }
        }
    }

    /// It reports a state at which the proof must be given up.
    fn judge(&mut self, way: Way, space: &Space, _: &mut Bits) -> Verdict {
        let marking = space.marking();
        if self.fence.bars(marking, self.most_cost - way.cost, self.listed.len()) {
            // The checker comes to it by several firings.
            self.work += 2 * self.fence.work(marking.len());
            return Verdict::Skip;
        }
        self.listed.push(((marking.to_vec(), space.progress(), space.position()), way.cost));
        self.work += self.firing_work * (3 + space.enabled().iter().count()) + marking.len();
        if self.work > self.most_work || space.is_goal() || way.depth == self.most_depth {
            Verdict::Report
        } else {
            Verdict::Expand
        }
    }

    fn accepts(&mut self, _: Way, _: usize, _: &[i64], _: Progress) -> bool {
        self.least.push(i64::MAX);
        true
    }

    fn push_successors(&mut self, way: Way, edges: &[Edge]) {
        for edge in edges {
            let cost = way.cost.saturating_add(self.claim.problem.costs[edge.transition as usize]);
            if cost < self.least[edge.to as usize] {
                self.least[edge.to as usize] = cost;
                self.open.push(Reverse(Way { cost, depth: way.depth + 1, state: edge.to }));
            }
        }
    }
}

/// It passes K and `counts` over. `None` if the claim rests on them, the checker would need more than `most_work`, or a limit comes first.
pub fn find(claim: &Claim, most_work: usize, budget: &Budget) -> Option<CostProof> {
    let problem = &claim.problem;
    let most_cost = problem.max_cost.filter(|_| claim.listed.is_empty())?;
    // The checker knows no reduction.
    let unreduced = Tuning { stubborn_sets: false, ..*budget.tuning() };
    let mut space = Space::new(problem, &unreduced, budget);
    let mut frontier = Cheapest {
        claim,
        most_cost,
        most_depth: problem.largest_bound(),
        fence: Fence::new(problem, &problem.costs, most_cost + 1, budget.tuning()),
        open: BinaryHeap::new(),
        least: Vec::new(),
        listed: Vec::new(),
        firing_work: claim.firing_work(),
        work: 0,
        most_work,
    };
    for (_, marking) in problem.legal_sources() {
        frontier.open.push(Reverse(Way { cost: 0, depth: 0, state: space.add_source(marking) }));
        frontier.least.push(0);
    }
    budget.check(0).ok()?;
    let Ok(Pause::Exhausted) = Search::new(space).run(&mut frontier, usize::MAX) else { return None };
    Some(CostProof { states: frontier.listed, potentials: frontier.fence.into_potentials() })
}
