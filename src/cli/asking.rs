//! `-k auto`, and the explanations that follow a run, for `solve`, `count` and `plan`.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::time::Duration;

use anyhow::Result;
use clap::Args;

use super::arguments::{self, Limits};
use super::exit::Exit;
use super::problem_arguments::{Bound, ProblemArguments};
use super::terminal;
use crate::Options;
use crate::api::explanation::{explain_cost, explain_empty};
use crate::api::least_bound::settle_bound;
use crate::formats::questions::spec::Spec;
use crate::model::{Counts, Mode, Problem};
use crate::report::property::{Expectation, Finding};
use crate::report::summary::Summary;

/// Explaining an empty answer gets this share of the time that finding it took, or at least the time below.
const EXPLANATION_SHARE: u32 = 5;
pub const LEAST_EXPLANATION_TIME: Duration = Duration::from_millis(400);

/// Where the exit code rests on it, it gets the rest of the time limit, or this much.
const PROOF_TIME: Duration = Duration::from_secs(60);

/// The flags of a command that answers one question.
#[derive(Args)]
pub struct Asking {
    /// The time for explaining an empty answer; 0 for none [default: a fifth of the run, at least 0.4]
    #[arg(long, value_name = "SECONDS", value_parser = arguments::seconds)]
    explain_timeout: Option<Duration>,
    /// Exit with 1 unless there is a solution, none within K, or none for any K; with 3 if that stays undecided
    #[arg(long, value_name = "WHAT", value_parser = arguments::choice(&Expectation::ALL, Expectation::name))]
    expect: Option<Expectation>,
    #[command(flatten)]
    pub problem: ProblemArguments,
    #[command(flatten)]
    pub limits: Limits,
    /// The plan that `-k auto` has found.
    #[arg(skip)]
    shortest: OnceLock<Counts>,
}

impl Asking {
    /// The problem for a list or a count. Only `-k none` lets that do without a bound.
    pub fn finish(&self, spec: Spec) -> Result<Problem> {
        if self.problem.query.bound != Some(Bound::Unlimited) {
            return Ok(spec.finish()?);
        }
        let problem = spec.finish_with_any_bound()?;
        if problem.mode == Mode::Cheapest && problem.costs.contains(&0) {
            terminal::note("a cycle of firings that cost nothing would make the cheapest solutions endless");
        }
        Ok(problem)
    }

    /// Under `-k auto`, sets the least bound that has a solution. If there is none, or none is found,
    /// that is the whole result.
    pub fn settle_bound(&self, problem: &mut Problem) -> Result<Option<Summary>> {
        if self.problem.query.bound != Some(Bound::Auto) {
            return Ok(None);
        }
        match settle_bound(problem, &self.limits.options())? {
            ControlFlow::Break(summary) => Ok(Some(summary)),
            ControlFlow::Continue(shortest) => {
                self.shortest.get_or_init(|| shortest);
                terminal::note(format!("the least K with a solution is {}", problem.bound));
                Ok(None)
            }
        }
    }

    /// The options for the run itself.
    pub fn options(&self) -> Options {
        let mut options = self.limits.options();
        options.settings.known_plan = self.shortest.get().cloned();
        options
    }

    /// Adds why the answer is empty, or whether a larger bound is cheaper. `cost` is that of some solution.
    pub fn explain(&self, problem: &Problem, cost: Option<i64>, summary: &mut Summary) {
        match cost {
            None if summary.stop.is_none() => {
                explain_empty(problem, summary, &self.explanation_options());
            }
            None if summary.plan.is_none() && self.problem.query.bound != Some(Bound::Auto) => {
                terminal::note("`firecount plan` looks for one good solution, and can have it far sooner");
            }
            Some(cost) if problem.mode == Mode::Cheapest && self.problem.query.bound == Some(Bound::Auto) => {
                explain_cost(problem, cost, summary, &self.explanation_options());
            }
            _ => {}
        }
        summary.time = terminal::elapsed();
    }

    pub fn has_expectation(&self) -> bool {
        self.expect.is_some()
    }

    pub fn exit(&self, summary: &Summary) -> Exit {
        match self.expect {
            Some(expected) => verdict_on(expected, summary.finding()),
            None if summary.stop.is_some() => Exit::Partial,
            None => Exit::Finished,
        }
    }

    fn explanation_options(&self) -> Options {
        let usual = match self.expect {
            Some(Expectation::Impossible) => self.limits.time_left().unwrap_or(PROOF_TIME),
            _ => (terminal::elapsed() / EXPLANATION_SHARE).max(LEAST_EXPLANATION_TIME),
        };
        let time = self.explain_timeout.unwrap_or(usual);
        self.limits.options().timeout(time.min(self.limits.time_left().unwrap_or(time)))
    }
}

pub fn verdict_on(expected: Expectation, finding: Finding) -> Exit {
    let (exit, words) = match expected.is_met(finding) {
        Some(true) => return Exit::Finished,
        Some(false) => (Exit::CheckFailed, "is not met"),
        None => (Exit::Partial, "stays undecided"),
    };
    terminal::note(format!("--expect {} {words}", expected.name()));
    exit
}
