//! Engines `smt-bv` and `smt-int`: Z3's `minimize` over the K-step constraints, in each node of
//! the Property-1 partition.
//!
//! The literal encoding spends its time proving, once for every interleaving, that nothing is left.
//! So the state equation goes first: it drops the nodes that it refutes, and for the others it
//! bounds the length and every count. The steps are then unrolled only as far as a window of
//! lengths, which doubles each time that a node turns out to have nothing in it.

mod unrolling;

use z3::ast::Bool;

use super::context::interruptible;
use super::relaxation::Relaxation;
use super::terms::{Sort, int};
use crate::control::{Exhausted, Halt};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::{Aim, Task};
use crate::engines::partition::{self, BoxSolver, Region, Verdict};
use crate::model::Counts;
use unrolling::{Envelope, Unrolling};

pub fn run(task: &Task, sink: &Sink, sort: Sort) -> Result<Exhausted, Halt> {
    partition::enumerate(task, sink, task.options.thread_count(), |partition| {
        interruptible(&sink.control, || {
            partition.drain(&mut NodeSolver { task, sink, sort, relaxation: Relaxation::new(task, sink)?, blocked: 0 })
        })
    })
}

struct NodeSolver<'a> {
    task: &'a Task,
    sink: &'a Sink,
    sort: Sort,
    relaxation: Relaxation<'a>,
    /// How many of the blocked solutions the relaxation knows.
    blocked: usize,
}

impl BoxSolver for NodeSolver<'_> {
    fn best(&mut self, region: &Region, blocked: &[Counts]) -> Result<Verdict, Halt> {
        for counts in &blocked[std::mem::replace(&mut self.blocked, blocked.len())..] {
            self.relaxation.session.assert(self.relaxation.not_above(counts));
        }
        let relaxation = &self.relaxation;
        let lower = region.at_least.iter().map(|(&t, &least)| relaxation.count(t).ge(int(least)));
        let upper = region.at_most.iter().map(|(&t, &most)| relaxation.count(t).le(int(most)));
        let lengths =
            [relaxation.length.ge(int(region.lower_bound as u64)), relaxation.no_longer_than(region.max_length)];
        let in_box = Bool::and(&lower.chain(upper).chain(lengths).collect::<Vec<_>>());
        let in_box = self.relaxation.session.guard(&in_box);
        let verdict = self.solve(region, blocked, &in_box)?;
        self.relaxation.session.retire(&in_box);
        Ok(verdict)
    }
}

impl NodeSolver<'_> {
    fn solve(&mut self, region: &Region, blocked: &[Counts], in_box: &Bool) -> Result<Verdict, Halt> {
        let in_box = std::slice::from_ref(in_box);
        let Some(any) = self.relaxation.propose(in_box)? else { return Ok(Verdict::Empty) };
        let shortest = self.relaxation.shorten(any, region.lower_bound, in_box, |_, _| Ok(()))?.within_bound()?;
        let lower_bound = shortest.length();
        let horizon = match self.task.aim {
            Aim::LeastCost => region.max_length,
            _ => (lower_bound + (2 << region.attempts.min(20)) - 1).min(region.max_length),
        };
        let envelope = self.envelope(region, in_box, &shortest, horizon)?;
        let unrolling = Unrolling::new(self.task, self.sink, self.sort, &envelope, blocked)?;
        Ok(match unrolling.minimise()? {
            Some(witness) => Verdict::Best(witness),
            None if horizon == region.max_length => Verdict::Empty,
            None => Verdict::NoneBelow(horizon + 1),
        })
    }

    /// Bounds on every vector of the box up to `horizon`, grown until no vector lies outside them.
    fn envelope(
        &mut self,
        region: &Region,
        in_box: &[Bool],
        shortest: &Counts,
        horizon: usize,
    ) -> Result<Envelope, Halt> {
        let counts =
            (0..self.task.problem.net.transition_count()).map(|t| (shortest.get(t), shortest.get(t))).collect();
        let mut envelope = Envelope { counts, lengths: (shortest.length(), shortest.length()) };
        for round in 0.. {
            let relaxation = &self.relaxation;
            let mut outside = vec![relaxation.no_longer_than(envelope.lengths.1).not()];
            for &t in &relaxation.live {
                let (least, most) = envelope.counts[t];
                outside.push(relaxation.count(t).gt(int(most)));
                if least > region.lower(t) {
                    outside.push(relaxation.count(t).lt(int(least)));
                }
            }
            let outside = Bool::and(&[relaxation.no_longer_than(horizon), Bool::or(&outside)]);
            let Some(vector) = self.relaxation.propose_with(in_box, &outside)? else { break };
            let vector = vector.within_bound()?;
            envelope.lengths.1 = envelope.lengths.1.max(vector.length());
            for (t, (least, most)) in envelope.counts.iter_mut().enumerate() {
                let count = vector.get(t);
                let generous = round >= self.task.tuning().exact_rounds;
                let upper_bound = region.at_most.get(&t).map_or(horizon as u32, |&most| most);
                if count < *least {
                    *least = if generous { region.lower(t) } else { count };
                } else if count > *most {
                    *most = if generous { (2 * count - 1).min(upper_bound) } else { count };
                }
            }
        }
        Ok(envelope)
    }
}
