//! Reports what the walks find. A growing graph is walked several times, and each length is reported once.

use std::sync::Arc;

use super::race::{Favourite, Race, Solutions};
use super::routes::Routes;
use super::sums::Sums;
use super::walk::WalkContext;
use crate::control::{Halt, Horizon};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::{Aim, Task};
use crate::model::Counts;
use crate::states::graph::Graph;

pub struct Listing<'a> {
    task: &'a Task,
    sink: &'a Sink,
    listed_below: usize,
    favourite: Favourite,
    /// For `minimal`: some of the solutions that have not been asked for yet.
    pub found: Vec<Counts>,
    done: bool,
}

impl<'a> Listing<'a> {
    pub fn new(task: &'a Task, sink: &'a Sink) -> Self {
        Self { task, sink, listed_below: 0, favourite: Favourite::default(), found: Vec::new(), done: false }
    }

    pub fn is_done(&self) -> bool {
        self.done
    }

    pub fn nothing_up_to(&mut self, length: usize) -> Result<(), Halt> {
        self.sink.pause(self.task.tuning().search_pause)?;
        self.listed_below = self.listed_below.max(length + 1);
        self.sink.settle_below(self.listed_below)
    }

    /// Reports the solutions up to `bound` that are not reported yet. `other_bytes` are in use elsewhere.
    pub fn list(&mut self, graph: &Graph, bound: usize, horizon: &Horizon, other_bytes: usize) -> Result<(), Halt> {
        let routes = Arc::new(Routes::new(graph, self.task, bound, horizon)?);
        let sums = Sums::new(self.task, &routes, bound, horizon);
        let other_bytes = other_bytes + graph.bytes() + routes.bytes() + sums.bytes();
        let context = WalkContext { task: self.task, routes, bound, sums, horizon };
        let mut race = Race::new(&context, self.sink, other_bytes, self.favourite);
        // One length past the bound has no solutions, but looking for them shows whether the bound has cut any.
        for length in self.listed_below..=bound + 1 {
            let Some(solutions) = race.solutions(length)? else { break };
            // A search from the other end may be reporting too, and a length must come from one of them.
            let turn = self.sink.control.turn_to_report();
            self.report(solutions, length >= self.sink.control.settled_below())?;
            self.listed_below = length + 1;
            self.sink.settle_below(self.listed_below)?;
            drop(turn);
            self.sink.pause(self.task.tuning().search_pause)?;
            if self.done {
                return Ok(());
            }
        }
        self.favourite = race.favourite();
        self.nothing_up_to(bound)
    }

    fn report(&mut self, solutions: Solutions, is_news: bool) -> Result<(), Halt> {
        let walk = match solutions {
            Solutions::Single(walk) if !walk.solutions.is_empty() => walk,
            Solutions::Set(Some(set)) => {
                self.done = self.task.aim == Aim::Shortest;
                if self.task.aim == Aim::Minimal {
                    self.found.extend(set.vectors.any());
                }
                return if is_news { self.sink.set(set) } else { Ok(()) };
            }
            _ => return Ok(()),
        };
        self.done = self.task.aim == Aim::Shortest;
        if self.task.aim == Aim::Minimal {
            self.found.extend(
                walk.solutions.iter().take(self.task.tuning().most_kept_solutions).map(|&prefix| walk.counts(prefix)),
            );
        }
        if is_news {
            for batch in walk.solutions.chunks(self.task.tuning().message_firings.div_ceil(walk.length + 1)) {
                self.sink.in_order(batch.iter().map(|&prefix| walk.witness(prefix)).collect())?;
            }
        }
        Ok(())
    }
}
