//! The markings in which solutions end, or that they pass through.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use num_bigint::BigUint;

use super::pump::Pump;
use crate::engines::{Options, Outcome};
use crate::error::{Error, Result};
use crate::model::{NodeKind, Problem, Solution};
pub(crate) use crate::questions::markings::Event;
use crate::questions::markings::kept::Kept;
use crate::questions::markings::{self, Listener, Listing, Query, Tally, Wanted};
pub use crate::questions::observer::Fired;
use crate::report;

/// Which markings [`markings()`] gives. By default, those in which a solution ends.
#[derive(Debug, Clone, Default)]
#[must_use]
#[non_exhaustive]
pub struct MarkingQuery {
    wanted: Wanted,
    only_counts: bool,
    drops_witnesses: bool,
    fired: Vec<String>,
}

impl MarkingQuery {
    /// Every marking that some solution passes through; with uncontrollable transitions, by safe states only.
    pub fn on_the_way(self) -> Self {
        Self { wanted: Wanted::OnTheWay, ..self }
    }

    /// Every reachable marking that [`on_the_way`](Self::on_the_way) leaves out.
    pub fn cannot_finish(self) -> Self {
        Self { wanted: Wanted::CannotFinish, ..self }
    }

    /// Leaves the witnesses out, and the order free. The list can then be far longer than a search could go through.
    pub fn without_witnesses(self) -> Self {
        Self { drops_witnesses: true, ..self }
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
}

/// What [`markings()`] found. `Display` says how much that is.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct MarkingList {
    problem: Problem,
    pub(crate) query: Query,
    kept: Option<Kept>,
    ways: OnceLock<Vec<Solution>>,
    pub(crate) tally: Tally,
    time: Duration,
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
    MarkingList::find(problem, query, options, None)
}

impl MarkingList {
    /// With a listener, each marking goes there at once, and none is kept.
    pub(crate) fn find(
        problem: &Problem,
        query: &MarkingQuery,
        options: &Options,
        listener: Option<&mut Listener>,
    ) -> Result<Self> {
        let started = Instant::now();
        let listing = match listener {
            _ if query.only_counts => Listing::Counted,
            Some(_) => Listing::Streamed,
            None => Listing::Kept,
        };
        let fired = problem.find_transitions("fired", query.fired.iter().map(String::as_str))?;
        let query = Query { wanted: query.wanted, listing, has_witnesses: !query.drops_witnesses, fired };
        let (tally, kept) = match listener {
            Some(listener) => markings::find(problem, &query, options, listener)?,
            None => markings::find(problem, &query, options, &mut |_| ControlFlow::Continue(()))?,
        };
        Ok(Self { problem: problem.clone(), query, kept, ways: OnceLock::new(), tally, time: started.elapsed() })
    }

    /// The text of `firecount markings --format json`, with every witness.
    pub fn to_json(&self) -> Result<String> {
        let mut text = Vec::new();
        let failure = |error: std::io::Error| Error::Failure(error.to_string());
        for (number, way) in (1..).zip(self.ways_from(0)) {
            report::markings::write_entry(number, &way?, &mut text).map_err(failure)?;
        }
        let header = report::summary::header(&self.problem, "");
        report::markings::write_end(&self.tally, &self.query, &self.problem, header, self.time, &mut text)
            .map_err(failure)?;
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    /// The marking with this index, without empty places. It needs no witness.
    pub fn marking(&self, index: usize) -> Option<Vec<(&str, u64)>> {
        Some(self.problem.net.marked(&self.tokens(index)?))
    }

    /// The same as the tokens in every place, in the order of [`Net::places`](crate::Net::places).
    pub fn tokens(&self, index: usize) -> Option<Vec<i64>> {
        if index < self.count() { self.kept.as_ref()?.marking(index) } else { None }
    }

    /// A shortest way to each marking from this index on. Each is built and replayed as it is taken, and none is marked as minimal.
    pub fn ways_from(&self, index: usize) -> impl Iterator<Item = Result<Solution>> {
        let ways = match &self.kept {
            Some(Kept::Searched(list)) if self.query.has_witnesses => Some(list.ways_from(index)),
            _ => None,
        };
        ways.into_iter().flatten()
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

    /// How many there are, or `usize::MAX` if they are more; a lower bound if the outcome is partial.
    pub fn count(&self) -> usize {
        self.tally.markings
    }

    /// The same, however many they are.
    pub fn total(&self) -> BigUint {
        self.tally.count()
    }

    /// For each transition that was asked about. Only a complete answer with a solution has any.
    pub fn fired(&self) -> impl Iterator<Item = (&str, Fired)> {
        self.tally.fired.iter().map(|&(t, fired)| (self.problem.net.id(NodeKind::Transition, t), fired))
    }

    /// Whether those are all.
    pub fn outcome(&self) -> Outcome {
        self.tally.stop.map_or(Outcome::Complete, Outcome::stopped)
    }
}

impl fmt::Display for MarkingList {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&report::markings::verdict(&self.tally, &self.query, &self.problem))
    }
}
