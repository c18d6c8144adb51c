//! `firecount verify`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;

use super::problem_arguments::ProblemArguments;
use super::terminal::Output;
use super::{Exit, Outcome};
use crate::check::reasons::{self, Reasons};
use crate::check::verify;
use crate::formats::result::StoredResult;
use crate::model::names;

const MOST_FAULTS_SHOWN: usize = 50;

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
    let (mut faults, reasons) = (verify::faults(&problem, &result), reasons::check(&problem, &result));
    faults.extend(reasons.as_ref().err().map(|fault| format!("why_empty: {fault}")));
    faults.iter().take(MOST_FAULTS_SHOWN).try_for_each(|fault| writeln!(out, "{}: {fault}", result.name))?;
    if faults.is_empty() {
        let (listed, partial) = (
            names::plural(result.solutions.len(), "solution"),
            if result.is_complete() { "" } else { ", marked partial" },
        );
        writeln!(out, "{} verifies: {listed}{partial}.", result.name)?;
    } else {
        writeln!(out, "{} does not verify: {}.", result.name, names::plural(faults.len(), "fault"))?;
    }
    writeln!(
        out,
        "Checked: the problem's fingerprint, every witness, the counts, uniqueness, order, and minimality within the list."
    )?;
    if let Ok(Reasons::Unchecked(kind)) = &reasons {
        writeln!(out, "Not checked: the reason for the empty answer, {}.", names::printable(kind))?;
    }
    if reasons == Ok(Reasons::Proved) {
        writeln!(out, "Also checked: the reasons for the empty answer. They prove that no K has a solution.")?;
        writeln!(out, "Not checked: completeness in any other way.")?;
    } else {
        writeln!(
            out,
            "Not checked: completeness. For that, use `crosscheck --against` or `export --to smt2 --excluding`."
        )?;
    }
    Ok(if faults.is_empty() { Exit::Finished } else { Exit::CheckFailed })
}
