//! One run in a process of its own, watched for time and memory, which cannot outlive the batch.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::folder::Folder;
use super::plan::{PlannedRun, RunLimits};
use super::record::{Record, Status};
use crate::atomic_file::{AtomicFile, naming};
use crate::engine::StopReason;
use crate::memory;
use crate::report::summary::{seconds, versions};

/// A run keeps its own limits and ends with a partial result. It is killed only this far past them.
pub const TIME_GRACE: Duration = Duration::from_secs(3);
pub const MEMORY_GRACE: u64 = 128 << 20;
const WATCH_EVERY: Duration = Duration::from_millis(25);
const LONGEST_MESSAGE: usize = 2000;

/// Does the run and stores it. `None` if it was interrupted, and so is still to do. An error is the
/// batch's own, such as a full disk, and says nothing about the run.
pub fn execute(folder: &Folder, run: &PlannedRun, limits: RunLimits, stop: &AtomicBool) -> io::Result<Option<Record>> {
    let result_path = folder.result_path(run);
    let result = AtomicFile::create(&result_path)?;
    let started = Instant::now();
    let mut child = command(run, limits)?.spawn()?;
    let watched = watch(&mut child, result.file(), limits, started, stop);
    let (exit, usage) = reap(&child)?;
    let Watched { message, killed_as } = watched.map_err(|error| naming(&result_path, &error))?;
    let cpu =
        [usage.ru_utime, usage.ru_stime].map(|time| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000));
    let mut record = Record {
        wall_seconds: Some(seconds(started.elapsed())),
        cpu_seconds: Some(seconds(cpu[0] + cpu[1])),
        peak_memory_bytes: Some(usage.ru_maxrss as u64 * 1024),
        versions: versions()
            .into_iter()
            .map(|(name, version)| (name, version.as_str().unwrap_or_default().into()))
            .collect(),
        message,
        ..Record::missing(run)
    };
    let parsed = record.absorb(BufReader::new(File::open(result.draft_path())?)).ok();
    let stopped_by = |reason: StopReason| parsed.as_ref().is_some_and(|by| by.as_deref() == Some(reason.name()));
    record.status = match (exit.code(), killed_as) {
        (Some(0), _) if parsed.is_some() => Status::Complete,
        _ if stop.load(Relaxed) || stopped_by(StopReason::Interrupted) => return Ok(None),
        (Some(2), _) => Status::Refused,
        _ if stopped_by(StopReason::Timeout) => Status::Timeout,
        _ if stopped_by(StopReason::Memory) || record.message.contains("out of memory") => Status::OutOfMemory,
        (None, Some(status)) => status,
        (Some(4), _) => Status::Failed,
        _ => {
            record.message = format!("{} ({exit})", record.message).trim().into();
            Status::Crashed
        }
    };
    folder.store(run, record, parsed.map(|_| result)).map(Some)
}

/// Brings up to date a record from before `inputs_key`, whose one key cannot tell another limit from
/// another problem. The problem's fingerprint can, and a run without any time gives that.
pub fn migrate_record(folder: &Folder, run: &PlannedRun) -> io::Result<()> {
    let Some(record) = folder.any_record(&run.name) else { return Ok(()) };
    if record.is_about(run) || record.inputs_key.is_some() || record.fingerprint.is_none() {
        return Ok(());
    }
    let (output, limits) = (tempfile::NamedTempFile::new()?, RunLimits { timeout: Some(Duration::ZERO), ..run.limits });
    let mut child = command(run, limits)?.spawn()?;
    let watched = watch(&mut child, output.as_file(), limits, Instant::now(), &AtomicBool::new(false));
    reap(&child).and(watched)?;
    let mut now = Record::default();
    if now.absorb(BufReader::new(output.reopen()?)).is_ok() && now.fingerprint == record.fingerprint {
        folder.write_record(run, &Record { inputs_key: Some(run.inputs_key.clone()), ..record })?;
    }
    Ok(())
}

fn command(run: &PlannedRun, limits: RunLimits) -> io::Result<Command> {
    let mut command = Command::new(std::env::current_exe()?);
    // Explaining an empty answer would add to the time that is being measured.
    command.args(["solve", "--format=json", "--explain-timeout=0", "--engine", run.engine.name()]).arg(&run.path);
    command.args(run.swept_bound.map(|bound| format!("--bound={bound}"))).args(limits.flags());
    // In a group of its own, so that Ctrl-C reaches only the batch.
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).process_group(0);
    let batch = std::process::id() as libc::pid_t;
    let die_with_batch = move || {
        // SAFETY: both calls take no pointer.
        let tied = unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL) == 0 && libc::getppid() == batch };
        if tied { Ok(()) } else { Err(io::ErrorKind::Interrupted.into()) }
    };
    // SAFETY: the closure makes only system calls and allocates nothing, as is required after a fork.
    unsafe { command.pre_exec(die_with_batch) };
    Ok(command)
}

struct Watched {
    message: String,
    killed_as: Option<Status>,
}

/// Copies the child's output to `result` until it ends, killing it if need be. The child is left unreaped.
fn watch(
    child: &mut Child,
    mut result: &File,
    limits: RunLimits,
    started: Instant,
    stop: &AtomicBool,
) -> io::Result<Watched> {
    let (Some(mut out), Some(mut errors)) = (child.stdout.take(), child.stderr.take()) else {
        return Err(io::ErrorKind::NotConnected.into());
    };
    let (copying, copied) = mpsc::channel();
    thread::scope(|scope| {
        scope.spawn(move || copying.send(io::copy(&mut out, &mut result)));
        let message = scope.spawn(move || {
            let mut bytes = Vec::new();
            errors
                .read_to_end(&mut bytes)
                .map(|_| String::from_utf8_lossy(&bytes).trim().chars().take(LONGEST_MESSAGE).collect())
        });
        let mut killed_as = None;
        let copy = loop {
            match copied.recv_timeout(WATCH_EVERY) {
                Err(RecvTimeoutError::Timeout) => {}
                copy => break copy.map_err(io::Error::other).flatten(),
            }
            let is_late = limits.timeout.is_some_and(|limit| started.elapsed() > limit + TIME_GRACE);
            let is_too_large =
                limits.memory.is_some_and(|limit| memory::resident_of(child.id()) > limit.saturating_add(MEMORY_GRACE));
            killed_as = killed_as.or(is_late.then_some(Status::Hung)).or(is_too_large.then_some(Status::OutOfMemory));
            if killed_as.is_some() || stop.load(Relaxed) {
                let _it_may_have_ended = child.kill();
            }
        };
        if copy.is_err() {
            let _it_may_have_ended = child.kill();
        }
        let message = message.join().ok().and_then(Result::ok).unwrap_or_default();
        copy.map(|_| Watched { message, killed_as })
    })
}

/// Waits for the child. The standard library's wait does not give its resource usage.
fn reap(child: &Child) -> io::Result<(ExitStatus, libc::rusage)> {
    // SAFETY: `rusage` is plain integers, for which zero is valid.
    let (mut status, mut usage): (i32, libc::rusage) = (0, unsafe { std::mem::zeroed() });
    // SAFETY: both pointers are to live locals, and the process is this program's unreaped child.
    while unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage) } < 0 {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    Ok((ExitStatus::from_raw(status), usage))
}
