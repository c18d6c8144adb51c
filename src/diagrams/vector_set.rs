//! One finished set, in a diagram of its own, and what can be read off it without listing it.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use num_bigint::BigUint;
use num_traits::Zero;

use super::store::{Diagram, EMPTY, Node, Set, ZERO_VECTOR, with_stack_for};
use crate::model::{Counts, Totals, Usage};

/// Count vectors of one length. Every node of the diagram belongs to the set.
#[derive(Debug, Clone)]
pub struct VectorSet {
    pub(super) diagram: Diagram,
    pub(super) root: Set,
    /// By level.
    pub(super) transitions: Arc<[u32]>,
    length: usize,
}

impl VectorSet {
    pub fn new(diagram: &Diagram, set: Set, transitions: Arc<[u32]>, length: usize) -> Self {
        let (diagram, root) = diagram.copy_of(set);
        Self { diagram, root, transitions, length }
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// How deep an operation on it can recurse.
    pub(super) fn depth(&self) -> usize {
        self.transitions.len() + self.length
    }

    pub fn is_empty(&self) -> bool {
        self.root == EMPTY
    }

    pub fn size(&self) -> BigUint {
        self.sizes().swap_remove(self.root as usize)
    }

    /// Some member, unless the set is empty.
    pub fn any(&self) -> Option<Counts> {
        let mut set = self.root;
        let mut firings = Vec::new();
        while set > ZERO_VECTOR {
            firings.push(self.transition(self.diagram.node(set)) as u32);
            set = self.diagram.node(set).with;
        }
        if set == ZERO_VECTOR { Some(Counts::of_sequence(&firings)) } else { None }
    }

    pub fn contains(&self, counts: &Counts) -> bool {
        let mut set = self.root;
        let mut taken = 0;
        while set > ZERO_VECTOR {
            let level = self.diagram.node(set).level;
            for _ in 0..counts.get(self.transitions[level as usize] as usize) {
                if self.diagram.node(set).level != level {
                    return false;
                }
                set = self.diagram.node(set).with;
                taken += 1;
            }
            if self.diagram.node(set).level == level {
                set = self.diagram.node(set).without;
            }
        }
        set == ZERO_VECTOR && taken == counts.length()
    }

    /// Whether a member is element-wise at most these counts.
    pub fn has_below(&self, counts: &Counts) -> bool {
        let mut open = vec![self.root];
        let mut seen = HashSet::new();
        while let Some(mut set) = open.pop() {
            if set == ZERO_VECTOR {
                return true;
            } else if set == EMPTY || !seen.insert(set) {
                continue;
            }
            let first = self.diagram.node(set);
            for _ in 0..=counts.get(self.transition(first)) {
                let node = self.diagram.node(set);
                if node.level != first.level {
                    open.push(set);
                    break;
                }
                open.push(node.without);
                set = node.with;
            }
        }
        false
    }

    /// `costs` are by transition. The set must not be empty.
    pub fn least_cost(&self, costs: &[i64]) -> i64 {
        self.best_costs(costs, i64::min)[self.root as usize]
    }

    /// Takes out the members of the least cost.
    pub fn split_off_cheapest(&mut self, costs: &[i64]) -> Self {
        let least = self.best_costs(costs, i64::min);
        let mut cheapest = vec![EMPTY, ZERO_VECTOR];
        for set in 2..least.len() {
            let node = self.diagram.node(set as Set);
            let part = |child: Set, cost: i64| {
                let is_cheapest = child != EMPTY && least[child as usize] + cost == least[set];
                if is_cheapest { cheapest[child as usize] } else { EMPTY }
            };
            let without = part(node.without, 0);
            let with = part(node.with, costs[self.transition(node)]);
            cheapest.push(self.diagram.make(node.level, without, with));
        }
        let cheapest = cheapest[self.root as usize];
        let taken = Self::new(&self.diagram, cheapest, Arc::clone(&self.transitions), self.length);
        self.root = with_stack_for(self.depth(), || self.diagram.difference(self.root, cheapest));
        self.diagram.keep_only([&mut self.root].into_iter());
        taken
    }

    pub fn totals(&self, costs: &[i64]) -> Totals {
        if self.is_empty() {
            return Totals::default();
        }
        let sizes = self.sizes();
        let root = self.root as usize;
        let most_cost = self.best_costs(costs, i64::max)[root];
        Totals::of_length(self.length, sizes[root].clone(), (self.least_cost(costs), most_cost), self.usage(&sizes))
    }

    /// A member meets each level that it fires at one *entry*: a node that it did not reach by a
    /// firing of the same level. So the paths to the entries count the members that fire it.
    fn usage(&self, sizes: &[BigUint]) -> Vec<(usize, Usage)> {
        let nodes = &self.diagram.nodes;
        // By node, the least and the most firings of its own level among its members that fire that.
        let mut runs = vec![(0, 0); nodes.len()];
        for (set, node) in nodes.iter().enumerate().skip(2) {
            let next = self.diagram.node(node.with);
            let (least, most) = if next.level == node.level { runs[node.with as usize] } else { (0, 0) };
            runs[set] = (if next.without == EMPTY { least + 1 } else { 1 }, most + 1);
        }
        let mut entering = vec![BigUint::ZERO; nodes.len()];
        let mut repeating = vec![BigUint::ZERO; nodes.len()];
        entering[self.root as usize] = 1u8.into();
        let mut usage = HashMap::<usize, Usage>::new();
        for (set, node) in nodes.iter().enumerate().skip(2).rev() {
            let entries = std::mem::take(&mut entering[set]);
            if !entries.is_zero() {
                let more =
                    Usage { least: runs[set].0, most: runs[set].1, solutions: &entries * &sizes[node.with as usize] };
                usage.entry(self.transition(*node)).and_modify(|known| known.add(&more)).or_insert(more);
            }
            let paths = entries + std::mem::take(&mut repeating[set]);
            entering[node.without as usize] += &paths;
            let repeats = self.diagram.node(node.with).level == node.level;
            (if repeats { &mut repeating } else { &mut entering })[node.with as usize] += paths;
        }
        usage.into_iter().collect()
    }

    fn transition(&self, node: Node) -> usize {
        self.transitions[node.level as usize] as usize
    }

    /// By node.
    fn sizes(&self) -> Vec<BigUint> {
        let mut sizes = vec![BigUint::ZERO, 1u8.into()];
        for node in &self.diagram.nodes[2..] {
            sizes.push(&sizes[node.without as usize] + &sizes[node.with as usize]);
        }
        sizes
    }

    /// By node, the cost of the member that `best` prefers.
    fn best_costs(&self, costs: &[i64], best: fn(i64, i64) -> i64) -> Vec<i64> {
        let mut totals = vec![0, 0];
        for &node in &self.diagram.nodes[2..] {
            let with = totals[node.with as usize] + costs[self.transition(node)];
            totals.push(if node.without == EMPTY { with } else { best(with, totals[node.without as usize]) });
        }
        totals
    }
}
