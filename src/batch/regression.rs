//! What has changed between two batches, in answers and in time.

use std::collections::BTreeMap;

use super::record::{Clock, Record, Status};
use super::scores::Cell;
use super::summary::BatchSummary;

/// In order of gravity.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Change {
    Answer,
    NoLongerSolved,
    Slower,
    OtherProblem,
    NewlySolved,
    Faster,
}

impl Change {
    pub fn words(self) -> &'static str {
        match self {
            Self::Answer => "ANSWER DIFFERS",
            Self::NoLongerSolved => "no longer solved",
            Self::Slower => "slower",
            Self::OtherProblem => "another problem",
            Self::NewlySolved => "newly solved",
            Self::Faster => "faster",
        }
    }
}

#[derive(Debug, Default)]
pub struct Comparison {
    /// Each with the run's name and the details, gravest first.
    pub changes: Vec<(Change, String, String)>,
    /// Runs, repeats counted once, that both batches have done and that only one has.
    pub shared: usize,
    pub unshared: usize,
    /// New time over old, for the runs that both solved.
    pub ratios: Vec<f64>,
}

/// A run is slower or faster if its median time changes by more than `factor`, and by more than `noise` seconds.
pub fn compare(old: &BatchSummary, new: &BatchSummary, factor: f64, noise: f64) -> Comparison {
    let (old, new) = (repeats_by_run(old), repeats_by_run(new));
    let mut comparison = Comparison::default();
    for (before, after) in old.iter().filter_map(|(run, before)| Some((before, new.get(run)?))) {
        comparison.shared += 1;
        let times = [before, after].map(|repeats| Cell::of(repeats, Clock::Wall).seconds);
        let statuses = || format!("{} before, {} now", before[0].status, after[0].status);
        let difference = before.iter().find_map(|before| after.iter().find_map(|after| before.difference(after)));
        let is_newly_refuted = before.iter().all(|run| run.refuted.is_none());
        let difference =
            difference.or_else(|| after.iter().filter(|_| is_newly_refuted).find_map(|run| run.refuted.clone()));
        let change = match (times, difference) {
            _ if before[0].fingerprint.as_ref().zip(after[0].fingerprint.as_ref()).is_some_and(|(a, b)| a != b) => {
                Some((Change::OtherProblem, "the spec or its net has changed, so the runs are not compared".into()))
            }
            (_, Some(difference)) => Some((Change::Answer, difference)),
            ([Some(_), None], _) => Some((Change::NoLongerSolved, statuses())),
            ([None, Some(_)], _) => Some((Change::NewlySolved, statuses())),
            ([Some(was), Some(is)], _) => {
                comparison.ratios.push(is / was);
                let is_notable = (is - was).abs() > noise && (is / was).max(was / is) > factor;
                is_notable.then(|| {
                    (
                        if is > was { Change::Slower } else { Change::Faster },
                        format!("{was:.3} s before, {is:.3} s now"),
                    )
                })
            }
            ([None, None], _) => None,
        };
        comparison.changes.extend(change.map(|(change, details)| (change, after[0].run.clone(), details)));
    }
    comparison.unshared = old.len() + new.len() - 2 * comparison.shared;
    comparison.changes.sort();
    comparison
}

/// A run is named without its repeat.
fn repeats_by_run(summary: &BatchSummary) -> BTreeMap<&str, Vec<&Record>> {
    let mut runs = BTreeMap::<_, Vec<_>>::new();
    for record in summary.runs.iter().filter(|record| record.status != Status::Missing) {
        let name = record.run.strip_suffix(&format!(".r{}", record.repeat)).unwrap_or(&record.run);
        runs.entry(name).or_default().push(record);
    }
    runs
}
