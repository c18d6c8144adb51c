//! Plans from the states. Three searches take turns on one thread, by ticks:
//!
//! | Search | Gives |
//! |---|---|
//! | [`greedy`] | A first plan, however long |
//! | [`best_first`], guided | Better plans, from ever longer runs that trust the estimates more than is safe |
//! | [`best_first`], exact | A bound that rises until it meets the best plan |
//!
//! They run on a [`view`] of the problem: as it is, backwards, or with its [`roads`] contracted.

mod best_first;
mod estimates;
mod greedy;
mod portfolio;
mod roads;
mod surplus;
mod view;

use super::findings::Findings;
use crate::control::{Exhausted, Halt};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::Task;
use view::View;

/// Where vehicles drive on roads, the search between their stops comes first, since it is far smaller.
pub fn run(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    let mut findings = Findings::new(task, sink);
    if let Some(view) = View::between_stops(task) {
        match portfolio::search(&view, &mut findings) {
            Err(Halt::Superfluous | Halt::AtOwnLimit(_) | Halt::OutOfMemory) => {}
            Ok(_) if !task.problem.is_unbounded => return Ok(Exhausted::within_limits(&task.problem)?),
            ending => return ending,
        }
    }
    // Without a bound, the reversed net may be endless where the real one is not.
    let goes_backward = task.tuning().goes_backward && !task.problem.is_unbounded;
    let backward = if goes_backward { View::backward(task) } else { None };
    portfolio::search(&backward.map_or_else(|| View::forward(task), Ok)?, &mut findings)
}

/// A view that [`run`] does not start with.
pub fn run_other(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    let view = match View::backward(task) {
        Some(view) => view,
        None if roads::are_dense(&task.problem, task.tuning()) => View::forward(task)?,
        None => return Err(Halt::Superfluous),
    };
    portfolio::search(&view, &mut Findings::new(task, sink))
}
