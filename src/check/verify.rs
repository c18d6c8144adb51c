//! Checks a stored result without any solver. It cannot tell whether the list is complete.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use crate::collections::dominance::Dominance;
use crate::formats::results::{StoredPlan, StoredResult, StoredSolution};
use crate::model::{Counts, MarkingSet, Mode, Problem, Replayer, Solution};

/// Why the result is not this problem's, if it is not.
pub fn foreign(problem: &Problem, result: &StoredResult) -> Option<String> {
    match &result.fingerprint {
        Some(fingerprint) if *fingerprint == problem.fingerprint() => None,
        Some(_) => Some(
            "the result belongs to another problem: the fingerprints differ (has the spec changed, or were flags such as -k given to solve?)"
                .into(),
        ),
        None => Some("the result has no fingerprint, so it cannot be tied to this problem".into()),
    }
}

/// Replays one stored solution, and holds what it says about itself against the replay.
pub fn replay(problem: &Problem, replayer: &mut Replayer, stored: &StoredSolution) -> Result<Solution, String> {
    let replayed =
        stored.witness(problem).and_then(|witness| replayer.replay(witness).map_err(|flaw| flaw.to_string()));
    let solution = replayed.map_err(|flaw| format!("its witness does not replay: {flaw}"))?;
    if stored.vector(problem.net())? != solution.counts {
        Err("its counts are not those of its witness".into())
    } else if stored.length != solution.length() {
        Err(format!("its length is {}, but its witness has {} firings", stored.length, solution.length()))
    } else if stored.cost.is_some_and(|cost| cost != solution.cost) {
        Err(format!("its cost is not {}, which its witness costs", solution.cost))
    } else if stored.marking.as_ref().is_some_and(|marking| !ends_in(&solution, marking)) {
        Err("its marking is not the one that its witness ends in".into())
    } else if !meets_waypoints_at(&solution, &stored.waypoint_steps) {
        Err("its witness does not meet the waypoints at its waypoint_steps".into())
    } else {
        Ok(solution)
    }
}

pub fn ends_in(solution: &Solution, marking: &BTreeMap<String, u64>) -> bool {
    let stored = marking.iter().filter(|entry| *entry.1 > 0).map(|(place, &tokens)| (place.as_str(), tokens));
    BTreeMap::from_iter(solution.marking()) == stored.collect()
}

/// Any steps at which the waypoints hold will do, not only the earliest.
fn meets_waypoints_at(solution: &Solution, steps: &[usize]) -> bool {
    let problem = &solution.problem;
    let holds_at = |(waypoint, &step): (&MarkingSet, &usize)| {
        let mut marking = problem.sources[solution.witness.source].clone();
        for &t in solution.witness.sequence.iter().take(step) {
            problem.net.arcs[t as usize].apply(&mut marking, 1);
        }
        (1..=solution.length()).contains(&step) && waypoint.contains(&marking)
    };
    steps == solution.waypoint_steps
        || (steps.len() == problem.waypoints.len()
            && (!problem.ordered || steps.is_sorted_by(|a, b| a < b))
            && problem.waypoints.iter().zip(steps).all(holds_at))
}

/// Everything that is wrong with the result.
pub fn faults(problem: &Arc<Problem>, result: &StoredResult) -> Vec<String> {
    let mut faults = Vec::from_iter(foreign(problem, result));
    if let Some(plan) = result.plan {
        faults.extend(fault_of_plan(problem, result, plan));
        return faults;
    }
    let bound = problem.bound as i64;
    let listed = result.solutions.len();
    if !(-1..=bound).contains(&result.complete_to_length)
        || (result.is_complete() && result.complete_to_length != bound)
    {
        faults.push(format!(
            "complete_to_length is {}, which does not fit its status and the bound {bound}",
            result.complete_to_length
        ));
    }
    if let Some(written) = result.statistics.solutions.filter(|&written| written != listed) {
        faults.push(format!("the result was written with {written} solutions, but lists {listed}"));
    }
    let mut replayer = Replayer::new(Arc::clone(problem));
    let mut sound: Vec<(usize, Counts)> = Vec::new();
    let mut first_seen = HashMap::new();
    let mut fault = |index: usize, cause: &str| faults.push(format!("solution {}: {cause}", index + 1));
    for (index, stored) in result.solutions.iter().enumerate() {
        if let Some(before) = index.checked_sub(1).map(|before| &result.solutions[before]) {
            let by_cost = result.sorted_by.as_deref() == Some("cost");
            if by_cost && stored.cost < before.cost {
                fault(index, "it is out of order: the one before it costs more");
            } else if stored.length < before.length && (!by_cost || stored.cost == before.cost) {
                fault(index, "it is out of order: the one before it is longer");
            }
        }
        match replay(problem, &mut replayer, stored) {
            Err(cause) => fault(index, &cause),
            Ok(Solution { counts, .. }) => match *first_seen.entry(counts.clone()).or_insert(index) {
                first if first != index => fault(index, &format!("it is a duplicate of solution {}", first + 1)),
                _ => sound.push((index, counts)),
            },
        }
    }
    sound.sort_by_key(|(_, counts)| counts.length());
    let least_cost = sound.iter().map(|(_, counts)| problem.cost(counts)).min();
    let mut minimal = Dominance::new(problem.net.transition_count());
    for (index, counts) in &sound {
        let is_minimal = minimal.admit(0, counts.entries());
        let claimed = result.solutions[*index].is_minimal();
        if !is_minimal && (claimed || problem.mode == Mode::Minimal) {
            fault(*index, "it is not minimal: another listed solution is below it");
        } else if is_minimal && !claimed && counts.length() as i64 <= result.complete_to_length + 1 {
            fault(*index, "it is marked as not minimal, but no listed solution is below it");
        } else if problem.mode == Mode::Shortest && counts.length() > sound[0].1.length() {
            fault(*index, "it is not among the shortest");
        } else if problem.mode == Mode::Cheapest && Some(problem.cost(counts)) > least_cost {
            fault(*index, "it is not among the cheapest");
        }
    }
    faults
}

fn fault_of_plan(problem: &Arc<Problem>, result: &StoredResult, plan: StoredPlan) -> Option<String> {
    let mut replayer = Replayer::new(Arc::clone(problem));
    let cost = match result.solutions.first().map(|stored| replay(problem, &mut replayer, stored)).transpose() {
        Ok(solution) => solution.map(|solution| solution.cost),
        Err(cause) => return Some(format!("the plan: {cause}")),
    };
    match (cost, plan.lower_bound) {
        (Some(cost), Some(bound)) if bound > cost => {
            Some(format!("its lower_bound is above the plan's cost of {cost}"))
        }
        (cost, bound) if (cost == bound) != result.is_complete() => {
            Some("its status does not fit the plan's cost and the lower_bound".into())
        }
        _ => None,
    }
}
