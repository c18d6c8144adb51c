//! Describing the set of solutions without listing it.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use num_bigint::BigUint;

use crate::engines::interface::task::Task;
use crate::engines::{Engine, Options, Outcome};
use crate::error::Result;
use crate::model::{NodeKind, Problem, Totals};
use crate::questions::totals;
use crate::report;
use crate::report::summary::{self, Stop, Summary};
use crate::run::driver::Driver;

/// How many solutions there are, and what they fire. `Display` gives it as `firecount count` does.
///
/// If the run stopped early, it is exact for the solutions up to the outcome's `complete_to_length`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Count {
    pub(crate) problem: Arc<Problem>,
    pub(crate) totals: Totals,
    outcome: Outcome,
    engine: Engine,
    pub(crate) summary: Summary,
}

/// How the solutions use one transition.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TransitionUse {
    /// The transition.
    pub name: String,
    /// Its least count in any solution; 0 unless all fire it.
    pub least: u64,
    /// Its greatest count in any solution.
    pub most: u64,
    /// How many solutions fire it.
    pub solutions: BigUint,
}

/// Describes the set that [`solve`](crate::solve) would list, however large it is.
///
/// ```
/// use firecount::{BigUint, Net, Options, Problem};
///
/// let mut net = Net::builder().place("0", 1);
/// for stage in 0..100 {
///     let (from, to) = (stage.to_string(), (stage + 1).to_string());
///     net = net.place(&to, 0);
///     for way in ["mill", "turn"] {
///         net = net.transition(&format!("{way}{stage}"), [(&*from, 1)], [(&*to, 1)]);
///     }
/// }
/// let problem = Problem::builder(net.build()?, 100).target("'100' = 1").build()?;
/// assert_eq!(firecount::count(&problem, &Options::new())?.total(), BigUint::from(2u8).pow(100));
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn count(problem: &Problem, options: &Options) -> Result<Count> {
    Count::watched(problem, options, |_| {})
}

impl Count {
    /// `watch` is called often, with the length up to which the count is complete.
    pub(crate) fn watched(problem: &Problem, options: &Options, mut watch: impl FnMut(Option<usize>)) -> Result<Self> {
        let started = Instant::now();
        let task = Task { flags_minimal: false, ..Task::new(problem.clone(), &options.without_selection()) };
        let problem = Arc::clone(&task.problem);
        let mut driver = Driver::start(task);
        let (totals, outcome) = totals::gather(&mut driver, |driver| watch(driver.complete_to_length()))?;
        let summary = Summary {
            has_unlisted: totals.costs.is_some(),
            longest: totals.by_length.last_key_value().map_or(0, |(&length, _)| length),
            stop: Stop::of(outcome),
            exhausted: driver.exhausted(),
            time: started.elapsed(),
            work: summary::work(driver.work()),
            ..Summary::default()
        };
        Ok(Self { problem, totals, outcome, engine: options.settings.engine, summary })
    }

    /// The text of `firecount count --format json`, without an explanation of an empty answer.
    pub fn to_json(&self) -> String {
        let header = summary::header(&self.problem, self.engine.name());
        report::totals::result(header, &self.totals, &self.summary, &self.problem).to_string()
    }

    /// Whether these are all the solutions.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// For a complete count of a problem without a bound, the least K that gives the same solutions.
    pub fn sufficient_bound(&self) -> Option<usize> {
        self.summary.sufficient_bound(&self.problem)
    }

    /// The number of solutions.
    pub fn total(&self) -> BigUint {
        self.totals.solutions()
    }

    /// Each length that has solutions, with their number.
    pub fn by_length(&self) -> impl Iterator<Item = (usize, &BigUint)> {
        self.totals.by_length.iter().map(|(&length, solutions)| (length, solutions))
    }

    /// The least and the greatest cost; `None` if there is no solution.
    pub fn cost_range(&self) -> Option<(u64, u64)> {
        self.totals.costs.map(|(least, most)| (least.unsigned_abs(), most.unsigned_abs()))
    }

    /// The transitions that some solution fires, in the net's order.
    pub fn transitions(&self) -> Vec<TransitionUse> {
        let total = self.total();
        let uses = self.totals.usage.iter().map(|(&t, usage)| TransitionUse {
            name: self.problem.net.id(NodeKind::Transition, t).into(),
            least: if usage.solutions == total { usage.least.into() } else { 0 },
            most: usage.most.into(),
            solutions: usage.solutions.clone(),
        });
        uses.collect()
    }
}

impl fmt::Display for Count {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&report::totals::words(&self.totals, &self.summary, &self.problem))
    }
}
