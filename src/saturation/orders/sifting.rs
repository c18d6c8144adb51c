//! Improving an order by moving one place at a time to where the weighted spans of the groups are least.

use super::starts::{groups_by_place, inverse};
use crate::control::{Budget, StopReason};

/// How far a place may move at once.
const REACH: usize = 200;

/// One pass over the places. Says whether any has moved. Each group has two places or more.
pub fn sift(order: &mut [usize], groups: &[Vec<usize>], weights: &[i64], budget: &Budget) -> Result<bool, StopReason> {
    let groups_of = groups_by_place(groups, order.len());
    let mut level_of = inverse(order);
    // By place, the weight of the groups that it starts, less that of those which it ends.
    let mut opening = vec![0; order.len()];
    let book = |group: usize, sign: i64, level_of: &[usize], opening: &mut [i64]| {
        let (first, last) = ends(groups[group].iter().copied(), level_of);
        opening[first] += sign * weights[group];
        opening[last] -= sign * weights[group];
    };
    for group in 0..groups.len() {
        book(group, 1, &level_of, &mut opening);
    }
    // By place, the weight of the moving place's groups whose other members it starts, and of those that it ends.
    let mut starts = vec![0; order.len()];
    let mut finishes = vec![0; order.len()];
    let mut has_moved = false;
    let as_they_were = order.to_vec();
    for place in as_they_were {
        let level = level_of[place];
        let others = |group: usize| groups[group].iter().copied().filter(move |&other| other != place);
        // The weight of its groups that lie wholly above it, and wholly below.
        let mut above = 0;
        let mut below = 0;
        for &group in &groups_of[place] {
            budget.spend(20 * groups[group].len())?;
            book(group, -1, &level_of, &mut opening);
            let (first, last) = ends(others(group), &level_of);
            starts[first] += weights[group];
            finishes[last] += weights[group];
            above += if level_of[last] < level { weights[group] } else { 0 };
            below += if level_of[first] > level { weights[group] } else { 0 };
        }
        budget.spend(4 * REACH.min(order.len()))?;
        let downwards =
            order.iter().enumerate().skip(level + 1).map(|(to, &it)| (to, opening[it], starts[it], finishes[it]));
        let upwards =
            order[..level].iter().enumerate().rev().map(|(to, &it)| (to, -opening[it], finishes[it], starts[it]));
        let best = best_move(level, downwards, above, below).min(best_move(level, upwards, below, above));
        let moved = level.min(best.1)..level.max(best.1) + 1;
        if best.1 > level {
            order[moved.clone()].rotate_left(1)
        } else {
            order[moved.clone()].rotate_right(1)
        }
        has_moved |= best.1 != level;
        for level in moved {
            level_of[order[level]] = level;
        }
        for &group in &groups_of[place] {
            book(group, 1, &level_of, &mut opening);
            let (first, last) = ends(others(group), &level_of);
            starts[first] = 0;
            finishes[last] = 0;
        }
    }
    Ok(has_moved)
}

/// The highest and the lowest of some places.
fn ends(places: impl Iterator<Item = usize> + Clone, level_of: &[usize]) -> (usize, usize) {
    let level = |&place: &usize| level_of[place];
    (places.clone().min_by_key(level).unwrap_or(0), places.max_by_key(level).unwrap_or(0))
}

/// The change in the spans and the level of the best move in one direction. `behind` and `ahead` weigh the moving place's groups
/// that lie wholly on one side. Each place that it passes comes with its level, the weight by which the other groups grow, and the
/// weights of the own groups that are entered and left there.
fn best_move(
    level: usize,
    passed: impl Iterator<Item = (usize, i64, i64, i64)>,
    mut behind: i64,
    mut ahead: i64,
) -> (i64, usize) {
    let mut best = (0, level);
    let mut change = 0;
    for (to, others, entered, left) in passed.take(REACH) {
        ahead -= entered;
        change += others + behind - ahead;
        behind += left;
        if change < best.0 {
            best = (change, to);
        }
    }
    best
}
