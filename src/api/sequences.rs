//! All the legal sequences of one count vector.

use std::sync::Arc;

use num_bigint::BigUint;

use crate::control::{Budget, StopReason};
use crate::engines::{Options, Outcome};
use crate::error::{Error, Result};
use crate::model::{Counts, NodeKind, Problem, Replayer, Solution, names};
use crate::states::sequences::{Listing, Orders};

/// The sequences of one vector that solve a problem, each as a [`Solution`] with that witness.
///
/// The iterator also ends at a limit, so ask [`finish`](Self::finish) whether the list is whole.
#[must_use = "this is an iterator over sequences"]
#[non_exhaustive]
pub struct Sequences {
    orders: Orders,
    listing: Listing,
    replayer: Replayer,
    budget: Budget,
    /// How many more may be listed.
    allowance: Option<usize>,
    ending: Option<Result<Outcome>>,
}

/// Lists every legal sequence that has these counts and solves the problem.
///
/// ```
/// use firecount::{Net, Options, Problem};
///
/// let net = Net::builder().place("p", 0).transition("a", [], [("p", 1)]).transition("b", [], [("p", 1)]).build()?;
/// let problem = Problem::builder(net, 3).target("p = 3").build()?;
/// let sequences = firecount::sequences(&problem, [("a", 2), ("b", 1)], &Options::new())?;
/// assert_eq!(sequences.total(), Ok(3u8.into()));
/// let words: Vec<String> = sequences.map(|solution| solution.sequence().collect()).collect();
/// assert_eq!(words, ["aab", "aba", "baa"]);
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn sequences<'a>(
    problem: &Problem,
    counts: impl IntoIterator<Item = (&'a str, u64)>,
    options: &Options,
) -> Result<Sequences> {
    let mut dense = vec![None; problem.net.transition_count()];
    for (name, count) in counts {
        let t = problem.net.find(NodeKind::Transition, name).map_err(Error::Input)?;
        // Such a count is past any bound either way.
        if dense[t].replace(u32::try_from(count).unwrap_or(u32::MAX)).is_some() {
            return Err(Error::Input(format!("duplicate transition {}", names::quoted(name))));
        }
    }
    let counts = Counts::of_dense(dense.into_iter().map(Option::unwrap_or_default));
    Ok(Sequences::new(Arc::new(problem.clone()), counts, options))
}

impl Sequences {
    pub(crate) fn new(problem: Arc<Problem>, counts: Counts, options: &Options) -> Self {
        let replayer = Replayer::new(Arc::clone(&problem));
        let orders = Orders::new(problem, counts);
        let listing = orders.listing();
        let budget = options.budget();
        Self { orders, listing, replayer, budget, allowance: options.selection.limit, ending: None }
    }

    /// The exact number of all the sequences, found without listing them; or the limit that came first.
    pub fn total(&self) -> Result<BigUint, StopReason> {
        self.orders.count(|bytes| self.budget.check(bytes))
    }

    /// How the listing ended. If sequences were left untaken, it counts as interrupted.
    pub fn finish(self) -> Result<Outcome> {
        self.ending.unwrap_or(Ok(Outcome::stopped(StopReason::Interrupted)))
    }
}

impl Iterator for Sequences {
    type Item = Solution;

    fn next(&mut self) -> Option<Solution> {
        if self.ending.is_some() {
            return None;
        }
        self.ending = Some(match self.orders.next(&mut self.listing, |bytes| self.budget.check(bytes)) {
            Ok(None) => Ok(Outcome::Complete),
            Err(reason) => Ok(Outcome::stopped(reason)),
            Ok(Some(_)) if self.allowance == Some(0) => Ok(Outcome::stopped(StopReason::Limit)),
            Ok(Some(witness)) => {
                self.allowance = self.allowance.map(|left| left - 1);
                match self.replayer.replay(witness) {
                    Ok(solution) => return Some(solution),
                    Err(flaw) => Err(Error::Failure(format!("a sequence does not replay: {flaw}"))),
                }
            }
        });
        None
    }
}
