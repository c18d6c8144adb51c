//! The exploring loop, after Fast Downward's. What varies is the [`Frontier`]: the order of the open list, and the estimates.
//!
//! The listing search, the three searches for a plan and the proof over the states all run on it.

use super::graph::Edge;
use super::space::Space;
use crate::collections::bits::Bits;
use crate::control::{StopReason, ticks};
use crate::model::Progress;

/// What to do with a state whose turn has come.
pub enum Verdict {
    Skip,
    Expand,
    /// Hand it to the caller.
    Report,
}

/// Why a search has handed back.
pub enum Pause<T> {
    OutOfTicks,
    Reported(T),
    /// The frontier has nothing left that is wanted.
    Exhausted,
}

pub trait Frontier {
    /// An open state, with whatever is known of the way to it.
    type Entry: Copy;

    /// The next entry, and its state.
    fn pop(&mut self) -> Option<(Self::Entry, u32)>;

    /// The space is at the entry's state. `allowed` has the live transitions, and loses those that no wanted way fires.
    fn judge(&mut self, entry: Self::Entry, space: &Space, allowed: &mut Bits) -> Verdict;

    /// Whether to keep a successor that has not been seen before. If so, it is the next state by number.
    fn accepts(&mut self, entry: Self::Entry, transition: usize, marking: &[i64], progress: Progress) -> bool;

    /// Takes the entry's edges, to old and to new states.
    fn push_successors(&mut self, entry: Self::Entry, edges: &[Edge]);
}

pub struct Search<'a> {
    pub space: Space<'a>,
    allowed: Bits,
    edges: Vec<Edge>,
}

impl<'a> Search<'a> {
    pub fn new(space: Space<'a>) -> Self {
        Self { allowed: space.live().clone(), space, edges: Vec::new() }
    }

    /// Works until the clock of ticks shows `until`.
    pub fn run<F: Frontier>(&mut self, frontier: &mut F, until: usize) -> Result<Pause<F::Entry>, StopReason> {
        while let Some((entry, state)) = frontier.pop() {
            self.space.budget().spend(100)?;
            self.space.load(state);
            self.allowed.0.copy_from_slice(&self.space.live().0);
            match frontier.judge(entry, &self.space, &mut self.allowed) {
                Verdict::Skip => {}
                Verdict::Report => return Ok(Pause::Reported(entry)),
                Verdict::Expand => {
                    self.edges.clear();
                    let accepts = |t: usize, marking: &[i64], progress| frontier.accepts(entry, t, marking, progress);
                    self.space.expand(&self.allowed, &mut self.edges, accepts)?;
                    frontier.push_successors(entry, &self.edges);
                }
            }
            if ticks::now() > until {
                return Ok(Pause::OutOfTicks);
            }
        }
        Ok(Pause::Exhausted)
    }
}
