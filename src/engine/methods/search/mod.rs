//! Engine `search`: exact native enumeration in two phases.
//!
//! First [`graph`] builds the graph of states, each a marking with the waypoints met so far. Then
//! [`walks`] walk it one length at a time, with single count vectors or with sets of them.
//! Four reductions keep both small, and none loses a vector:
//!
//! * **Stubborn sets** keep a permutation of every path to a goal. `analysis::stubborn` has the
//!   argument for waypoints, `always`, inhibitor arcs and `all`. The argument uses the state
//!   alone, so one graph serves every prefix. A permutation has the same length, counts and cost.
//! * **Distance.** A state is dropped if a lower bound on the steps left does not fit the bound,
//!   and a prefix if the exact distance in the graph does not. The lower bound ignores enabling,
//!   inhibitor arcs and `always`, which only lengthen paths, and it holds for any goal reached later.
//! * **Sleep sets** skip a way to build a prefix only where the graph itself shows another way.
//! * **Dominance**, never for `all`. What can follow a prefix depends only on its state and on the
//!   sums that `counts` looks at. So where two prefixes agree on those, and one is below the other
//!   (for `shortest`, shorter and no dearer; for `cheapest`, no longer and cheaper), every completion
//!   of the other is beaten too.

mod distance;
mod graph;
mod hunt;
mod listing;
mod lookahead;
mod rivals;
mod routes;
mod space;
mod sums;
mod truncation;
mod walks;

use std::time::{Duration, Instant};

use crate::engine::interface::sink::Sink;
use crate::engine::interface::task::{Aim, Halt, Proof, Task};
use graph::Graph;
use listing::Listing;
use truncation::Truncation;

/// A graph that is still growing after this long lists its short solutions, so that they stream.
const FIRST_LISTING: Duration = Duration::from_millis(100);
/// The next such listing waits for this many times the time so far, which caps their overhead.
const LISTING_BACKOFF: u32 = 3;

pub fn run(task: &Task, sink: &Sink) -> Result<Proof, Halt> {
    if task.aim == Aim::Any && task.unbounded && task.problem.counts.is_empty() && task.max_cost.is_none() {
        return hunt::run(task, sink);
    }
    let started = Instant::now();
    let truncation = Truncation::default();
    let mut graph = Graph::new(task, sink, &truncation);
    let mut listing = Listing::new(task, sink);
    let (mut next_listing, mut first_goal_level) = (FIRST_LISTING, None);
    let stops_early = matches!(task.aim, Aim::Shortest | Aim::Any | Aim::LeastCost) || task.options.limit.is_some();
    for level in 0.. {
        if let Err(halt) = graph.complete_level(level) {
            // What the finished levels prove is still worth having.
            if matches!(halt, Halt::OutOfMemory) && level > 0 && graph.has_goal() {
                listing.list(&graph.into_edges(), level - 1, &truncation, 0)?;
            }
            return Err(halt);
        }
        if graph.is_exhausted() || level >= listing.bound() {
            break;
        }
        if !graph.has_goal() {
            listing.nothing_up_to(level)?;
            continue;
        }
        let past_first = level - *first_goal_level.get_or_insert(level);
        if (stops_early && (past_first + 1).is_power_of_two()) || started.elapsed() >= next_listing {
            // This listing is cut short by the level, which says nothing about K.
            listing.list(graph.edges(), level, &Truncation::default(), graph.bytes())?;
            if listing.is_done() {
                return Ok(Proof::WithinBound);
            }
            next_listing = FIRST_LISTING.max(started.elapsed() * LISTING_BACKOFF);
        }
    }
    if !graph.is_exhausted() {
        truncation.note();
    }
    listing.list(&graph.into_edges(), listing.bound(), &truncation, 0)?;
    Ok(truncation.proof())
}
