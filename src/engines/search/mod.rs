//! Engine `search`: exact native enumeration in two phases.
//!
//! First [`growth`] builds the graph of states, each a marking with the waypoints met so far. Then
//! [`walks`] walk it one length at a time, with single count vectors or with sets of them. These
//! reductions keep both small, and none loses a vector:
//!
//! * **Stubborn sets** keep a permutation of every path to a goal. `states::stubborn` has the
//!   argument for waypoints, `always`, inhibitor arcs and `all`. The argument uses the state
//!   alone, so one graph serves every prefix. A permutation has the same length, counts and cost.
//! * **Distance.** A state is dropped if a lower bound on the steps left, from `heuristics`, does not
//!   fit the bound, and a prefix if the exact distance in the graph does not. A transition that no
//!   way within the bound can fire is left out of the stubborn sets too.
//! * **Parking.** A state is not expanded while every way to it has overspent a cost or a count
//!   (`spending`), or can only end above a known solution (`dominated`). The permutation of a wanted
//!   solution is a way to each of its states for which neither holds, so none of them stays parked.
//! * **Dominance**, never for `all`. What can follow a prefix depends only on its state and on the
//!   sums that `counts` looks at. So where two prefixes agree on those, and one is below the other
//!   (for `shortest`, shorter and no dearer; for `cheapest`, no longer and cheaper), every completion
//!   of the other is beaten too.
//!
//! Without a K, dominance is what ends the walk on a finite graph: no state has endlessly many unbeaten prefixes (Dickson's lemma).
//!
//! K can stop it in four places, and each tells the [`Horizon`](crate::control::Horizon): the graph leaves out a state, the routes
//! an edge, the walk a step, or the pruning a prefix that has too few steps left to keep `counts`.

mod audit;
mod dominated;
mod growth;
mod landmarks;
mod levels;
mod spending;
mod walks;

use std::sync::Arc;

use super::interface::sink::Sink;
use super::interface::task::Task;
use crate::control::{Exhausted, Halt};
use crate::states::backward;

pub fn run(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    let reversed = if task.tuning().goes_backward { reversed(task) } else { None };
    levels::search(task, reversed.as_ref(), sink)
}

/// The same from the target back, where that can be done.
pub fn run_backward(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    levels::search(task, Some(&reversed(task).ok_or(Halt::Superfluous)?), sink)
}

fn reversed(task: &Task) -> Option<Task> {
    // A bounded net may be unbounded backwards.
    if task.problem.is_unbounded {
        return None;
    }
    let problem = Arc::new(backward::reversed(&task.problem)?);
    let mut reversed = Task { problem, ..task.clone() };
    let planted = &mut reversed.options.hooks.planted;
    *planted = planted.as_ref().and_then(|planted| backward::reversed_witness(planted, &task.problem));
    Some(reversed)
}
