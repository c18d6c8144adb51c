//! `firecount at-risk`, which a batch starts because it parses no net itself.

use std::io::Write;

use clap::Args;

use super::exit::{Exit, Outcome};
use super::problem_arguments::ProblemArguments;
use super::terminal::Output;
use crate::check::recall;

/// Print whether release 0.1.0 could lose solutions of a problem
#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    problem: ProblemArguments,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    write!(out, "{}", recall::is_at_risk(&arguments.problem.spec()?.problem))?;
    Ok(Exit::Finished)
}
