//! Proves that the parts of a split leave no count vector out.

use z3::ast::{Bool, Int};

use super::session::{on_own_thread, value};
use super::terms::{holds_on_integers, int, sum};
use crate::control::Halt;
use crate::error::{Error, Result};
use crate::model::Formula;

/// The least length of a vector that satisfies `whole` and that no part covers, or `None` if there
/// is no such vector. A part covers the vectors that satisfy its formula and are shorter than its number, if it has one.
pub fn shortest_uncovered(
    transitions: usize,
    whole: &Formula,
    parts: &[(Formula, Option<usize>)],
) -> Result<Option<usize>> {
    let search = on_own_thread(&Default::default(), |session| {
        let counts: Vec<Int> = (0..transitions).map(|_| Int::fresh_const("count")).collect();
        for count in &counts {
            session.assert(count.ge(int(0)));
        }
        let length = sum(&counts);
        session.assert(holds_on_integers(whole, &counts));
        for (formula, below) in parts {
            let short_enough = below.map_or(Bool::from_bool(true), |below| length.lt(int(below as u64)));
            session.assert((holds_on_integers(formula, &counts) & short_enough).not());
        }
        let Some(model) = session.check(&[])? else { return Ok(None) };
        let mut least = 0;
        let mut most = value(&model, &length)?.as_u64().unwrap_or(u64::MAX);
        while least < most {
            let middle = least + (most - least) / 2;
            let window = session.guard(&length.le(int(middle)));
            if session.check(&[window])?.is_some() { most = middle } else { least = middle + 1 }
        }
        Ok(Some(least as usize))
    });
    search.map_err(|halt| match halt {
        Halt::Failed(error) => error,
        _ => Error::Failure("Z3 ran out of memory while checking that the parts cover the problem".into()),
    })
}
