//! `firecount verify`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::exit::{Exit, Outcome};
use super::problem_arguments::ProblemArguments;
use super::terminal::Output;
use crate::api::verification::Verification;
use crate::formats::results::StoredResult;

/// Check a stored result without any solver; completeness is not among the checks
#[derive(Args)]
#[command(after_help = "\
Give the same flags about the problem as were given to solve.

Examples:
  firecount verify specs/cell.json result.json
  firecount verify net.pnml result.jsonl -k 20 --target deadlock")]
pub struct Arguments {
    #[command(flatten)]
    problem: ProblemArguments,
    /// A result in JSON or JSON Lines; - for standard input
    #[arg(help_heading = None::<&str>)]
    result: PathBuf,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let problem = arguments.problem.problem()?;
    let result = StoredResult::read(&arguments.result, arguments.problem.encoding())?;
    let verification = Verification::of(&problem, &result);
    writeln!(out, "{verification}")?;
    Ok(if verification.faults().is_empty() { Exit::Finished } else { Exit::CheckFailed })
}
