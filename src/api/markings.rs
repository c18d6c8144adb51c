//! The markings in which solutions end, or that they pass through.

use std::fmt;
use std::ops::ControlFlow;

use crate::engine::questions::markings::{self, News, Query, Tally};
pub use crate::engine::questions::observer::Fired;
use crate::engine::{Options, Outcome};
use crate::error::Result;
use crate::model::{NodeKind, Problem, Solution};
use crate::report;

/// Which markings [`markings`] gives. By default, those in which a solution ends.
#[derive(Debug, Clone, Default)]
#[must_use]
#[non_exhaustive]
pub struct MarkingQuery {
    pub(crate) on_the_way: bool,
    pub(crate) only_counts: bool,
    pub(crate) fired: Vec<String>,
}

impl MarkingQuery {
    /// Every marking that some solution passes through; with uncontrollable transitions, by safe states only.
    pub fn on_the_way(self) -> Self {
        Self { on_the_way: true, ..self }
    }

    /// Leaves the list out.
    pub fn only_count(self) -> Self {
        Self { only_counts: true, ..self }
    }

    /// Also asks in how many of the solutions this transition fires.
    pub fn fired(mut self, transition: &str) -> Self {
        self.fired.push(transition.into());
        self
    }

    pub(crate) fn about(&self, problem: &Problem) -> Result<Query> {
        let fired = problem.find_transitions("fired", self.fired.iter().map(String::as_str))?;
        Ok(Query { on_the_way: self.on_the_way, only_counts: self.only_counts, fired })
    }
}

/// What [`markings`] found. `Display` says how much that is.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct MarkingList {
    problem: Problem,
    query: Query,
    ways: Vec<Solution>,
    tally: Tally,
}

/// Finds the distinct markings, nearest first, whatever the problem's mode. The options' `limit` cuts the list.
///
/// ```
/// let problem = firecount::Problem::from_spec("specs/cell.json")?.without_bound();
/// let query = firecount::MarkingQuery::default().fired("store");
/// let ends = firecount::markings(&problem, &query, &Default::default())?;
/// assert!(ends.ways()[0].marking().any(|entry| entry == ("done", 3)));
/// assert_eq!(ends.fired().collect::<Vec<_>>(), [("store", firecount::Fired::Always)]);
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn markings(problem: &Problem, query: &MarkingQuery, options: &Options) -> Result<MarkingList> {
    let (query, mut ways) = (query.about(problem)?, Vec::new());
    let tally = markings::find(problem, &query, options, &mut |news| {
        if let News::Marking(way) = news {
            ways.push(way);
        }
        ControlFlow::Continue(())
    })?;
    Ok(MarkingList { problem: problem.clone(), query, ways, tally })
}

impl MarkingList {
    /// A shortest replayed way to each marking, which is its [`marking`](Solution::marking). None is marked as minimal.
    pub fn ways(&self) -> &[Solution] {
        &self.ways
    }

    /// How many there are; a lower bound if the outcome is partial.
    pub fn count(&self) -> usize {
        self.tally.markings
    }

    /// For each transition that was asked about. Only a complete answer with a solution has any.
    pub fn fired(&self) -> impl Iterator<Item = (&str, Fired)> {
        self.tally.fired.iter().map(|&(t, fired)| (self.problem.net.id(NodeKind::Transition, t), fired))
    }

    /// Whether those are all.
    pub fn outcome(&self) -> Outcome {
        self.tally.stopped_by.map_or(Outcome::Complete, Outcome::stopped)
    }
}

impl fmt::Display for MarkingList {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&report::markings::verdict(&self.tally, &self.query, &self.problem))
    }
}
