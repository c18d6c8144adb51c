//! Engine `smt-counts`: Z3 proposes count vectors, shortest first, and a native search decides each.
//!
//! A vector fixes the final marking, so Z3 has no interleavings to refute. That is what the K-step
//! encodings spend their time on.

use z3::ast::Bool;

use super::context::interruptible;
use super::relaxation::{Proposal, Relaxation};
use super::terms::int;
use crate::control::{Exhausted, Halt, Horizon, Proof};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::{Aim, Task};
use crate::engines::interface::work::count;
use crate::model::Counts;
use crate::states::fireability::Fireability;
use crate::states::prefixes::Prefixes;

pub fn run(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    interruptible(&sink.control, || {
        let fireability = Fireability::new(&task.problem, task.tuning().stubborn_sets, task.tuning());
        Enumerator { task, sink, relaxation: Relaxation::new(task, sink)?, fireability, least: 0 }.run()
    })
}

struct Enumerator<'a> {
    task: &'a Task,
    sink: &'a Sink,
    relaxation: Relaxation<'a>,
    fireability: Fireability<'a>,
    /// Every shorter vector has been dealt with.
    least: usize,
}

impl Enumerator<'_> {
    fn run(mut self) -> Result<Exhausted, Halt> {
        let mut near = 0;
        loop {
            self.catch_up()?;
            let shortest = match self.shortest_left(near)? {
                Some(Proposal::Within(shortest)) => shortest,
                None if self.task.problem.is_unbounded => {
                    let horizon = Horizon::of(&self.task.problem);
                    horizon.assume_cut_by_cost();
                    return Ok(horizon.conclude(Proof::StateEquation)?);
                }
                None | Some(Proposal::PastBound) => return Ok(Exhausted::within_limits(&self.task.problem)?),
            };
            self.least = shortest.length();
            let solved = self.exhaust_length(shortest)?;
            if solved && self.task.aim == Aim::Shortest {
                return Ok(Exhausted::within_limits(&self.task.problem)?);
            }
            near = if solved && !self.task.aim.wants_dominated() { 0 } else { self.task.tuning().near_lengths };
            self.raise_least(self.least + 1)?;
        }
    }

    /// Skips lengths that a rival engine has settled. For `minimal` their solutions are needed as
    /// blocking clauses, so nothing is skipped there.
    fn catch_up(&mut self) -> Result<(), Halt> {
        let settled = self.sink.control.settled_below();
        if settled > self.least && self.task.aim != Aim::Minimal { self.raise_least(settled) } else { Ok(()) }
    }

    fn raise_least(&mut self, least: usize) -> Result<(), Halt> {
        self.least = self.least.max(least);
        rule_out_below(&mut self.relaxation, self.least, self.sink)
    }

    /// A shortest vector that the relaxation still allows. The next `near`
    /// lengths are tried first.
    fn shortest_left(&mut self, near: usize) -> Result<Option<Proposal>, Halt> {
        let mut found = None;
        if near > 0 {
            found = self.relaxation.propose_with(&[], &self.relaxation.no_longer_than(self.least + near - 1))?;
            if found.is_none() {
                self.raise_least(self.least + near)?;
            }
        }
        if found.is_none() {
            found = self.relaxation.propose(&[])?;
        }
        let (Some(found), sink) = (found, self.sink) else { return Ok(None) };
        let shortest = self
            .relaxation
            .shorten(found, self.least, &[], |relaxation, lower_bound| rule_out_below(relaxation, lower_bound, sink))?;
        Ok(Some(shortest))
    }

    /// Decides every vector as long as `first`, and says whether one was a solution. The blocking
    /// clauses hang on this length's guard, so they do not pile up.
    fn exhaust_length(&mut self, first: Counts) -> Result<bool, Halt> {
        let Self { task, sink, .. } = *self;
        let window = self.relaxation.session.guard(&self.relaxation.no_longer_than(self.least));
        let mut next = Some(first);
        let mut solved = false;
        while let Some(counts) = next {
            let mut block = window.implies(self.relaxation.not_above(&counts));
            match self.fireability.witness(&counts, &mut |bytes| sink.checkpoint_using(2 * bytes))? {
                Some(witness) => {
                    solved = true;
                    sink.found(witness)?;
                    if task.aim == Aim::Minimal {
                        block = self.relaxation.not_above(&counts);
                    }
                }
                None => {
                    count(&sink.work.spurious, 1);
                    self.rule_out_family(&counts);
                }
            }
            self.relaxation.session.assert(block);
            next = self.relaxation.propose(std::slice::from_ref(&window))?.map(Proposal::within_bound).transpose()?;
        }
        self.relaxation.session.retire(&window);
        Ok(solved)
    }

    /// Without a bound, the vectors that fail for the same reason can be endless.
    fn rule_out_family(&mut self, spurious: &Counts) {
        let Task { problem, budget, .. } = self.task;
        if problem.has_bound() {
            return;
        }
        let prefixes = Prefixes::of(spurious, problem, &budget.for_attempt(budget.tuning().most_prefix_work));
        if let Prefixes { is_used_up, most, is_whole: true, .. } = prefixes {
            let relaxation = &mut self.relaxation;
            let used_up = (0..most.len()).filter(|&t| is_used_up[t]);
            let more_often = Vec::from_iter(used_up.map(|t| relaxation.count(t).gt(int(spurious.get(t)))));
            let within = Vec::from_iter(relaxation.live.iter().map(|&t| relaxation.count(t).le(int(most[t]))));
            relaxation.session.assert(Bool::or(&more_often) | Bool::and(&within));
        }
    }
}

fn rule_out_below(relaxation: &mut Relaxation, length: usize, sink: &Sink) -> Result<(), Halt> {
    relaxation.session.assert(relaxation.length.ge(int(length as u64)));
    sink.settle_below(length)
}
