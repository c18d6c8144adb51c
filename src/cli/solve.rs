//! `firecount solve`.

use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::task::Poll;
use std::time::Duration;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use super::arguments;
use super::asking::Asking;
use super::exit::{Exit, Outcome};
use super::listing::{Format, Listing, Scenarios};
use super::terminal::{self, Output, Progress};
use crate::api::invariants::{InvariantKind, Invariants, invariants};
use crate::atomic_file::AtomicFile;
use crate::error::Error;
use crate::model::{Problem, Solution, names};
use crate::report::html::SolvePage;
use crate::report::summary::{self, Stop, Summary};
use crate::report::totals;
use crate::{Engine, Options, Run};

/// On a terminal, a list waits this long to learn whether it has more than `LONG_LIST` solutions.
const SIZING_TIME: Duration = Duration::from_millis(700);
const LONG_LIST: u32 = 10_000;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Sort {
    #[default]
    Length,
    Cost,
}

/// List the firing count vectors that reach the target, each with a witness
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount solve specs/cell.json --solutions cheapest --trace
  firecount solve net.pnml -k auto --target deadlock
  firecount solve specs/example2.json -k none
  firecount solve net.pnml -k 30 --target '{\"done\": 2}' --via 'oven >= 1' --always 'a + b <= 3'
  firecount solve specs/example2.json --engine ilp --tree-dot tree.dot
  firecount solve specs/vehicle.json --format json --report vehicle.html > result.json")]
pub struct Arguments {
    /// The method; every engine gives the same vectors
    #[arg(long, default_value = "auto", value_parser = arguments::engine())]
    engine: Engine,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// List only the first N solutions
    #[arg(long, value_name = "N", value_parser = arguments::positive)]
    limit: Option<usize>,
    /// The order of the list; with cost, --limit gives the N cheapest
    #[arg(long, value_enum, default_value_t)]
    sort: Sort,
    /// List N distinct solutions drawn uniformly from all of them
    #[arg(long, value_name = "N", value_parser = arguments::positive, conflicts_with = "limit")]
    sample: Option<usize>,
    /// Which sample to draw; the same seed gives the same one
    #[arg(long, value_name = "S", default_value_t = 0, requires = "sample")]
    seed: u64,
    /// Print each witness step by step (table format)
    #[arg(long)]
    trace: bool,
    /// Add a column with the marking that each solution ends in (CSV; the other formats have it)
    #[arg(long)]
    marking_column: bool,
    /// Also write a self-contained HTML page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Save the witnesses in this folder as 1.scn, 2.scn, .. for Tina's stepper
    #[arg(long, value_name = "FOLDER")]
    scn: Option<PathBuf>,
    /// Show each solution as a combination of the complemented net's T-invariants
    #[arg(long)]
    decompose: bool,
    /// Add the branching tree to the result (engines smt-bv, smt-int and ilp)
    #[arg(long)]
    tree: bool,
    /// Write the branching tree as Graphviz DOT
    #[arg(long, value_name = "FILE")]
    tree_dot: Option<PathBuf>,
    /// Add Problem 1's constraint on T-invariants to the ILP; it never changes the answer
    #[arg(long)]
    alpha: bool,
    #[command(flatten)]
    asking: Asking,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let spec = arguments.asking.problem.spec()?;
    let mut page = SolvePage::new(spec.description.as_deref(), arguments.engine.name());
    let truth_if_reached = spec.truth_if_reached;
    let mut problem = arguments.asking.finish(spec)?;
    arguments.check(&problem)?;
    // Opened first, so that a bad path is told before the work and not after it.
    let tree_file = arguments.tree_dot.as_deref().map(AtomicFile::create).transpose()?;
    let page_file = arguments.report.as_deref().map(AtomicFile::create).transpose()?;
    let scenarios = arguments.scn.as_deref().map(Scenarios::create).transpose()?;
    let settled = arguments.asking.settle_bound(&mut problem)?;
    let problem = &problem;
    let invariants = if arguments.decompose { Some(invariants(problem, InvariantKind::Transitions)?) } else { None };
    let mut header = arguments.asking.problem.header(problem, arguments.engine.name());
    if arguments.sort == Sort::Cost {
        header.insert("sorted_by".into(), "cost".into());
    }
    let mut listing = Listing::new(
        problem,
        arguments.format,
        header,
        arguments.trace,
        invariants.as_ref().map(Invariants::of_transitions),
    );
    if arguments.marking_column {
        listing.add_marking_column();
    }
    let mut cost = None;
    let mut take = |number: usize, solution: Solution, out: &mut Output| -> Result<()> {
        cost = Some(solution.cost);
        listing.solution(&solution, out)?;
        if let Some(scenarios) = &scenarios {
            scenarios.save(number, &solution)?;
        }
        if arguments.report.is_some() {
            page.add(solution);
        }
        Ok(())
    };
    let (mut summary, failure) = match settled {
        Some(summary) => (summary, None),
        None => match enumerate(problem, arguments, out, &mut take)? {
            Listed::Ended(summary, failure) => (*summary, failure),
            Listed::Unread(exit) => return Ok(exit),
        },
    };
    summary.truth_if_reached = truth_if_reached;
    arguments.asking.explain(problem, cost, &mut summary);
    if let Some((file, tree)) = tree_file.zip(summary.tree.as_ref()) {
        file.fill(|out| tree.write_dot(problem.net(), out))?;
    }
    if let Some(file) = page_file {
        file.fill(|out| page.write(problem, &summary, &arguments.options(), out))?;
    }
    summary.tree.take_if(|_| !arguments.tree);
    listing.finish(&summary, out)?;
    match failure {
        Some(error) => Err(error.into()),
        None => Ok(arguments.asking.exit(&summary)),
    }
}

impl Arguments {
    fn check(&self, problem: &Problem) -> Result<()> {
        let wants_tree = self.tree || self.tree_dot.is_some();
        ensure!(!wants_tree || self.engine.partitions(), "only --engine smt-bv, smt-int and ilp have a branching tree");
        ensure!(!self.alpha || self.engine == Engine::Ilp, "--alpha is an option of --engine ilp");
        ensure!(!self.trace || self.format == Format::Table, "--trace goes with the table format");
        ensure!(
            self.format != Format::Csv || !(self.tree || self.decompose),
            "CSV has no place for --tree or --decompose"
        );
        if self.decompose {
            problem.complemented_ends("--decompose")?;
        }
        Ok(())
    }

    /// The exit code, if nothing is lost by ending now that nobody reads the list.
    fn exit_unread(&self, so_far: &Summary) -> Option<Exit> {
        if self.report.is_some() || self.scn.is_some() || self.tree_dot.is_some() {
            None
        } else if !self.asking.has_expectation() {
            Some(Exit::Finished)
        } else {
            // One solution decides every expectation.
            if so_far.solutions > 0 { Some(self.asking.exit(so_far)) } else { None }
        }
    }

    fn options(&self) -> Options {
        let mut options = self.asking.options().engine(self.engine);
        options.selection.limit = self.limit;
        options.selection.by_cost = self.sort == Sort::Cost;
        options.selection.sample = self.sample.map(|size| (size, self.seed));
        options.settings.record_tree =
            self.engine.partitions() && (self.tree || self.tree_dot.is_some() || self.report.is_some());
        options.settings.invariant_rows = self.alpha;
        options
    }
}

enum Listed {
    /// A failure after the first solution comes beside the summary, so that the output can still be closed as a valid partial result.
    Ended(Box<Summary>, Option<Error>),
    /// The reader has closed the pipe.
    Unread(Exit),
}

/// Streams the solutions to `take`.
fn enumerate(
    problem: &Problem,
    arguments: &Arguments,
    out: &mut Output,
    take: &mut impl FnMut(usize, Solution, &mut Output) -> Result<()>,
) -> Result<Listed> {
    let options = arguments.options();
    let mut run = crate::solve(problem, &options);
    let mut summary = Summary::default();
    let mut progress = Progress::default();
    let shares_screen = std::io::stdout().is_terminal();
    if shares_screen && arguments.limit.is_none() && arguments.sample.is_none() {
        announce_long_list(&mut run);
    }
    loop {
        if terminal::has_reader_gone(out)
            && let Some(exit) = arguments.exit_unread(&summary)
        {
            return Ok(Listed::Unread(exit));
        }
        match run.poll() {
            Poll::Ready(None) => break,
            Poll::Ready(Some(solution)) => {
                if shares_screen {
                    progress.hide();
                }
                summary.solutions += 1;
                summary.longest = summary.longest.max(solution.length());
                summary.first_solution.get_or_insert_with(terminal::elapsed);
                take(summary.solutions, solution, out)?;
            }
            Poll::Pending => {
                terminal::flush_to_reader(out)?;
                let so_far = format!("{} so far", names::plural(summary.solutions, "solution"));
                progress.show(run.complete_to_length().unwrap_or(0), problem.bound, "length", so_far);
            }
        }
    }
    out.flush()?;
    summary.work = summary::work(run.work());
    summary.exhausted = run.exhausted();
    if options.settings.record_tree {
        summary.tree = Some(summary::tree(run.work(), problem));
    }
    let outcome = run.outcome();
    summary.stop = match &outcome {
        Ok(outcome) => Stop::of(*outcome),
        Err(error) if summary.solutions == 0 => return Err(error.clone().into()),
        Err(_) => Some(Stop {
            name: "error",
            words: "an error ended the run".into(),
            complete_to_length: run.complete_to_length(),
        }),
    };
    Ok(Listed::Ended(summary.into(), outcome.err()))
}

fn announce_long_list(run: &mut Run) {
    let (size, is_all) = run.size_within(SIZING_TIME);
    if size > LONG_LIST.into() {
        terminal::note(format!(
            "this list has {}{} solutions. `firecount count` describes them all; --limit N and --sample N list a few",
            if is_all { "" } else { "at least " },
            totals::spelt(&size)
        ));
    }
}
