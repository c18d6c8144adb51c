//! Writing solutions in the chosen format, for `solve` and `merge`.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result};
use clap::ValueEnum;
use serde_json::{Map, Value};

use super::terminal::{self, Output};
use crate::atomic_file::AtomicFile;
use crate::formats::exports::scenario::scenario;
use crate::formats::results::{CsvWriter, JsonWriter};
use crate::model::{Problem, Solution};
use crate::report::invariants::TransitionInvariants;
use crate::report::summary::Summary;
use crate::report::table::SolutionTable;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
    Jsonl,
    Csv,
}

enum Writer<'a> {
    Table(SolutionTable<'a>),
    Json(JsonWriter),
    Csv(CsvWriter),
}

/// Writes nothing until there is a solution or a summary, so a refusal leaves the output empty.
pub struct Listing<'a> {
    problem: &'a Problem,
    writer: Writer<'a>,
    /// If present, each solution is shown as a combination of these.
    invariants: Option<TransitionInvariants<'a>>,
}

impl<'a> Listing<'a> {
    pub fn new(
        problem: &'a Problem,
        format: Format,
        mut header: Map<String, Value>,
        with_traces: bool,
        invariants: Option<TransitionInvariants<'a>>,
    ) -> Self {
        let writer = match format {
            Format::Table => Writer::Table(SolutionTable::new(problem, with_traces)),
            Format::Csv => Writer::Csv(CsvWriter::new(problem, false)),
            Format::Json | Format::Jsonl => {
                header.extend(invariants.as_ref().map(|invariants| ("invariants".into(), invariants.to_json())));
                Writer::Json(JsonWriter::new(problem, header, format == Format::Jsonl))
            }
        };
        Self { problem, writer, invariants }
    }

    /// Gives CSV a column for the marking that each solution ends in.
    pub fn add_marking_column(&mut self) {
        if let Writer::Csv(csv) = &mut self.writer {
            *csv = CsvWriter::new(self.problem, true);
        }
    }

    pub fn solution(&mut self, solution: &Solution, out: &mut Output) -> io::Result<()> {
        let invariants = self.invariants.as_ref();
        match &mut self.writer {
            Writer::Table(table) => {
                table.solution(solution, invariants.map(|it| it.combination(&solution.counts)).as_deref(), out)
            }
            Writer::Json(json) => json.solution(
                solution,
                invariants.map(|it| ("combination", it.combination_json(&solution.counts))),
                out,
            ),
            Writer::Csv(csv) => csv.solution(solution, out),
        }
    }

    pub fn finish(self, summary: &Summary, out: &mut Output) -> io::Result<()> {
        match self.writer {
            Writer::Table(table) => {
                table.finish(summary, out)?;
                self.invariants.iter().try_for_each(|invariants| writeln!(out, "\n{}", invariants.table()))
            }
            Writer::Json(json) => json.finish(summary.footer(self.problem), out),
            Writer::Csv(mut csv) => {
                // CSV has no place for these.
                if summary.stop.is_some() {
                    terminal::note(summary.verdict(self.problem));
                }
                if let Some(note) = summary.explanation(self.problem) {
                    terminal::note(note);
                }
                csv.finish(out)
            }
        }
    }
}

/// The folder of `--scn`.
pub struct Scenarios<'a>(&'a Path);

impl<'a> Scenarios<'a> {
    pub fn create(folder: &'a Path) -> Result<Self> {
        std::fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
        Ok(Self(folder))
    }

    pub fn save(&self, number: usize, solution: &Solution) -> io::Result<()> {
        AtomicFile::write(&self.0.join(format!("{number}.scn")), scenario(solution.sequence()))
    }
}
