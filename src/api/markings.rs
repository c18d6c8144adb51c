//! The markings in which solutions end, or that they pass through.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::OnceLock;

use super::pump::Pump;
use crate::engines::{Options, Outcome};
use crate::error::Result;
use crate::model::{NodeKind, Problem, Solution};
use crate::questions::markings::{self, Kept, Listing, Query, Tally};
pub use crate::questions::observer::Fired;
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
        let listing = if self.only_counts { Listing::Counted } else { Listing::Kept };
        Ok(Query { on_the_way: self.on_the_way, listing, fired })
    }
}

/// What [`markings`] found. `Display` says how much that is.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct MarkingList {
    problem: Problem,
    query: Query,
    kept: Option<Kept>,
    ways: OnceLock<Vec<Solution>>,
    tally: Tally,
}

/// Finds the distinct markings, nearest first, whatever the problem's mode. The options' `limit` cuts the list.
/// Without that, a bound or a time limit, it stops as soon as it finds the net [unbounded](MarkingList::unbounded).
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
    let query = query.about(problem)?;
    let (tally, kept) = markings::find(problem, &query, options, &mut |_| ControlFlow::Continue(()))?;
    Ok(MarkingList { problem: problem.clone(), query, kept, ways: OnceLock::new(), tally })
}

impl MarkingList {
    /// The marking with this index, without empty places. It needs no witness.
    pub fn marking(&self, index: usize) -> Option<Vec<(&str, u64)>> {
        Some(self.problem.net.marked(&self.kept.as_ref()?.marking(index)?))
    }

    /// A shortest way to each marking from this index on. Each is built and replayed as it is taken, and none is marked as minimal.
    pub fn ways_from(&self, index: usize) -> impl Iterator<Item = Result<Solution>> {
        self.kept.iter().flat_map(move |kept| kept.ways_from(index))
    }

    /// All those ways at once. The first call builds them, outside any limit, and they may take far more memory than the search did.
    ///
    /// # Panics
    /// If a way does not replay, which would be a fault of firecount's. [`ways_from`](Self::ways_from) gives that as an error.
    pub fn ways(&self) -> &[Solution] {
        self.ways.get_or_init(|| self.ways_from(0).map(|way| way.unwrap_or_else(|error| panic!("{error}"))).collect())
    }

    /// What shows that the net is unbounded, if the search has met that.
    pub fn unbounded(&self) -> Option<Pump> {
        self.tally.pump.as_ref().map(|pump| Pump::named(pump, &self.problem))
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
        self.tally.ending.err().map_or(Outcome::Complete, Outcome::stopped)
    }
}

impl fmt::Display for MarkingList {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&report::markings::verdict(&self.tally, &self.query, &self.problem))
    }
}
