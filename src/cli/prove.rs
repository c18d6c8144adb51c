//! `firecount prove` and `firecount checker`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::Args;

use super::arguments::Limits;
use super::exit::{Exit, Outcome};
use super::problem_arguments::{Bound, ProblemArguments};
use super::terminal::{self, Output};
use crate::api::certificate::{Certificate, prove};
use crate::api::least_bound::{LeastBound, least_bound};
use crate::error::Error;
use crate::system;

/// Write a certificate that a result is exactly the answer, for an independent checker
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount prove specs/cell.json --out proof
  firecount checker > check-certificate && python3 check-certificate proof")]
pub struct Arguments {
    /// Where to write problem.json, result.json and proof.json
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
    #[command(flatten)]
    problem: ProblemArguments,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let spec = arguments.problem.spec()?;
    let truth_if_reached = spec.truth_if_reached;
    let mut problem = spec.finish()?;
    let folder = &arguments.out;
    let input = system::resolve_path(&arguments.problem.query.file).ok();
    for name in ["problem.json", "result.json", "proof.json"] {
        let is_input = input.is_some() && system::resolve_path(&folder.join(name)).ok() == input;
        ensure!(!is_input, "{} would be overwritten; give another folder", folder.join(name).display());
    }
    std::fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    if arguments.problem.query.bound == Some(Bound::Auto) {
        match least_bound(&problem, &arguments.limits.options())? {
            LeastBound::Found(bound) => problem = problem.with_bound(bound)?,
            LeastBound::Never => {}
            _ => return Ok(no_certificate("a limit came before the least K was known")),
        }
    }
    let mut certificate = match prove(&problem, &arguments.limits.options()) {
        Err(Error::Limit(cause)) => return Ok(no_certificate(&cause)),
        other => other?,
    };
    certificate.set_property(truth_if_reached);
    certificate.write(folder)?;
    writeln!(out, "{certificate}")?;
    terminal::note(format!(
        "the certificate is in {}; `firecount checker` prints the script that checks it",
        folder.display()
    ));
    Ok(Exit::Finished)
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
