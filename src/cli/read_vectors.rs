//! `firecount read-vectors`, by which a batch reads the output of an outside command.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::exit::{Exit, Outcome};
use super::problem_arguments::ProblemArguments;
use super::terminal::{self, Output};
use crate::check::compare::Side;

/// For batch: put someone else's vectors in the order and the form of a result
#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    problem: ProblemArguments,
    vectors: PathBuf,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let problem = arguments.problem.problem()?;
    let side = Side::read(&arguments.vectors, &problem, None)?;
    for note in side.faults.iter().chain(&side.notes) {
        terminal::say(note);
    }
    if !side.faults.is_empty() {
        return Ok(Exit::CheckFailed);
    }
    writeln!(out, "{}", side.in_order(&problem))?;
    Ok(Exit::Finished)
}
