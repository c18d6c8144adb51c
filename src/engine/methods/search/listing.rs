//! Reports what the walks find. A growing graph is walked several times, and each length is reported once.

use super::graph::Edges;
use super::routes::Routes;
use super::truncation::Truncation;
use super::walk::Walk;
use crate::engine::interface::sink::Sink;
use crate::engine::interface::task::{Aim, Halt, Task};

/// Firings in one message to the driver.
const BATCH_FIRINGS: usize = 4096;

pub struct Listing<'a> {
    task: &'a Task,
    sink: &'a Sink,
    listed_below: usize,
    /// The most that a wanted solution costs; it falls while the least cost is sought.
    ceiling: Option<i64>,
    done: bool,
}

impl<'a> Listing<'a> {
    pub fn new(task: &'a Task, sink: &'a Sink) -> Self {
        Self { task, sink, listed_below: 0, ceiling: task.max_cost, done: false }
    }

    /// The greatest length still of interest.
    pub fn bound(&self) -> usize {
        self.task.bound().min(self.task.problem.affordable_length(self.ceiling).unwrap_or(usize::MAX))
    }

    pub fn is_done(&self) -> bool {
        self.done
    }

    pub fn nothing_up_to(&mut self, length: usize) -> Result<(), Halt> {
        self.sink.pause(self.task.options.switches.search_pause)?;
        self.listed_below = self.listed_below.max(length + 1);
        self.sink.settle_below(self.listed_below)
    }

    /// Reports the solutions up to `bound` that are not reported yet. `other_bytes` are in use elsewhere.
    pub fn list(
        &mut self,
        graph: &Edges,
        bound: usize,
        truncation: &Truncation,
        other_bytes: usize,
    ) -> Result<(), Halt> {
        let routes = Routes::new(graph, self.task, bound, truncation);
        let mut walk = Walk::new(self.task, &routes, bound, truncation, other_bytes + graph.bytes() + routes.bytes());
        for length in 0..=bound {
            let (solutions, extensible) = walk.sort_out(length, self.sink)?;
            if length >= self.listed_below {
                self.report(&walk, &solutions, length)?;
                self.nothing_up_to(length)?;
            }
            if self.done || extensible.is_empty() {
                break;
            }
            walk.extend(&extensible, length, self.ceiling, self.sink)?;
        }
        if !self.done {
            self.nothing_up_to(bound)?;
        }
        Ok(())
    }

    fn report(&mut self, walk: &Walk, solutions: &[u32], length: usize) -> Result<(), Halt> {
        match self.task.aim {
            Aim::LeastCost | Aim::Any => {
                let cheapest = solutions.iter().copied().min_by_key(|&prefix| walk.cost(prefix));
                let Some(prefix) = cheapest else { return Ok(()) };
                self.ceiling = Some(walk.cost(prefix) - 1);
                self.done = self.task.aim == Aim::Any || self.ceiling < Some(0);
                self.sink.found(walk.witness(prefix, length))
            }
            aim => {
                self.done = aim == Aim::Shortest && !solutions.is_empty();
                solutions.chunks(BATCH_FIRINGS.div_ceil(length + 1)).try_for_each(|batch| {
                    self.sink.in_order(batch.iter().map(|&prefix| walk.witness(prefix, length)).collect())
                })
            }
        }
    }
}
