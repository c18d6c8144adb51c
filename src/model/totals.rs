//! What a set of solutions amounts to, without its members.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::Counts;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Totals {
    /// Without zeros.
    pub by_length: BTreeMap<usize, BigUint>,
    /// The least and the most; `None` if there is no solution.
    pub costs: Option<(i64, i64)>,
    /// For each transition that some solution fires.
    pub usage: BTreeMap<usize, Usage>,
}

/// The solutions that fire a transition, and how often they do.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Usage {
    pub solutions: BigUint,
    /// At least 1.
    pub least: u32,
    pub most: u32,
}

impl Usage {
    pub fn add(&mut self, other: &Self) {
        self.solutions += &other.solutions;
        self.least = self.least.min(other.least);
        self.most = self.most.max(other.most);
    }
}

impl Totals {
    pub fn of_length(length: usize, solutions: BigUint, costs: (i64, i64), usage: Vec<(usize, Usage)>) -> Self {
        Self { by_length: [(length, solutions)].into(), costs: Some(costs), usage: usage.into_iter().collect() }
    }

    pub fn solutions(&self) -> BigUint {
        self.by_length.values().sum()
    }

    pub fn add_vector(&mut self, counts: &Counts, cost: i64) {
        *self.by_length.entry(counts.length()).or_default() += 1u8;
        self.add_costs((cost, cost));
        for (t, count) in counts.iter() {
            let usage = self.usage.entry(t).or_insert(Usage { solutions: BigUint::ZERO, least: count, most: count });
            usage.solutions += 1u8;
            usage.least = usage.least.min(count);
            usage.most = usage.most.max(count);
        }
    }

    /// Adds those of other solutions.
    pub fn add(&mut self, other: Self) {
        for (length, solutions) in other.by_length {
            *self.by_length.entry(length).or_default() += solutions;
        }
        if let Some(costs) = other.costs {
            self.add_costs(costs);
        }
        for (t, more) in other.usage {
            self.usage.entry(t).and_modify(|usage| usage.add(&more)).or_insert(more);
        }
    }

    fn add_costs(&mut self, (least, most): (i64, i64)) {
        let known = self.costs.unwrap_or((least, most));
        self.costs = Some((known.0.min(least), known.1.max(most)));
    }
}
