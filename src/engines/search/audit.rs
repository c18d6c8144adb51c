//! Holds the bounds against a solution that a test has planted, after CaDiCaL.
//!
//! An unsound bound loses a solution only now and then, and far from its cause. Here it fails as soon as it
//! is learnt, at any state of that solution, whether or not the search would have gone there.

use super::spending::Spending;
use crate::collections::bits::Bits;
use crate::control::Halt;
use crate::heuristics::Steps;
use crate::heuristics::heuristic::Heuristic;
use crate::model::{Problem, Witness};

/// `live` are the transitions that the search has not taken for dead.
pub fn check(
    problem: &Problem,
    planted: &Witness,
    live: &Bits,
    heuristic: &mut Heuristic,
    spending: &mut Spending,
) -> Result<(), Halt> {
    let mut marking = problem.sources[planted.source].clone();
    let mut progress = 0;
    for step in 0..=planted.sequence.len() {
        let rest = &planted.sequence[step..];
        let fault = |cause: &str| Err(Halt::failure(format!("after step {step} of the planted solution, {cause}")));
        let steps_left = Steps::AtLeast(rest.len() as u32);
        if heuristic.measure(&marking, progress, steps_left) > steps_left {
            return fault("a bound exceeds the steps left");
        } else if spending.exceeds(&marking, progress, rest) {
            return fault("a bound exceeds what is left to spend");
        }
        let mut allowed = live.clone();
        heuristic.bar_wasteful(rest.len() as u32, &mut allowed);
        if rest.iter().any(|&t| !allowed.contains(t as usize)) {
            return fault("a transition that it still fires is barred");
        }
        let Some(&next) = rest.first() else { break };
        problem.net.arcs[next as usize].apply(&mut marking, 1);
        progress = problem.advance(progress, &marking);
        if heuristic.after(next as usize, progress) >= steps_left {
            return fault("the bound for the next state exceeds its steps left");
        }
    }
    Ok(())
}
