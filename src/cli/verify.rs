//! `firecount verify`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::exit::{Exit, Outcome};
use super::problem_arguments::ProblemArguments;
use super::terminal::Output;
use crate::api::verification::Verification;
use crate::formats::results::StoredResult;
use crate::model::names;

/// Check a stored result without any solver; completeness is not among the checks
#[derive(Args)]
#[command(after_help = "\
A result records the flags that it was solved with, so they need not be given again.

Examples:
  firecount verify specs/cell.json result.json
  firecount verify net.pnml result.jsonl")]
pub struct Arguments {
    #[command(flatten)]
    problem: ProblemArguments,
    /// A result of solve, plan or markings in JSON or JSON Lines; - for standard input
    #[arg(help_heading = None::<&str>)]
    result: PathBuf,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let result = StoredResult::read_any(&arguments.result, arguments.problem.encoding())?;
    let verification = Verification::of(&arguments.problem.problem_of(&result)?, &result);
    writeln!(out, "{verification}")?;
    let given = arguments.problem.overrides();
    for (key, value) in result.problem.overridden().iter().filter(|(key, _)| !given.contains(&key.as_str())) {
        writeln!(
            out,
            "Taken from the result, as solve had it from a flag: {key} = {}",
            names::printable(&value.to_string())
        )?;
    }
    Ok(if verification.faults().is_empty() { Exit::Finished } else { Exit::CheckFailed })
}
