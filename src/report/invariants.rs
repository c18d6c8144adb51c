//! Invariants, and solutions as combinations of them, in words and as data.

use num_bigint::BigInt;
use serde_json::{Map, Value, json};

use crate::formats::text::json::big_number;
use crate::model::{Counts, Net, NodeKind, Problem, describe_sum, names};
use crate::structure::invariants::{self, Invariant};

/// The T-invariants of a net, or of the complemented net if the problem has single ends.
pub struct TransitionInvariants<'a> {
    net: &'a Net,
    list: &'a [Invariant],
    complemented: bool,
}

impl<'a> TransitionInvariants<'a> {
    pub fn new(problem: &'a Problem, list: &'a [Invariant]) -> Self {
        Self { net: problem.net(), list, complemented: problem.single_ends().is_some() }
    }

    /// The entries for the net's own transitions, and that for the complementary one.
    fn split<'i>(&self, invariant: &'i Invariant) -> (&'i [(usize, BigInt)], BigInt) {
        let (own, complementary) =
            invariant.split_at(invariant.partition_point(|entry| entry.0 < self.net.transition_count()));
        (own, complementary.first().map(|entry| entry.1.clone()).unwrap_or_default())
    }

    pub fn to_json(&self) -> Value {
        let entry = |(index, invariant): (usize, &Invariant)| {
            let (own, complementary) = self.split(invariant);
            let mut entry = json!({"name": tau(index), "counts": weights(self.net, NodeKind::Transition, own)});
            if self.complemented {
                entry["complementary"] = big_number(&complementary);
                entry["class"] = invariants::class(invariant, self.net).into();
            }
            entry
        };
        self.list.iter().enumerate().map(entry).collect()
    }

    pub fn table(&self) -> String {
        let row = |(index, invariant): (usize, &Invariant)| {
            let (own, complementary) = self.split(invariant);
            let class = [invariants::class(invariant, self.net).into(), complementary.to_string()];
            let class = class.into_iter().filter(|_| self.complemented);
            [tau(index)].into_iter().chain(class).chain([sum(self.net, NodeKind::Transition, own)]).collect()
        };
        let (header, of): (&[&str], _) = match self.complemented {
            true => (&["name", "class", "complementary", "firings"], " of the complemented net"),
            false => (&["name", "firings"], ""),
        };
        titled(self.list.len(), "T-invariant", of, super::columns(header, &[], self.list.iter().enumerate().map(row)))
    }

    /// "tau1 + 2*tau2 + tau3".
    pub fn combination(&self, counts: &Counts) -> String {
        describe_sum(
            invariants::decompose(counts, self.net, self.list).into_iter().map(|(index, times)| (tau(index), times)),
        )
    }

    /// The coefficients are strings, since they can be fractions.
    pub fn combination_json(&self, counts: &Counts) -> Value {
        invariants::decompose(counts, self.net, self.list)
            .into_iter()
            .map(|(index, times)| (tau(index), times.to_string()))
            .collect()
    }
}

pub fn places_to_json(problem: &Problem, list: &[Invariant]) -> Value {
    let entry = |invariant: &Invariant| {
        let tokens: Vec<Value> = totals(problem, invariant).iter().map(big_number).collect();
        json!({"weights": weights(problem.net(), NodeKind::Place, invariant), "tokens": tokens})
    };
    list.iter().map(entry).collect()
}

pub fn places_table(problem: &Problem, list: &[Invariant]) -> String {
    let line = |invariant: &Invariant| {
        let totals: Vec<String> = totals(problem, invariant).iter().map(BigInt::to_string).collect();
        format!("{} = {}", sum(problem.net(), NodeKind::Place, invariant), totals.join(" or "))
    };
    titled(list.len(), "P-invariant", "", list.iter().map(line).collect::<Vec<_>>().join("\n"))
}

/// The weighted sum in each source.
pub fn totals(problem: &Problem, invariant: &Invariant) -> Vec<BigInt> {
    problem.sources.iter().map(|source| invariant.iter().map(|(place, weight)| weight * source[*place]).sum()).collect()
}

fn titled(count: usize, noun: &str, of: &str, body: String) -> String {
    let title = names::plural(count, &format!("minimal-support {noun}"));
    if count == 0 { format!("{title}{of}.") } else { format!("{title}{of}:\n{body}") }
}

fn tau(index: usize) -> String {
    format!("tau{}", index + 1)
}

fn sum(net: &Net, kind: NodeKind, entries: &[(usize, BigInt)]) -> String {
    describe_sum(entries.iter().map(|(node, weight)| (names::word(net.shown(kind, *node)).into_owned(), weight)))
}

fn weights(net: &Net, kind: NodeKind, entries: &[(usize, BigInt)]) -> Map<String, Value> {
    entries.iter().map(|(node, weight)| (net.id(kind, *node).into(), big_number(weight))).collect()
}
