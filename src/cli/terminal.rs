//! The process's surroundings: output, messages, progress, signals and the clock.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::standard_output::StandardOutput;
use crate::system;

/// A run that ends sooner shows no progress.
const QUIET_START: Duration = Duration::from_millis(500);

pub type Output = BufWriter<StandardOutput>;

static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);

static CANCELLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let flag = Arc::default();
    system::flag_stop_requests(&flag);
    flag
});

pub fn start_clock() {
    LazyLock::force(&STARTED);
}

/// The time since the program started.
pub fn elapsed() -> Duration {
    STARTED.elapsed()
}

/// From the first call on, Ctrl-C and SIGTERM set this flag instead of ending the process.
pub fn cancel_flag() -> Arc<AtomicBool> {
    Arc::clone(&CANCELLED)
}

/// Standard output in large blocks; the standard library's handle alone would flush at every line.
pub fn standard_output(is_json: bool) -> Output {
    system::prepare_output();
    BufWriter::with_capacity(1 << 16, StandardOutput::new(is_json))
}

/// Flushes, and notices if the reader has gone, even when there was nothing to write.
pub fn flush_to_reader(out: &mut Output) -> io::Result<()> {
    out.get_mut().look_for_reader();
    out.flush()
}

/// A list without a verdict may then end.
pub fn has_reader_gone(out: &Output) -> bool {
    out.get_ref().is_closed()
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
