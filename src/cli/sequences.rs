//! `firecount sequences`.

use std::io::{self, Write};
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::ensure;
use clap::Args;

use super::arguments::{self, Limits};
use super::problem_arguments::{Bound, Query};
use super::terminal::{self, Output};
use super::{Exit, Outcome};
use crate::analysis::sequences::Sequences;
use crate::engine::StopReason;
use crate::error::Error;
use crate::formats::json;
use crate::formats::source::Source;
use crate::formats::vectors::VectorReader;
use crate::memory;
use crate::model::{Replayer, Solution, limits, names};
use crate::report::trace;

/// List every legal sequence of one count vector, one to a line, or count them
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount sequences net.pnml --target 'done = 2' --counts '{\"load\": 2, \"unload\": 2}'
  firecount sequences specs/example1.json --counts '[2,2,1,1,1,2,3,1,1,1]' --count")]
pub struct Arguments {
    /// The vector: {transition: count}, a full vector, or a solution from a result
    #[arg(long, value_name = "JSON")]
    counts: String,
    /// Print only the exact number of sequences
    #[arg(long, conflicts_with_all = ["limit", "trace", "json"])]
    count: bool,
    /// Stop after this many sequences
    #[arg(long, value_name = "N", value_parser = arguments::positive)]
    limit: Option<usize>,
    /// Print each sequence step by step
    #[arg(long)]
    trace: bool,
    /// Print each sequence as a JSON list
    #[arg(long, conflicts_with = "trace")]
    json: bool,
    #[command(flatten)]
    query: Query,
    #[command(flatten)]
    limits: Limits,
}

enum Ending {
    Stopped(StopReason),
    Failed(anyhow::Error),
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let mut spec = arguments.query.spec()?;
    let vector = Source::flag("--counts", &arguments.counts);
    let mut reader = VectorReader::new(spec.problem.net());
    let counts = json::read(&vector, |value| reader.vector(value))?;
    reader.notes.iter().for_each(terminal::note);
    ensure!(
        counts.length() <= limits::BOUND,
        "--counts: the vector is longer than the limit of {} firings",
        limits::BOUND
    );
    if !spec.has_bound || arguments.query.bound == Some(Bound::Auto) {
        (spec.problem.bound, spec.has_bound) = (counts.length(), true);
    }
    let problem = Arc::new(spec.finish()?);
    let (cancelled, most_bytes) = (terminal::cancel_flag(), memory::limit(arguments.limits.memory) / 2);
    let mut poll = |bytes: usize| match arguments.limits.time_left() {
        Some(left) if left.is_zero() => Break(Ending::Stopped(StopReason::Timeout)),
        _ if cancelled.load(Relaxed) => Break(Ending::Stopped(StopReason::Interrupted)),
        _ if bytes as u64 > most_bytes => Break(Ending::Stopped(StopReason::Memory)),
        _ => Continue(()),
    };
    let (sequences, mut replayer, mut listed) =
        (Sequences::new(&problem, &counts), Replayer::new(Arc::clone(&problem)), 0);
    let flow = match arguments.count {
        true => match sequences.count(&mut poll) {
            Continue(count) => or_break(writeln!(out, "{count}")),
            Break(ending) => Break(ending),
        },
        false => sequences.list(&mut poll, |witness| {
            if arguments.limit == Some(listed) {
                return Break(Ending::Stopped(StopReason::Limit));
            }
            listed += 1;
            let replayed =
                replayer.replay(witness).map_err(|flaw| Error::Failure(format!("a sequence does not replay: {flaw}")));
            or_break(print(&or_break(replayed)?, arguments, out))
        }),
    };
    out.flush()?;
    match flow {
        Continue(()) if listed == 0 && !arguments.count => {
            let cause = problem.check_vector(&counts).err().map_or(String::new(), |flaw| format!(": {flaw}"));
            terminal::note(format!("this vector has no legal sequence{cause}"));
        }
        Continue(()) => {}
        Break(Ending::Failed(error)) => return Err(error),
        Break(Ending::Stopped(reason)) => {
            terminal::note(format!(
                "{} is partial, as {reason}",
                if arguments.count { "there is no count: the work" } else { "the list" }
            ));
            return Ok(Exit::Partial);
        }
    }
    Ok(Exit::Finished)
}

fn or_break<T>(result: Result<T, impl Into<anyhow::Error>>) -> ControlFlow<Ending, T> {
    result.map_or_else(|error| Break(Ending::Failed(error.into())), Continue)
}

fn print(solution: &Solution, arguments: &Arguments, out: &mut Output) -> io::Result<()> {
    if arguments.trace {
        writeln!(out, "{}\n", trace::table(solution))
    } else if arguments.json {
        writeln!(out, "{}", solution.sequence().collect::<serde_json::Value>())
    } else {
        writeln!(out, "{}", solution.sequence().map(names::word).collect::<Vec<_>>().join(" "))
    }
}
