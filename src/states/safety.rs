//! The safe states: the largest set from which a goal can be reached within the set, and that no uncontrollable firing leaves.
//!
//! Only what no such set can hold is ever taken out, so what is left is that set. Each state that can still finish has a
//! *rank*, and counts its edges to states of a lower one. When states go, only those that are left without such an edge
//! look for another way. The work so follows what changes, where a fresh search after each loss would be quadratic.

use super::breadth_first::Plant;
use super::graph::Graph;
use crate::control::{Budget, StopReason};
use crate::model::Problem;

const UNRANKED: u64 = 0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Safety {
    Safe,
    /// This uncontrollable transition breaks the constraints there, or leads to a state that is not safe.
    Slips(u32),
    CannotFinish,
}

struct FixedPoint<'a> {
    graph: &'a Graph,
    arriving: &'a Graph,
    groups: &'a [u32],
    problem: &'a Problem,
    budget: &'a Budget,
    safety: Vec<Safety>,
    ranks: Vec<u64>,
    last_rank: u64,
    /// The edges to a lower rank, and one more for a goal.
    supports: Vec<u32>,
    /// The safe states without a rank.
    orphans: Vec<u32>,
    /// The states that have gone, and whose predecessors have not been told.
    lost: Vec<u32>,
}

/// By state. `arriving` is the plant's graph reversed. `groups` has the first state of each run of states that are
/// safe only together; it is empty if each stands alone.
pub fn safe_states(
    plant: &Plant,
    arriving: &Graph,
    groups: &[u32],
    problem: &Problem,
    budget: &Budget,
) -> Result<Vec<Safety>, StopReason> {
    let states = plant.graph.states.len();
    let mut fixed_point = FixedPoint {
        graph: &plant.graph,
        arriving,
        groups,
        problem,
        budget,
        safety: budget.filled(Safety::Safe, states)?,
        ranks: budget.filled(UNRANKED, states)?,
        last_rank: UNRANKED,
        supports: budget.filled(0, states)?,
        orphans: Vec::from_iter(0..states as u32),
        lost: Vec::new(),
    };
    for &(state, t) in &plant.illegal {
        budget.spend(10)?;
        if fixed_point.is_uncontrollable(t) {
            fixed_point.remove(state, Safety::Slips(t));
        }
    }
    while !fixed_point.lost.is_empty() || !fixed_point.orphans.is_empty() {
        fixed_point.spread_losses()?;
        fixed_point.rank_orphans()?;
    }
    Ok(fixed_point.safety)
}

impl FixedPoint<'_> {
    fn is_uncontrollable(&self, t: u32) -> bool {
        self.problem.uncontrollable.binary_search(&t).is_ok()
    }

    fn is_orphan(&self, state: u32) -> bool {
        self.ranks[state as usize] == UNRANKED && self.safety[state as usize] == Safety::Safe
    }

    /// Takes out the state and its group.
    fn remove(&mut self, state: u32, cause: Safety) {
        if self.safety[state as usize] != Safety::Safe {
            return;
        }
        let mut members = state..state + 1;
        if !self.groups.is_empty() {
            let next = self.groups.partition_point(|&first| first <= state);
            members = self.groups[next - 1]..self.groups.get(next).copied().unwrap_or(self.safety.len() as u32);
        }
        for member in members {
            self.safety[member as usize] = cause;
            self.lost.push(member);
        }
    }

    fn spread_losses(&mut self) -> Result<(), StopReason> {
        while let Some(state) = self.lost.pop() {
            self.budget.spend(2 * self.arriving.work_at(state as usize))?;
            for edge in self.arriving.leaving(state as usize) {
                let is_past = (self.graph.states[edge.to as usize].depth as usize) < self.problem.after.len();
                if !is_past && self.is_uncontrollable(edge.transition) {
                    self.remove(edge.to, Safety::Slips(edge.transition));
                }
            }
            self.unrank(state)?;
        }
        Ok(())
    }

    /// Takes the rank from the state, and from all whose every way went through it.
    fn unrank(&mut self, state: u32) -> Result<(), StopReason> {
        if self.ranks[state as usize] == UNRANKED {
            return Ok(());
        }
        let mut open = vec![(state, std::mem::take(&mut self.ranks[state as usize]))];
        while let Some((state, rank)) = open.pop() {
            self.budget.spend(self.arriving.work_at(state as usize))?;
            for edge in self.arriving.leaving(state as usize) {
                let before = edge.to as usize;
                if self.ranks[before] > rank {
                    self.supports[before] -= 1;
                    if self.supports[before] == 0 {
                        open.push((edge.to, std::mem::take(&mut self.ranks[before])));
                        self.orphans.push(edge.to);
                    }
                }
            }
        }
        Ok(())
    }

    /// Ranks those that can still finish, and takes out the others.
    fn rank_orphans(&mut self) -> Result<(), StopReason> {
        let orphans = std::mem::take(&mut self.orphans);
        let mut ranked = std::collections::VecDeque::new();
        for &orphan in &orphans {
            if self.try_to_rank(orphan)? {
                ranked.push_back(orphan);
            }
        }
        while let Some(state) = ranked.pop_front() {
            for edge in self.arriving.leaving(state as usize) {
                if self.try_to_rank(edge.to)? {
                    ranked.push_back(edge.to);
                }
            }
        }
        for &orphan in &orphans {
            self.budget.spend(5)?;
            if self.is_orphan(orphan) {
                self.remove(orphan, Safety::CannotFinish);
            }
        }
        Ok(())
    }

    fn try_to_rank(&mut self, state: u32) -> Result<bool, StopReason> {
        if !self.is_orphan(state) {
            return self.budget.spend(7).map(|()| false);
        }
        let state = state as usize;
        self.budget.spend(self.graph.work_at(state))?;
        let ways_on = self.graph.leaving(state).iter().filter(|edge| self.ranks[edge.to as usize] != UNRANKED).count();
        self.supports[state] = ways_on as u32 + u32::from(self.graph.states[state].is_goal);
        if self.supports[state] > 0 {
            self.last_rank += 1;
            self.ranks[state] = self.last_rank;
        }
        Ok(self.supports[state] > 0)
    }
}
