//! Checking a stored result.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::check::reasons::{self, Reasons};
use crate::check::{markings, recall, verify};
use crate::error::Result;
use crate::formats::results::StoredResult;
use crate::model::{Problem, names};

const MOST_FAULTS_SHOWN: usize = 50;

/// What [`verify()`] found. `Display` also says what was and was not checked.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Verification {
    name: String,
    solutions: usize,
    is_complete: bool,
    kind: Kind,
    faults: Vec<String>,
    reasons: Reasons,
    warning: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    List,
    Plan,
    /// With whether each witness is a solution.
    Markings(bool),
}

/// Checks a result of `solve`, `plan` or `markings` in JSON or JSON Lines without any solver. It cannot tell whether a solution is missing.
///
/// ```
/// let problem = firecount::Problem::from_spec("specs/cell.json")?;
/// assert!(firecount::verify(&problem, "tests/cases/result-format-1.json")?.faults().is_empty());
/// let other = problem.with_bound(13)?;
/// assert!(firecount::verify(&other, "tests/cases/result-format-1.json")?.faults()[0].contains("another problem"));
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn verify(problem: &Problem, result: impl AsRef<Path>) -> Result<Verification> {
    Ok(Verification::of(&Arc::new(problem.clone()), &StoredResult::read_any(result.as_ref(), None)?))
}

impl Verification {
    pub(crate) fn of(problem: &Arc<Problem>, result: &StoredResult) -> Self {
        let (kind, mut faults) = match &result.markings {
            Some(listed) => {
                (Kind::Markings(markings::has_solutions(result)), markings::faults(problem, result, listed))
            }
            None => (if result.plan.is_some() { Kind::Plan } else { Kind::List }, verify::faults(problem, result)),
        };
        let reasons = reasons::check(problem, result).unwrap_or_else(|fault| {
            faults.push(format!("why_empty: {fault}"));
            Reasons::Absent
        });
        Self {
            name: result.name.clone(),
            solutions: result.markings.as_ref().map_or(result.solutions.len(), Vec::len),
            is_complete: result.is_complete(),
            kind,
            faults,
            reasons,
            warning: recall::warning(problem, result),
        }
    }

    /// Everything that is wrong with the result, in words.
    pub fn faults(&self) -> &[String] {
        &self.faults
    }

    /// Why the result should be computed again although nothing may be wrong with what it lists.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }
}

impl fmt::Display for Verification {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = &self.name;
        for fault in self.faults.iter().take(MOST_FAULTS_SHOWN) {
            writeln!(out, "{name}: {fault}")?;
        }
        let (command, noun) = match self.kind {
            Kind::List => ("solve", "solution"),
            Kind::Plan => ("plan", "solution"),
            Kind::Markings(_) => ("markings", "marking"),
        };
        if self.faults.is_empty() {
            let partial = if self.is_complete { "" } else { ", marked partial" };
            writeln!(out, "{name} verifies: {}{partial}.", names::plural(self.solutions, noun))?;
        } else {
            writeln!(out, "{name} does not verify: {}.", names::plural(self.faults.len(), "fault"))?;
        }
        writeln!(out, "It is a result of `{command}`.")?;
        if let Some(warning) = &self.warning {
            writeln!(out, "Warning: {warning}.")?;
        }
        if let Kind::Markings(has_solutions) = self.kind {
            let (each, rest) = if has_solutions {
                ("a solution", "")
            } else {
                ("legal", ", and whether solutions end in them, pass them or miss them")
            };
            writeln!(
                out,
                "Checked: that every witness is {each} and ends in its marking, uniqueness, order, and the count."
            )?;
            return write!(out, "Not checked: completeness, that each witness is a shortest one{rest}.");
        } else if self.kind == Kind::Plan && self.solutions > 0 {
            writeln!(out, "Checked: the problem's fingerprint, and the plan with its counts, cost and marking.")?;
            return write!(out, "Not checked: that no plan costs less than the lower bound.");
        }
        let checked =
            "the problem's fingerprint, every witness, the counts, uniqueness, order, and minimality within the list";
        writeln!(out, "Checked: {checked}.")?;
        match &self.reasons {
            Reasons::Proved => {
                writeln!(out, "Also checked: the reasons for the empty answer. They prove that no K has a solution.")?;
                return write!(out, "Not checked: completeness in any other way.");
            }
            Reasons::Unchecked(kind) => {
                writeln!(out, "Not checked: the reason for the empty answer, {}.", names::printable(kind))?;
            }
            Reasons::Absent => {}
        }
        write!(out, "Not checked: completeness. For that, use `prove` or `crosscheck --against`.")
    }
}
