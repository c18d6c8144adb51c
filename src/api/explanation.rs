//! Why an answer is empty.

use std::fmt;

use crate::engines::Options;
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::questions::explain::{self, WhyEmpty};
use crate::questions::reach;
use crate::report::summary::Summary;
use crate::report::why_empty;

/// Why a problem has no solution within its bound. `Display` gives it in words.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Explanation {
    pub(crate) why: WhyEmpty,
    pub(crate) problem: Problem,
}

/// Explains why the problem has no solution; `None` if it has one.
///
/// A time limit makes the explanation weaker, and without one this may never end. It is an error
/// if a limit comes before the problem is known to have no solution.
///
/// ```
/// use firecount::{Net, Options, Problem};
///
/// let net = Net::builder().place("a", 2).place("b", 0).transition("move", [("a", 1)], [("b", 1)]).build()?;
/// let problem = Problem::builder(net, 5).target("b = 3").build()?;
/// let explanation = firecount::explain(&problem, &Options::new())?.expect("there is no solution");
/// assert!(explanation.holds_for_every_bound());
/// assert!(explanation.to_string().contains("invariant a + b = 2"));
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn explain(problem: &Problem, options: &Options) -> Result<Option<Explanation>> {
    let budget = options.budget();
    match reach::solvable(problem, &budget)? {
        Ok(true) => Ok(None),
        Ok(false) => Ok(Some(Explanation { why: explain::explain(problem, None, &budget), problem: problem.clone() })),
        Err(reason) => Err(Error::Limit(format!("it is not known whether there is a solution, as {reason}"))),
    }
}

/// Adds why a complete answer is empty.
pub(crate) fn explain_empty(problem: &Problem, summary: &mut Summary, options: &Options) {
    summary.why_empty = Some(explain::explain(problem, summary.exhausted, &options.budget()));
}

/// Adds whether a larger bound has a solution that costs less.
pub(crate) fn explain_cost(problem: &Problem, cost: i64, summary: &mut Summary, options: &Options) {
    summary.cheaper = Some(explain::cheaper_than(problem, cost, &options.budget()));
}

impl Explanation {
    /// Whether it shows that no K at all has a solution.
    pub fn holds_for_every_bound(&self) -> bool {
        self.why.holds_for_every_bound()
    }

    /// The least K that has a solution, if that was found.
    pub fn least_bound(&self) -> Option<usize> {
        if let WhyEmpty::BoundTooSmall { least, exact: true, .. } = self.why { Some(least) } else { None }
    }

    /// The JSON text that a result has under `why_empty`.
    pub fn to_json(&self) -> String {
        why_empty::to_json(&self.why, &self.problem, why_empty::LARGER_BOUNDS).to_string()
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&why_empty::words(&self.why, &self.problem, why_empty::LARGER_BOUNDS))
    }
}
