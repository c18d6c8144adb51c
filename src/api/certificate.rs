//! An answer with a proof that someone else can check.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fmt, fs, io};

use serde_json::json;

use crate::atomic_file::{AtomicFile, naming};
use crate::control::Budget;
use crate::engines::{Options, Outcome};
use crate::error::{Error, Result};
use crate::formats::questions::spec;
use crate::model::{Problem, Solution, names};
use crate::proofs::{Claim, Proof, Prover};
use crate::questions::explain::{Obstacle, WhyEmpty};
use crate::questions::reach::{self, Reach};
use crate::report;
use crate::report::plan::Costs;
use crate::report::summary::{self, Stop, Summary};

pub(crate) const FILES: [&str; 3] = ["problem.json", "result.json", "proof.json"];
const MOST_SOLUTIONS: usize = 100_000;
/// The most time for finding out whether an empty answer is so for every K.
const EVERY_BOUND_TIME: Duration = Duration::from_secs(10);

/// The whole answer to a problem, with a proof of that. `Display` says what is proved, and how.
#[non_exhaustive]
pub struct Certificate {
    problem: Problem,
    solutions: Vec<Solution>,
    proof: Proof,
    pub(crate) summary: Summary,
    for_every_bound: bool,
    /// Whether it is known that no K has a solution, but not proved.
    falls_short: bool,
    /// The name and the text of the property that it decides.
    pub(crate) property: Option<(String, String)>,
}

/// Solves the problem and proves the answer. It is an [`Error::Limit`] if no proof is within the limits.
///
/// Without a bound, the answer is only whether there is a solution: it is one witness, or a proof that no K has any.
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
    Attempt::new(problem, options, false).list()
}

/// Finds a [`plan`](crate::plan), and proves that none is cheaper, or that there is none. It is an [`Error::Limit`] if no proof is
/// within the limits.
///
/// ```
/// let problem = firecount::Problem::from_spec("specs/cell.json")?.without_bound();
/// let certificate = firecount::prove_plan(&problem, &firecount::Options::new())?;
/// assert_eq!(certificate.solutions()[0].cost(), 23);
/// assert!(certificate.holds_for_every_bound());
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn prove_plan(problem: &Problem, options: &Options) -> Result<Certificate> {
    Attempt::new(problem, options, false).plan()
}

pub(crate) struct Attempt<'a> {
    problem: &'a Problem,
    options: Options,
    budget: Budget,
    /// Whether an empty answer is of use only if it is so for every K. Showing that then gets most of the time.
    insists: bool,
    started: Instant,
}

impl<'a> Attempt<'a> {
    pub fn new(problem: &'a Problem, options: &Options, insists: bool) -> Self {
        let options = options.without_selection();
        Self { problem, budget: options.budget(), options, insists, started: Instant::now() }
    }

    pub fn list(&self) -> Result<Certificate> {
        let problem = self.problem;
        if problem.is_unbounded {
            return match reach::any(problem, &self.budget)? {
                Reach::Found(solution) => Ok(self.witness(solution)),
                Reach::Never(_) => self.never(&mut Prover::new(problem)),
                Reach::Undecided { reason, .. } => Err(incomplete(reason)),
            };
        }
        let mut run = crate::run::solve(problem, &self.options);
        let solutions: Vec<Solution> = run.by_ref().take(MOST_SOLUTIONS + 1).collect();
        if solutions.len() > MOST_SOLUTIONS {
            return Err(Error::Limit(format!(
                "a certificate holds at most {MOST_SOLUTIONS} solutions, and there are more"
            )));
        } else if let Outcome::Partial { reason, .. } = run.finish()? {
            return Err(incomplete(reason));
        }
        let claim = Claim::within_bound(problem, solutions.iter().map(|solution| solution.counts.clone()).collect());
        self.prove(solutions, claim, None)
    }

    pub fn plan(&self) -> Result<Certificate> {
        let plan = crate::api::plan::plan(self.problem, &self.options)?;
        if let Outcome::Partial { reason, .. } = plan.outcome() {
            return Err(incomplete(reason));
        }
        let cost = plan.solution().map(|solution| solution.cost);
        let costs = Costs { best: cost, lower_bound: cost.unwrap_or(0) };
        self.prove(Vec::from_iter(plan.solution().cloned()), Claim::none_cheaper(self.problem, cost), Some(costs))
    }

    /// That there is a solution, and no more.
    pub fn witness(&self, solution: Solution) -> Certificate {
        let costs = Costs { best: Some(solution.cost), lower_bound: 0 };
        let mut certificate = self.certificate(vec![solution], Proof::Witness, true, Some(costs));
        if costs.best != Some(0) {
            let words = "only a witness was asked for".into();
            certificate.summary.stop = Some(Stop { name: "limit", words, complete_to_length: None });
        }
        certificate
    }

    /// For a problem without a bound that is known to have no solution.
    pub fn never(&self, prover: &mut Prover) -> Result<Certificate> {
        let proof =
            prover.find(&Claim::none_cheaper(self.problem, None), &self.budget)?.ok_or_else(|| self.no_proof())?;
        Ok(self.certificate(Vec::new(), proof, true, Some(Costs { best: None, lower_bound: 0 })))
    }

    fn prove(&self, solutions: Vec<Solution>, claim: Claim, costs: Option<Costs>) -> Result<Certificate> {
        let mut prover = Prover::new(self.problem);
        let mut beyond = None;
        if solutions.is_empty() && self.problem.has_bound() {
            let budget =
                if self.insists { self.budget.share(2) } else { self.budget.share(4).at_most(EVERY_BOUND_TIME) };
            beyond = Some(reach::shortest_beyond_bound(self.problem, &budget)?);
        }
        let is_impossible = matches!(beyond, Some(Reach::Never(_)));
        if is_impossible {
            let budget = self.budget.share(if self.insists { 1 } else { 2 });
            if let Some(proof) = prover.find(&Claim::no_solution(claim.problem.without_bound()), &budget)? {
                return Ok(self.certificate(solutions, proof, true, costs));
            }
        }
        let proof = prover.find(&claim, &self.budget)?.ok_or_else(|| self.no_proof())?;
        // A proof by costs never looks at K.
        let for_every_bound = self.problem.is_unbounded || matches!(proof, Proof::Costs(_));
        let mut certificate = self.certificate(solutions, proof, for_every_bound, costs);
        certificate.falls_short = is_impossible && !for_every_bound;
        if let Some(Reach::Found(solution)) = beyond {
            let why = WhyEmpty::BoundTooSmall { least: solution.length(), exact: true, only_for_max_cost: false };
            certificate.summary.why_empty = Some(why);
        }
        Ok(certificate)
    }

    fn certificate(
        &self,
        solutions: Vec<Solution>,
        proof: Proof,
        for_every_bound: bool,
        plan: Option<Costs>,
    ) -> Certificate {
        let mut summary =
            Summary { solutions: solutions.len(), plan, time: self.started.elapsed(), ..Summary::default() };
        if for_every_bound && solutions.is_empty() {
            let obstacle = match proof {
                Proof::Counts(_) => Obstacle::StateEquation,
                Proof::Invariant(_) => Obstacle::InductiveInvariant,
                _ => Obstacle::StateSpace,
            };
            summary.for_every_bound = true;
            summary.why_empty = Some(WhyEmpty::Impossible(vec![obstacle]));
        }
        let problem = self.problem.clone();
        Certificate { problem, solutions, proof, summary, for_every_bound, falls_short: false, property: None }
    }

    fn no_proof(&self) -> Error {
        Error::Limit(match self.budget.check(0) {
            Err(reason) => format!("no proof was found before {reason}"),
            Ok(()) => "no proof is within the limits: the states are too many, and the state equation is too loose or too hard".into(),
        })
    }
}

fn incomplete(reason: impl fmt::Display) -> Error {
    Error::Limit(format!("the answer itself is not complete, as {reason}"))
}

impl Certificate {
    /// The text of the checker, a Python script.
    pub const CHECKER: &str = include_str!(concat!(env!("OUT_DIR"), "/check-certificate"));

    /// The answer.
    pub fn solutions(&self) -> &[Solution] {
        &self.solutions
    }

    /// Whether its claim rests on no K: that there is no solution at all, that no plan of any length is cheaper, or that there is one.
    pub fn holds_for_every_bound(&self) -> bool {
        self.for_every_bound
    }

    /// Writes `problem.json`, `result.json` and `proof.json`, and makes the folder if it is not there.
    pub fn write(&self, folder: impl AsRef<Path>) -> io::Result<()> {
        let folder = folder.as_ref();
        let problem = &self.problem;
        fs::create_dir_all(folder).map_err(|error| naming(folder, &error))?;
        let [problem_file, result_file, proof_file] = FILES.map(|name| folder.join(name));
        let mut spec = spec::write(problem, &problem.net.name);
        if let Some((name, text)) = &self.property {
            spec["properties"] = json!({name: text});
        }
        AtomicFile::write(&problem_file, format!("{spec:#}\n"))?;
        let header = summary::header(problem, "auto");
        if self.summary.plan.is_some() {
            let result = summary::plan_result(header, self.solutions.first(), &self.summary, problem);
            AtomicFile::write(&result_file, format!("{result:#}\n"))?;
        } else {
            AtomicFile::create(&result_file)?
                .fill(|out| summary::write_result(problem, header, &self.solutions, &self.summary, out))?;
        }
        let proof = report::proof::to_json(&self.proof, problem, self.for_every_bound);
        AtomicFile::write(&proof_file, format!("{proof}\n"))
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = match (&self.proof, self.solutions.first()) {
            (Proof::Witness, Some(solution)) => {
                format!("There is a solution, of {}.", names::plural(solution.length(), "step"))
            }
            _ if self.for_every_bound => self.summary.verdict(&self.problem.without_bound()),
            _ => self.summary.verdict(&self.problem),
        };
        writeln!(out, "{verdict}")?;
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
