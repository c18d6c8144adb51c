//! `firecount plan`.

use std::io::Write;
use std::path::PathBuf;
use std::task::Poll;

use anyhow::{Result, ensure};
use clap::Args;

use super::arguments::{self, TextOrJson};
use super::asking::Asking;
use super::exit::{Exit, Outcome};
use super::listing::Scenarios;
use super::terminal::{self, Output, Progress};
use crate::api::plan::{Plan, improvements};
use crate::atomic_file::AtomicFile;
use crate::model::{Mode, Problem};
use crate::report::html::SolvePage;
use crate::report::summary::{self, Summary};
use crate::report::table::SolutionTable;
use crate::{Engine, Options};

/// Find one plan at once, the cheapest as time allows, and a bound on what the cheapest costs
#[derive(Args)]
#[command(after_help = "\
The bound K may be left out. Without costs, a plan costs its length. Ctrl-C gives the best plan so far.

Examples:
  firecount plan specs/cell.json --trace
  firecount plan net.pnml --target 'done >= 20' --timeout 5 --format json
  firecount plan net.pnml --target deadlock --first")]
pub struct Arguments {
    /// The method; smt-bv, smt-int and ilp do one optimisation over K steps
    #[arg(long, default_value = "auto", value_parser = arguments::engine())]
    engine: Engine,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    /// Stop at the first plan
    #[arg(long)]
    first: bool,
    /// Print the plan step by step (text format)
    #[arg(long)]
    trace: bool,
    /// Also write a self-contained HTML page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Save the plan in this folder as 1.scn, for Tina's stepper
    #[arg(long, value_name = "FOLDER")]
    scn: Option<PathBuf>,
    #[command(flatten)]
    asking: Asking,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let asking = &arguments.asking;
    let is_json = arguments.format == TextOrJson::Json;
    ensure!(!(arguments.trace && is_json), "--trace goes with the text format");
    let spec = asking.problem.spec_without_auto()?;
    let mut page = SolvePage::new(spec.description.as_deref(), arguments.engine.name());
    let truth_if_reached = spec.truth_if_reached;
    let problem = spec.finish_with_any_bound()?;
    // Opened first, so that a bad path is told before the work and not after it.
    let page_file = arguments.report.as_deref().map(AtomicFile::create).transpose()?;
    let scenarios = arguments.scn.as_deref().map(Scenarios::create).transpose()?;
    let mut options = asking.options().engine(arguments.engine);
    options.selection.first_plan = arguments.first;
    let (plan, mut summary) = find(&problem, &options)?;
    let best = plan.solution();
    summary.truth_if_reached = truth_if_reached;
    asking.explain(&problem, best.map(|best| best.cost), &mut summary);
    if let Some(best) = best {
        if let Some(scenarios) = &scenarios {
            scenarios.save(1, best)?;
        }
        page.add(best.clone());
    }
    if let Some(file) = page_file {
        file.fill(|out| page.write(&problem, &summary, &options, out))?;
    }
    if is_json {
        let header = asking.problem.header(&problem, arguments.engine.name());
        writeln!(out, "{:#}", summary::plan_result(header, best, &summary, &problem))?;
    } else {
        // This mode's table has no column for minimality, which a plan does not claim.
        let shown = Problem { mode: Mode::Shortest, ..problem };
        let mut table = SolutionTable::new(&shown, arguments.trace);
        if let Some(plan) = &best {
            table.solution(plan, None, out)?;
        }
        table.finish(&summary, out)?;
    }
    Ok(match asking.exit(&summary) {
        Exit::Partial if plan.is_only_first() => Exit::Finished,
        exit => exit,
    })
}

fn find(problem: &Problem, options: &Options) -> Result<(Plan, Summary)> {
    let mut improvements = improvements(problem, options);
    let mut progress = Progress::default();
    let mut first_solution = None;
    loop {
        match improvements.poll() {
            Poll::Ready(None) => break,
            Poll::Ready(Some(plan)) if plan.solution().is_some() => {
                first_solution = first_solution.or(Some(terminal::elapsed()))
            }
            Poll::Ready(Some(_)) => {}
            Poll::Pending => {
                let costs = improvements.costs();
                progress.show(costs.gap().map_or(0, |gap| (100.0 - gap) as usize), 100, "proved", costs.brief());
            }
        }
    }
    let plan = improvements.finish()?;
    let summary = Summary { first_solution, ..plan.summary() };
    Ok((plan, summary))
}
