//! `firecount read-vectors` and `firecount refute`, which a batch starts because it parses no net itself.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::ensure;
use clap::Args;

use super::exit::{Exit, Outcome};
use super::problem_arguments::ProblemArguments;
use super::terminal::{self, Output};
use crate::formats::text::source::Source;
use crate::{Comparison, CrossCheck, Engine, Options};

/// For deciding the vectors that have no witness.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Args)]
struct Judging {
    #[command(flatten)]
    problem: ProblemArguments,
    #[arg(long)]
    plan: bool,
}

impl Judging {
    fn start(&self) -> anyhow::Result<(CrossCheck, String)> {
        let (problem, asked) = self.problem.problem_to_compare(self.plan)?;
        Ok((CrossCheck::about(&problem, asked, &Options::new().timeout(PATIENCE)), problem.fingerprint()))
    }
}

/// For batch: put someone else's vectors in the order and the form of a result
#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    judging: Judging,
    vectors: PathBuf,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let (mut check, _) = arguments.judging.start()?;
    for note in check.add_file(&arguments.vectors)? {
        terminal::say(note);
    }
    let refuted = refutation(&check.compare(), &arguments.vectors);
    let mut result = check.into_last_result().unwrap_or_default();
    result["refuted"] = refuted.into();
    writeln!(out, "{result}")?;
    Ok(Exit::Finished)
}

/// For batch: say of each answer why it is wrong, or null
#[derive(Args)]
pub struct RefuteArguments {
    #[command(flatten)]
    judging: Judging,
    #[arg(required = true)]
    answers: Vec<PathBuf>,
    /// That of the problem which they answer
    #[arg(long)]
    fingerprint: String,
}

pub fn run_refute(arguments: &RefuteArguments, out: &mut Output) -> Outcome {
    let (mut check, fingerprint) = arguments.judging.start()?;
    ensure!(fingerprint == arguments.fingerprint, "the spec has changed");
    for answer in &arguments.answers {
        check.add_file(answer)?;
    }
    // The other side is then a count, which shows no vector.
    if arguments.answers.len() == 1 {
        check.add_engine(Engine::Auto)?;
    }
    let comparison = check.compare();
    writeln!(
        out,
        "{}",
        serde_json::Value::from_iter(arguments.answers.iter().map(|answer| refutation(&comparison, answer)))
    )?;
    Ok(Exit::Finished)
}

fn refutation(comparison: &Comparison, answer: &Path) -> Option<String> {
    let name = Source::name_of(answer);
    let difference = comparison.details().iter().find(|it| it.answer == name && it.kind != "undecided")?;
    Some(difference.to_string().strip_prefix(&format!("{name} is wrong: "))?.replace("\n    ", "; "))
}
