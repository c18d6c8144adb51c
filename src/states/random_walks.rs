//! Random walks that look for many targets at once. They can find a witness, but never prove there is none.

use super::cursor::Cursor;
use crate::collections::bits::Bits;
use crate::control::Budget;
use crate::model::{Formula, Predicate, Problem, Witness};

const LONGEST_WALK: usize = 1 << 16;

/// Walks legally from the sources, until the budget is spent or every target is met. `met` gets each target's index, once,
/// with the way that led there.
pub fn walk(problem: &Problem, targets: &[&Formula], budget: &Budget, mut met: impl FnMut(usize, Witness)) {
    let net = problem.net();
    let sources = Vec::from_iter(problem.legal_sources());
    let always = Predicate::conjunction(&problem.always);
    let mut cursor = Cursor::new(net);
    let mut random = fastrand::Rng::with_seed(0);
    let mut open: Vec<usize> = (0..targets.len()).collect();
    let mut sequence = Vec::new();
    let step_work =
        50 + net.transition_count() + always.size() + targets.iter().map(|target| target.size()).sum::<usize>();
    while !open.is_empty() {
        let Some(&(source, start)) = random.choice(&sources) else { return };
        cursor.move_to(start);
        sequence.clear();
        // Even odds keep tokens spread out. A bias, drawn anew for each walk, reaches the extremes.
        let spread = random.u32(0..12);
        let odds: Vec<u64> = net.arcs.iter().map(|_| 1 << random.u32(0..=spread)).collect();
        let steps = (LONGEST_WALK >> random.u32(0..12).max(random.u32(0..12))).min(problem.bound);
        for _ in 0..=steps {
            for index in open.extract_if(.., |&mut index| targets[index].holds(cursor.marking())) {
                met(index, Witness { source, sequence: sequence.clone() });
            }
            if budget.spend(step_work).is_err() {
                return;
            }
            let Some(t) = draw(cursor.enabled(), &odds, &mut random) else { break };
            cursor.fire(t, 1);
            if always.holds(cursor.marking()) {
                sequence.push(t as u32);
            } else {
                cursor.fire(t, -1);
            }
        }
    }
}

/// One of the enabled transitions, each by its odds.
fn draw(enabled: &Bits, odds: &[u64], random: &mut fastrand::Rng) -> Option<usize> {
    let total: u64 = enabled.iter().map(|t| odds[t]).sum();
    let mut drawn = random.u64(0..total.max(1));
    for t in enabled.iter() {
        if drawn < odds[t] {
            return Some(t);
        }
        drawn -= odds[t];
    }
    None
}
