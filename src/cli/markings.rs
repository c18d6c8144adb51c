//! `firecount markings`.

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;

use clap::{Args, ValueEnum};

use super::arguments::{self, Limits};
use super::exit::{Exit, Outcome};
use super::problem_arguments::{ProblemArguments, transition_names};
use super::terminal::{self, Output, Progress};
use crate::api::markings::{Event, MarkingList, MarkingQuery};
use crate::formats::results::csv_header;
use crate::model::{Problem, names};
use crate::report;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    #[default]
    Table,
    Json,
    /// A column for each place, no witnesses, and any order
    Csv,
}

/// List the markings in which solutions end, or that they pass through, nearest first
#[derive(Args)]
#[command(after_help = "\
The bound K may be left out.

Examples:
  firecount markings specs/cell.pnml --target deadlock
  firecount markings specs/cell.pnml --target true --count
  firecount markings specs/cell.json -k none --cannot-finish --format csv
  firecount markings specs/cell.json -k none --on-the-way --uncontrollable rework --fired load_mill")]
pub struct Arguments {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Only count them
    #[arg(long)]
    count: bool,
    /// List only the nearest N
    #[arg(long, value_name = "N", value_parser = arguments::positive)]
    limit: Option<usize>,
    /// Every marking that some solution passes through; with uncontrollable transitions, by safe states only
    #[arg(long)]
    on_the_way: bool,
    /// Every reachable marking that --on-the-way leaves out
    #[arg(long, conflicts_with = "on_the_way")]
    cannot_finish: bool,
    /// Say whether each of these fires in every solution, in some or in none
    #[arg(long, value_name = "TRANSITIONS", allow_hyphen_values = true)]
    fired: Vec<String>,
    #[command(flatten)]
    problem: ProblemArguments,
    #[command(flatten)]
    limits: Limits,
}

impl Arguments {
    fn query(&self, problem: &Problem) -> anyhow::Result<MarkingQuery> {
        let mut query = MarkingQuery::default();
        for name in transition_names("--fired", &self.fired, problem.net())? {
            query = query.fired(&name);
        }
        if self.on_the_way {
            query = query.on_the_way();
        } else if self.cannot_finish {
            query = query.cannot_finish();
        }
        match (self.count, self.format) {
            (true, Format::Csv) => anyhow::bail!("--count leaves no rows for --format csv"),
            (true, _) => Ok(query.only_count()),
            (false, Format::Csv) => Ok(query.without_witnesses()),
            (false, _) => Ok(query),
        }
    }
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let problem = match arguments.on_the_way || arguments.cannot_finish {
        true => arguments.problem.spec_for_supervisor()?.finish_with_any_bound()?,
        false => arguments.problem.spec_without_auto()?.finish_with_any_bound()?,
    };
    let query = arguments.query(&problem)?;
    let mut options = arguments.limits.options();
    options.selection.limit = arguments.limit;
    let format = arguments.format;
    let mut printer = Printer { out, problem: &problem, format, listed: 0, progress: Progress::default() };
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
    match format {
        Format::Table => writeln!(printer.out, "{}{list}", if printer.listed > 0 { "\n" } else { "" })?,
        Format::Json => {
            let header = arguments.problem.header(&problem, "");
            report::markings::write_end(&list.tally, &list.query, &problem, header, terminal::elapsed(), printer.out)?
        }
        Format::Csv => {
            if printer.listed == 0 {
                printer.begin()?;
            }
            if list.outcome() != crate::Outcome::Complete || !arguments.fired.is_empty() {
                printer.out.flush()?;
                terminal::note(&list);
            }
        }
    }
    Ok(if list.outcome() == crate::Outcome::Complete { Exit::Finished } else { Exit::Partial })
}

/// Writes nothing before the first marking, so a refusal leaves the output empty.
struct Printer<'a> {
    out: &'a mut Output,
    problem: &'a Problem,
    format: Format,
    listed: usize,
    progress: Progress,
}

impl Printer<'_> {
    fn begin(&mut self) -> io::Result<()> {
        self.progress.hide();
        if self.format == Format::Csv { csv_header(self.problem.net().places(), self.out) } else { Ok(()) }
    }

    fn count_one(&mut self) -> io::Result<()> {
        self.listed += 1;
        if self.listed == 1 { self.begin() } else { Ok(()) }
    }

    fn print(&mut self, event: Event) -> io::Result<()> {
        let way = match event {
            Event::Marking(way) => way,
            Event::Tokens(marking) => {
                self.count_one()?;
                return report::markings::write_row(marking, self.out);
            }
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
        self.count_one()?;
        if self.format == Format::Json {
            report::markings::write_entry(self.listed, &way, self.out)
        } else {
            writeln!(self.out, "{}", report::markings::entry_words(self.listed, &way))
        }
    }
}
