//! The best plan and the best bound, as one method sees and improves them.

use std::sync::Arc;

use crate::analysis::fireability::Fireability;
use crate::engine::interface::sink::Sink;
use crate::engine::interface::task::{Halt, Task};
use crate::model::{Counts, Replayer, Witness, limits};

pub struct Findings<'a> {
    pub task: &'a Task,
    pub sink: &'a Sink,
    replayer: Replayer,
}

impl<'a> Findings<'a> {
    pub fn new(task: &'a Task, sink: &'a Sink) -> Self {
        Self { task, sink, replayer: Replayer::new(Arc::clone(&task.problem)) }
    }

    pub fn best_cost(&self) -> Option<i64> {
        self.sink.control.best_cost()
    }

    /// The most that a plan may cost to be of interest. It only ever falls.
    pub fn ceiling(&self) -> i64 {
        self.best_cost().map(|best| best - 1).or(self.task.max_cost).unwrap_or(limits::NUMBER)
    }

    /// Whether the ceiling is a plan's or the user's, and not only the limit on numbers.
    pub fn has_limit(&self) -> bool {
        self.best_cost().or(self.task.max_cost).is_some()
    }

    /// No plan costs less.
    pub fn floor(&self) -> i64 {
        self.sink.control.settled_below() as i64
    }

    /// Reports that no plan of interest costs less than `bound`.
    pub fn raise_floor(&self, bound: i64) -> Result<(), Halt> {
        self.sink.settle_below(bound.min(self.ceiling() + 1).max(0) as usize)
    }

    /// Says whether the witness is a plan, and reports it if it is the best so far.
    pub fn offer(&mut self, witness: Witness) -> Result<bool, Halt> {
        let Ok(plan) = self.replayer.replay(witness) else { return Ok(false) };
        if plan.cost <= self.ceiling() {
            self.sink.plan(plan.witness, plan.cost)?;
        }
        Ok(true)
    }

    /// Searches the orders of a vector for a little while, and says whether that gave a plan.
    pub fn search_briefly(&mut self, counts: &Counts) -> Result<bool, Halt> {
        let (task, sink) = (self.task, self.sink);
        if task.problem.check_vector(counts).is_err() {
            return Ok(false);
        }
        let (tuning, mut polls) = (&task.options.tuning, 0);
        let mut poll = |_| {
            polls += 1;
            if polls > tuning.ordering_polls { Err(None) } else { sink.checkpoint().map_err(Some) }
        };
        match Fireability::new(&task.problem, tuning.stubborn_sets, tuning).witness(counts, &mut poll) {
            Ok(Some(witness)) => self.offer(witness),
            Ok(None) | Err(None) => Ok(false),
            Err(Some(halt)) => Err(halt),
        }
    }

    /// Offers a witness that a method has proved to be a plan.
    pub fn report(&mut self, witness: Witness) -> Result<(), Halt> {
        if self.offer(witness)? { Ok(()) } else { Err(Halt::failure("a method's plan does not replay")) }
    }
}
