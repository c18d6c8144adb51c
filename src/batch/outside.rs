//! Running someone else's program under a run's limits. It may ignore them, and start programs of its own.

use std::ffi::OsString;
use std::io;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use super::contestant::OutsideCommand;
use super::plan::{PlannedRun, RunLimits};
use super::record::Status;
use crate::system::TiedChild;

const MEMORY_EVERY: Duration = Duration::from_millis(50);

/// The spec's path is an argument of its own, or a part of the one that says `{spec}`.
pub fn command(outside: &OutsideCommand, run: &PlannedRun, limits: RunLimits) -> Command {
    let text = |number: Option<String>| number.unwrap_or_default();
    let numbers = [
        ("{bound}", text(run.bound.map(|bound| bound.to_string()))),
        ("{timeout}", text(limits.timeout.map(|time| time.as_secs_f64().to_string()))),
        ("{memory}", text(limits.memory.map(|bytes| bytes.to_string()))),
        ("{threads}", text(limits.threads.map(|threads| threads.to_string()))),
    ];
    let filled = |word: &String| {
        // The path goes in last, so that nothing in it is taken for a placeholder.
        let word = numbers.iter().fold(word.clone(), |word, (placeholder, number)| word.replace(placeholder, number));
        word.split("{spec}").map(OsString::from).collect::<Vec<_>>().join(run.path.as_os_str())
    };
    let mut command = Command::new(&outside.words[0]);
    command.args(outside.words[1..].iter().map(filled));
    if !outside.mentions("{spec}") {
        command.arg(&run.path);
    }
    command.envs(limits.threads.map(|threads| ("OMP_NUM_THREADS", threads.to_string())));
    command
}

/// Waits for the child to end or to pass a limit, and then kills it and all that it has started. Gives the limit that it passed.
pub fn watch(
    child: &mut TiedChild,
    limits: RunLimits,
    started: Instant,
    stop: &AtomicBool,
) -> io::Result<Option<Status>> {
    let mut memory_due = started;
    let ending = loop {
        match child.has_ended() {
            Ok(false) if !stop.load(Relaxed) => {}
            ended => break ended.map(|_| None),
        }
        if limits.timeout.is_some_and(|limit| started.elapsed() > limit) {
            break Ok(Some(Status::Timeout));
        } else if Instant::now() >= memory_due {
            memory_due = Instant::now() + MEMORY_EVERY;
            if limits.memory.is_some_and(|limit| child.whole_memory() > limit) {
                break Ok(Some(Status::OutOfMemory));
            }
        }
        // Short enough not to show in the time that is measured.
        thread::sleep((started.elapsed() / 100).clamp(Duration::from_micros(200), MEMORY_EVERY / 2));
    };
    child.kill();
    ending
}
