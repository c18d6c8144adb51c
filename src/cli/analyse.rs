//! `firecount analyse`.

use std::io::{self, Write};
use std::ops::ControlFlow;

use clap::Args;

use super::arguments::{Limits, TextOrJson};
use super::exit::{Exit, Outcome};
use super::problem_arguments::Query;
use super::terminal::{self, Output, Progress};
use crate::api::analysis::{Analysis, AnalysisQuery, Facts};
use crate::model::{Problem, names};
use crate::report;

/// Say whether the net is bounded, live and reversible, what is dead, and whether it can always finish
///
/// It describes all that is reachable from the sources under --always, whatever the bound. A target may be left out.
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount analyse specs/cell.pnml
  firecount analyse specs/cell.json --depth --format json")]
pub struct Arguments {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    /// Also find the least K that reaches every marking, which can take far longer than all else
    #[arg(long)]
    depth: bool,
    #[command(flatten)]
    query: Query,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let problem = arguments.query.spec()?.finish_with_any_target()?;
    note_what_is_passed_over(&problem, arguments.query.bound.is_some());
    let query = if arguments.depth { AnalysisQuery::default().depth() } else { AnalysisQuery::default() };
    let is_json = arguments.format == TextOrJson::Json;
    let mut table = Table { out, problem: &problem, shown: Vec::new(), progress: Progress::default() };
    let mut written = Ok(());
    let mut listen = |facts: &Facts| {
        if !is_json {
            written = table.print_news(facts);
        }
        table.progress.spin(match &facts.size {
            Some(size) => format!("looking into {} markings", size.markings),
            None => format!("{} so far", names::plural(facts.visited, "marking")),
        });
        if written.is_ok() && !terminal::has_reader_gone(table.out) {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let analysis = Analysis::find(&problem, &query, &arguments.limits.options(), &mut listen)?;
    written?;
    table.progress.hide();
    if is_json {
        write!(table.out, "{}", analysis.to_json())?;
    } else {
        table.print_news(&analysis.findings.facts)?;
        write!(table.out, "{}", report::analysis::ending(&analysis.findings, &problem))?;
    }
    let is_done = analysis.outcome() == crate::Outcome::Complete || terminal::has_reader_gone(table.out);
    Ok(if is_done { Exit::Finished } else { Exit::Partial })
}

fn note_what_is_passed_over(problem: &Problem, has_bound_flag: bool) {
    let mut given = problem.narrowing_keys();
    if has_bound_flag && problem.has_bound() {
        given.insert(0, "the bound");
    }
    if !given.is_empty() {
        terminal::note(format!("analyse looks at all that is reachable, and passes over {}", given.join(", ")));
    }
}

struct Table<'a> {
    out: &'a mut Output,
    problem: &'a Problem,
    shown: Vec<&'static str>,
    progress: Progress,
}

impl Table<'_> {
    fn print_news(&mut self, facts: &Facts) -> io::Result<()> {
        for row in report::analysis::rows(facts, self.problem) {
            if !self.shown.contains(&row.title) {
                self.shown.push(row.title);
                self.progress.hide();
                writeln!(self.out, "{row}")?;
            }
        }
        terminal::flush_to_reader(self.out)
    }
}
