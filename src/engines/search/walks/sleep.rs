//! Sleep sets on the routes, so that a vector is built once rather than once for each last firing.
//!
//! Suppose that from a state both `a b` and `b a` lead to the same state, and b comes before a in
//! the net. Then a prefix that arrived by a need not go on with b: the prefix that took b goes on
//! with a. That one may sleep too, but only in favour of a still later transition, so the vector is
//! built in the end. This reads the graph alone, so it holds whatever made the edges.

use std::num::NonZeroU64;

use super::routes::Routes;
use crate::control::ticks;
use crate::control::tuning::{Tuning, percent};

pub struct SleepSets<'a> {
    tuning: &'a Tuning,
    /// `None` until the walk is large enough to repay the work. Then by step, once it has been asked
    /// for, the next steps that stay awake. At most the first 63 can sleep, so that is never zero.
    masks: Option<Vec<Option<NonZeroU64>>>,
}

impl<'a> SleepSets<'a> {
    pub fn new(tuning: &'a Tuning) -> Self {
        Self { tuning, masks: None }
    }

    pub fn wake_if_worthwhile(&mut self, routes: &Routes, prefixes: usize) {
        if self.tuning.sleep_sets && prefixes > percent(routes.step_count(), self.tuning.sleep_wake_percent) {
            self.masks.get_or_insert_with(|| vec![None; routes.step_count()]);
        }
    }

    /// After the step with this index from `state`, a bit for each next step that can be left out.
    #[inline]
    pub fn after(&mut self, routes: &Routes, state: usize, index: usize) -> u64 {
        let Some(masks) = &mut self.masks else { return 0 };
        let mask = &mut masks[routes.first_step(state) + index];
        if mask.is_none() {
            *mask = NonZeroU64::new(!commuting(routes, state, index, self.tuning.most_sleeping_steps.min(63)));
        }
        mask.map_or(0, |awake| !awake.get())
    }

    pub fn bytes(&self) -> usize {
        self.masks.as_ref().map_or(0, |masks| masks.len() * 8)
    }
}

fn commuting(routes: &Routes, state: usize, index: usize, most_steps: usize) -> u64 {
    let first = routes.leaving(state)[index];
    let by = |state: u32, field: u32| {
        routes.leaving(state as usize).iter().find(|step| step.field == field).map(|step| step.to)
    };
    let next_steps = routes.leaving(first.to as usize).iter().take(most_steps).enumerate();
    ticks::spend(20 + next_steps.len() * routes.leaving(state).len());
    next_steps
        .filter(|(_, next)| {
            next.field < first.field
                && by(state as u32, next.field).and_then(|middle| by(middle, first.field)) == Some(next.to)
        })
        .fold(0, |mask, (bit, _)| mask | 1 << bit)
}
