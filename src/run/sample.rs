//! A uniform sample of a result.
//!
//! What is drawn are positions in the usual order. So a seed gives the same vectors whichever
//! engine or walk has found them.

use std::collections::{BTreeSet, VecDeque};

use num_bigint::BigUint;

use super::ledger::Part;
use super::unpacking::{Break, Origin, Unpacker, opened};
use crate::diagrams::Ranking;
use crate::error::Error;
use crate::model::Solution;

pub struct Sample {
    /// Those not yet passed, in order, each with the position of its first solution.
    parts: VecDeque<(BigUint, Part)>,
    pub total: BigUint,
    /// The positions still to list.
    positions: BTreeSet<BigUint>,
    /// The set that the last position fell in, with the positions that it spans.
    current: Option<(std::ops::Range<BigUint>, Ranking, Origin)>,
    by_cost: bool,
    /// The whole sample, if it is listed by cost.
    sorted: VecDeque<Solution>,
}

impl Sample {
    /// Floyd's algorithm, which makes each subset of this size equally likely.
    pub fn draw(all: Vec<Part>, size: usize, seed: u64, by_cost: bool) -> Self {
        let mut parts = VecDeque::new();
        let mut total = BigUint::ZERO;
        for part in all {
            let next = &total + part.size();
            parts.push_back((std::mem::replace(&mut total, next), part));
        }
        let mut random = SplitMix(seed);
        let mut positions = BTreeSet::new();
        let mut last = &total - total.clone().min(size.into());
        while last < total {
            if !positions.insert(random.up_to(&last)) {
                positions.insert(last.clone());
            }
            last += 1u8;
        }
        Self { parts, total, positions, current: None, by_cost, sorted: VecDeque::new() }
    }

    pub fn next(&mut self, unpacker: &mut Unpacker) -> Result<Option<Solution>, Break> {
        if !self.by_cost {
            return self.next_in_order(unpacker);
        } else if !self.positions.is_empty() {
            while let Some(solution) = self.next_in_order(unpacker)? {
                unpacker.budget.check(0).map_err(Break::Stopped)?;
                self.sorted.push_back(solution);
            }
            self.sorted.make_contiguous().sort_by_key(|solution| solution.cost);
        }
        Ok(self.sorted.pop_front())
    }

    fn next_in_order(&mut self, unpacker: &mut Unpacker) -> Result<Option<Solution>, Break> {
        let Some(position) = self.positions.pop_first() else { return Ok(None) };
        loop {
            if let Some((span, ranking, origin)) = &mut self.current
                && span.contains(&position)
                && let Some(counts) = ranking.member(&position - &span.start)
            {
                return unpacker.solution(&counts, origin).map(Some);
            }
            let lost = || Break::Failed(Error::Failure("a sampled position lies in no part of the result".into()));
            let (start, part) = self.parts.pop_front().ok_or_else(lost)?;
            let end = self.parts.front().map_or(&self.total, |(next, _)| next);
            match part {
                _ if position >= *end => {}
                Part::One(solution) => return Ok(Some(solution)),
                Part::Set(set) => {
                    let (vectors, origin) = opened(*set);
                    self.current = Some((start..end.clone(), Ranking::new(vectors, unpacker.budget.tuning()), origin));
                }
            }
        }
    }
}

/// SplitMix64, written out so that no update of a dependency changes what a seed draws.
struct SplitMix(u64);

impl SplitMix {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// Draws as many bits as `most` has, until they are not above it.
    fn up_to(&mut self, most: &BigUint) -> BigUint {
        let words = most.bits().div_ceil(64);
        loop {
            let drawn =
                (0..words).fold(BigUint::ZERO, |drawn, _| (drawn << 64) + self.next()) >> (64 * words - most.bits());
            if drawn <= *most {
                return drawn;
            }
        }
    }
}
