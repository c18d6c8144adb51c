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
use crate::api::contest::{self, Examination};
use crate::api::suite::{Decision, Suite, Verdicts};
use crate::formats::nets::file;
use crate::formats::nets::reading::COLOURED;
use crate::formats::questions::mcc;
use crate::formats::text::source::Source;
use crate::model::{Demand, MarkingSet, Net, Problem, Property, Quantifier, names};

const ON_PROPERTIES: [&str; 4] = ["ReachabilityCardinality", "ReachabilityFireability", DEADLOCK, LIVENESS];
const LIVENESS: &str = "Liveness";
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
    let read = match &*examination {
        LIVENESS => vec![(examination, Ok(Demand::Live))],
        DEADLOCK if !path.exists() => {
            vec![(examination, Ok(Demand::spelling(Quantifier::Somewhere, net.deadlock(), &net)))]
        }
        _ => mcc::read(&Source::read(&path, None)?, &net)?,
    };
    let mut undecided = read.len();
    let mut suite = Suite { problem: Problem::plain(Arc::new(net), MarkingSet::default(), 0), properties: Vec::new() };
    for (name, demand) in read {
        match demand {
            Ok(demand) => suite.properties.push(Property { name, demand }),
            Err(error) => terminal::note(error),
        }
    }
    let mut written = Ok(());
    if !suite.properties.is_empty() {
        Verdicts::find(&suite, false, &options, |row| {
            if let Some(line) = contest::formula_line(row) {
                undecided -= 1;
                written = writeln!(out, "{line}").and_then(|()| out.flush());
            } else if let Decision::Failed(error) = &row.decision {
                terminal::note(format!("{}: {error}", names::word(&row.property.name)));
            }
            if written.is_err() || terminal::has_reader_gone(out) { Break(()) } else { Continue(()) }
        })?;
    }
    written?;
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
    let known = Vec::from_iter(ON_PROPERTIES.into_iter().chain(Examination::ALL.map(Examination::name)));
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
