//! `firecount compare`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::ensure;
use clap::Args;

use super::exit::{Exit, Outcome};
use super::terminal::Output;
use crate::batch::regression::{self, Change};
use crate::batch::summary::BatchSummary;
use crate::model::names;
use crate::report;

/// Compare two batches, to show regressions in answers or time
#[derive(Args)]
#[command(after_help = "\
Exit 1 if an answer differs.

Examples:
  firecount compare runs-before runs-after
  firecount compare runs-before runs-after --factor 1.2 --strict")]
pub struct Arguments {
    /// The folder of the earlier batch
    old: PathBuf,
    /// The folder of the later batch
    new: PathBuf,
    /// The change in time that counts as slower or faster
    #[arg(long, default_value_t = 1.5)]
    factor: f64,
    /// A change of less than this is noise, whatever its factor
    #[arg(long, value_name = "SECONDS", default_value = "0.25", value_parser = super::arguments::seconds)]
    noise: std::time::Duration,
    /// Also exit with 1 if a run is slower or no longer solved
    #[arg(long)]
    strict: bool,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    ensure!(arguments.factor >= 1.0, "--factor must be 1 or more");
    let comparison = regression::compare(
        &BatchSummary::read(&arguments.old)?,
        &BatchSummary::read(&arguments.new)?,
        arguments.factor,
        arguments.noise.as_secs_f64(),
    );
    ensure!(comparison.shared > 0, "the two batches have no finished run in common");
    if !comparison.changes.is_empty() {
        let rows = comparison
            .changes
            .iter()
            .map(|(change, run, details)| vec![change.words().into(), run.clone(), details.clone()]);
        writeln!(out, "{}\n", report::columns(&["change", "run", "details"], &[], rows))?;
    }
    let shared = names::plural(comparison.shared, "run");
    let changes = names::plural(comparison.changes.len(), "change");
    writeln!(out, "{shared} compared, {changes}; {} in one batch only.", comparison.unshared)?;
    if !comparison.ratios.is_empty() {
        let mean =
            (comparison.ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / comparison.ratios.len() as f64).exp();
        writeln!(out, "The runs that both solved take {mean:.2} times as long now (geometric mean).")?;
    }
    let fails_from = if arguments.strict { Change::Slower } else { Change::Answer };
    Ok(if comparison.changes.iter().any(|change| change.0 <= fails_from) { Exit::CheckFailed } else { Exit::Finished })
}
