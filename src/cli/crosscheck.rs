//! `firecount crosscheck`.

use std::io::Write;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::task::Poll;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::arguments::{self, Limits};
use super::problem_arguments::ProblemArguments;
use super::terminal::{self, Output, Progress};
use super::{Exit, Outcome};
use crate::check::compare::{self, Difference, Kind, Side};
use crate::engine::{self, Engine, Options};
use crate::memory;
use crate::model::{Mode, Problem, names};
use crate::report::{self, table};

/// Compare the whole answers of several engines, or of an engine and someone else's result
#[derive(Args)]
#[command(after_help = "\
--timeout is for each engine. Exit 0: all agree. 1: a difference. 3: agreement as far as all got.

Examples:
  firecount crosscheck specs/cell.json
  firecount crosscheck specs/cell.json --engines search,smt-bv,ilp --timeout 60
  firecount crosscheck specs/cell.json --against cplex.csv")]
pub struct Arguments {
    /// The engines to run [default: smt-counts,ilp; with --against, auto]
    #[arg(long, value_name = "E,E..", value_delimiter = ',', value_parser = arguments::engine())]
    engines: Vec<Engine>,
    /// A result of firecount's, or a CSV or JSON list of count vectors
    #[arg(long, value_name = "RESULT")]
    against: Option<PathBuf>,
    #[command(flatten)]
    problem: ProblemArguments,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let problem = arguments.problem.problem()?;
    let stored = arguments
        .against
        .as_deref()
        .map(|path| Side::read(path, &problem, arguments.problem.encoding()))
        .transpose()?;
    let engines: &[Engine] = match &arguments.engines[..] {
        [] if stored.is_some() => &[Engine::Auto],
        [] => &[Engine::SmtCounts, Engine::Ilp],
        given => given,
    };
    ensure!(
        engines.len() > 1 || stored.is_some(),
        "there is nothing to compare: name two engines, or a result with --against"
    );
    let options = |engine| Options { engine, timeout: arguments.limits.timeout, ..arguments.limits.options() };
    let mut sides: Vec<Side> =
        engines.iter().map(|&engine| run_side(&problem, &options(engine))).collect::<Result<_>>()?;
    sides.extend(stored);
    let below = sides.iter().map(|side| side.complete_below).min().unwrap_or(0);
    let (started, cancelled, most_bytes) =
        (Instant::now(), terminal::cancel_flag(), memory::limit(arguments.limits.memory) / 2);
    let differences = compare::differences(&problem, &sides, below, |bytes| {
        !cancelled.load(Relaxed)
            && bytes as u64 <= most_bytes
            && arguments.limits.timeout.is_none_or(|limit| started.elapsed() < limit)
    });

    let extent = |below: usize| match below {
        0 => "partial, no length settled".into(),
        usize::MAX => "complete".into(),
        _ => format!("partial, complete to length {}", below - 1),
    };
    let rows =
        sides.iter().map(|side| vec![side.name.clone(), side.vectors.len().to_string(), extent(side.complete_below)]);
    writeln!(out, "{}\n", report::columns(&["answer", "vectors", "status"], &[1], rows))?;
    let faults =
        sides.iter().flat_map(|side| side.faults.iter().map(|fault| format!("{} is wrong: {fault}", side.name)));
    let findings: Vec<String> =
        faults.chain(differences.iter().map(|difference| describe(difference, &sides, &problem))).collect();
    findings.iter().try_for_each(|finding| writeln!(out, "{finding}"))?;
    let scope = match below {
        usize::MAX => String::new(),
        0 => " An answer stopped early, before any length was settled, so no vectors could be compared.".into(),
        _ => format!(" An answer stopped early, so they were compared only up to length {}.", below - 1),
    };
    let (verdict, exit) = match findings.len() {
        0 if below == usize::MAX => {
            (format!("All agree on {}.", names::plural(sides[0].vectors.len(), "vector")), Exit::Finished)
        }
        0 => ("No difference was found.".into(), Exit::Partial),
        count => (format!("\nThe answers disagree: {}.", names::plural(count, "difference")), Exit::CheckFailed),
    };
    writeln!(out, "{verdict}{scope}")?;
    Ok(exit)
}

fn run_side(problem: &Problem, options: &Options) -> Result<Side> {
    let (name, mut run, mut progress) = (options.engine.name(), engine::solve(problem, options), Progress::default());
    let mut side = Side { name: name.into(), ..Side::default() };
    loop {
        match run.poll() {
            Poll::Ready(Some(solution)) => side.vectors.push((solution.counts, Some(solution.witness))),
            Poll::Ready(None) => break,
            Poll::Pending => progress.show(run.complete_to_length().unwrap_or(0), problem.bound, "length", name.into()),
        }
    }
    side.complete_below = match run.finish().with_context(|| format!("engine {name}"))? {
        engine::Outcome::Complete => usize::MAX,
        engine::Outcome::Partial { complete_to_length, .. } => complete_to_length.map_or(0, |length| length + 1),
    };
    Ok(side)
}

fn describe(Difference { side, counts, kind }: &Difference, sides: &[Side], problem: &Problem) -> String {
    let (name, vector) = (&sides[*side].name, counts.describe(problem.net()));
    let (label, detail) = match kind {
        Kind::Missing(witness) => {
            ("missing", format!("this witness replays: {}", table::witness_line(problem, witness, &[])))
        }
        Kind::Inadmissible(cause) => ("inadmissible", cause.clone()),
        Kind::Unwanted(Mode::Shortest) => ("not shortest", "it is a solution, but there is a shorter one".into()),
        Kind::Unwanted(Mode::Cheapest) => ("not cheapest", "it is a solution, but there is a cheaper one".into()),
        Kind::Unwanted(_) => ("non-minimal", "it is a solution, but another is below it".into()),
        Kind::Duplicate => ("duplicate", "it is listed more than once".into()),
        Kind::Undecided => {
            return format!("{name} differs: {vector}\n    a limit came before its fireability was decided");
        }
    };
    format!("{name} is wrong: {label}: {vector}\n    {detail}")
}
