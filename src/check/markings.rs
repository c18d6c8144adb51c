//! Checks a stored result of `markings` without any solver. It cannot tell whether the list is complete.

use std::collections::HashMap;

use super::verify::{ends_in, foreign};
use crate::formats::results::{StoredMarking, StoredResult};
use crate::model::{Problem, Replayer};

/// Whether each witness claims to be a solution. Results of release 0.2.0 do not say.
pub fn has_solutions(result: &StoredResult) -> bool {
    result.wanted.as_deref() == Some("ends")
}

/// Everything that is wrong with it.
pub fn faults(problem: &Problem, result: &StoredResult, listed: &[StoredMarking]) -> Vec<String> {
    let mut faults = Vec::from_iter(result.fingerprint.as_ref().and_then(|_| foreign(problem, result)));
    let count = result.count.as_deref().unwrap_or_default();
    if count != listed.len().to_string() && result.is_complete() {
        faults.push(format!("its count is {count:?}, but it lists {}", listed.len()));
    }
    let demands =
        if has_solutions(result) { problem.clone() } else { Problem { bound: problem.bound, ..problem.any_way() } };
    let mut replayer = Replayer::new(demands.into());
    let mut first_seen = HashMap::new();
    for (index, stored) in listed.iter().enumerate() {
        let replayed =
            stored.witness(problem).and_then(|witness| replayer.replay(witness).map_err(|flaw| flaw.to_string()));
        let fault = match replayed {
            Err(flaw) => format!("its witness does not replay: {flaw}"),
            Ok(way) if !ends_in(&way, &stored.marking) => "it is not the one that its witness ends in".into(),
            Ok(way) if way.length() != stored.length => {
                format!("its length is {}, but its witness has {} firings", stored.length, way.length())
            }
            Ok(_) if index > 0 && stored.length < listed[index - 1].length => {
                "it is out of order: the one before it is farther".into()
            }
            Ok(way) => match *first_seen.entry(way.end()).or_insert(index) {
                first if first != index => format!("it is a duplicate of marking {}", first + 1),
                _ => continue,
            },
        };
        faults.push(format!("marking {}: {fault}", index + 1));
    }
    faults
}
