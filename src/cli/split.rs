//! `firecount split`.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, bail};
use clap::Args;

use super::arguments;
use super::exit::{Exit, Outcome};
use super::problem_arguments::ProblemArguments;
use super::terminal::{self, Output};
use crate::atomic_file::AtomicFile;
use crate::batch::split;
use crate::formats::questions::spec;
use crate::model::names;
use crate::{Options, report};

/// Cut one problem into specs that can be solved apart, and then merged
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount split hard.json --parts 64 --out parts
  firecount batch parts --out runs --timeout 3600 --slurm
  firecount merge hard.json runs --format json > result.json")]
pub struct Arguments {
    /// How many parts, at most 10000
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    parts: u16,
    /// The folder for the parts' specs, which need no other file
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
    /// The time for sampling solutions, by which the parts are balanced
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = arguments::seconds)]
    timeout: Duration,
    #[command(flatten)]
    problem: ProblemArguments,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let problem = arguments.problem.problem()?;
    let parts = usize::from(arguments.parts);
    let files: Vec<String> =
        (1..=parts).map(|number| format!("part-{number:0width$}.json", width = parts.ilog10() as usize + 1)).collect();
    let folder = fs::create_dir_all(&arguments.out).and_then(|()| arguments.out.read_dir());
    for entry in folder.with_context(|| format!("cannot write to {}", arguments.out.display()))?.flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with("part-") && name.ends_with(".json") && !files.contains(&name) {
            bail!("{} is left from another split; remove it, or choose another folder", entry.path().display());
        }
    }
    let split = split::split(&problem, parts, &Options::new().timeout(arguments.timeout))?;
    let sampled: usize = split.parts.iter().map(|(_, sampled)| sampled).sum();
    let whole = arguments.problem.query.file.file_name().unwrap_or_default().display();
    let mut rows = Vec::new();
    for (number, ((part, share), file)) in (1..).zip(split.parts.iter().zip(&files)) {
        let written = spec::write(part, &format!("Part {number} of {parts} of {whole}."));
        AtomicFile::write(&arguments.out.join(file), format!("{written:#}\n"))?;
        rows.push(vec![file.clone(), format!("{:.1}%", 100.0 * *share as f64 / sampled.max(1) as f64)]);
    }
    writeln!(out, "{}", report::columns(&["spec", "estimated share"], &[1], rows))?;
    if sampled < parts || !split.is_sample_whole {
        terminal::note(format!(
            "the balance is a rough estimate, from a sample of {}",
            names::plural(sampled, "solution")
        ));
    }
    Ok(Exit::Finished)
}
