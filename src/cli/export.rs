//! `firecount export`.

use std::path::PathBuf;

use anyhow::ensure;
use clap::Args;

use super::arguments::choice;
use super::exit::{Exit, Outcome};
use super::problem_arguments::ProblemArguments;
use super::terminal::{self, Output};
use crate::api::export::{ExportFormat, export};

/// Write the problem for another solver, or the net for another tool
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount export specs/cell.json --to lp > cell.lp
  firecount export specs/cell.json --to smt2 --excluding result.json | cvc5 --lang smt2
  firecount export protocol.net --to dot | dot -Tsvg > protocol.svg")]
pub struct Arguments {
    /// What to write: the K-step problem in SMT-LIB 2, the paper's ILP in CPLEX LP or free MPS, or the net
    #[arg(long, value_name = "FORMAT", value_parser = choice(&ExportFormat::ALL, ExportFormat::name))]
    to: ExportFormat,
    /// Write standard SMT-LIB that is unsatisfiable exactly when this result misses no solution
    #[arg(long, value_name = "RESULT")]
    excluding: Option<PathBuf>,
    /// Leave `minimize` out of the SMT-LIB, for solvers that take only the standard
    #[arg(long)]
    no_objective: bool,
    /// Add to the net a monitor place for each GMEC of always
    #[arg(long)]
    monitors: bool,
    #[command(flatten)]
    problem: ProblemArguments,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let for_smt = arguments.excluding.is_some() || arguments.no_objective;
    ensure!(!for_smt || arguments.to == ExportFormat::Smt2, "--excluding and --no-objective go with --to smt2");
    let problem = if arguments.to.is_of_net() {
        arguments.problem.spec()?.problem.into()
    } else {
        arguments.problem.problem()?
    };
    let mut export = export(&problem, arguments.to)?;
    if arguments.no_objective {
        export = export.without_objective()?;
    }
    if arguments.monitors {
        export = export.with_monitors()?;
    }
    if let Some(result) = &arguments.excluding {
        export = export.excluding_encoded(result, arguments.problem.encoding())?;
    }
    for note in export.notes() {
        terminal::note(note);
    }
    export.write(out)?;
    Ok(Exit::Finished)
}
