//! An answer with a proof that someone else can check.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fmt, fs, io};

use crate::atomic_file::{AtomicFile, naming};
use crate::control::Budget;
use crate::engines::{Options, Outcome};
use crate::error::{Error, Result};
use crate::formats::questions::spec;
use crate::model::{Problem, Solution};
use crate::proofs::{self, Claim, Proof};
use crate::questions::explain::{Obstacle, WhyEmpty};
use crate::questions::reach::{self, Reach};
use crate::report;
use crate::report::summary::{self, Summary};

const MOST_SOLUTIONS: usize = 100_000;
/// The most time for finding out whether an empty answer is so for every K.
const EVERY_BOUND_TIME: Duration = Duration::from_secs(10);

/// The whole answer to a problem, with a proof of that. `Display` says what is proved, and how.
#[non_exhaustive]
pub struct Certificate {
    problem: Problem,
    solutions: Vec<Solution>,
    proof: Proof,
    summary: Summary,
    /// Whether it is known that no K has a solution, but not proved.
    falls_short: bool,
}

/// Solves the problem and proves the answer. It is an [`Error::Limit`] if no proof is within the limits.
///
/// ```
/// let problem = firecount::Problem::from_spec("specs/cell.json")?;
/// let certificate = firecount::prove(&problem, &firecount::Options::new())?;
/// assert_eq!(certificate.solutions().len(), 2);
/// let folder = tempfile::tempdir()?;
/// certificate.write(folder.path())?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn prove(problem: &Problem, options: &Options) -> Result<Certificate> {
    let started = Instant::now();
    let options = options.without_selection();
    let budget = options.budget();
    let mut run = crate::run::solve(problem, &options);
    let solutions: Vec<Solution> = run.by_ref().take(MOST_SOLUTIONS + 1).collect();
    if solutions.len() > MOST_SOLUTIONS {
        return Err(Error::Limit(format!(
            "a certificate holds at most {MOST_SOLUTIONS} solutions, and there are more"
        )));
    } else if let Outcome::Partial { reason, .. } = run.finish()? {
        return Err(Error::Limit(format!("the answer itself is not complete, as {reason}")));
    }
    let mut summary = Summary { solutions: solutions.len(), ..Summary::default() };
    let is_impossible = solutions.is_empty() && is_impossible(problem, &budget)?;
    let mut proof = None;
    if is_impossible {
        proof = proofs::find(&Claim::impossible(problem), &budget.share(2))?;
    }
    if let Some(proof) = &proof {
        let obstacle = if matches!(proof, Proof::States(_)) { Obstacle::StateSpace } else { Obstacle::StateEquation };
        summary.for_every_bound = true;
        summary.why_empty = Some(WhyEmpty::Impossible(vec![obstacle]));
    } else {
        let listed = solutions.iter().map(|solution| solution.counts.clone()).collect();
        proof = proofs::find(&Claim::within_bound(problem, listed), &budget)?;
    }
    let Some(proof) = proof else {
        return Err(Error::Limit(match budget.check(0) {
            Err(reason) => format!("no proof was found before {reason}"),
            Ok(()) => "no proof is within the limits: the states are too many, and the state equation is too loose or too hard".into(),
        }));
    };
    summary.time = started.elapsed();
    Ok(Certificate {
        problem: problem.clone(),
        solutions,
        proof,
        falls_short: is_impossible && !summary.for_every_bound,
        summary,
    })
}

fn is_impossible(problem: &Problem, budget: &Budget) -> Result<bool> {
    Ok(matches!(reach::shortest_beyond_bound(problem, &budget.share(4).at_most(EVERY_BOUND_TIME))?, Reach::Never(_)))
}

impl Certificate {
    /// The text of the checker, a Python script.
    pub const CHECKER: &str = include_str!("../../scripts/check-certificate");

    /// The answer.
    pub fn solutions(&self) -> &[Solution] {
        &self.solutions
    }

    /// Whether it proves that no K at all has a solution.
    pub fn holds_for_every_bound(&self) -> bool {
        self.summary.for_every_bound
    }

    /// Writes `problem.json`, `result.json` and `proof.json`, and makes the folder if it is not there.
    pub fn write(&self, folder: impl AsRef<Path>) -> io::Result<()> {
        let folder = folder.as_ref();
        let problem = &self.problem;
        fs::create_dir_all(folder).map_err(|error| naming(folder, &error))?;
        let spec = spec::write(problem, &problem.net.name);
        AtomicFile::write(&folder.join("problem.json"), format!("{spec:#}\n"))?;
        let header = summary::header(problem, "auto");
        AtomicFile::create(&folder.join("result.json"))?
            .fill(|out| summary::write_result(problem, header, &self.solutions, &self.summary, out))?;
        let proof = report::proof::to_json(&self.proof, problem, self.summary.for_every_bound);
        AtomicFile::write(&folder.join("proof.json"), format!("{proof}\n"))
    }

    pub(crate) fn set_property(&mut self, truth_if_reached: Option<bool>) {
        self.summary.truth_if_reached = truth_if_reached;
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "{}", self.summary.verdict(&self.problem))?;
        if self.falls_short {
            writeln!(out, "No larger K has a solution either, but no proof of that is within the limits.")?;
        } else if let Some(verdict) = self.summary.property() {
            writeln!(out, "{}", verdict.words(&self.problem))?;
        }
        out.write_str(&report::proof::words(&self.proof))
    }
}

impl fmt::Debug for Certificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Certificate").field("solutions", &self.solutions.len()).finish_non_exhaustive()
    }
}
