//! Selecting by one weighted sum of many places, whose partial sums would be far too many to tell apart.
//!
//! The same members are left of a node for a whole interval of limits. So each result is stored with its interval, and the work
//! follows the size of the result.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::forest::{Forest, Set};
use super::node::{EMPTY, Node};
use crate::control::{Budget, StopReason};
use crate::model::{Atom, Formula, Relation};

/// Past any sum, with room to add one to it.
const FAR: i128 = i128::MAX / 2;

/// The formula, if it is a limit on a sum of many places.
pub fn long_sum<'a>(formula: &'a Formula, budget: &Budget) -> Option<&'a Atom> {
    let Formula::Atom(atom) = formula else { return None };
    let is_long = atom.relation == Relation::Le && atom.terms.len() >= budget.tuning().least_weighed_terms;
    if is_long { Some(atom) } else { None }
}

struct Weighing<'a> {
    forest: &'a mut Forest,
    /// By level, up to the last that is not zero.
    weights: Vec<i128>,
    /// By node, the least and the greatest sum of its members.
    extremes: HashMap<Node, (i128, i128)>,
    /// By node and the lowest limit, the highest limit with the same result, and that result.
    known: BTreeMap<(Node, i128), (i128, Node)>,
}

/// What is left of a node, for each limit from `lowest` to `highest`.
struct Kept {
    node: Node,
    lowest: i128,
    highest: i128,
}

impl Forest {
    /// The members whose sum is at most the limit. `terms` are `(level, weight)`, in order.
    pub(super) fn at_most(&mut self, set: &Set, terms: &[(usize, i64)], limit: i128) -> Result<Set, StopReason> {
        if set.is_empty() {
            return Ok(set.clone());
        }
        self.collect_if_due()?;
        let mut weights = vec![0; terms.last().map_or(0, |last| last.0 + 1)];
        for &(level, weight) in terms {
            weights[level] = weight.into();
        }
        let mut weighing = Weighing { forest: self, weights, extremes: HashMap::new(), known: BTreeMap::new() };
        let kept = weighing.keep(0, set.node(), limit)?;
        Ok(self.keep(kept.node))
    }
}

impl Weighing<'_> {
    fn extremes(&mut self, level: usize, node: Node) -> Result<(i128, i128), StopReason> {
        if level == self.weights.len() {
            return Ok((0, 0));
        } else if let Some(&known) = self.extremes.get(&node) {
            return Ok(known);
        }
        let (mut least, mut most) = (FAR, -FAR);
        for index in 0..self.forest.edges(node).len() {
            self.forest.budget.spend(25)?;
            let edge = self.forest.edges(node)[index];
            let own = self.weights[level] * i128::from(edge.tokens);
            let (least_below, most_below) = self.extremes(level + 1, edge.child)?;
            least = least.min(own + least_below);
            most = most.max(own + most_below);
        }
        self.extremes.insert(node, (least, most));
        Ok((least, most))
    }

    fn keep(&mut self, level: usize, node: Node, limit: i128) -> Result<Kept, StopReason> {
        self.forest.budget.spend(60)?;
        let (least, most) = self.extremes(level, node)?;
        if most <= limit {
            return Ok(Kept { node, lowest: most, highest: FAR });
        } else if limit < least {
            return Ok(Kept { node: EMPTY, lowest: -FAR, highest: least - 1 });
        } else if let Some((&(_, lowest), &(highest, node))) =
            self.known.range((node, -FAR)..=(node, limit)).next_back()
            && limit <= highest
        {
            return Ok(Kept { node, lowest, highest });
        }
        let (mut lowest, mut highest) = (least, most - 1);
        let first = self.forest.drafts.len();
        for index in 0..self.forest.edges(node).len() {
            let edge = self.forest.edges(node)[index];
            let own = self.weights[level] * i128::from(edge.tokens);
            let below = self.keep(level + 1, edge.child, limit - own)?;
            lowest = lowest.max(below.lowest + own);
            highest = highest.min(below.highest + own);
            self.forest.draft(edge.tokens, below.node);
        }
        let kept = self.forest.finish(first)?;
        self.known.insert((node, lowest), (highest, kept));
        Ok(Kept { node: kept, lowest, highest })
    }
}
