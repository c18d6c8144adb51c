//! The member at any position of the order of a result.
//!
//! The set is split on one transition after another, as in [`super::ordered`]. Each split may rebuild
//! much of the diagram, and in a large net most transitions do not fire in the member. So where the
//! splits grow costly, the search leaps over a whole run of such transitions.

use std::ops::Range;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::ordered::Splitter;
use super::store::{EMPTY, Node, Set, ZERO_VECTOR, with_stack_for};
use super::vector_set::VectorSet;
use crate::control::tuning::Tuning;
use crate::model::Counts;

/// The members that start with the same firings.
struct Branch {
    /// What they fire besides.
    set: Set,
    ranks: Range<BigUint>,
}

pub struct Ranking {
    splitter: Splitter<BigUint>,
    leap_after_one_in: usize,
    /// The transitions of the levels, in the net's order.
    in_order: Vec<u32>,
    /// The whole set, and then a branch for each of `firings`. Nearby ranks share the first and costliest splits.
    branches: Vec<Branch>,
    /// Those of the member that was last asked for.
    firings: Vec<u32>,
}

impl Ranking {
    pub fn new(set: VectorSet, tuning: &Tuning) -> Self {
        let mut in_order = set.transitions.to_vec();
        in_order.sort_unstable();
        let root = set.root;
        let mut splitter = Splitter::<BigUint>::new(set, |a, b| a + b, tuning);
        let whole = Branch { set: root, ranks: BigUint::ZERO..splitter.facts(root).1.clone() };
        Self {
            splitter,
            leap_after_one_in: tuning.leap_after_one_in,
            in_order,
            branches: vec![whole],
            firings: Vec::new(),
        }
    }

    /// `wanted` is from zero; `None` if the set has too few members.
    pub fn member(&mut self, wanted: BigUint) -> Option<Counts> {
        with_stack_for(self.splitter.depth, || self.descend_to(wanted))
    }

    fn descend_to(&mut self, wanted: BigUint) -> Option<Counts> {
        let shared = self.branches.iter().rposition(|branch| branch.ranks.contains(&wanted))?;
        self.branches.truncate(shared + 1);
        self.firings.truncate(shared);
        let mut set = self.branches[shared].set;
        let mut rank = &wanted - &self.branches[shared].ranks.start;
        let mut nodes_of_set = self.splitter.live_nodes;
        let mut made_in_vain = 0;
        while set > ZERO_VECTOR {
            self.splitter.free_dead_nodes(self.branches.iter_mut().map(|branch| &mut branch.set).chain([&mut set]));
            if made_in_vain * self.leap_after_one_in > nodes_of_set {
                nodes_of_set = self.leap(&mut set, &mut rank);
                made_in_vain = 0;
            }
            let nodes_before = self.splitter.diagram.node_count();
            if let Some(transition) = self.split(&mut set, &mut rank) {
                let start = &wanted - &rank;
                let end = &start + &self.splitter.facts(set).1;
                self.branches.push(Branch { set, ranks: start..end });
                self.firings.push(transition);
                made_in_vain = 0;
            } else {
                made_in_vain += self.splitter.diagram.node_count() - nodes_before;
            }
        }
        Some(self.splitter.tally.counts(&self.firings))
    }

    /// Goes to the side of the set's first transition that holds the rank. Gives the transition if that side fires it.
    fn split(&mut self, set: &mut Set, rank: &mut BigUint) -> Option<u32> {
        let level = self.splitter.facts(*set).0;
        let firing = self.splitter.diagram.take_firing(*set, level);
        let size = &self.splitter.facts(firing).1;
        if *rank < *size {
            *set = firing;
            return Some(self.splitter.transitions[level as usize]);
        }
        *rank -= size;
        *set = self.splitter.diagram.not_firing(*set, level);
        None
    }

    /// Drops the members that fire a transition before the wanted member's first. Floating point suggests
    /// that transition, and exact sizes decide whether the member is still there. Gives the nodes that the set had.
    fn leap(&mut self, set: &mut Set, rank: &mut BigUint) -> usize {
        let (nodes, root) = self.splitter.diagram.nodes_of(*set);
        let from_member_on = &self.splitter.facts(*set).1 - &*rank;
        let about = from_member_on.to_f64().unwrap_or(f64::INFINITY);
        let not_too_far = self.in_order.partition_point(|&first| self.rough_size_from(first, &nodes, root) >= about);
        let rest = self.members_from(self.in_order[not_too_far.saturating_sub(1)], &nodes, root);
        let size = &self.splitter.facts(rest).1;
        if *size >= from_member_on {
            *set = rest;
            *rank = size - from_member_on;
        }
        nodes.len()
    }

    /// The members that fire no transition before `first`. They come last in the order.
    fn members_from(&mut self, first: u32, nodes: &[Node], root: Set) -> Set {
        let mut sets = vec![EMPTY, ZERO_VECTOR];
        for node in &nodes[2..] {
            let is_allowed = self.splitter.transitions[node.level as usize] >= first;
            let with = if is_allowed { sets[node.with as usize] } else { EMPTY };
            sets.push(self.splitter.diagram.make(node.level, sets[node.without as usize], with));
        }
        sets[root as usize]
    }

    /// About how many [`Self::members_from`] would give.
    fn rough_size_from(&self, first: u32, nodes: &[Node], root: Set) -> f64 {
        let mut sizes = Vec::with_capacity(nodes.len());
        sizes.extend([0.0, 1.0]);
        for node in &nodes[2..] {
            let is_allowed = self.splitter.transitions[node.level as usize] >= first;
            sizes.push(sizes[node.without as usize] + if is_allowed { sizes[node.with as usize] } else { 0.0 });
        }
        sizes[root as usize]
    }
}
