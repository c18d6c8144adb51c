//! Random walks that look for many targets at once. They can find a witness, but never prove there is none.

use super::cursor::Cursor;
use crate::collections::bits::Bits;
use crate::control::Budget;
use crate::model::{Formula, Net};

const LONGEST_WALK: usize = 1 << 16;

/// Walks from the initial marking for at most `most_steps` at a time, until the budget is spent or
/// every target is met. `met` gets each target's index, once, with the sequence that led there.
pub fn walk(net: &Net, targets: &[&Formula], most_steps: usize, budget: &Budget, mut met: impl FnMut(usize, &[u32])) {
    let mut cursor = Cursor::new(net);
    let mut random = fastrand::Rng::with_seed(0);
    let mut open: Vec<usize> = (0..targets.len()).collect();
    let mut sequence = Vec::new();
    let step_work = 50 + net.transition_count() + targets.iter().map(|target| target.size()).sum::<usize>();
    while !open.is_empty() {
        cursor.move_to(&net.initial);
        sequence.clear();
        // Even odds keep tokens spread out. A bias, drawn anew for each walk, reaches the extremes.
        let spread = random.u32(0..12);
        let odds: Vec<u64> = net.arcs.iter().map(|_| 1 << random.u32(0..=spread)).collect();
        let steps = (LONGEST_WALK >> random.u32(0..12).max(random.u32(0..12))).min(most_steps);
        loop {
            for index in open.extract_if(.., |&mut index| targets[index].holds(cursor.marking())) {
                met(index, &sequence);
            }
            if budget.spend(step_work).is_err() {
                return;
            }
            if sequence.len() == steps {
                break;
            }
            let Some(t) = draw(cursor.enabled(), &odds, &mut random) else { break };
            cursor.fire(t, 1);
            sequence.push(t as u32);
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
