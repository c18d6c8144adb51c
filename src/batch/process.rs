//! One run in a process of its own, watched for time and memory, which cannot outlive the batch.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::contestant::{Contestant, OutsideCommand};
use super::folder::Folder;
use super::plan::{PlannedRun, RunLimits};
use super::record::{Record, Status};
use super::{machine, outside};
use crate::atomic_file::{AtomicFile, naming};
use crate::check::recall;
use crate::check::side::Asked;
use crate::control::StopReason;
use crate::report::summary::{seconds, versions};
use crate::system::{Ended, TiedChild};

/// A run keeps its own limits and ends with a partial result. It is killed only this far past them.
pub const TIME_GRACE: Duration = Duration::from_secs(3);
pub const MEMORY_GRACE: u64 = 128 << 20;
const WATCH_EVERY: Duration = Duration::from_millis(25);
const LONGEST_MESSAGE: usize = 2000;
/// For a process that reads a spec, or judges answers, for the batch.
const ASKING_TIME: Duration = Duration::from_secs(120);

/// Does the run and stores it. `None` if it was interrupted, and so is still to do. An error is the
/// batch's own, such as a full disk, and says nothing about the run.
pub fn execute(folder: &Folder, run: &PlannedRun, limits: RunLimits, stop: &AtomicBool) -> io::Result<Option<Record>> {
    if let Contestant::Outside(outside, _) = &run.contestant {
        return execute_outside(outside, folder, run, limits, stop);
    }
    let result_path = folder.result_path(run);
    let result = AtomicFile::create(&result_path)?;
    let started = Instant::now();
    let mut child = spawn_piped(&mut command(run, limits)?)?;
    let watched = watch(&mut child, result.file(), limits, started, stop);
    let ended = child.reap()?;
    let Watched { message, killed_as } = watched.map_err(|error| naming(&result_path, &error))?;
    let versions = versions().into_iter().map(|(name, version)| (name, version.as_str().unwrap_or_default().into()));
    let mut record = Record { versions: versions.collect(), message, ..measured(run, limits, started, &ended) };
    let parsed = record.absorb(BufReader::new(File::open(result.draft_path())?)).ok();
    let stopped_by = |reason: StopReason| parsed.as_ref().is_some_and(|by| by.as_deref() == Some(reason.name()));
    record.status = match (ended.code, killed_as) {
        (Some(0), _) if parsed.is_some() => Status::Complete,
        _ if stop.load(Relaxed) || stopped_by(StopReason::Interrupted) => return Ok(None),
        (Some(2), _) => Status::Refused,
        _ if stopped_by(StopReason::Timeout) => Status::Timeout,
        _ if stopped_by(StopReason::Memory) || record.message.contains("out of memory") => Status::OutOfMemory,
        (None, Some(status)) => status,
        (Some(4), _) => Status::Failed,
        _ => {
            record.message = format!("{} ({})", record.message, ended.status).trim().into();
            Status::Crashed
        }
    };
    let earlier = folder.any_record(&run.name).filter(|earlier| !is_recalled(earlier));
    folder.store(run, record, parsed.map(|_| result), earlier).map(Some)
}

/// What the program prints is kept as the run's result. A second process reads its vectors, since the batch parses no net.
fn execute_outside(
    outside: &OutsideCommand,
    folder: &Folder,
    run: &PlannedRun,
    limits: RunLimits,
    stop: &AtomicBool,
) -> io::Result<Option<Record>> {
    let (result, errors) = (AtomicFile::create(&folder.result_path(run))?, tempfile::NamedTempFile::new()?);
    let mut program = outside::command(outside, run, limits);
    program.stdin(Stdio::null()).stdout(result.file().try_clone()?).stderr(errors.as_file().try_clone()?);
    let started = Instant::now();
    let not_run = |error: io::Error| io::Error::new(error.kind(), format!("cannot run {}: {error}", outside.words[0]));
    let mut child = TiedChild::spawn(&mut program).map_err(not_run)?;
    let passed = outside::watch(&mut child, limits, started, stop);
    let ended = child.reap()?;
    let mut record = Record {
        message: message_of(errors.reopen()?.take(4 * LONGEST_MESSAGE as u64))?,
        ..measured(run, limits, started, &ended)
    };
    record.status = match (passed?, ended.code) {
        (Some(status), _) => status,
        (None, Some(0)) => read_vectors(&mut record, run, result.draft_path(), stop)?,
        (None, code) => {
            record.message = format!("{} ({})", record.message, ended.status).trim().into();
            if code.is_some() { Status::Failed } else { Status::Crashed }
        }
    };
    if stop.load(Relaxed) && record.status != Status::Complete {
        return Ok(None);
    }
    folder.store(run, record, Some(result), folder.any_record(&run.name)).map(Some)
}

fn read_vectors(record: &mut Record, run: &PlannedRun, printed: &Path, stop: &AtomicBool) -> io::Result<Status> {
    let (mut reader, vectors) = (Command::new(std::env::current_exe()?), tempfile::NamedTempFile::new()?);
    reader
        .arg("read-vectors")
        .arg(&run.path)
        .arg(printed)
        .args(run.swept_bound.map(|bound| format!("--bound={bound}")));
    if let Contestant::Outside(_, Asked::Plan) = run.contestant {
        reader.arg("--plan");
    }
    let mut child = spawn_piped(&mut reader)?;
    let watched = watch(&mut child, vectors.as_file(), RunLimits::default(), Instant::now(), stop);
    child.reap()?;
    let said = watched?.message.replace(&*printed.to_string_lossy(), "its output");
    record.message = format!("{said}\n{}", record.message).trim().into();
    Ok(match record.absorb(BufReader::new(vectors.reopen()?)) {
        Ok(None) => Status::Complete,
        Ok(Some(_)) => Status::Timeout,
        Err(_) => Status::Failed,
    })
}

fn measured(run: &PlannedRun, limits: RunLimits, started: Instant, ended: &Ended) -> Record {
    Record {
        wall_seconds: Some(seconds(started.elapsed())),
        cpu_seconds: Some(seconds(ended.cpu)),
        peak_memory_bytes: Some(ended.peak_memory_bytes),
        timeout: limits.timeout.map(|time| time.as_secs_f64()),
        memory: limits.memory,
        threads: limits.threads,
        machine: Some(machine::description()),
        ..Record::missing(run)
    }
}

fn message_of(mut errors: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    errors.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).trim().chars().take(LONGEST_MESSAGE).collect())
}

/// Brings up to date a record from before `inputs_key`, whose one key cannot tell another limit from
/// another problem. The problem's fingerprint can, and a run without any time gives that.
pub fn migrate_record(folder: &Folder, run: &PlannedRun) -> io::Result<()> {
    let Some(record) = folder.any_record(&run.name) else { return Ok(()) };
    if record.is_about(run) || record.inputs_key.is_some() || record.fingerprint.is_none() {
        return Ok(());
    }
    let (output, limits) = (tempfile::NamedTempFile::new()?, RunLimits { timeout: Some(Duration::ZERO), ..run.limits });
    let mut child = spawn_piped(&mut command(run, limits)?)?;
    let watched = watch(&mut child, output.as_file(), limits, Instant::now(), &AtomicBool::new(false));
    child.reap().and(watched)?;
    let mut now = Record::default();
    if now.absorb(BufReader::new(output.reopen()?)).is_ok() && now.fingerprint == record.fingerprint {
        folder.write_record(run, &Record { inputs_key: Some(run.inputs_key.clone()), ..record })?;
    }
    Ok(())
}

/// Whether the run's result [may lack solutions](recall). A spec that can no longer be read cannot clear it.
pub fn is_recalled(record: &Record) -> bool {
    let is_cleared = || ask(["at-risk", "--", &record.path]).is_ok_and(|answer| answer == b"false");
    record.fingerprint.is_some() && recall::has_faulty_origin(&record.engine, &record.versions) && !is_cleared()
}

/// What this program prints for these arguments.
pub fn ask(arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> io::Result<Vec<u8>> {
    let answer = tempfile::NamedTempFile::new()?;
    let mut child = spawn_piped(Command::new(std::env::current_exe()?).args(arguments))?;
    let limits = RunLimits { timeout: Some(ASKING_TIME), ..RunLimits::default() };
    let watched = watch(&mut child, answer.as_file(), limits, Instant::now(), &AtomicBool::new(false));
    child.reap().and(watched)?;
    std::fs::read(answer.path())
}

fn command(run: &PlannedRun, limits: RunLimits) -> io::Result<Command> {
    let (task, engine) = match &run.contestant {
        Contestant::Solving(engine) => ("solve", engine),
        Contestant::Counting(engine) => ("count", engine),
        Contestant::Planning(engine) => ("plan", engine),
        Contestant::Outside(..) => return Err(io::ErrorKind::InvalidInput.into()),
    };
    let mut command = Command::new(std::env::current_exe()?);
    // Explaining an empty answer would add to the time that is being measured.
    command.args([task, "--format=json", "--explain-timeout=0", "--engine", engine.name()]).arg(&run.path);
    command.args(run.swept_bound.map(|bound| format!("--bound={bound}"))).args(limits.flags());
    Ok(command)
}

fn spawn_piped(command: &mut Command) -> io::Result<TiedChild> {
    TiedChild::spawn(command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()))
}

struct Watched {
    message: String,
    killed_as: Option<Status>,
}

/// Copies the child's output to `result` until it ends, killing it if need be. The child is left unreaped.
fn watch(
    child: &mut TiedChild,
    mut result: &File,
    limits: RunLimits,
    started: Instant,
    stop: &AtomicBool,
) -> io::Result<Watched> {
    let (Some(mut out), Some(errors)) = (child.process.stdout.take(), child.process.stderr.take()) else {
        return Err(io::ErrorKind::NotConnected.into());
    };
    let (copying, copied) = mpsc::channel();
    thread::scope(|scope| {
        scope.spawn(move || copying.send(io::copy(&mut out, &mut result)));
        let message = scope.spawn(move || message_of(errors));
        let mut killed_as = None;
        let copy = loop {
            match copied.recv_timeout(WATCH_EVERY) {
                Err(RecvTimeoutError::Timeout) => {}
                copy => break copy.map_err(io::Error::other).flatten(),
            }
            let is_late = limits.timeout.is_some_and(|limit| started.elapsed() > limit + TIME_GRACE);
            let is_too_large =
                limits.memory.is_some_and(|limit| child.own_memory() > limit.saturating_add(MEMORY_GRACE));
            killed_as = killed_as.or(is_late.then_some(Status::Hung)).or(is_too_large.then_some(Status::OutOfMemory));
            if killed_as.is_some() || stop.load(Relaxed) {
                child.kill();
            }
        };
        if copy.is_err() {
            child.kill();
        }
        let message = message.join().ok().and_then(Result::ok).unwrap_or_default();
        copy.map(|_| Watched { message, killed_as })
    })
}
