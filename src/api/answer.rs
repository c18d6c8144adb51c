//! A whole result in memory, with its page.

use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::control::{Exhausted, StopReason};
use crate::engines::{Options, Outcome};
use crate::error::{Error, Result};
use crate::model::{Problem, Replayer, Solution, Witness};
use crate::questions::explain::explain;
use crate::report::html::SolvePage;
use crate::report::summary::{self, Stop, Summary, write_result};

const EXPLANATION_TIME: Duration = Duration::from_millis(400);

/// All that a run lists. `Display` says how much that is and, if it is nothing, why.
#[derive(Debug)]
#[non_exhaustive]
pub struct Answer {
    problem: Problem,
    options: Options,
    solutions: Vec<Solution>,
    ending: Ending,
    /// Made on first use, since an explanation may take far longer than the run did.
    summary: OnceLock<Summary>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
struct Ending {
    /// The reason, and the length up to which the list is complete.
    stop: Option<(StopReason, Option<usize>)>,
    #[serde(default)]
    exhausted: Option<Exhausted>,
    time: Duration,
    time_to_explain: Duration,
}

/// Runs [`solve`](crate::solve) to its end. An empty answer gets a moment for its explanation, when it is first shown.
///
/// ```
/// let answer = firecount::answer(&firecount::Problem::from_spec("specs/cell.json")?, &Default::default())?;
/// assert_eq!(answer.to_string(), "2 minimal solutions within 14 steps; the list is complete.");
/// assert!(answer.page()?.starts_with("<!DOCTYPE html>"));
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn answer(problem: &Problem, options: &Options) -> Result<Answer> {
    let started = Instant::now();
    let budget = options.budget();
    let mut run = crate::run::solve(problem, options);
    let solutions: Vec<Solution> = run.by_ref().collect();
    let exhausted = run.exhausted();
    let outcome = run.finish()?;
    let stop = match outcome {
        Outcome::Complete => None,
        Outcome::Partial { reason, complete_to_length } => Some((reason, complete_to_length)),
    };
    let time_to_explain = budget.time_left().map_or(EXPLANATION_TIME, |left| left.min(EXPLANATION_TIME));
    let ending = Ending { stop, exhausted, time: started.elapsed(), time_to_explain };
    Ok(Answer { problem: problem.clone(), options: options.clone(), solutions, ending, summary: OnceLock::new() })
}

impl Answer {
    /// In the order of the run.
    pub fn solutions(&self) -> &[Solution] {
        &self.solutions
    }

    /// Whether those are all.
    pub fn outcome(&self) -> Outcome {
        let partial = |(reason, complete_to_length)| Outcome::Partial { reason, complete_to_length };
        self.ending.stop.map_or(Outcome::Complete, partial)
    }

    /// For a complete answer to a problem without a bound, the least K that gives the same list.
    pub fn sufficient_bound(&self) -> Option<usize> {
        if self.problem.is_unbounded && self.ending.stop.is_none() { Some(self.longest()) } else { None }
    }

    fn longest(&self) -> usize {
        self.solutions.iter().map(Solution::length).max().unwrap_or(0)
    }

    /// The self-contained HTML page of `solve --report`. If that cannot hold all solutions, it counts them first.
    pub fn page(&self) -> Result<String> {
        SolvePage::text(
            &self.problem,
            &self.solutions,
            self.summary(),
            self.options.settings.engine.name(),
            &self.options,
        )
    }

    /// The text of `firecount solve --format json`, which [`verify`](crate::verify) can check.
    pub fn to_json(&self) -> String {
        let mut header = summary::header(&self.problem, self.options.settings.engine.name());
        if self.options.selection.by_cost {
            header.insert("sorted_by".into(), "cost".into());
        }
        let mut text = Vec::new();
        let _memory_takes_all = write_result(&self.problem, header, &self.solutions, self.summary(), &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }

    /// For handing the answer to another process of the same version. It is no format to store.
    #[doc(hidden)]
    pub fn to_snapshot(&self) -> String {
        let witnesses = self.solutions.iter().map(|it| (it.witness.source, &it.witness.sequence, it.minimal));
        serde_json::json!([self.ending, witnesses.collect::<Vec<_>>()]).to_string()
    }

    /// Replays each witness of a snapshot.
    #[doc(hidden)]
    pub fn from_snapshot(problem: &Problem, options: &Options, snapshot: &str) -> Result<Self> {
        let unfit = || Error::Input("this is not an answer to the problem from this version of firecount".into());
        let (ending, witnesses): (Ending, Vec<(usize, Vec<u32>, bool)>) =
            serde_json::from_str(snapshot).map_err(|_| unfit())?;
        let mut replayer = Replayer::new(Arc::new(problem.clone()));
        let mut solutions = Vec::new();
        for (source, sequence, minimal) in witnesses {
            if source >= problem.sources.len() || sequence.iter().any(|&t| t as usize >= problem.net.arcs.len()) {
                return Err(unfit());
            }
            solutions.push(Solution { minimal, ..replayer.replay(Witness { source, sequence }).map_err(|_| unfit())? });
        }
        Ok(Self { problem: problem.clone(), options: options.clone(), solutions, ending, summary: OnceLock::new() })
    }

    fn summary(&self) -> &Summary {
        self.summary.get_or_init(|| {
            let Ending { stop, exhausted, time, time_to_explain } = self.ending;
            let why_empty = if self.solutions.is_empty() && stop.is_none() {
                Some(explain(&self.problem, exhausted, &self.options.clone().timeout(time_to_explain).budget()))
            } else {
                None
            };
            let stop = Stop::of(self.outcome());
            Summary {
                solutions: self.solutions.len(),
                longest: self.longest(),
                stop,
                why_empty,
                time,
                ..Summary::default()
            }
        })
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.summary().verdict(&self.problem))?;
        self.summary().explanation(&self.problem).iter().try_for_each(|words| write!(out, "\n{words}"))
    }
}
