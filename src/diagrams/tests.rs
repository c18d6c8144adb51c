//! The diagram against plain sets.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;

use super::*;
use crate::control::tuning::Tuning;
use crate::model::{Counts, Totals};

const LEVELS: usize = 6;

/// Vectors by level.
type Plain = BTreeSet<[u32; LEVELS]>;

fn drawn(random: &mut Rng, most_members: usize, lengths: std::ops::RangeInclusive<usize>) -> Plain {
    let mut plain = Plain::new();
    for _ in 0..random.usize(..=most_members) {
        let mut vector = [0; LEVELS];
        for _ in 0..random.usize(lengths.clone()) {
            vector[random.usize(..LEVELS).min(random.usize(..=LEVELS))] += 1;
        }
        plain.insert(vector);
    }
    plain
}

fn plenty() -> Allowance {
    Allowance(usize::MAX)
}

/// Equal sets are the same node, so building the expected set checks a result.
fn built(diagram: &mut Diagram, vectors: impl IntoIterator<Item = [u32; LEVELS]>) -> Set {
    let mut set = EMPTY;
    for vector in vectors {
        let mut member = ZERO_VECTOR;
        for (level, count) in (0..).zip(vector) {
            let single = diagram.singles(&[level]);
            for _ in 0..count {
                member = diagram.extend_into(EMPTY, member, single, &mut plenty()).unwrap();
            }
        }
        set = diagram.union(set, member, &mut plenty()).unwrap();
    }
    set
}

fn is_below(a: &[u32; LEVELS], b: &[u32; LEVELS]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

#[test]
fn operations_agree_with_plain_sets() {
    let random = &mut Rng::with_seed(1);
    let diagram = &mut Diagram::new();
    for round in 0..1500 {
        let a = drawn(random, 25, 0..=7);
        let b = drawn(random, 8, 0..=5);
        let level = random.usize(..LEVELS);
        let mut x = built(diagram, a.clone());
        let mut y = built(diagram, b.clone());
        if round % 7 == 0 {
            diagram.keep_only([&mut x, &mut y].into_iter());
        }
        // An operation that is broken off must leave nothing false behind.
        let broken_off = diagram.not_above(x, y, &mut Allowance(random.usize(1..12)));
        let changed = |vector: &[u32; LEVELS], by: i32| {
            let mut vector = *vector;
            vector[level] = vector[level].checked_add_signed(by)?;
            Some(vector)
        };
        let not_above = built(diagram, a.iter().copied().filter(|a| !b.iter().any(|b| is_below(b, a))));
        assert_eq!(
            (diagram.not_above(x, y, &mut plenty()).unwrap(), broken_off.unwrap_or(not_above)),
            (not_above, not_above)
        );
        assert_eq!(diagram.union(x, y, &mut plenty()).unwrap(), built(diagram, a.union(&b).copied()));
        assert_eq!(diagram.difference(x, y), built(diagram, a.difference(&b).copied()));
        let levels: Vec<u32> = (0..LEVELS as u32).filter(|_| random.bool()).collect();
        let with_one_more = |a: &[u32; LEVELS], more: u32| std::array::from_fn(|l| a[l] + u32::from(l as u32 == more));
        let sums = a.iter().flat_map(|a| levels.iter().map(move |&more| with_one_more(a, more)));
        let singles = diagram.singles(&levels);
        assert_eq!(
            diagram.extend_into(y, x, singles, &mut plenty()).unwrap(),
            built(diagram, sums.chain(b.iter().copied()))
        );
        assert_eq!(diagram.take_firing(x, level as u32), built(diagram, a.iter().filter_map(|a| changed(a, -1))));
        assert_eq!(diagram.not_firing(x, level as u32), built(diagram, a.iter().copied().filter(|a| a[level] == 0)));
    }
}

#[test]
fn a_finished_set_agrees_with_its_list() {
    let random = &mut Rng::with_seed(2);
    for round in 0..300 {
        let tuning = &if round % 2 == 0 { Tuning::DEFAULT } else { Tuning::drawn(round) };
        // Now and then a set that is too large to be sorted at once.
        let (most, length) = if round % 30 == 0 { (20_000, 14) } else { (30, random.usize(0..=6)) };
        let plain = drawn(random, most, length..=length);
        let mut diagram = Diagram::new();
        let mut transitions = Vec::from_iter(0..LEVELS as u32);
        random.shuffle(&mut transitions);
        let counts = |vector: &[u32; LEVELS]| {
            Counts::of_dense((0..LEVELS as u32).map(|t| vector[transitions.iter().position(|&own| own == t).unwrap()]))
        };
        let root = built(&mut diagram, plain.clone());
        let mut set = VectorSet::new(&diagram, root, Arc::from(&transitions[..]), length);
        let sorted = Vec::from_iter(BTreeSet::from_iter(plain.iter().map(counts)));
        assert_eq!(
            (Vec::from_iter(Members::new(set.clone(), tuning)), set.size()),
            (sorted.clone(), sorted.len().into())
        );
        let mut ranking = Ranking::new(set.clone(), tuning);
        for rank in 0..=sorted.len() {
            assert_eq!(ranking.member(rank.into()).as_ref(), sorted.get(rank));
        }
        // A fresh diagram has no results in its cache, so its splits are costly enough for leaps.
        for rank in (0..10).map(|_| random.usize(0..=sorted.len())) {
            assert_eq!(Ranking::new(set.clone(), tuning).member(rank.into()).as_ref(), sorted.get(rank));
            assert_eq!(ranking.member(rank.into()).as_ref(), sorted.get(rank));
        }
        for other in drawn(random, 20, length..=length + 2) {
            assert_eq!(set.contains(&counts(&other)), plain.contains(&other));
            assert_eq!(set.has_below(&counts(&other)), plain.iter().any(|member| is_below(member, &other)));
        }
        let costs: Vec<i64> = (0..LEVELS).map(|_| random.i64(0..4)).collect();
        let cost = |counts: &Counts| counts.iter().map(|(t, count)| costs[t] * i64::from(count)).sum::<i64>();
        let mut totals = Totals::default();
        for counts in &sorted {
            totals.add_vector(counts, cost(counts));
        }
        assert_eq!(set.totals(&costs), totals);
        let mut by_cost = sorted.clone();
        let mut listed = Vec::new();
        by_cost.sort_by_key(cost);
        while !set.is_empty() {
            listed.extend(Members::new(set.split_off_cheapest(&costs), tuning));
        }
        assert_eq!(listed, by_cost);
    }
}
