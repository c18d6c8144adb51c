//! `firecount invariants`.

use std::io::Write;

use anyhow::Context;
use clap::{Args, ValueEnum};
use serde_json::json;

use super::arguments::TextOrJson;
use super::exit::{Exit, Outcome};
use super::problem_arguments::Query;
use super::terminal::Output;
use crate::api::invariants::{InvariantKind, Invariants, invariants};

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Kind {
    T,
    P,
}

/// Compute the minimal-support T-invariants and P-invariants
///
/// With one source marking and one target marking, the T-invariants are those of the complemented
/// net, classed as NCT, SCT or NSCT.
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount invariants specs/example2.json
  firecount invariants net.pnml --only p --format json")]
pub struct Arguments {
    /// Compute one kind only
    #[arg(long, value_enum)]
    only: Option<Kind>,
    /// How to print them
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    query: Query,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let problem = arguments.query.spec()?.problem;
    let of_transitions =
        if arguments.only != Some(Kind::P) { Some(invariants(&problem, InvariantKind::Transitions)) } else { None };
    let of_transitions = of_transitions.transpose().context("stopped (--only p skips the T-invariants)")?;
    let of_places =
        if arguments.only != Some(Kind::T) { Some(invariants(&problem, InvariantKind::Places)) } else { None };
    let of_places = of_places.transpose().context("stopped (--only t skips the P-invariants)")?;
    if arguments.format == TextOrJson::Json {
        let data = json!({
            "complemented": problem.single_ends().is_some(),
            "t_invariants": of_transitions.as_ref().map(Invariants::json),
            "p_invariants": of_places.as_ref().map(Invariants::json),
        });
        writeln!(out, "{data:#}")?;
    } else {
        let tables = Vec::from_iter([of_transitions, of_places].iter().flatten().map(Invariants::to_string));
        writeln!(out, "{}", tables.join("\n\n"))?;
    }
    Ok(Exit::Finished)
}
