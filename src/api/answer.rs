//! A whole result in memory, with its page.

use std::fmt;
use std::time::{Duration, Instant};

use crate::engine::interface::budget::Budget;
use crate::engine::questions::explain::explain;
use crate::engine::questions::reach::Proof;
use crate::engine::{self, Options, Outcome};
use crate::error::{Error, Result};
use crate::model::{Problem, Solution};
use crate::report::html::SolvePage;
use crate::report::summary::{Stop, Summary};

const EXPLANATION_TIME: Duration = Duration::from_millis(400);

/// All that a run lists. `Display` says how much that is and, if it is nothing, why.
#[derive(Debug)]
#[non_exhaustive]
pub struct Answer {
    problem: Problem,
    options: Options,
    solutions: Vec<Solution>,
    outcome: Outcome,
    summary: Summary,
}

/// Runs [`solve`](crate::solve) to its end. An empty answer gets a moment for its explanation.
///
/// ```
/// let answer = firecount::answer(&firecount::Problem::from_spec("specs/cell.json")?, &Default::default())?;
/// assert_eq!(answer.to_string(), "2 minimal solutions within 14 steps; the list is complete.");
/// assert!(answer.page()?.starts_with("<!DOCTYPE html>"));
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn answer(problem: &Problem, options: &Options) -> Result<Answer> {
    let (started, budget) = (Instant::now(), Budget::new(options));
    let mut run = engine::solve(problem, options);
    let solutions: Vec<Solution> = run.by_ref().collect();
    let (proof, outcome) = (run.proof(), run.finish()?);
    let mut summary = Summary { solutions: solutions.len(), stop: Stop::of(outcome), ..Summary::default() };
    if solutions.is_empty() && outcome == Outcome::Complete {
        let time = budget.time_left().map_or(EXPLANATION_TIME, |left| left.min(EXPLANATION_TIME));
        let proof = (proof != Proof::WithinBound).then_some(proof);
        summary.why_empty = Some(explain(problem, proof, &options.clone().timeout(time)));
    }
    summary.time = started.elapsed();
    Ok(Answer { problem: problem.clone(), options: options.clone(), solutions, outcome, summary })
}

impl Answer {
    /// In the order of the run.
    pub fn solutions(&self) -> &[Solution] {
        &self.solutions
    }

    /// Whether those are all.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// The self-contained HTML page of `solve --report`. If that cannot hold all solutions, it counts them first.
    pub fn page(&self) -> Result<String> {
        let (mut page, mut html) = (SolvePage::new(None, self.options.engine.name()), Vec::new());
        self.solutions.iter().for_each(|solution| page.add(solution.clone()));
        page.write(&self.problem, &self.summary, &self.options, &mut html)
            .map_err(|error| Error::Failure(error.to_string()))?;
        Ok(String::from_utf8_lossy(&html).into_owned())
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.summary.verdict(&self.problem))?;
        self.summary.explanation(&self.problem).iter().try_for_each(|words| write!(out, "\n{words}"))
    }
}
