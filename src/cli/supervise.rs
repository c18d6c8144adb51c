//! `firecount supervise`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::arguments::{Limits, TextOrJson};
use super::exit::{Exit, Outcome};
use super::problem_arguments::ProblemArguments;
use super::terminal::{self, Output, Progress};
use crate::api::supervision::Supervision;
use crate::atomic_file::AtomicFile;
use crate::formats::questions::spec;
use crate::{report, system};

/// Find the few GMECs that leave exactly the legal markings, and write the closed loop
///
/// The legal markings are those of markings --on-the-way. The target is the source unless one is given. It exits 1 if none is legal.
#[derive(Args)]
#[command(after_help = "\
Once it has a supervisor, --timeout and Ctrl-C only end the search for a smaller one.

Examples:
  firecount supervise specs/crossed.net --out closed.pnml
  firecount supervise cell.pnml --always 'buffer <= 3' --uncontrollable finish,fail --format json")]
pub struct Arguments {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    /// Write the closed loop: as a net with monitor places if the name ends in .pnml, and else as a spec
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    problem: ProblemArguments,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let mut spec = arguments.problem.spec_for_supervisor()?;
    if !spec.has_target && !spec.has_own_target {
        spec.problem.target.markings.clone_from(&spec.problem.sources);
        spec.has_own_target = true;
    }
    let problem = spec.finish_with_any_bound()?;
    if problem.has_bound() && problem.uncontrollable.is_empty() {
        terminal::note(format!(
            "only markings on a way of at most {} steps are legal; -k none drops that",
            problem.bound
        ));
    }
    let input = system::resolve_path(&arguments.problem.query.file).ok();
    let is_input = |path: &PathBuf| input.is_some() && system::resolve_path(path).ok() == input;
    ensure!(!arguments.out.as_ref().is_some_and(is_input), "--out would overwrite the plant; give another file");
    // Opened first, so that a bad path is told before the work and not after it.
    let file = arguments.out.as_deref().map(AtomicFile::create).transpose()?;
    let mut progress = Progress::default();
    let supervision = Supervision::find(&problem, &arguments.limits.options(), &mut |so_far| {
        progress.spin(report::supervision::brief(so_far))
    })?;
    progress.hide();
    match arguments.format {
        TextOrJson::Table => writeln!(out, "{supervision}")?,
        TextOrJson::Json => write!(out, "{}", supervision.to_json())?,
    }
    if supervision.constraints().is_none() {
        return Ok(if supervision.outcome() == crate::Outcome::Complete { Exit::CheckFailed } else { Exit::Partial });
    }
    if let Some((file, path)) = file.zip(arguments.out.as_ref()) {
        let is_pnml = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("pnml"));
        write_closed_loop(&supervision, is_pnml, file).with_context(|| format!("{} is not written", path.display()))?;
    }
    Ok(Exit::Finished)
}

fn write_closed_loop(supervision: &Supervision, is_pnml: bool, file: AtomicFile) -> Result<()> {
    if !is_pnml {
        let closed = supervision.closed_loop()?;
        return Ok(file.fill(|out| writeln!(out, "{:#}", spec::write(&closed, &closed.net.name)))?);
    }
    let net = supervision.closed_net()?;
    for note in net.notes() {
        terminal::note(note);
    }
    Ok(file.fill(|out| net.write(out))?)
}
