//! `firecount solve`.

use std::fs;
use std::io::{IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::sync::PoisonError;
use std::task::Poll;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::arguments::{self, Limits};
use super::exit::{Exit, Outcome};
use super::listing::{Format, Listing};
use super::problem_arguments::{Bound, ProblemArguments};
use super::terminal::{self, Output, Progress};
use crate::atomic_file::AtomicFile;
use crate::engine::questions::explain::{WhyEmpty, cheaper_than, explain};
use crate::engine::questions::reach::{self, Proof, Reach};
use crate::engine::{self, Engine, Options, Run, StopReason};
use crate::error::Error;
use crate::formats::exports::scenario::scenario;
use crate::model::{Mode, Problem, Solution, names};
use crate::report::html::SolvePage;
use crate::report::invariants::TransitionInvariants;
use crate::report::summary::{self, Stop, Summary};
use crate::report::tree::Tree;

/// Explaining an empty answer gets this share of the time that finding it took, or the floor.
const EXPLANATION_SHARE: u32 = 5;
pub const EXPLANATION_FLOOR: Duration = Duration::from_millis(400);

/// List the firing count vectors that reach the target, each with a witness
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount solve specs/cell.json --solutions cheapest --trace
  firecount solve net.pnml -k auto --target deadlock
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
    /// Stop after this many solutions
    #[arg(long, value_name = "N", value_parser = arguments::positive)]
    limit: Option<usize>,
    /// Print each witness step by step (table format)
    #[arg(long)]
    trace: bool,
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
    /// The time for explaining an empty answer; 0 for none [default: a fifth of the run, at least 0.4]
    #[arg(long, value_name = "SECONDS", value_parser = arguments::seconds)]
    explain_timeout: Option<Duration>,
    #[command(flatten)]
    problem: ProblemArguments,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let spec = arguments.problem.spec()?;
    let mut page = SolvePage::new(&spec.name, spec.description.as_deref(), arguments.engine.name());
    let mut problem = spec.finish()?;
    arguments.check(&problem)?;
    // Opened first, so that a bad path is told before the work and not after it.
    let tree_file = arguments.tree_dot.as_deref().map(AtomicFile::create).transpose()?;
    let page_file = arguments.report.as_deref().map(AtomicFile::create).transpose()?;
    if let Some(folder) = &arguments.scn {
        fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
    }
    let settled =
        if arguments.problem.query.bound == Some(Bound::Auto) { grow_bound(&mut problem, arguments)? } else { None };
    let problem = &problem;
    let invariants = arguments.decompose.then(|| TransitionInvariants::of(problem)).transpose()?;
    let mut listing = Listing::new(problem, arguments.format, arguments.engine.name(), arguments.trace, invariants);
    let mut cost = None;
    let mut take = |number: usize, solution: Solution, out: &mut Output| -> Result<()> {
        cost = Some(solution.cost);
        listing.solution(&solution, out)?;
        if let Some(folder) = &arguments.scn {
            AtomicFile::write(&folder.join(format!("{number}.scn")), scenario(solution.sequence()))?;
        }
        if arguments.report.is_some() {
            page.add(solution);
        }
        Ok(())
    };
    let (mut summary, failure) = match settled {
        Some(summary) => (summary, None),
        None => enumerate(problem, arguments, out, &mut take)?,
    };
    if summary.solutions == 0 && summary.stop.is_none() && summary.why_empty.is_none() {
        summary.why_empty = Some(arguments.explain(problem, None));
    }
    if problem.mode == Mode::Cheapest && arguments.problem.query.bound == Some(Bound::Auto) {
        summary.cheaper = cost.map(|cost| cheaper_than(problem, cost, &arguments.explanation_options()));
    }
    summary.time = terminal::elapsed();
    if let Some((file, tree)) = tree_file.zip(summary.tree.as_ref()) {
        file.fill(|out| tree.write_dot(problem.net(), out))?;
    }
    if let Some(file) = page_file {
        file.fill(|out| page.write(problem, &summary, out))?;
    }
    summary.tree.take_if(|_| !arguments.tree);
    listing.finish(&summary, out)?;
    match failure {
        Some(error) => Err(error.into()),
        None => Ok(if summary.stop.is_some() { Exit::Partial } else { Exit::Finished }),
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

    fn options(&self) -> Options {
        let record_tree = self.engine.partitions() && (self.tree || self.tree_dot.is_some() || self.report.is_some());
        Options {
            engine: self.engine,
            limit: self.limit,
            record_tree,
            invariant_rows: self.alpha,
            ..self.limits.options()
        }
    }

    fn explain(&self, problem: &Problem, proof: Option<Proof>) -> WhyEmpty {
        explain(problem, proof, &self.explanation_options())
    }

    fn explanation_options(&self) -> Options {
        let time = self.explain_timeout.unwrap_or((terminal::elapsed() / EXPLANATION_SHARE).max(EXPLANATION_FLOOR));
        self.limits.options().timeout(time.min(self.limits.time_left().unwrap_or(time)))
    }
}

/// Sets the least bound that has a solution. If there is none, or none is found, that is the whole result.
fn grow_bound(problem: &mut Problem, arguments: &Arguments) -> Result<Option<Summary>> {
    Ok(match reach::shortest(problem, &arguments.limits.options())? {
        Reach::Found(solution) => {
            problem.bound = solution.length();
            terminal::note(format!("the least K with a solution is {}", problem.bound));
            None
        }
        Reach::Never(proof) => Some(Summary {
            for_every_bound: true,
            why_empty: Some(arguments.explain(problem, Some(proof))),
            ..Summary::default()
        }),
        Reach::Undecided { at_least, reason } => {
            problem.bound = at_least.min(problem.largest_bound());
            let mut stop = stop(reason.unwrap_or(StopReason::Limit), at_least.checked_sub(1));
            if reason.is_none() {
                stop.words = "the greatest possible bound was reached".into();
            }
            Some(Summary { stop: Some(stop), ..Summary::default() })
        }
    })
}

/// Streams the solutions to `take`. A failure after the first of them comes back beside the
/// summary, so that the output can still be closed as a valid partial result.
fn enumerate(
    problem: &Problem,
    arguments: &Arguments,
    out: &mut Output,
    take: &mut impl FnMut(usize, Solution, &mut Output) -> Result<()>,
) -> Result<(Summary, Option<Error>)> {
    let options = arguments.options();
    // The process ends soon, so there is no need to wait for the solvers to tidy up.
    let mut run: ManuallyDrop<Run> = ManuallyDrop::new(engine::solve(problem, &options));
    let (mut summary, mut progress, shares_screen) =
        (Summary::default(), Progress::default(), out.get_ref().is_terminal());
    loop {
        match run.poll() {
            Poll::Ready(None) => break,
            Poll::Ready(Some(solution)) => {
                if shares_screen {
                    progress.hide();
                }
                summary.solutions += 1;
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
    let nodes = || run.work().tree.lock().unwrap_or_else(PoisonError::into_inner).clone();
    summary.tree = options.record_tree.then(|| Tree::new(nodes(), problem.net()));
    let outcome = run.outcome();
    summary.stop = match &outcome {
        Ok(engine::Outcome::Complete) => None,
        Ok(engine::Outcome::Partial { reason, complete_to_length }) => Some(stop(*reason, *complete_to_length)),
        Err(error) if summary.solutions == 0 => return Err(error.clone().into()),
        Err(_) => Some(Stop {
            name: "error",
            words: "an error ended the run".into(),
            complete_to_length: run.complete_to_length(),
        }),
    };
    Ok((summary, outcome.err()))
}

fn stop(reason: StopReason, complete_to_length: Option<usize>) -> Stop {
    Stop { name: reason.name(), words: reason.to_string(), complete_to_length }
}
