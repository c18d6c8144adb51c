//! Where runs disagree, and which of them is wrong.

use std::collections::BTreeMap;
use std::ffi::OsString;

use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::process;
use super::record::{Record, Status};

#[derive(Debug, Serialize, Deserialize)]
pub struct Disagreement {
    pub runs: [String; 2],
    pub difference: String,
}

/// Marks each run whose answer is refuted, and both of two that disagree where neither is. Gives the disagreements.
pub fn judge(runs: &mut [Record], folder: &Folder) -> Vec<Disagreement> {
    let mut by_problem = BTreeMap::<(String, bool), Vec<&mut Record>>::new();
    for run in runs {
        if let Some(fingerprint) = run.fingerprint.clone() {
            by_problem.entry((fingerprint, run.planned.is_some())).or_default().push(run);
        }
    }
    let mut found = Vec::new();
    for mut answers in by_problem.into_values() {
        let bound = |run: &Record| run.planned.map(|planned| planned.lower_bound.unwrap_or(i64::MAX));
        answers.sort_by_key(|run| (std::cmp::Reverse((run.complete_to_length, bound(run))), run.counted.is_some()));
        let all = disagreements(answers.iter().map(|run| &**run));
        if !all.is_empty() {
            refute(&mut answers, folder);
        }
        let left = disagreements(answers.iter().map(|run| &**run).filter(|run| run.refuted.is_none()));
        for run in answers {
            if run.refuted.is_some() {
                run.status = Status::Wrong;
            } else if left.iter().any(|disagreement| disagreement.runs.contains(&run.run)) {
                run.status = Status::Disputed;
            }
        }
        let is_new = |later: &Disagreement| all.iter().all(|earlier| earlier.runs != later.runs);
        let new = Vec::from_iter(left.into_iter().filter(is_new));
        found.extend(all.into_iter().chain(new));
    }
    found
}

/// Each answer is held against the first, which has got furthest.
fn disagreements<'a>(mut answers: impl Iterator<Item = &'a Record>) -> Vec<Disagreement> {
    let Some(first) = answers.next() else { return Vec::new() };
    let against_first = |run: &Record| {
        Some(Disagreement { runs: [first.run.clone(), run.run.clone()], difference: first.difference(run)? })
    };
    answers.filter_map(against_first).collect()
}

/// A second process holds the vectors against each other. If it fails, as where the spec is gone, nothing is refuted.
fn refute(answers: &mut [&mut Record], folder: &Folder) {
    let mut listing = Vec::from_iter(answers.iter_mut().filter(|run| run.counted.is_none()));
    let Some(first) = listing.first() else { return };
    let mut arguments: Vec<OsString> = vec!["refute".into(), first.path.clone().into()];
    arguments.extend(listing.iter().map(|run| folder.result_named(&run.run).into()));
    arguments.extend(first.fingerprint.iter().map(|fingerprint| format!("--fingerprint={fingerprint}").into()));
    arguments.extend(first.bound.map(|bound| format!("--bound={bound}").into()));
    arguments.extend(first.planned.map(|_| "--plan".into()));
    let printed = process::ask(arguments).unwrap_or_default();
    let refutations: Vec<Option<String>> = serde_json::from_slice(&printed).unwrap_or_default();
    for (run, refutation) in listing.iter_mut().zip(refutations) {
        run.refuted = run.refuted.take().or(refutation);
    }
}
