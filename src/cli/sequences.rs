//! `firecount sequences`.

use std::io::{self, Write};
use std::sync::Arc;

use anyhow::ensure;
use clap::Args;

use super::arguments::{self, Limits};
use super::exit::{Exit, Outcome};
use super::problem_arguments::{Bound, Query};
use super::terminal::{self, Output};
use crate::StopReason;
use crate::api::sequences::Sequences;
use crate::formats::results::vectors::VectorReader;
use crate::formats::text::json;
use crate::formats::text::source::Source;
use crate::model::{Solution, limits, names};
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

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let mut spec = arguments.query.spec()?;
    let vector = Source::flag("--counts", &arguments.counts);
    let mut reader = VectorReader::new(spec.problem.net());
    let counts = json::read(&vector, |value| reader.vector(value))?;
    for note in &reader.notes {
        terminal::note(note);
    }
    ensure!(
        counts.length() <= limits::BOUND,
        "--counts: the vector is longer than the limit of {} firings",
        limits::BOUND
    );
    if !spec.has_bound || arguments.query.bound == Some(Bound::Auto) {
        spec.problem.bound = counts.length();
        spec.has_bound = true;
    }
    let problem = Arc::new(spec.finish()?);
    let flaw = problem.check_vector(&counts).err();
    let mut options = arguments.limits.options();
    options.selection.limit = arguments.limit;
    let mut sequences = Sequences::new(problem, counts, &options);
    if arguments.count {
        match sequences.total() {
            Ok(total) => writeln!(out, "{total}")?,
            Err(reason) => {
                terminal::note(format!("there is no count: the work is partial, as {reason}"));
                return Ok(Exit::Partial);
            }
        }
        return Ok(Exit::Finished);
    }
    let mut is_empty = true;
    for solution in sequences.by_ref() {
        is_empty = false;
        print(&solution, arguments, out)?;
        if terminal::has_reader_gone(out) {
            return Ok(Exit::Finished);
        }
    }
    out.flush()?;
    if let crate::Outcome::Partial { reason, .. } = sequences.finish()? {
        let why =
            if reason == StopReason::Limit { "the limit on sequences was reached".into() } else { reason.to_string() };
        terminal::note(format!("the list is partial, as {why}"));
        return Ok(Exit::Partial);
    } else if is_empty {
        terminal::note(format!(
            "this vector has no legal sequence{}",
            flaw.map_or(String::new(), |flaw| format!(": {flaw}"))
        ));
    }
    Ok(Exit::Finished)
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
