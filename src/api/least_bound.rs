//! The least bound that has a solution.

use std::ops::ControlFlow;

use crate::control::StopReason;
use crate::engines::{Options, Outcome};
use crate::error::Result;
use crate::model::{Counts, Problem};
use crate::questions::reach::{self, Reach};
use crate::report::summary::{Stop, Summary};

/// The least K for which a problem has a solution.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LeastBound {
    /// This K has one, and no smaller K has.
    Found(usize),
    /// It is proved that no K has one.
    Never,
    /// Neither was shown.
    #[non_exhaustive]
    Unknown {
        /// No smaller K has one.
        at_least: usize,
        /// What stopped the search; `None` if it came to the greatest bound that firecount supports.
        reason: Option<StopReason>,
    },
}

/// Finds the least K with a solution, whatever the problem's own bound. Without a time limit this may never end.
///
/// ```
/// use firecount::{LeastBound, Net, Options, Problem};
///
/// let net = Net::builder().place("a", 3).place("b", 0).transition("move", [("a", 1)], [("b", 1)]).build()?;
/// let problem = Problem::builder(net, 0).target("b = 3").build()?;
/// assert_eq!(firecount::least_bound(&problem, &Options::new())?, LeastBound::Found(3));
/// assert_eq!(firecount::solve(&problem.with_bound(3)?, &Options::new()).count(), 1);
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn least_bound(problem: &Problem, options: &Options) -> Result<LeastBound> {
    Ok(match reach::shortest(problem, &options.budget())? {
        Reach::Found(solution) => LeastBound::Found(solution.length()),
        Reach::Never(_) => LeastBound::Never,
        Reach::Undecided { at_least, reason } => {
            LeastBound::Unknown { at_least, reason: if !reason.is_own_limit() { Some(reason) } else { None } }
        }
    })
}

/// Gives the problem the least bound that has a solution, and goes on with that solution's counts. If there is none, or none is
/// found, that is the whole result.
pub(crate) fn settle_bound(problem: &mut Problem, options: &Options) -> Result<ControlFlow<Summary, Counts>> {
    let mut summary = Summary::default();
    match reach::shortest(problem, &options.budget())? {
        Reach::Found(solution) => {
            problem.bound = solution.length();
            return Ok(ControlFlow::Continue(solution.counts));
        }
        Reach::Never(exhausted) => {
            summary.for_every_bound = true;
            summary.exhausted = Some(exhausted);
        }
        Reach::Undecided { at_least, reason } => {
            problem.bound = at_least.min(problem.largest_bound());
            summary.stop = Stop::of(Outcome::Partial { reason, complete_to_length: at_least.checked_sub(1) });
        }
    }
    Ok(ControlFlow::Break(summary))
}
