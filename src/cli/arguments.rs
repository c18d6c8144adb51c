//! Flags and value parsers that several commands share.

use std::time::Duration;

use bytesize::ByteSize;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};

use super::terminal;
use crate::control::tuning::Tuning;
use crate::{Engine, Options, control};

/// About what the process takes before it has read anything.
const PROGRAM_BYTES: u64 = 2 << 20;

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop after this many seconds, with a partial result
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// The most memory to use, such as 500M or 8G [default: half of what is available, at most 4G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub memory: Option<u64>,
    /// The most cores to use [default: all]
    #[arg(long, value_name = "N", value_parser = positive)]
    pub threads: Option<usize>,
    /// Switches and thresholds, for measuring them; not part of the stable interface
    #[arg(long, value_name = "NAME=N,..", value_parser = tuning, hide = true)]
    tune: Option<Box<Tuning>>,
}

impl Limits {
    /// What is left of the time limit, which counts from the start of the program.
    pub fn time_left(&self) -> Option<Duration> {
        self.timeout.map(|timeout| timeout.saturating_sub(terminal::elapsed()))
    }

    /// Options for a run that starts now. From here on Ctrl-C gives a partial result.
    pub fn options(&self) -> Options {
        let tuning = self.tune.as_deref().copied().unwrap_or_default();
        let limits = control::Limits {
            timeout: self.time_left(),
            memory: self.memory,
            // What reading the net has taken counts too.
            memory_base: self.memory.map(|_| PROGRAM_BYTES),
            threads: self.threads,
            cancel: Some(terminal::cancel_flag()),
        };
        let mut options = Options { limits, ..Options::new() }.tuned(tuning);
        options.settings.leaves_threads = true;
        options
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum TextOrJson {
    #[default]
    Table,
    Json,
}

/// A parser for one of several named values.
pub fn choice<T: Copy + Send + Sync + 'static>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    let find = move |text: String| values.iter().copied().find(|&value| name(value) == text).ok_or("unknown value");
    PossibleValuesParser::new(values.iter().map(|&value| name(value))).try_map(find)
}

pub fn engine() -> impl TypedValueParser<Value = Engine> {
    choice(&Engine::ALL, Engine::name)
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    // Longer than any run, and short enough to add to a clock.
    const CENTURY: f64 = 3.2e9;
    let seconds =
        text.parse().ok().filter(|seconds: &f64| *seconds >= 0.0).ok_or("expected a number of seconds, 0 or more")?;
    Ok(Duration::from_secs_f64(seconds.min(CENTURY)))
}

pub fn size(text: &str) -> Result<u64, &'static str> {
    let bytes = text.parse::<ByteSize>().map_err(|_| "expected a size such as 500M or 8G")?.as_u64();
    if bytes >= 1_000_000 { Ok(bytes) } else { Err("the least is 1M; did you leave out the unit?") }
}

pub fn positive(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&number| number > 0).ok_or("expected a whole number, 1 or more")
}

fn tuning(text: &str) -> Result<Box<Tuning>, String> {
    let mut tuning = Box::<Tuning>::default();
    for setting in text.split_terminator(',') {
        let parsed = setting.split_once('=').and_then(|(name, value)| Some((name, value.parse().ok()?)));
        if !parsed.is_some_and(|(name, value)| tuning.set(name, value)) {
            return Err(format!("{setting} is not NAME=N, with a name from the table of thresholds"));
        }
    }
    Ok(tuning)
}
