//! `firecount merge`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::Args;

use super::asking::LEAST_EXPLANATION_TIME;
use super::exit::{Exit, Outcome};
use super::listing::{Format, Listing};
use super::problem_arguments::ProblemArguments;
use super::terminal::{self, Output};
use crate::Options;
use crate::api::explanation::explain_empty;
use crate::batch::folder::RESULTS;
use crate::batch::merge::Merger;
use crate::check::recall;
use crate::formats::results::StoredResult;
use crate::report::summary::{self, Summary};

/// Join the results of a split problem's parts into the result of the whole
#[derive(Args)]
#[command(after_help = "\
The result is partial, with exit 3, if a part is missing or partial. Exit 1: a result does not verify.

Examples:
  firecount merge hard.json runs
  firecount merge hard.json part-1.result.json part-2.result.json --format json")]
pub struct Arguments {
    #[command(flatten)]
    problem: ProblemArguments,
    /// The parts' results, or the folders of batches that hold them
    #[arg(value_name = "RESULT|FOLDER", required = true, help_heading = None::<&str>)]
    results: Vec<PathBuf>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t, help_heading = None::<&str>)]
    format: Format,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let problem = arguments.problem.problem()?;
    let mut merger = Merger::new(Arc::clone(&problem));
    for input in &arguments.results {
        for path in result_files(input)? {
            let result = StoredResult::read(&path, arguments.problem.encoding())?;
            if let Err(fault) = merger.add(&result) {
                terminal::say(format!("error: {} does not verify as a part: {fault}", result.name));
                return Ok(Exit::CheckFailed);
            }
            if let Some(note) = recall::warning(&problem, &result) {
                terminal::note(note);
            }
        }
    }
    let (solutions, stop) = merger.finish()?;
    let mut listing = Listing::new(&problem, arguments.format, summary::header(&problem, "merge"), false, None);
    for solution in &solutions {
        listing.solution(solution, out)?;
    }
    let mut summary = Summary { solutions: solutions.len(), stop, ..Summary::default() };
    if solutions.is_empty() && summary.stop.is_none() {
        explain_empty(&problem, &mut summary, &Options::new().timeout(LEAST_EXPLANATION_TIME));
    }
    summary.time = terminal::elapsed();
    listing.finish(&summary, out)?;
    Ok(if summary.stop.is_some() { Exit::Partial } else { Exit::Finished })
}

fn result_files(input: &Path) -> Result<Vec<PathBuf>> {
    if !input.is_dir() {
        return Ok(vec![input.into()]);
    }
    let folder = Some(input.join(RESULTS)).filter(|results| results.is_dir()).unwrap_or_else(|| input.into());
    let entries = folder.read_dir().with_context(|| format!("cannot read {}", folder.display()))?.flatten();
    let mut files: Vec<PathBuf> = entries
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|end| end == "json" || end == "jsonl"))
        .collect();
    files.sort();
    Ok(files)
}
