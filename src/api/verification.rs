//! Checking a stored result.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use crate::check::reasons::{self, Reasons};
use crate::check::{recall, verify};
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
    is_plan: bool,
    faults: Vec<String>,
    reasons: Reasons,
    warning: Option<String>,
}

/// Checks a result in JSON or JSON Lines without any solver. It cannot tell whether a solution is missing.
///
/// ```
/// let problem = firecount::Problem::from_spec("specs/cell.json")?;
/// assert!(firecount::verify(&problem, "tests/cases/result-format-1.json")?.faults().is_empty());
/// let other = problem.with_bound(13)?;
/// assert!(firecount::verify(&other, "tests/cases/result-format-1.json")?.faults()[0].contains("another problem"));
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn verify(problem: &Problem, result: impl AsRef<Path>) -> Result<Verification> {
    Ok(Verification::of(&Arc::new(problem.clone()), &StoredResult::read_list_or_plan(result.as_ref(), None)?))
}

impl Verification {
    pub(crate) fn of(problem: &Arc<Problem>, result: &StoredResult) -> Self {
        let mut faults = verify::faults(problem, result);
        let reasons = reasons::check(problem, result).unwrap_or_else(|fault| {
            faults.push(format!("why_empty: {fault}"));
            Reasons::Absent
        });
        Self {
            name: result.name.clone(),
            solutions: result.solutions.len(),
            is_complete: result.is_complete(),
            is_plan: result.plan.is_some(),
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
        if self.faults.is_empty() {
            let partial = if self.is_complete { "" } else { ", marked partial" };
            writeln!(out, "{name} verifies: {}{partial}.", names::plural(self.solutions, "solution"))?;
        } else {
            writeln!(out, "{name} does not verify: {}.", names::plural(self.faults.len(), "fault"))?;
        }
        if let Some(warning) = &self.warning {
            writeln!(out, "Warning: {warning}.")?;
        }
        if self.is_plan && self.solutions > 0 {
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
