//! The whole state space: its size and its bounds, what is dead, and what cannot be undone or finished.

use std::fmt;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use num_bigint::BigUint;

use super::pump::Pump;
use crate::engines::{Options, Outcome};
use crate::error::Result;
use crate::model::{NodeKind, Problem, Solution};
pub(crate) use crate::questions::analysis::facts::Facts;
pub use crate::questions::analysis::facts::Flaw;
use crate::questions::analysis::facts::Request;
use crate::questions::analysis::{self, Findings, Listener};
use crate::report;

/// What [`analyse`] is asked besides the usual.
#[derive(Debug, Clone, Default)]
#[must_use]
#[non_exhaustive]
pub struct AnalysisQuery {
    wants_depth: bool,
}

impl AnalysisQuery {
    /// Also asks for the least K that reaches every marking. That can take far longer than all else.
    pub fn depth(self) -> Self {
        Self { wants_depth: true }
    }
}

/// What [`analyse`] found. What it has not settled is `None`. `Display` gives a table for people.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Analysis {
    problem: Problem,
    pub(crate) findings: Findings,
    time: Duration,
}

/// Describes all that is reachable from the sources under `always`. Of the rest of the problem, only the target counts.
///
/// ```
/// use firecount::{Flaw, Problem};
///
/// let problem = Problem::from_spec("specs/cell.json")?;
/// let analysis = firecount::analyse(&problem, &Default::default(), &Default::default())?;
/// assert_eq!(analysis.is_bounded(), Some(true));
/// assert_eq!(analysis.is_live(), Some(false));
/// assert!(analysis.witness(Flaw::Dead).is_some());
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn analyse(problem: &Problem, query: &AnalysisQuery, options: &Options) -> Result<Analysis> {
    Analysis::find(problem, query, options, &mut |_| ControlFlow::Continue(()))
}

impl Analysis {
    pub(crate) fn find(
        problem: &Problem,
        query: &AnalysisQuery,
        options: &Options,
        listen: &mut Listener,
    ) -> Result<Self> {
        let started = Instant::now();
        let findings = analysis::analyse(
            problem,
            &Request { wants_depth: query.wants_depth, ..Request::default() },
            options,
            listen,
        )?;
        Ok(Self { problem: problem.clone(), findings, time: started.elapsed() })
    }

    /// Whether all is settled. For an unbounded net, that alone is all.
    pub fn outcome(&self) -> Outcome {
        self.findings.stop.map_or(Outcome::Complete, Outcome::stopped)
    }

    /// Whether the reachable markings are finitely many.
    pub fn is_bounded(&self) -> Option<bool> {
        self.findings.facts.is_bounded()
    }

    /// What shows that the net is unbounded.
    pub fn unbounded(&self) -> Option<Pump> {
        self.findings.facts.pump.as_ref().map(|pump| Pump::named(pump, &self.problem))
    }

    /// How many markings are reachable.
    pub fn markings(&self) -> Option<&BigUint> {
        Some(&self.findings.facts.size.as_ref()?.markings)
    }

    /// The pairs of a marking and a transition that can fire in it.
    pub fn firings(&self) -> Option<BigUint> {
        self.findings.facts.all_firings()
    }

    /// The most tokens that each place ever holds.
    pub fn bounds(&self) -> Option<Vec<(&str, u64)>> {
        let bounds = self.findings.facts.size.as_ref()?.bounds.iter().map(|bound| bound.unsigned_abs());
        Some(self.problem.net.places().zip(bounds).collect())
    }

    /// The most tokens in all places together.
    pub fn most_in_a_marking(&self) -> Option<u128> {
        Some(self.findings.facts.size.as_ref()?.most_in_a_marking)
    }

    /// In how many markings nothing can fire.
    pub fn dead_markings(&self) -> Option<&BigUint> {
        self.findings.facts.dead_markings.as_ref()
    }

    /// The transitions that never fire.
    pub fn dead_transitions(&self) -> Option<Vec<&str>> {
        let dead = self.findings.facts.dead_transitions()?;
        Some(dead.into_iter().map(|t| self.problem.net.id(NodeKind::Transition, t)).collect())
    }

    /// Whether from every marking every transition can still come to fire.
    pub fn is_live(&self) -> Option<bool> {
        self.findings.facts.is_free_of(Flaw::NotLive)
    }

    /// Whether a source can always be reached again.
    pub fn is_reversible(&self) -> Option<bool> {
        self.findings.facts.is_free_of(Flaw::NotReversible)
    }

    /// From how many markings the target cannot be reached.
    pub fn cannot_finish(&self) -> Option<&BigUint> {
        self.findings.facts.cannot_finish.as_ref()
    }

    /// Where the target is the final marking of the net's file: whether the net is sound as a workflow.
    pub fn is_sound(&self) -> Option<bool> {
        self.findings.facts.is_sound(&self.problem)
    }

    /// The least K that reaches every marking, if that was [asked for](AnalysisQuery::depth).
    pub fn depth(&self) -> Option<usize> {
        self.findings.facts.depth
    }

    /// A replayed way to a marking that shows the flaw. On a large net it need not be a shortest one.
    pub fn witness(&self, flaw: Flaw) -> Option<&Solution> {
        self.findings.ways.get(&flaw.into())
    }

    /// The transition that can never fire again after the witness for [`Flaw::NotLive`].
    pub fn lost_transition(&self) -> Option<&str> {
        let t = self.findings.facts.lost_transition()?;
        Some(self.problem.net.id(NodeKind::Transition, t))
    }

    /// The text of `firecount analyse --format json`.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", report::analysis::to_json(&self.findings, &self.problem, self.time))
    }
}

impl fmt::Display for Analysis {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for row in report::analysis::rows(&self.findings.facts, &self.problem) {
            writeln!(out, "{row}")?;
        }
        out.write_str(&report::analysis::ending(&self.findings, &self.problem))
    }
}
