//! The process's surroundings: output, messages, progress, signals and the clock.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

/// A run that ends sooner shows no progress.
const QUIET_START: Duration = Duration::from_millis(500);

pub type Output = BufWriter<File>;

static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);

static CANCELLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let flag = Arc::default();
    for signal in [SIGINT, SIGTERM] {
        let _then_the_signal_just_ends_the_process = signal_hook::flag::register(signal, Arc::clone(&flag));
    }
    flag
});

/// Starts the clock, and turns a file size limit into a write error like a full disk.
pub fn prepare() {
    LazyLock::force(&STARTED);
    // SAFETY: ignoring a signal installs no handler.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// The time since the program started.
pub fn elapsed() -> Duration {
    STARTED.elapsed()
}

/// From the first call on, Ctrl-C and SIGTERM set this flag instead of ending the process.
pub fn cancel_flag() -> Arc<AtomicBool> {
    Arc::clone(&CANCELLED)
}

/// Standard output in large blocks; the standard library's handle would flush at every line.
pub fn standard_output() -> io::Result<Output> {
    // SAFETY: the call takes no pointer. It enlarges a pipe, so that the reader wakes less often, and
    // does nothing to any other kind of file.
    unsafe { libc::fcntl(libc::STDOUT_FILENO, libc::F_SETPIPE_SZ, 1 << 20) };
    Ok(BufWriter::with_capacity(1 << 16, io::stdout().as_fd().try_clone_to_owned()?.into()))
}

/// Flushes, and fails if the reader has gone, even when there was nothing to write.
pub fn flush_to_reader(out: &mut Output) -> io::Result<()> {
    out.flush()?;
    let mut status = libc::pollfd { fd: out.get_ref().as_raw_fd(), events: 0, revents: 0 };
    // SAFETY: `status` is one valid entry, and the call does not wait.
    unsafe { libc::poll(&mut status, 1, 0) };
    if status.revents & libc::POLLERR == 0 { Ok(()) } else { Err(io::ErrorKind::BrokenPipe.into()) }
}

/// A line on standard error. Unlike `eprintln!`, it does not panic if that is closed.
pub fn say(message: impl Display) {
    let _nobody_left_to_tell = writeln!(io::stderr(), "{message}");
}

pub fn note(message: impl Display) {
    say(format!("note: {message}"));
}

/// A progress bar on standard error, shown only on a terminal and only once a run is long.
#[derive(Default)]
pub struct Progress(Option<ProgressBar>);

impl Progress {
    pub fn show(&mut self, done: usize, total: usize, unit: &str, message: String) {
        if elapsed() < QUIET_START {
            return;
        }
        let bar = self.0.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{elapsed:>4} [{bar:24}] {prefix} {pos}/{len}  {wide_msg}");
            let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
            ProgressBar::new(total as u64).with_style(style).with_prefix(unit.to_owned()).with_elapsed(elapsed())
        });
        bar.set_position(done as u64);
        bar.set_message(message);
    }

    /// For work whose end is not known.
    pub fn spin(&mut self, message: String) {
        if elapsed() >= QUIET_START {
            self.0.get_or_insert_with(ProgressBar::new_spinner).set_message(message);
        }
    }

    /// Takes the bar off the screen, so that output does not run into it.
    pub fn hide(&mut self) {
        self.0.take().inspect(|bar| bar.finish_and_clear());
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.hide();
    }
}
