//! Grows the graph level by level, and has it walked now and then.

use super::growth::Growth;
use super::walks::listing::Listing;
use crate::control::{Exhausted, Halt, Horizon, Proof, ticks};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::{Aim, Task};
use crate::states::backward;

/// With `reversed`, the graph is grown for that task, from the other end.
pub fn search(task: &Task, reversed: Option<&Task>, sink: &Sink) -> Result<Exhausted, Halt> {
    let started = ticks::now();
    let tuning = task.tuning();
    let horizon = Horizon::of(&task.problem);
    // The graph and the walks drop what is too dear, for every K alike.
    horizon.assume_cut_by_cost();
    let mut listing = Listing::new(task, sink);
    let mut growth = Growth::new(reversed.unwrap_or(task), sink, &horizon);
    let turned_forward = |growth: &mut Growth| {
        if reversed.is_none() {
            return Ok(None);
        }
        let goals = growth.goal_markings();
        backward::turned_forward(growth.graph(), &goals, &task.problem, &task.budget).map(Some)
    };
    let prunes_by_solutions = task.aim == Aim::Minimal && tuning.dominated_states;
    let mut next_listing = if prunes_by_solutions { tuning.first_minimal_listing } else { tuning.first_listing };
    let stops_early = task.aim == Aim::Shortest || task.options.selection.limit.is_some();
    let mut first_goal_level = None;
    let mut sizes = Vec::new();
    let mut next_level = 0;
    loop {
        let level = next_level;
        if let Err(halt) = growth.complete_level(level) {
            // What the finished levels prove is still worth having.
            if matches!(halt, Halt::OutOfMemory) && level > 0 && growth.has_goal() && reversed.is_none() {
                listing.list(&growth.into_graph(), level - 1, &horizon, 0)?;
            }
            return Err(halt);
        }
        next_level = level + 1;
        if task.problem.is_unbounded {
            // Dead ends wait on far levels. The one before them is gone through, so that all that is shorter can be listed.
            next_level = next_level.max(growth.next_level().unwrap_or(0).saturating_sub(1));
        }
        sizes.push(growth.graph().states.len());
        if growth.is_exhausted() || level >= task.bound() {
            break;
        } else if !growth.has_goal() {
            listing.nothing_up_to(level)?;
            continue;
        }
        let past_first = level - *first_goal_level.get_or_insert(level);
        let is_due = ticks::since(started) >= next_listing
            && growth_ahead(&sizes, task.bound() - level)
                .is_none_or(|growth| 100.0 * growth > tuning.nearly_done_percent as f64);
        if is_due || (stops_early && (past_first + 1).is_power_of_two()) {
            let turned = turned_forward(&mut growth)?;
            // This listing is cut short by the level, which says nothing about K.
            listing.list(
                turned.as_ref().unwrap_or(growth.graph()),
                level,
                &Horizon::of(&task.problem),
                growth.bytes(),
            )?;
            if listing.is_done() {
                return Ok(Exhausted::within_limits(&task.problem)?);
            }
            next_listing = next_listing.max(ticks::since(started) * tuning.listing_backoff);
            let found = std::mem::take(&mut listing.found);
            if prunes_by_solutions && !found.is_empty() {
                growth.prune_above(&found);
            }
        }
    }
    if !growth.is_exhausted() {
        horizon.cut_by_length(0);
    }
    let graph = turned_forward(&mut growth)?.unwrap_or_else(|| growth.into_graph());
    listing.list(&graph, task.bound(), &horizon, 0)?;
    Ok(horizon.conclude(Proof::StateSpace)?)
}

/// A guess from the sizes after each level so far. It looks two levels back, since in many nets every other one is empty.
fn growth_ahead(sizes: &[usize], levels_left: usize) -> Option<f64> {
    match *sizes {
        [.., earlier, _, latest] if latest > earlier => {
            Some((latest as f64 / earlier as f64).powf(levels_left as f64 / 2.0))
        }
        _ => None,
    }
}
