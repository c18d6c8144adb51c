//! `firecount check`.

use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::arguments::{Limits, TextOrJson};
use super::exit::{Exit, Outcome};
use super::problem_arguments::{Reading, override_predicates, override_sources};
use super::prove::refuse_to_overwrite;
use super::terminal::{self, Output, Progress};
use crate::api::suite::{Decision, Suite, Verdicts};
use crate::api::suite_certificates::folders;
use crate::atomic_file::AtomicFile;
use crate::formats::questions::{predicate, property};
use crate::formats::text::source::Source;
use crate::model::{NodeKind, names};
use crate::report::suite::{Row, tally};

/// Decide a suite of properties for every K, each with its counterexample or what proved it
///
/// It exits 1 if one is violated, and else 3 if one is undecided.
#[derive(Args)]
#[command(after_help = "\
A property is AG predicate, EF predicate, AG EF predicate, bounded, live or reversible.

Examples:
  firecount check specs/turnstile.json --junit report.xml --certificates proofs --timeout 60
  firecount check net.pnml --require 'AG reading >= 1 -> writing = 0' --require 'AG EF idle = 2'
  firecount check model.pnml --property ReachabilityCardinality.xml --format json")]
pub struct Arguments {
    /// A spec, or a net; - for standard input
    #[arg(value_name = "SPEC|NET")]
    file: PathBuf,
    /// A property, in place of the spec's; repeat for several
    #[arg(long, value_name = "TEXT")]
    require: Vec<String>,
    /// The properties of a contest XML file, or a LoLA formula, in place of the spec's
    #[arg(long, value_name = "FILE")]
    property: Option<PathBuf>,
    /// Only this property of that file: its id, or the end of it such as 07
    #[arg(long, value_name = "ID", requires = "property")]
    property_id: Option<String>,
    /// A marking to start from, in JSON; repeat for several
    #[arg(long, value_name = "MARKING")]
    source: Vec<String>,
    /// A predicate that a supervisor keeps true; repeat for several
    #[arg(long, value_name = "PREDICATE", allow_hyphen_values = true)]
    always: Vec<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    /// Also write JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Also write a certificate for each AG and EF verdict, into a folder named after it; this gets a third of --timeout at least
    #[arg(long, value_name = "FOLDER")]
    certificates: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let suite = arguments.suite()?;
    // Opened first, so that a bad path is told before the work and not after it.
    let junit = arguments.junit.as_deref().map(AtomicFile::create).transpose()?;
    let mut options = arguments.limits.options();
    if let Some(parent) = &arguments.certificates {
        std::fs::create_dir_all(parent).with_context(|| format!("cannot create {}", parent.display()))?;
        for folder in folders(suite.properties.iter().map(|property| &*property.name), parent) {
            refuse_to_overwrite(&arguments.file, &folder)?;
        }
        if let Some(left) = arguments.limits.time_left() {
            options = options.timeout(left / 3 * 2);
        }
    }
    let is_json = arguments.format == TextOrJson::Json;
    let mut progress = Progress::default();
    let mut done = 0;
    let mut written = Ok(());
    let verdicts = Verdicts::find(&suite, true, &options, |row: &Row| {
        done += 1;
        if !is_json && written.is_ok() {
            progress.hide();
            let line = row.line(suite.properties.iter(), &suite.problem);
            written = writeln!(out, "{line}").and_then(|()| terminal::flush_to_reader(out));
        }
        progress.show(done, suite.properties.len(), "properties", String::new());
        ControlFlow::Continue(())
    })?;
    progress.hide();
    written?;
    if let Some(file) = junit {
        file.fill(|out| out.write_all(verdicts.to_junit().as_bytes()))?;
    }
    let mut result = verdicts.to_value();
    if let Some(parent) = &arguments.certificates {
        for (index, folder) in verdicts.write_certificates(parent, &arguments.limits.options())?.into_iter().enumerate()
        {
            let name = names::quoted(&verdicts.rows[index].property.name);
            let folder = folder.inspect_err(|cause| terminal::note(format!("{name} has no certificate: {cause}")));
            result["properties"][index]["certificate"] = folder.ok().map(|it| it.to_string_lossy().into_owned()).into();
        }
    }
    if is_json {
        writeln!(out, "{result:#}")?;
    } else {
        writeln!(out, "{}", tally(&verdicts.rows))?;
    }
    Ok(match verdicts.all_hold() {
        Some(true) => Exit::Finished,
        Some(false) => Exit::CheckFailed,
        None if verdicts.rows.iter().any(|row| matches!(row.decision, Decision::Failed(_))) => Exit::Failure,
        None => Exit::Partial,
    })
}

impl Arguments {
    fn suite(&self) -> Result<Suite> {
        let mut spec = self.reading.spec(&self.file)?;
        let name = spec.name.clone();
        let net = &*Arc::clone(&spec.problem.net);
        override_sources(&mut spec.problem.sources, &self.source, net)?;
        override_predicates(&mut spec.problem.always, "--always", &self.always, net, NodeKind::Place)?;
        if (self.property.is_some() || !self.require.is_empty()) && !spec.properties.is_empty() {
            terminal::note(format!("{name}: its own properties are left out, since the flags give others"));
            spec.properties.clear();
        }
        let mut suite = Suite::of(spec)?;
        if let Some(path) = &self.property {
            let source = Source::read(path, self.reading.encoding.as_deref())?;
            suite = suite.with(property::read(&source, self.property_id.as_deref(), net)?)?;
        }
        for text in &self.require {
            suite = suite.require_under("--require", text.trim(), text)?;
        }
        ensure!(
            !suite.properties.is_empty(),
            "{name}: there is no property; give \"properties\" in a spec, or pass --require or --property"
        );
        note_surprises(&suite);
        Ok(suite)
    }
}

fn note_surprises(Suite { problem, properties }: &Suite) {
    let narrowing = problem.narrowing_keys();
    if !narrowing.is_empty() {
        terminal::note(format!("check looks at all that is reachable, and passes over {}", narrowing.join(", ")));
    }
    if problem.legal_sources().count() < problem.sources.len() {
        terminal::note("a source already breaks always, so nothing is reachable from it");
    }
    if let Some(note) = predicate::deadlock_warning(problem, properties) {
        terminal::note(note);
    }
}
