//! A row for each run, and where engines disagree: the files of a batch's summary, and the closing table.

use std::collections::{BTreeSet, HashSet};
use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::judging::{self, Disagreement};
use super::plan::PlannedRun;
use super::record::{Clock, Record, Status};
use super::scores::Scores;
use super::{FORMAT, cactus, process, tables};
use crate::atomic_file::AtomicFile;
use crate::check::recall;
use crate::error::Result;
use crate::formats::text::source::Source;
use crate::formats::text::spreadsheet::spreadsheet_text;
use crate::model::{limits, names};
use crate::report::{self, html};

const CSV_HEADER: [&str; 22] = [
    "spec",
    "engine",
    "bound",
    "repeat",
    "status",
    "solutions",
    "complete_to_length",
    "first_solution_seconds",
    "wall_seconds",
    "cpu_seconds",
    "peak_memory_bytes",
    "solver_calls",
    "versions",
    "run",
    "message",
    "timeout",
    "memory",
    "threads",
    "machine",
    "cost",
    "lower_bound",
    "refuted",
];

#[derive(Debug, Serialize, Deserialize)]
pub struct BatchSummary {
    format: u32,
    /// What all finished runs have in common. Where they differ it is `None`, and each run has its own.
    timeout: Option<f64>,
    memory: Option<u64>,
    threads: Option<usize>,
    machine: Option<String>,
    /// What the tables and the plots go by.
    #[serde(default)]
    time: Clock,
    pub disagreements: Vec<Disagreement>,
    /// The runs whose results may lack solutions.
    #[serde(default)]
    recalled: Vec<String>,
    pub runs: Vec<Record>,
}

impl BatchSummary {
    /// Summarises the planned runs and all others that the folder holds, and writes that to the folder.
    pub fn gather(folder: &Folder, plan: &[PlannedRun], time: Clock) -> io::Result<Self> {
        let _lock = folder.lock_summary()?;
        let mut runs: Vec<Record> =
            plan.iter().map(|run| folder.record(run).unwrap_or_else(|| Record::missing(run))).collect();
        let planned: HashSet<&str> = plan.iter().map(|run| run.name.as_str()).collect();
        for record in folder.records().into_iter().filter(|record| !planned.contains(record.run.as_str())) {
            runs.extend(folder.any_record(&record.run));
        }
        runs.sort_by(|a, b| (&a.spec, a.bound).cmp(&(&b.spec, b.bound)));
        let disagreements = judging::judge(&mut runs, folder);
        let summary = Self {
            format: FORMAT,
            timeout: common(&runs, Record::time_limit),
            memory: common(&runs, |run| run.memory),
            threads: common(&runs, |run| run.threads),
            machine: common(&runs, |run| run.machine.clone()),
            time,
            disagreements,
            recalled: runs.iter().filter(|run| process::is_recalled(run)).map(|run| run.run.clone()).collect(),
            runs,
        };
        let (scores, settings) = (Scores::of(&summary.runs, time), summary.settings());
        AtomicFile::write(&folder.path.join("cactus.svg"), cactus::svg(&scores, summary.greatest_time_limit()))?;
        AtomicFile::write(&folder.path.join("table.md"), tables::markdown(&scores, &settings))?;
        AtomicFile::write(&folder.path.join("table.tex"), tables::latex(&scores, &settings))?;
        AtomicFile::create(&folder.path.join("summary.json"))?
            .fill(|out| Ok(serde_json::to_writer_pretty(out, &summary)?))?;
        AtomicFile::create(&folder.path.join("summary.csv"))?.fill(|out| summary.write_csv(out))?;
        summary.write_page(&folder.path.join("summary.html"))?;
        Ok(summary)
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let source = Source::read_up_to(&folder.join("summary.json"), None, limits::RESULT_BYTES)?;
        let summary: Self = serde_json::from_str(&source.text)
            .map_err(|error| source.error(format!("this is not a batch summary: {error}")))?;
        if summary.format != FORMAT {
            return Err(
                source.error(format!("it has format {}, but this release reads format {FORMAT}", summary.format))
            );
        }
        Ok(summary)
    }

    pub fn write_page(&self, path: &Path) -> io::Result<()> {
        let brief = |run: &Record| {
            serde_json::json!({"spec": run.spec, "engine": run.engine, "bound": run.bound, "repeat": run.repeat, "status": run.status,
                "solutions": run.number_of_solutions(), "seconds": run.seconds(self.time), "memory": run.peak_memory_bytes, "message": run.refuted.as_ref().unwrap_or(&run.message)})
        };
        let (scores, timeout) = (Scores::of(&self.runs, self.time), self.greatest_time_limit());
        let data = serde_json::json!({"disagreements": self.disagreements, "settings": self.settings(), "timeout": timeout, "clock": self.time.title(), "warning": self.starvation(),
            "cactus": cactus::svg(&scores, timeout), "scores": scores.totals(), "runs": self.runs.iter().map(brief).collect::<Vec<_>>()});
        AtomicFile::create(path)?.fill(|out| html::write_batch_page(&data, out))
    }

    fn greatest_time_limit(&self) -> Option<f64> {
        self.runs.iter().filter_map(Record::time_limit).reduce(f64::max)
    }

    /// The limits and the machine in words, with all their values where runs differ.
    fn settings(&self) -> String {
        let values = |of: &dyn Fn(&Record) -> Option<String>| {
            let text = |run: &Record| {
                of(run).unwrap_or_else(|| if run.machine.is_some() { "none" } else { "not recorded" }.into())
            };
            let distinct: BTreeSet<String> =
                self.runs.iter().filter(|run| run.status != Status::Missing).map(text).collect();
            if distinct.is_empty() { "not recorded".into() } else { Vec::from_iter(distinct).join(" or ") }
        };
        format!(
            "Time limit: {}. Memory limit: {}. Threads: {}. Machine: {}.",
            values(&|run| run.time_limit().map(|seconds| format!("{seconds} s"))),
            values(&|run| run.memory.map(|bytes| bytesize::ByteSize(bytes).to_string())),
            values(&|run| run.threads.map(|threads| threads.to_string())),
            values(&|run| run.machine.clone()),
        )
    }

    pub fn count(&self, status: Status) -> usize {
        self.runs.iter().filter(|run| run.status == status).count()
    }

    /// A warning if runs have had much less than a core.
    fn starvation(&self) -> Option<String> {
        let starved = Vec::from_iter(self.runs.iter().filter(|run| run.was_starved()));
        let (runs, first) = (names::plural(starved.len(), "run"), &starved.first()?.run);
        Some(format!(
            "{runs} got less than half a core, such as {first}: the machine was busy, or a program waited. --time cpu goes by CPU time"
        ))
    }

    /// The runs that have ended without a whole answer, and so could not be compared whole.
    pub fn uncompared(&self) -> impl Iterator<Item = &Record> {
        self.runs
            .iter()
            .filter(|run| ![Status::Complete, Status::Missing, Status::Wrong, Status::Disputed].contains(&run.status))
    }

    fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        fn number(value: Option<impl ToString>) -> String {
            value.map_or(String::new(), |value| value.to_string())
        }
        let text = |text: &str| spreadsheet_text(text).into_owned();
        let mut csv = csv::Writer::from_writer(Vec::new());
        csv.write_record(CSV_HEADER)?;
        for run in &self.runs {
            let versions: Vec<String> =
                run.versions.iter().map(|(name, version)| format!("{name} {version}")).collect();
            csv.write_record([
                text(&run.spec),
                text(&run.engine),
                number(run.bound),
                run.repeat.to_string(),
                run.status.to_string(),
                number(run.number_of_solutions()),
                number(run.complete_to_length),
                number(run.first_solution_seconds),
                number(run.wall_seconds),
                number(run.cpu_seconds),
                number(run.peak_memory_bytes),
                number(run.solver_calls),
                text(&versions.join("; ")),
                text(&run.run),
                text(&names::printable(&run.message)),
                number(run.time_limit()),
                number(run.memory),
                number(run.threads),
                text(run.machine.as_deref().unwrap_or_default()),
                number(run.planned.and_then(|planned| planned.cost)),
                number(run.planned.and_then(|planned| planned.lower_bound)),
                text(run.refuted.as_deref().unwrap_or_default()),
            ])?;
        }
        out.write_all(&csv.into_inner().map_err(csv::IntoInnerError::into_error)?)
    }

    /// Disagreements first, then the recalled runs and those that went wrong, then each engine's totals.
    pub fn report(&self) -> String {
        let disagreements = self
            .disagreements
            .iter()
            .map(|it| format!("DISAGREEMENT: {} and {}: {}", it.runs[0], it.runs[1], it.difference));
        let recalled =
            self.recalled.iter().map(|run| format!("RECALLED: {run} {}. Run it again with --retry", recall::ADVICE));
        let troubled =
            self.runs.iter().filter(|run| ![Status::Complete, Status::Timeout, Status::Missing].contains(&run.status));
        let troubles = troubled.map(|run| {
            let words = match run.status {
                Status::Disputed => "disagrees with another run, and neither could be refuted",
                _ => run.refuted.as_ref().unwrap_or(&run.message),
            };
            format!("{}: {} {}", run.status, run.run, names::printable(words)).trim_end().to_owned()
        });
        let warning = self.starvation().map(|words| format!("WARNING: {words}"));
        let doubted =
            Vec::from_iter([Status::Wrong, Status::Disputed].into_iter().filter(|&status| self.count(status) > 0));
        let mut engines: Vec<&str> = Vec::new();
        self.runs.iter().for_each(|run| engines.extend((!engines.contains(&&*run.engine)).then_some(&*run.engine)));
        let row = |engine: &str| {
            let runs = || self.runs.iter().filter(|run| run.engine == engine);
            let with = |status: Status| runs().filter(move |run| run.status == status);
            let time = |runs: &mut dyn Iterator<Item = &Record>| {
                format!("{:.2} s", runs.filter_map(|run| run.seconds(self.time)).fold(0.0, |a, b| a + b))
            };
            let [solved, late, missing] =
                [Status::Complete, Status::Timeout, Status::Missing].map(|status| with(status).count());
            let of_doubted = Vec::from_iter(doubted.iter().map(|&status| with(status).count()));
            let other = runs().count() - solved - late - missing - of_doubted.iter().sum::<usize>();
            let mut cells = vec![engine.to_owned()];
            cells.extend([runs().count(), solved, late, other, missing].map(|count| count.to_string()));
            cells.extend([time(&mut with(Status::Complete)), time(&mut runs())]);
            cells.extend(of_doubted.iter().map(usize::to_string));
            cells
        };
        let of_doubted = Vec::from_iter(doubted.iter().map(Status::to_string));
        let mut header = vec!["engine", "runs", "solved", "timeout", "other", "to do"];
        header.extend(if self.time == Clock::Cpu {
            ["CPU solved", "CPU in all"]
        } else {
            ["time solved", "time in all"]
        });
        header.extend(of_doubted.iter().map(String::as_str));
        let notes: String =
            disagreements.chain(recalled).chain(troubles).chain(warning).map(|line| line + "\n").collect();
        let gap = if notes.is_empty() { "" } else { "\n" };
        format!(
            "{notes}{gap}{}",
            report::columns(&header, &Vec::from_iter(1..header.len()), engines.into_iter().map(row))
        )
    }
}

fn common<T: PartialEq>(runs: &[Record], value: impl Fn(&Record) -> Option<T>) -> Option<T> {
    let mut values = runs.iter().filter(|run| run.status != Status::Missing).map(value);
    let first = values.next()?;
    if values.all(|other| other == first) { first } else { None }
}
