//! The best plan and the best bound, as one method sees and improves them.

use std::sync::Arc;

use super::trimming::trimmed;
use crate::control::{Halt, Horizon};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::Task;
use crate::model::{Counts, Problem, Replayer, Witness, limits};
use crate::states::fireability::Fireability;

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
    pub fn upper_bound(&self) -> i64 {
        self.best_cost().map(|best| best - 1).or(self.task.max_cost).unwrap_or(limits::NUMBER)
    }

    /// Tells the horizon of the best plan so far.
    pub fn update(&self, horizon: &mut Horizon) {
        if let Some(best) = self.best_cost() {
            horizon.beat(best);
        }
    }

    /// For a method that has the user's limits as constraints on the counts, and none of ours.
    pub fn horizon_of_counts(problem: &Problem) -> Horizon {
        let horizon = Horizon::of(problem);
        horizon.assume_cut_by_cost();
        if !problem.is_unbounded {
            horizon.cut_by_length(0);
        }
        horizon
    }

    /// No plan costs less.
    pub fn lower_bound(&self) -> i64 {
        self.sink.control.settled_below() as i64
    }

    /// Reports that no plan of interest costs less than `bound`.
    pub fn raise_lower_bound(&self, bound: i64) -> Result<(), Halt> {
        self.sink.settle_below(bound.min(self.upper_bound() + 1).max(0) as usize)
    }

    /// Says whether the witness is a plan, and reports it if it is the best so far.
    pub fn offer(&mut self, witness: Witness) -> Result<bool, Halt> {
        let Ok(mut plan) = self.replayer.replay(witness) else { return Ok(false) };
        if plan.cost <= self.upper_bound() {
            let has_free_firing = plan.counts.iter().any(|(t, _)| plan.problem.costs[t] == 0);
            if self.task.tuning().trimming && (has_free_firing || plan.cost > self.lower_bound()) {
                plan = trimmed(plan, &mut self.replayer, &self.task.budget);
            }
            self.sink.plan(plan.witness, plan.cost)?;
        }
        Ok(true)
    }

    /// Searches the orders of a vector for a little while, and says whether that gave a plan.
    pub fn search_briefly(&mut self, counts: &Counts) -> Result<bool, Halt> {
        let task = self.task;
        let sink = self.sink;
        if task.problem.check_vector(counts).is_err() {
            return Ok(false);
        }
        let tuning = task.tuning();
        let mut polls = 0;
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
