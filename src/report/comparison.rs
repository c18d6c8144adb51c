//! The outcome of a cross-check, in words.

use std::fmt;

use super::columns::columns;
use super::table;
use crate::check::compare::{Difference, Kind, Side};
use crate::model::{Mode, Problem, names};

/// How several answers compare. `Display` gives the whole report.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Comparison {
    answers: Vec<Answer>,
    differences: Vec<String>,
}

#[derive(Debug, Clone)]
struct Answer {
    name: String,
    vectors: usize,
    complete_below: usize,
}

impl Comparison {
    pub(crate) fn new(problem: &Problem, sides: &[Side], differences: &[Difference]) -> Self {
        let mut comparison = Self { answers: Vec::new(), differences: Vec::new() };
        for Side { name, vectors, complete_below, faults, .. } in sides {
            comparison.answers.push(Answer {
                name: name.clone(),
                vectors: vectors.len(),
                complete_below: *complete_below,
            });
            comparison.differences.extend(faults.iter().map(|fault| format!("{name} is wrong: {fault}")));
        }
        comparison.differences.extend(differences.iter().map(|difference| describe(difference, sides, problem)));
        comparison
    }

    /// Whether there are at least two answers, all complete and all the same.
    pub fn agrees(&self) -> bool {
        let are_complete = self.answers.iter().all(|answer| answer.complete_below == usize::MAX);
        self.answers.len() > 1 && are_complete && self.differences.is_empty()
    }

    /// Each difference, with the answer that is wrong and the evidence.
    pub fn differences(&self) -> &[String] {
        &self.differences
    }

    /// A few indented lines, for while an engine is still running.
    pub(crate) fn so_far(&self) -> String {
        let mut text = String::new();
        for answer in &self.answers {
            text +=
                &format!("  {} has {} ({})\n", answer.name, names::plural(answer.vectors, "vector"), answer.extent());
        }
        match &self.differences[..] {
            [] => text + "  no difference so far",
            all => format!("{text}  {}, such as: {}", names::plural(all.len(), "difference"), all[0]),
        }
    }
}

impl Answer {
    fn extent(&self) -> String {
        match self.complete_below {
            0 => "partial, no length settled".into(),
            usize::MAX => "complete".into(),
            below => format!("partial, complete to length {}", below - 1),
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows =
            self.answers.iter().map(|answer| vec![answer.name.clone(), answer.vectors.to_string(), answer.extent()]);
        writeln!(out, "{}\n", columns(&["answer", "vectors", "status"], &[1], rows))?;
        for difference in &self.differences {
            writeln!(out, "{difference}")?;
        }
        match self.differences.len() {
            0 if self.agrees() => write!(out, "All agree on {}.", names::plural(self.answers[0].vectors, "vector"))?,
            0 => write!(out, "No difference was found, but that is no agreement.")?,
            count => write!(out, "\nThe answers disagree: {}.", names::plural(count, "difference"))?,
        }
        for Answer { name, complete_below, .. } in &self.answers {
            match complete_below {
                &usize::MAX => {}
                0 => write!(out, "\n{name} stopped early, before it had settled any length.")?,
                below => write!(out, "\n{name} stopped early, so it was compared only up to length {}.", below - 1)?,
            }
        }
        Ok(())
    }
}

fn describe(Difference { side, counts, kind }: &Difference, sides: &[Side], problem: &Problem) -> String {
    let name = &sides[*side].name;
    let vector = counts.describe(problem.net());
    let (label, detail) = match kind {
        Kind::Missing(witness) => {
            ("missing", format!("this witness replays: {}", table::witness_line(problem, witness, &[])))
        }
        Kind::Inadmissible(cause) => ("inadmissible", cause.clone()),
        Kind::Unwanted(Mode::Shortest) => ("not shortest", "it is a solution, but there is a shorter one".into()),
        Kind::Unwanted(Mode::Cheapest) => ("not cheapest", "it is a solution, but there is a cheaper one".into()),
        Kind::Unwanted(_) => ("non-minimal", "it is a solution, but another is below it".into()),
        Kind::Duplicate => ("duplicate", "it is listed more than once".into()),
        Kind::Undecided => {
            return format!("{name} differs: {vector}\n    a limit came before its fireability was decided");
        }
    };
    format!("{name} is wrong: {label}: {vector}\n    {detail}")
}
