//! `firecount mcc`: the Model Checking Contest's protocol.

use std::io::Write;
use std::ops::ControlFlow::{Break, Continue};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;
use std::{env, fs};

use anyhow::{Context, Result, anyhow};
use clap::Args;

use super::arguments::{self, Limits};
use super::exit::{Exit, Outcome};
use super::terminal::{self, Output};
use crate::api::contest::{self, Examination, Finding};
use crate::formats::nets::file;
use crate::formats::nets::reading::COLOURED;
use crate::formats::questions::mcc;
use crate::formats::questions::question::{Quantifier, Question};
use crate::formats::text::source::Source;
use crate::model::{Net, names};

const ON_REACHABILITY: [&str; 3] = ["ReachabilityCardinality", "ReachabilityFireability", DEADLOCK];
const DEADLOCK: &str = "ReachabilityDeadlock";
/// The contest's usual confinement.
const DEFAULT_TIME: Duration = Duration::from_secs(3600);

/// Answer a Model Checking Contest examination on reachability or on the whole state space
///
/// A verdict rests on a replayed witness or on a proof for every K. A property with neither gets no
/// line, and the exit code is then 3.
#[derive(Args)]
#[command(after_help = "\
--timeout is for all properties together [default: BK_TIME_CONFINEMENT, or 3600].
--memory defaults to BK_MEMORY_CONFINEMENT, in MB, if that is set.

Examples:
  firecount mcc Kanban-PT-00005 --examination ReachabilityCardinality --timeout 60
  BK_EXAMINATION=ReachabilityDeadlock BK_TIME_CONFINEMENT=60 firecount mcc")]
pub struct Arguments {
    /// The folder with model.pnml and the examination's XML file
    #[arg(default_value = ".")]
    folder: PathBuf,
    /// ReachabilityCardinality, ReachabilityFireability, ReachabilityDeadlock, StateSpace, Liveness, QuasiLiveness or OneSafe
    /// [default: BK_EXAMINATION]
    #[arg(long, value_name = "NAME")]
    examination: Option<String>,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let examination = arguments.examination.clone().or_else(|| env::var("BK_EXAMINATION").ok());
    let examination = examination.context("name the examination with --examination or BK_EXAMINATION")?;
    let time = arguments.limits.timeout.map_or_else(confinement, Ok)?;
    let Some(net) = read_net(arguments, &examination)? else {
        writeln!(out, "DO_NOT_COMPETE")?;
        return Ok(Exit::Finished);
    };
    let mut options = arguments.limits.options().timeout(time.saturating_sub(terminal::elapsed()));
    if arguments.limits.memory.is_none()
        && let Some(bytes) = memory_confinement()?
    {
        options = options.memory(bytes);
    }
    if let Some(examination) = Examination::ALL.into_iter().find(|it| it.name() == examination) {
        let lines = contest::examine(Arc::new(net), examination, &options)?;
        for line in &lines {
            writeln!(out, "{line}")?;
        }
        return Ok(if lines.len() == examination.lines() { Exit::Finished } else { Exit::Partial });
    }
    let path = arguments.folder.join(format!("{examination}.xml"));
    let properties = match examination == DEADLOCK && !path.exists() {
        true => vec![(DEADLOCK.into(), Ok(Question::new(Quantifier::Somewhere, net.deadlock())))],
        false => mcc::read(&Source::read(&path, None)?, &net)?,
    };
    let mut undecided = properties.len();
    let readable = |(id, question): (String, Result<Question, _>)| {
        Some((id, question.inspect_err(|error| terminal::note(error)).ok()?))
    };
    let questions: Vec<(String, Question)> = properties.into_iter().filter_map(readable).collect();
    let targets: Vec<_> = questions.iter().map(|(_, question)| &question.target).collect();
    let budget = options.budget();
    let flow = contest::decide(&Arc::new(net), &targets, &budget, |index, finding| {
        let id = names::word(&questions[index].0);
        let question = &questions[index].1;
        match finding {
            Finding::Failed(error) => terminal::note(format!("{id}: {error}")),
            Finding::Decided { reachable, techniques } => {
                undecided -= 1;
                let verdict = if reachable == question.truth_if_reached { "TRUE" } else { "FALSE" };
                let written =
                    writeln!(out, "FORMULA {id} {verdict} TECHNIQUES {techniques}").and_then(|()| out.flush());
                if written.is_err() || terminal::has_reader_gone(out) {
                    return Break(written);
                }
            }
        }
        Continue(())
    });
    if let Break(Err(error)) = flow {
        return Err(error.into());
    }
    Ok(if undecided == 0 { Exit::Finished } else { Exit::Partial })
}

/// The contest kills a tool at its limit, so a little time is kept back.
fn confinement() -> Result<Duration> {
    let Ok(text) = env::var("BK_TIME_CONFINEMENT") else { return Ok(DEFAULT_TIME) };
    Ok(arguments::seconds(text.trim()).map_err(|cause| anyhow!("BK_TIME_CONFINEMENT: {cause}"))?.mul_f64(0.95))
}

/// A run may pass its own limit by a quarter, so that is kept back.
fn memory_confinement() -> Result<Option<u64>> {
    let Ok(text) = env::var("BK_MEMORY_CONFINEMENT") else { return Ok(None) };
    let megabytes = arguments::positive(text.trim()).map_err(|cause| anyhow!("BK_MEMORY_CONFINEMENT: {cause}"))?;
    Ok(Some((megabytes as u64).saturating_mul(750_000)))
}

/// `None` where firecount does not compete.
fn read_net(arguments: &Arguments, examination: &str) -> Result<Option<Net>> {
    let known = Vec::from_iter(ON_REACHABILITY.into_iter().chain(Examination::ALL.map(Examination::name)));
    if !known.contains(&examination) {
        terminal::note(names::unknown("examination", examination, known));
        return Ok(None);
    }
    if fs::read_to_string(arguments.folder.join("iscolored")).is_ok_and(|flag| flag.trim() == "TRUE") {
        return Ok(None);
    }
    let source = Source::read(&arguments.folder.join("model.pnml"), None)?;
    match file::read(&source, &Default::default()) {
        Err(error) if error.to_string().ends_with(COLOURED) => Ok(None),
        file => {
            let net = file?.net;
            for warning in net.warnings() {
                terminal::note(format!("{}: {warning}", source.name));
            }
            Ok(Some(net))
        }
    }
}
