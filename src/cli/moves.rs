//! `firecount moves`.

use std::io::Write;

use clap::Args;

use super::arguments::{self, Limits, TextOrJson};
use super::exit::{Exit, Outcome};
use super::problem_arguments::ProblemArguments;
use super::terminal::{self, Output};
use crate::Engine;
use crate::api::supervisor::Supervisor;
use crate::model::NodeKind;

/// List each transition that can fire next on the way to a solution
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount moves specs/cell.json
  firecount moves specs/cell.json --after pick,load_mill --format json")]
pub struct Arguments {
    /// The method; every engine gives the same moves
    #[arg(long, default_value = "auto", value_parser = arguments::engine())]
    engine: Engine,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    problem: ProblemArguments,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let problem = arguments.problem.spec_for_supervisor()?.finish_with_any_bound()?;
    let after = problem.after.iter().map(|&t| problem.net.id(NodeKind::Transition, t as usize));
    if problem.observation.word.is_some() {
        terminal::note(
            "observed is the whole word that a solution must show, and not the past; what has fired goes in --after",
        );
    }
    let options = arguments.limits.options().engine(arguments.engine);
    let moves = Supervisor::new(&problem).watched_moves(after, &options, terminal::note)?;
    for note in &moves.notes() {
        terminal::note(note);
    }
    writeln!(out, "{}", if arguments.format == TextOrJson::Json { moves.to_json() } else { moves.to_string() })?;
    Ok(if moves.outcome() == crate::Outcome::Complete { Exit::Finished } else { Exit::Partial })
}
