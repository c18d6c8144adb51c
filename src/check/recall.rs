//! Which stored results of release 0.1.0 may lack solutions.
//!
//! Its search kept an LP for each way through the waypoints. Once those had passed a total size, it
//! dropped every firing from the states that were left without one, and still called its answer complete.

use std::collections::BTreeMap;

use crate::formats::results::StoredResult;
use crate::model::Problem;

/// That total, in places, transitions and arcs; and the most LPs and legs for one progress.
const MOST_LP_SIZE: usize = 400_000;
const MOST_ITINERARIES: usize = 8;
const MOST_LEGS: usize = 4;

pub const ADVICE: &str = "may lack solutions: the search of firecount 0.1.0 could lose some on a problem of this size";

/// `engine` is as a result or a batch names it. A merged result is only as good as its parts.
pub fn has_faulty_origin(engine: &str, versions: &BTreeMap<String, String>) -> bool {
    matches!(engine.trim_end_matches("+count"), "auto" | "search" | "merge")
        && versions.get("firecount").is_some_and(|version| version == "0.1.0")
}

/// False only where the LPs cannot have passed their limit.
pub fn is_at_risk(problem: &Problem) -> bool {
    let net = problem.net();
    let waypoints = problem.waypoints.len();
    let progresses = usize::try_from(problem.full_progress()).unwrap_or(usize::MAX).saturating_add(1);
    let size = MOST_ITINERARIES * MOST_LEGS.min(waypoints + 1) * net.size();
    net.place_count() == 0 || progresses.saturating_mul(size) > MOST_LP_SIZE
}

/// What to tell the owner of this result, if it is recalled.
pub fn warning(problem: &Problem, result: &StoredResult) -> Option<String> {
    let is_recalled = has_faulty_origin(&result.engine, &result.versions) && is_at_risk(problem);
    if is_recalled { Some(format!("{} {ADVICE}. Run it again", result.name)) } else { None }
}
