//! Counting the solutions: sets are read off their diagrams, and single solutions are tallied.

use std::task::Poll;

use crate::engines::Outcome;
use crate::error::Result;
use crate::model::Totals;
use crate::run::driver::Driver;
use crate::run::ledger::Part;

/// The totals of the lengths that the run settles. `watch` is called often, with the driver.
pub fn gather(driver: &mut Driver, mut watch: impl FnMut(&Driver)) -> Result<(Totals, Outcome)> {
    // The latest length is kept apart, since the run may stop in the middle of it.
    let mut settled = Totals::default();
    let mut latest = Totals::default();
    let mut latest_length = 0;
    loop {
        let part = match driver.poll() {
            Poll::Ready(Some(part)) => part,
            Poll::Ready(None) => break,
            Poll::Pending => {
                watch(driver);
                continue;
            }
        };
        if std::mem::replace(&mut latest_length, part.length()) < part.length() {
            settled.add(std::mem::take(&mut latest));
        }
        match part {
            Part::One(solution) => latest.add_vector(&solution.counts, solution.cost),
            Part::Set(set) => latest = set.vectors.totals(&driver.task().problem.costs),
        }
    }
    let outcome = driver.outcome()?;
    match outcome {
        Outcome::Partial { complete_to_length, .. } if complete_to_length < Some(latest_length) => {}
        _ => settled.add(latest),
    }
    Ok((settled, outcome))
}
