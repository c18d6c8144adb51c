//! A replayed solution.

use std::fmt;
use std::sync::Arc;

use super::{Counts, Marking, NodeKind, Problem};

/// An engine's claim that `sequence`, fired from the source with this index, solves the problem.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Witness {
    pub source: usize,
    pub sequence: Vec<u32>,
}

/// A firing count vector with a witness: one legal sequence that has those counts.
///
/// Every `Solution` has been replayed on the net in exact integers.
#[derive(Clone)]
#[non_exhaustive]
pub struct Solution {
    pub(crate) problem: Arc<Problem>,
    pub(crate) witness: Witness,
    pub(crate) counts: Counts,
    pub(crate) cost: i64,
    pub(crate) waypoint_steps: Vec<usize>,
    pub(crate) minimal: bool,
}

impl Solution {
    /// How often each transition fires, in the net's order, without zeros.
    pub fn counts(&self) -> impl Iterator<Item = (&str, u64)> {
        self.counts.iter().map(|(t, count)| (self.problem.net.id(NodeKind::Transition, t), count.into()))
    }

    /// The number of firings.
    pub fn length(&self) -> usize {
        self.witness.sequence.len()
    }

    /// The total cost of the firings; the length, if the problem gives no costs.
    ///
    /// A solution costs at most 2^62. The way to a marking may cost more, and from 2^63 - 1 on this is `u64::MAX`.
    pub fn cost(&self) -> u64 {
        if self.cost == i64::MAX { u64::MAX } else { self.cost.unsigned_abs() }
    }

    /// Whether no other solution is element-wise below this one.
    pub fn is_minimal(&self) -> bool {
        self.minimal
    }

    /// The marking that the witness starts in, without empty places.
    pub fn source(&self) -> impl Iterator<Item = (&str, u64)> {
        self.problem.net.marked(&self.problem.sources[self.witness.source]).into_iter()
    }

    /// The marking that the witness ends in, without empty places.
    pub fn marking(&self) -> impl Iterator<Item = (&str, u64)> {
        self.problem.net.marked(&self.end()).into_iter()
    }

    pub(crate) fn end(&self) -> Marking {
        let mut marking = self.problem.sources[self.witness.source].clone();
        // The sum is in range, though a part of it may not be.
        for (t, count) in self.counts.iter() {
            for &(place, change) in &self.problem.net.arcs[t].effect {
                marking[place] = marking[place].wrapping_add(change.wrapping_mul(count.into()));
            }
        }
        marking
    }

    /// The witness: the transitions in the order they fire.
    pub fn sequence(&self) -> impl ExactSizeIterator<Item = &str> {
        self.witness.sequence.iter().map(|&t| self.problem.net.id(NodeKind::Transition, t as usize))
    }

    /// For each waypoint, the number of firings after which the witness meets it.
    pub fn waypoint_steps(&self) -> &[usize] {
        &self.waypoint_steps
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Solution")
            .field("sequence", &self.sequence().collect::<Vec<_>>())
            .field("minimal", &self.minimal)
            .finish_non_exhaustive()
    }
}
