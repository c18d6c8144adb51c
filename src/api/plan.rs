//! One best plan.

use std::fmt;
use std::sync::Arc;
use std::task::Poll;
use std::time::{Duration, Instant};

use serde_json::{Map, Value};

use crate::control::StopReason;
use crate::engines::{Options, Outcome};
use crate::error::Result;
use crate::model::{Problem, Solution};
use crate::report::html::SolvePage;
use crate::report::plan::Costs;
use crate::report::summary::{self, Summary};
use crate::run::planning::{self, Ending, Standing};

/// The best plan at some moment, and how good the best of all can be. `Display` says that in words.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Plan {
    problem: Arc<Problem>,
    standing: Standing,
    ending: Ending,
    engine: &'static str,
    time: Duration,
    work: Map<String, Value>,
}

/// Finds one solution of the least cost, whatever the problem's mode. A limit gives the best so far.
///
/// ```
/// let problem = firecount::Problem::from_spec("specs/cell.json")?.without_bound();
/// let plan = firecount::plan(&problem, &Default::default())?;
/// assert_eq!(plan.solution().map(firecount::Solution::cost), plan.lower_bound());
/// assert_eq!(plan.outcome(), firecount::Outcome::Complete);
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn plan(problem: &Problem, options: &Options) -> Result<Plan> {
    let mut improvements = improvements(problem, options);
    improvements.by_ref().for_each(drop);
    improvements.finish()
}

/// The same, with each cheaper plan and each higher bound as it comes.
///
/// ```
/// let mut improvements = firecount::improvements(&firecount::Problem::from_spec("specs/cell.json")?, &Default::default());
/// for plan in &mut improvements {
///     println!("{:?}, at least {:?}", plan.solution().map(|it| it.cost()), plan.lower_bound());
/// }
/// assert_eq!(improvements.finish()?.lower_bound(), Some(23));
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn improvements(problem: &Problem, options: &Options) -> Improvements {
    Improvements {
        planning: planning::Planning::start(problem.clone(), options),
        problem: Arc::new(problem.clone()),
        engine: options.settings.engine.name(),
        started: Instant::now(),
        told: (None, 0),
    }
}

/// An iterator over ever better plans and bounds. Dropping it stops the engines.
#[non_exhaustive]
pub struct Improvements {
    planning: planning::Planning,
    problem: Arc<Problem>,
    engine: &'static str,
    started: Instant,
    /// The cost and the bound that were given last.
    told: (Option<i64>, i64),
}

impl Improvements {
    /// As `next`, but gives `Pending` many times a second while there is no news.
    pub fn poll(&mut self) -> Poll<Option<Plan>> {
        loop {
            let Standing { plan, lower_bound } = self.planning.standing();
            let known = (plan.as_ref().map(|plan| plan.cost), *lower_bound);
            if let Some(Err(_)) = self.planning.ending() {
                return Poll::Ready(None);
            } else if std::mem::replace(&mut self.told, known) != known {
                return Poll::Ready(self.latest().ok());
            } else if self.planning.ending().is_some() {
                return Poll::Ready(None);
            }
            std::task::ready!(self.planning.work_on());
        }
    }

    /// Stops the engines if they are still at work, and gives the best plan. An error shows only here.
    pub fn finish(self) -> Result<Plan> {
        self.latest()
    }

    pub(crate) fn costs(&self) -> Costs {
        Costs::of(self.planning.standing())
    }

    fn latest(&self) -> Result<Plan> {
        Ok(Plan {
            problem: Arc::clone(&self.problem),
            standing: self.planning.standing().clone(),
            ending: self.planning.ending().cloned().unwrap_or(Ok(Ending::Stopped(StopReason::Interrupted)))?,
            engine: self.engine,
            time: self.started.elapsed(),
            work: summary::work(self.planning.work()),
        })
    }
}

impl Iterator for Improvements {
    type Item = Plan;

    fn next(&mut self) -> Option<Plan> {
        loop {
            if let Poll::Ready(plan) = self.poll() {
                return plan;
            }
        }
    }
}

impl fmt::Debug for Improvements {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Improvements").field("told", &self.told).finish_non_exhaustive()
    }
}

impl Plan {
    /// The cheapest solution found. It is marked as minimal only where that follows from its cost.
    pub fn solution(&self) -> Option<&Solution> {
        self.standing.plan.as_ref()
    }

    /// No solution costs less. `None` once it is proved that there is no solution.
    pub fn lower_bound(&self) -> Option<u64> {
        let has_none = self.standing.plan.is_none() && self.outcome() == Outcome::Complete;
        if !has_none { Some(self.standing.lower_bound.unsigned_abs()) } else { None }
    }

    /// `Complete` if the solution costs the lower bound, or there is none.
    pub fn outcome(&self) -> Outcome {
        let reason = match self.ending {
            Ending::Optimal | Ending::NoPlan(_) => return Outcome::Complete,
            Ending::AtFirstPlan => StopReason::Limit,
            Ending::Stopped(reason) => reason,
        };
        Outcome::stopped(reason)
    }

    /// The self-contained HTML page of `plan --report`.
    pub fn page(&self) -> Result<String> {
        SolvePage::text(&self.problem, self.standing.plan.as_slice(), &self.summary(), self.engine, &Options::new())
    }

    /// The text of `firecount plan --format json`, without an explanation of an empty answer.
    pub fn to_json(&self) -> String {
        let header = summary::header(&self.problem, self.engine);
        summary::plan_result(header, self.solution(), &self.summary(), &self.problem).to_string()
    }

    pub(crate) fn is_only_first(&self) -> bool {
        self.ending == Ending::AtFirstPlan
    }

    pub(crate) fn summary(&self) -> Summary {
        Summary { time: self.time, work: self.work.clone(), ..Summary::of_plan(&self.standing, self.ending) }
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.summary().verdict(&self.problem))
    }
}
