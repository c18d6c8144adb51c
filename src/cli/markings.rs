//! `firecount markings`.

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;

use clap::Args;

use super::arguments::{self, Limits, TextOrJson};
use super::exit::{Exit, Outcome};
use super::problem_arguments::{ProblemArguments, transition_names};
use super::terminal::{self, Output, Progress};
use crate::api::markings::{Event, MarkingList, MarkingQuery};
use crate::model::{Problem, names};
use crate::report;

/// List the markings in which solutions end, or that they pass through, nearest first
#[derive(Args)]
#[command(after_help = "\
The bound K may be left out.

Examples:
  firecount markings specs/cell.pnml --target deadlock
  firecount markings specs/cell.pnml --target true --count
  firecount markings specs/cell.json -k none --on-the-way --uncontrollable rework --fired load_mill")]
pub struct Arguments {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    /// Only count them
    #[arg(long)]
    count: bool,
    /// List only the nearest N
    #[arg(long, value_name = "N", value_parser = arguments::positive)]
    limit: Option<usize>,
    /// Every marking that some solution passes through; with uncontrollable transitions, by safe states only
    #[arg(long)]
    on_the_way: bool,
    /// Say whether each of these fires in every solution, in some or in none
    #[arg(long, value_name = "TRANSITIONS", allow_hyphen_values = true)]
    fired: Vec<String>,
    #[command(flatten)]
    problem: ProblemArguments,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let problem = match arguments.on_the_way {
        true => arguments.problem.problem_for_supervisor()?,
        false => arguments.problem.spec_without_auto()?.finish_with_any_bound()?,
    };
    let fired = transition_names("--fired", &arguments.fired, problem.net())?;
    let query = MarkingQuery { on_the_way: arguments.on_the_way, only_counts: arguments.count, fired };
    let mut options = arguments.limits.options();
    options.selection.limit = arguments.limit;
    let is_json = arguments.format == TextOrJson::Json;
    let mut printer = Printer { out, problem: &problem, is_json, listed: 0, progress: Progress::default() };
    let mut written = Ok(());
    let mut listen = |event: Event| {
        written = printer.print(event);
        if written.is_ok() && !terminal::has_reader_gone(printer.out) {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let list = MarkingList::find(&problem, &query, &options, Some(&mut listen))?;
    written?;
    if terminal::has_reader_gone(printer.out) {
        return Ok(Exit::Finished);
    }
    printer.progress.hide();
    let Printer { out, listed, .. } = printer;
    if is_json {
        report::markings::write_end(&list.tally, &list.query, &problem, terminal::elapsed(), out)?;
    } else {
        writeln!(out, "{}{list}", if listed > 0 { "\n" } else { "" })?;
    }
    Ok(if list.outcome() == crate::Outcome::Complete { Exit::Finished } else { Exit::Partial })
}

/// Writes nothing before the first marking, so a refusal leaves the output empty.
struct Printer<'a> {
    out: &'a mut Output,
    problem: &'a Problem,
    is_json: bool,
    listed: usize,
    progress: Progress,
}

impl Printer<'_> {
    fn print(&mut self, event: Event) -> io::Result<()> {
        let way = match event {
            Event::Marking(way) => way,
            Event::Unbounded(pump) => {
                self.progress.hide();
                self.out.flush()?;
                terminal::note(report::pump::words(pump, self.problem));
                return Ok(());
            }
            Event::Progress(tally) => {
                terminal::flush_to_reader(self.out)?;
                if self.listed == 0 || !std::io::stdout().is_terminal() {
                    let so_far = format!("{} so far", names::plural(tally.markings, "marking"));
                    self.progress.spin(format!("{}, {so_far}", names::plural(tally.states, "state")));
                }
                return Ok(());
            }
        };
        self.listed += 1;
        if self.listed == 1 {
            self.progress.hide();
        }
        if self.is_json {
            report::markings::write_entry(self.listed, &way, self.out)
        } else {
            writeln!(self.out, "{}", report::markings::entry_words(self.listed, &way))
        }
    }
}
