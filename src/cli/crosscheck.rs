//! `firecount crosscheck`.

use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use clap::Args;

use super::arguments::{self, Limits, TextOrJson};
use super::exit::{Exit, Outcome};
use super::problem_arguments::ProblemArguments;
use super::terminal::{self, Output, Progress};
use crate::Engine;
use crate::api::cross_check::CrossCheck;

const HOW_TO_STOP: &str =
    "Ctrl-C ends with the comparison so far; --timeout limits each engine, and --engines picks others";
/// An engine that takes longer says what has been found so far, and again each time its time has doubled.
const FIRST_INTERIM: Duration = Duration::from_secs(3);

/// Compare the whole answers of several engines, or of an engine and someone else's result
#[derive(Args)]
#[command(after_help = "\
--timeout is for each engine. Exit 0: all agree. 1: a difference. 3: agreement as far as all got.

Examples:
  firecount crosscheck specs/cell.json
  firecount crosscheck specs/cell.json --engines search,smt-bv,ilp --timeout 60
  firecount crosscheck specs/cell.json --against cplex.csv
  firecount crosscheck specs/cell.json --plan --against optimum.json --format json")]
pub struct Arguments {
    /// The engines to run [default: smt-counts,ilp; without a bound, search,smt-counts; with --against, auto]
    #[arg(long, value_name = "E,E..", value_delimiter = ',', value_parser = arguments::engine())]
    engines: Vec<Engine>,
    /// A result of firecount's, or a CSV or JSON list of count vectors
    #[arg(long, value_name = "RESULT")]
    against: Option<PathBuf>,
    /// Compare plans: each vector given must be a solution of the least cost. The bound may be left out
    #[arg(long)]
    plan: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    problem: ProblemArguments,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let (problem, asked) = arguments.problem.problem_to_compare(arguments.plan)?;
    let mut options = arguments.limits.options();
    options.limits.timeout = arguments.limits.timeout;
    // One engine follows another.
    options.settings.leaves_threads = false;
    let mut check = CrossCheck::about(&problem, asked, &options);
    if let Some(path) = &arguments.against {
        for note in &check.add_encoded_file(path, arguments.problem.encoding())? {
            terminal::note(note);
        }
    }
    let engines: &[Engine] = match &arguments.engines[..] {
        [] if arguments.against.is_some() => &[Engine::Auto],
        [] if problem.has_bound() => &[Engine::SmtCounts, Engine::Ilp],
        [] => &[Engine::Search, Engine::SmtCounts],
        given => given,
    };
    ensure!(
        engines.len() > 1 || arguments.against.is_some(),
        "there is nothing to compare: name two engines, or a result with --against"
    );
    let mut failures = Vec::new();
    for &engine in engines {
        let started = Instant::now();
        let mut next_interim = FIRST_INTERIM;
        let mut progress = Progress::default();
        let outcome = check.add_watched_engine(engine, |check, settled| {
            if started.elapsed() < next_interim {
                return progress.show(settled.saturating_sub(1), problem.bound, "length", engine.name().into());
            }
            progress.hide();
            let name = engine.name();
            let seconds = next_interim.as_secs();
            let so_far = check.compare_within(next_interim / 10).so_far();
            terminal::note(format!("{name} is still running after {seconds} s. So far:\n{so_far}\n  {HOW_TO_STOP}"));
            next_interim *= 2;
        });
        failures.extend(outcome.with_context(|| format!("engine {}", engine.name())).err());
    }
    if check.answer_count() < 2 {
        return Err(failures.remove(0));
    }
    let comparison = check.compare();
    match arguments.format {
        TextOrJson::Table => writeln!(out, "{comparison}")?,
        TextOrJson::Json => write!(out, "{}", comparison.to_json())?,
    }
    // A difference is what the caller most needs to hear of, so it decides the exit code.
    let differs = comparison.differs();
    let failure = if differs { None } else { failures.pop() };
    for error in &failures {
        terminal::say(format!("error: {error:#}"));
    }
    match failure {
        Some(error) => Err(error),
        None if differs => Ok(Exit::CheckFailed),
        None => Ok(if comparison.agrees() { Exit::Finished } else { Exit::Partial }),
    }
}
