//! `firecount export`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use clap::{Args, ValueEnum};

use super::exit::{Exit, Outcome};
use super::problem_arguments::ProblemArguments;
use super::terminal::{self, Output};
use crate::check::compare::{self, Side};
use crate::engines::ilp::{self, Formulation};
use crate::formats::exports::smt_lib::{self, Question};
use crate::formats::exports::{dot, lp, mps, pnml};
use crate::model::{Counts, Mode, Problem, names};

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Target {
    /// The K-step problem in SMT-LIB 2
    Smt2,
    /// The paper's ILP in CPLEX LP format
    Lp,
    /// The paper's ILP in free MPS format
    Mps,
    /// The net in PNML
    Pnml,
    /// The net in Graphviz DOT
    Dot,
}

/// Write the problem for another solver, or the net for another tool
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount export specs/cell.json --to lp > cell.lp
  firecount export specs/cell.json --to smt2 --excluding result.json | cvc5 --lang smt2
  firecount export protocol.net --to dot | dot -Tsvg > protocol.svg")]
pub struct Arguments {
    /// What to write
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Target,
    /// Write standard SMT-LIB that is unsatisfiable exactly when this result misses no solution
    #[arg(long, value_name = "RESULT")]
    excluding: Option<PathBuf>,
    /// Leave `minimize` out of the SMT-LIB, for solvers that take only the standard
    #[arg(long)]
    no_objective: bool,
    #[command(flatten)]
    problem: ProblemArguments,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let for_smt = arguments.excluding.is_some() || arguments.no_objective;
    ensure!(!for_smt || arguments.to == Target::Smt2, "--excluding and --no-objective go with --to smt2");
    match arguments.to {
        Target::Pnml => pnml::write(arguments.problem.spec()?.problem.net(), out)?,
        Target::Dot => dot::write_net(arguments.problem.spec()?.problem.net(), out)?,
        Target::Smt2 => {
            let problem = arguments.problem.problem()?;
            smt_lib::check_size(&problem)?;
            let listed = arguments
                .excluding
                .as_deref()
                .map(|path| solutions_in(path, &problem, arguments.problem.encoding()))
                .transpose()?;
            let plain = if arguments.no_objective { Question::Any } else { Question::Optimum };
            smt_lib::write(&problem, &listed.as_deref().map_or(plain, Question::Missing), out)?;
        }
        Target::Lp | Target::Mps => {
            let problem = arguments.problem.problem()?;
            let program = Formulation::new(&problem, problem.max_cost, problem.mode == Mode::Cheapest)?.program;
            if ilp::check_decidable(&program).is_err() {
                terminal::note("the program has coefficients above 100000; a floating-point solver may misjudge it");
            }
            let legend = (1..)
                .zip(problem.net.transitions())
                .map(|(number, name)| format!("e_k_{number}: {} fires at step k", names::quoted(name)));
            let write = if arguments.to == Target::Lp { lp::write } else { mps::write };
            write(&program, &legend.collect::<Vec<_>>(), out)?;
        }
    }
    Ok(Exit::Finished)
}

/// The listed vectors. Each must be a solution: excluding what lies above a false one could hide a true one.
fn solutions_in(path: &Path, problem: &Arc<Problem>, encoding: Option<&str>) -> Result<Vec<Counts>> {
    let side = [Side::read(path, problem, encoding)?];
    side[0].notes.iter().for_each(|note| terminal::note(format!("{}: {note}", side[0].name)));
    let differences = compare::differences(problem, &side, |_| true);
    let [Side { name, vectors, faults, .. }] = side;
    if let Some(fault) = faults.first() {
        bail!("{name}: {fault}");
    }
    if let Some(wrong) = differences.iter().find(|difference| matches!(difference.kind, compare::Kind::Inadmissible(_)))
    {
        bail!(
            "{name}: {} is not a solution; see `firecount crosscheck --against`",
            wrong.counts.describe(problem.net())
        );
    }
    Ok(vectors.into_iter().map(|(counts, _)| counts).collect())
}
