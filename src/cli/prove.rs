//! `firecount prove` and `firecount checker`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use clap::Args;

use super::arguments::{self, Limits};
use super::asking::verdict_on;
use super::exit::{Exit, Outcome};
use super::problem_arguments::{Bound, ProblemArguments};
use super::terminal::{self, Output};
use crate::api::certificate::{Attempt, Certificate, FILES};
use crate::api::least_bound::{LeastBound, least_bound};
use crate::error::Error;
use crate::model::Problem;
use crate::report::property::{Expectation, Finding};
use crate::system;

/// Write a certificate that a result is exactly the answer, for an independent checker
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount prove specs/cell.json --out proof
  firecount prove specs/cell.json --plan -k none --out proof
  firecount prove net.pnml --target 'reading >= 1 and writing >= 1' --expect impossible --out proof
  firecount checker > check-certificate && python3 check-certificate proof")]
pub struct Arguments {
    /// Where to write problem.json, result.json and proof.json
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
    /// Certify the result of plan: that the plan is legal, and that none is cheaper. The bound may be left out
    #[arg(long)]
    plan: bool,
    /// Exit with 1 unless there is a solution, none within K, or none for any K; with 3 if that is not proved. The bound may be left out
    #[arg(long, value_name = "WHAT", value_parser = arguments::choice(&Expectation::ALL, Expectation::name))]
    expect: Option<Expectation>,
    #[command(flatten)]
    problem: ProblemArguments,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let spec = arguments.problem.spec()?;
    let truth_if_reached = spec.truth_if_reached;
    let may_lack_bound = arguments.plan || arguments.expect.is_some();
    let mut problem = if may_lack_bound { spec.finish_with_any_bound()? } else { spec.finish()? };
    let folder = &arguments.out;
    refuse_to_overwrite(&arguments.problem.query.file, folder)?;
    std::fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    let mut is_about_every_bound = false;
    if arguments.problem.query.bound == Some(Bound::Auto) {
        match least_bound(&problem, &arguments.limits.options())? {
            LeastBound::Found(bound) => problem = problem.with_bound(bound)?,
            LeastBound::Never => is_about_every_bound = true,
            _ => return Ok(no_certificate("a limit came before the least K was known")),
        }
    }
    let insists = is_about_every_bound || arguments.expect == Some(Expectation::Impossible);
    let attempt = Attempt::new(&problem, &arguments.limits.options(), insists);
    let mut certificate = match if arguments.plan { attempt.plan() } else { attempt.list() } {
        Err(Error::Limit(cause)) => return Ok(arguments.without_certificate(&problem, &cause)),
        other => other?,
    };
    if is_about_every_bound && !certificate.holds_for_every_bound() {
        return Ok(no_certificate("no K has a solution, but no proof of that is within the limits"));
    }
    certificate.summary.truth_if_reached = truth_if_reached;
    certificate.write(folder)?;
    terminal::note(format!(
        "the certificate is in {}; `firecount checker` prints the script that checks it",
        folder.display()
    ));
    writeln!(out, "{certificate}")?;
    Ok(arguments.expect.map_or(Exit::Finished, |expected| verdict_on(expected, certificate.summary.finding())))
}

impl Arguments {
    /// One solution can refute what was expected, even where the whole answer is too much.
    fn without_certificate(&self, problem: &Problem, cause: &str) -> Exit {
        let exit = no_certificate(cause);
        let Some(expected @ (Expectation::None | Expectation::Impossible)) = self.expect else { return exit };
        match crate::plan(problem, &self.limits.options().first_plan()) {
            Ok(plan) if plan.solution().is_some() => verdict_on(expected, Finding::Solution),
            _ => exit,
        }
    }
}

pub fn refuse_to_overwrite(input: &Path, folder: &Path) -> anyhow::Result<()> {
    let input = system::resolve_path(input).ok();
    for file in FILES.map(|name| folder.join(name)) {
        let is_input = input.is_some() && system::resolve_path(&file).ok() == input;
        ensure!(!is_input, "{} would be overwritten; give another folder", file.display());
    }
    Ok(())
}

fn no_certificate(cause: &str) -> Exit {
    terminal::say(format!("No certificate: {cause}."));
    Exit::Partial
}

/// Print the Python script that checks certificates
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount checker > check-certificate && python3 check-certificate proof")]
pub struct CheckerArguments {}

pub fn print_checker(out: &mut Output) -> Outcome {
    out.write_all(Certificate::CHECKER.as_bytes())?;
    Ok(Exit::Finished)
}
