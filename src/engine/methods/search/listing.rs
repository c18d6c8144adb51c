//! Reports what the walks find. A growing graph is walked several times, and each length is reported once.

use std::sync::Arc;

use super::graph::Edges;
use super::routes::Routes;
use super::sums::Sums;
use super::truncation::Truncation;
use super::walks::race::{Favourite, Race, Solutions};
use super::walks::walk::Course;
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
    favourite: Favourite,
    done: bool,
}

impl<'a> Listing<'a> {
    pub fn new(task: &'a Task, sink: &'a Sink) -> Self {
        Self { task, sink, listed_below: 0, ceiling: task.max_cost, favourite: Favourite::default(), done: false }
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
        let routes = Arc::new(Routes::new(graph, self.task, bound, truncation));
        let sums = Sums::new(self.task, &routes, bound, truncation);
        let other_bytes = other_bytes + graph.bytes() + routes.bytes() + sums.bytes();
        let course = Course { task: self.task, routes, bound, sums, truncation };
        let mut race = Race::new(&course, self.sink, other_bytes, self.favourite);
        // One length past the bound has no solutions, but looking for them shows whether the bound has cut any.
        for length in self.listed_below..=bound + 1 {
            let Some(solutions) = race.solutions(length, self.ceiling)? else { break };
            self.report(solutions)?;
            self.nothing_up_to(length)?;
            if self.done {
                return Ok(());
            }
        }
        self.favourite = race.favourite();
        self.nothing_up_to(bound)
    }

    fn report(&mut self, solutions: Solutions) -> Result<(), Halt> {
        let walk = match solutions {
            Solutions::Single(walk) if !walk.solutions.is_empty() => walk,
            Solutions::Set(Some(set)) => {
                self.done = self.task.aim == Aim::Shortest;
                return self.sink.set(set);
            }
            _ => return Ok(()),
        };
        if let Aim::LeastCost | Aim::Any = self.task.aim {
            let Some(&cheapest) = walk.solutions.iter().min_by_key(|&&prefix| walk.cost(prefix)) else { return Ok(()) };
            self.ceiling = Some(walk.cost(cheapest) - 1);
            self.done = self.task.aim == Aim::Any || self.ceiling < Some(0);
            return self.sink.found(walk.witness(cheapest));
        }
        self.done = self.task.aim == Aim::Shortest;
        for batch in walk.solutions.chunks(BATCH_FIRINGS.div_ceil(walk.length + 1)) {
            self.sink.in_order(batch.iter().map(|&prefix| walk.witness(prefix)).collect())?;
        }
        Ok(())
    }
}
