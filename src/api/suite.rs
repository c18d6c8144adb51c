//! A suite of properties, and the verdicts on them.

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::pump::Pump;
use crate::engines::Options;
use crate::error::{Error, Result};
use crate::formats::questions::spec::Spec;
use crate::formats::questions::{predicate, property};
use crate::formats::results::FORMAT;
use crate::formats::text::source::Source;
use crate::memory;
use crate::model::{Net, Problem, Property, Solution};
use crate::questions::properties;
pub(crate) use crate::questions::properties::decision::{Decision, Grounds};
use crate::report::suite::{self, Row};
use crate::report::summary::{seconds, versions};

/// Named properties of a net, for [`check`]. Of a problem only the net, the sources and `always` count.
///
/// A property is `AG` predicate, `EF` predicate, `AG EF` predicate, `bounded`, `live` or `reversible`.
#[derive(Debug, Clone)]
#[must_use]
#[non_exhaustive]
pub struct Suite {
    pub(crate) problem: Problem,
    pub(crate) properties: Vec<Property>,
}

impl Suite {
    /// Reads a spec with its `properties`, or a net.
    pub fn from_spec(path: impl AsRef<Path>) -> Result<Self> {
        Self::of(Spec::read(path.as_ref(), &Default::default())?)
    }

    /// `question` is a JSON object with the keys of a spec, all but `net`.
    pub fn from_json(net: Net, question: &str) -> Result<Self> {
        Self::of(Spec::asking(net, question)?)
    }

    pub(crate) fn of(mut spec: Spec) -> Result<Self> {
        let properties = std::mem::take(&mut spec.properties);
        spec.has_bound = false;
        Self { problem: spec.finish_with_any_target()?, properties: Vec::new() }.with(properties)
    }

    /// Adds a property.
    pub fn require(self, name: &str, text: &str) -> Result<Self> {
        self.require_under(name, name, text)
    }

    /// An error names `origin` as where the text came from.
    pub(crate) fn require_under(self, origin: &str, name: &str, text: &str) -> Result<Self> {
        let read = predicate::parse_property(text, self.problem.net());
        let demand = read.map_err(|mistake| mistake.in_source(&Source::flag(origin, text)))?;
        self.with([Property { name: name.into(), demand }])
    }

    /// Adds those of a file: the Model Checking Contest's XML, or a LoLA formula.
    pub fn require_from(self, path: impl AsRef<Path>) -> Result<Self> {
        let properties = property::read(&Source::read(path.as_ref(), None)?, None, self.problem.net())?;
        self.with(properties)
    }

    pub(crate) fn with(mut self, properties: impl IntoIterator<Item = Property>) -> Result<Self> {
        for mut property in properties {
            predicate::bind_stuck_in(&mut property, &self.problem)?;
            self.properties.push(property);
        }
        Ok(self)
    }
}

/// Decides each property for every K. Without a time limit this may never end on an unbounded net.
///
/// ```
/// let suite = firecount::Suite::from_spec("specs/cell.pnml")?.require("ends", "EF done = 3")?.require("goes on", "live")?;
/// let verdicts = firecount::check(&suite, &Default::default())?;
/// assert_eq!(verdicts.iter().map(|verdict| verdict.holds()).collect::<Vec<_>>(), [Some(true), Some(false)]);
/// assert_eq!(verdicts.all_hold(), Some(false));
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn check(suite: &Suite, options: &Options) -> Result<Verdicts> {
    Verdicts::find(suite, true, options, |_| ControlFlow::Continue(()))
}

/// What [`check`] found, in the order of the suite. `Display` gives a line for each property.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Verdicts {
    pub(crate) problem: Problem,
    pub(crate) rows: Vec<Row>,
    time: Duration,
}

/// What is known of one property. `Display` gives its counterexample, or what proved it.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Verdict<'a> {
    problem: &'a Problem,
    row: &'a Row,
}

impl Verdicts {
    /// `watch` gets each row as it comes, and can stop the work. Those that it has not got are then left out.
    pub(crate) fn find(
        suite: &Suite,
        shortens: bool,
        options: &Options,
        mut watch: impl FnMut(&Row) -> ControlFlow<()>,
    ) -> Result<Self> {
        if suite.properties.is_empty() {
            return Err(Error::Input("there is no property to check".into()));
        }
        let started = Instant::now();
        let mut rows = vec![None; suite.properties.len()];
        let mut listen = |index: usize, decision| {
            let row = Row { property: suite.properties[index].clone(), decision, time: started.elapsed() };
            watch(rows[index].insert(row))
        };
        let demands = Vec::from_iter(suite.properties.iter().map(|property| &property.demand));
        properties::decide(&suite.problem, &demands, shortens, &options.budget(), &mut listen)?;
        Ok(Self { problem: suite.problem.clone(), rows: rows.into_iter().flatten().collect(), time: started.elapsed() })
    }

    /// One for each property.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Verdict<'_>> {
        self.rows.iter().map(|row| Verdict { problem: &self.problem, row })
    }

    /// False if one is violated, and else `None` if one is undecided.
    pub fn all_hold(&self) -> Option<bool> {
        if self.iter().any(|verdict| verdict.holds() == Some(false)) {
            return Some(false);
        }
        if self.iter().all(|verdict| verdict.holds().is_some()) { Some(true) } else { None }
    }

    /// The text of `firecount check --format json`.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", self.to_value())
    }

    pub(crate) fn to_value(&self) -> Value {
        let is_complete = self.iter().all(|verdict| verdict.holds().is_some());
        json!({
            "format": FORMAT,
            "versions": versions(),
            "status": if is_complete { "complete" } else { "partial" },
            "properties": Value::from_iter(self.rows.iter().map(|row| row.to_json(&self.problem))),
            "statistics": {"seconds": seconds(self.time), "peak_memory_bytes": memory::peak()},
        })
    }

    /// JUnit XML, in which a violated property is a failure and an undecided one an error.
    pub fn to_junit(&self) -> String {
        suite::junit(&self.rows, self.time, &self.problem)
    }
}

impl<'a> Verdict<'a> {
    /// The property's name.
    pub fn name(&self) -> &'a str {
        &self.row.property.name
    }

    /// `None` if it is undecided.
    pub fn holds(&self) -> Option<bool> {
        self.row.decision.truth()
    }

    /// A replayed way to a marking that decides it: a counterexample, or for `EF` an example.
    pub fn witness(&self) -> Option<&'a Solution> {
        self.row.decision.witness()
    }

    /// What shows that `bounded` is violated.
    pub fn unbounded(&self) -> Option<Pump> {
        let Decision::Decided { grounds: Grounds::Pump(pump), .. } = &self.row.decision else { return None };
        Some(Pump::named(pump, self.problem))
    }
}

impl fmt::Display for Verdict<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.row.reason(self.problem))
    }
}

impl fmt::Display for Verdicts {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for row in &self.rows {
            writeln!(out, "{}", row.line(self.rows.iter().map(|row| &row.property), &self.problem))?;
        }
        out.write_str(&suite::tally(&self.rows))
    }
}
