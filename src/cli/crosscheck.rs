//! `firecount crosscheck`.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::Poll;
use std::time::{Duration, Instant};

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

/// An engine that takes longer says what has been found so far, and again each time its time has doubled.
const FIRST_INTERIM: Duration = Duration::from_secs(3);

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
    let mut sides = Vec::new();
    if let Some(stored) = stored {
        stored.notes.iter().for_each(|note| terminal::note(format!("{}: {note}", stored.name)));
        sides.push(stored);
    }
    let (stored_count, mut failures) = (sides.len(), Vec::new());
    for &engine in engines {
        let options = Options { engine, timeout: arguments.limits.timeout, ..arguments.limits.options() };
        if let Err(error) = add_side(&problem, &options, &mut sides) {
            failures.push(error);
        }
    }
    if sides.len() < 2 {
        return Err(failures.remove(0));
    }
    sides.rotate_left(stored_count);
    let findings = findings(&problem, &sides, arguments.limits.timeout, arguments.limits.memory);
    let rows =
        sides.iter().map(|side| vec![side.name.clone(), side.vectors.len().to_string(), extent(side.complete_below)]);
    writeln!(out, "{}\n", report::columns(&["answer", "vectors", "status"], &[1], rows))?;
    findings.iter().try_for_each(|finding| writeln!(out, "{finding}"))?;
    let all_complete = sides.iter().all(|side| side.complete_below == usize::MAX);
    let (verdict, exit) = match findings.len() {
        0 if all_complete => {
            (format!("All agree on {}.", names::plural(sides[0].vectors.len(), "vector")), Exit::Finished)
        }
        0 => ("No difference was found, but that is no agreement.".into(), Exit::Partial),
        count => (format!("\nThe answers disagree: {}.", names::plural(count, "difference")), Exit::CheckFailed),
    };
    writeln!(out, "{verdict}")?;
    for side in &sides {
        match side.complete_below {
            usize::MAX => {}
            0 => writeln!(out, "{} stopped early, before it had settled any length.", side.name)?,
            below => writeln!(out, "{} stopped early, so it was compared only up to length {}.", side.name, below - 1)?,
        }
    }
    // A difference is what the caller most needs to hear of, so it decides the exit code.
    let failure = if exit == Exit::CheckFailed { None } else { failures.pop() };
    failures.iter().for_each(|error| terminal::say(format!("error: {error:#}")));
    failure.map_or(Ok(exit), Err)
}

fn extent(complete_below: usize) -> String {
    match complete_below {
        0 => "partial, no length settled".into(),
        usize::MAX => "complete".into(),
        below => format!("partial, complete to length {}", below - 1),
    }
}

/// What is wrong with any side, in words. The limits are for deciding vectors that have no witness.
fn findings(problem: &Arc<Problem>, sides: &[Side], time: Option<Duration>, memory: Option<u64>) -> Vec<String> {
    let (started, cancelled, most_bytes) = (Instant::now(), terminal::cancel_flag(), memory::limit(memory) / 2);
    let differences = compare::differences(problem, sides, |bytes| {
        !cancelled.load(Relaxed) && bytes as u64 <= most_bytes && time.is_none_or(|limit| started.elapsed() < limit)
    });
    let faults =
        sides.iter().flat_map(|side| side.faults.iter().map(|fault| format!("{} is wrong: {fault}", side.name)));
    faults.chain(differences.iter().map(|difference| describe(difference, sides, problem))).collect()
}

/// Runs one engine, and adds its answer unless it fails.
fn add_side(problem: &Arc<Problem>, options: &Options, sides: &mut Vec<Side>) -> Result<()> {
    let (name, mut run, mut progress) = (options.engine.name(), engine::solve(problem, options), Progress::default());
    let (own, started, mut next_interim) = (sides.len(), Instant::now(), FIRST_INTERIM);
    sides.push(Side { name: name.into(), ..Side::default() });
    loop {
        match run.poll() {
            Poll::Ready(Some(solution)) => sides[own].vectors.push((solution.counts, Some(solution.witness))),
            Poll::Ready(None) => break,
            Poll::Pending if started.elapsed() >= next_interim => {
                next_interim *= 2;
                progress.hide();
                sides[own].complete_below = run.complete_to_length().map_or(0, |length| length + 1);
                terminal::note(interim(problem, sides, options, started.elapsed()));
            }
            Poll::Pending => progress.show(run.complete_to_length().unwrap_or(0), problem.bound, "length", name.into()),
        }
    }
    let outcome = run.finish().inspect_err(|_| sides.truncate(own)).with_context(|| format!("engine {name}"))?;
    sides[own].complete_below = match outcome {
        engine::Outcome::Complete => usize::MAX,
        engine::Outcome::Partial { complete_to_length, .. } => complete_to_length.map_or(0, |length| length + 1),
    };
    Ok(())
}

fn interim(problem: &Arc<Problem>, sides: &[Side], options: &Options, time: Duration) -> String {
    let mut text = format!("{} is still running after {} s. So far:", options.engine.name(), time.as_secs());
    for side in sides {
        let vectors = names::plural(side.vectors.len(), "vector");
        text += &format!("\n  {} has {vectors} ({})", side.name, extent(side.complete_below));
    }
    text += &match &findings(problem, sides, Some(time / 10), options.memory)[..] {
        [] => "\n  no difference so far".into(),
        all => format!("\n  {}, such as: {}", names::plural(all.len(), "difference"), all[0]),
    };
    text + "\n  Ctrl-C ends with the comparison so far; --timeout limits each engine, and --engines picks others"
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
