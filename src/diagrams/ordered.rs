//! A set's members in the order of a result, whatever the order of the diagram's levels.
//!
//! That order puts first the members that fire the net's first transition, again and again. So a
//! set is split on the first transition that any member fires, and only where that is needed: a
//! whole diagram in the net's order can be exponentially larger.

use std::sync::Arc;

use super::store::{Diagram, Set, ZERO_VECTOR, with_stack_for};
use super::vector_set::VectorSet;
use crate::control::tuning::Tuning;
use crate::model::{Counts, Tally};

/// A diagram that knows, for each node, the level of its first transition and the number of its members.
pub(super) struct Splitter<Size> {
    pub diagram: Diagram,
    pub transitions: Arc<[u32]>,
    pub depth: usize,
    facts: Vec<(u32, Size)>,
    add: fn(&Size, &Size) -> Size,
    pub live_nodes: usize,
    spare_nodes: usize,
    pub tally: Tally,
}

impl<Size: From<u8>> Splitter<Size> {
    pub fn new(set: VectorSet, add: fn(&Size, &Size) -> Size, tuning: &Tuning) -> Self {
        let depth = set.depth();
        let VectorSet { diagram, transitions, .. } = set;
        let tally = Tally::new(transitions.iter().max().map_or(0, |&last| last as usize + 1));
        let facts = vec![(0, Size::from(0)), (0, Size::from(1))];
        Self {
            live_nodes: diagram.node_count(),
            spare_nodes: tuning.spare_nodes,
            diagram,
            transitions,
            depth,
            facts,
            add,
            tally,
        }
    }

    pub fn facts(&mut self, set: Set) -> &(u32, Size) {
        while self.facts.len() <= set as usize {
            let node = self.diagram.nodes[self.facts.len()];
            let mut first = node.level;
            for child in [node.without, node.with].into_iter().filter(|&child| child > ZERO_VECTOR) {
                first = std::cmp::min_by_key(first, self.facts[child as usize].0, |&level| {
                    self.transitions[level as usize]
                });
            }
            let size = (self.add)(&self.facts[node.without as usize].1, &self.facts[node.with as usize].1);
            self.facts.push((first, size));
        }
        &self.facts[set as usize]
    }

    pub fn free_dead_nodes<'a>(&mut self, roots: impl Iterator<Item = &'a mut Set>) {
        if self.diagram.node_count() > 2 * self.live_nodes + self.spare_nodes {
            self.diagram.keep_only(roots);
            self.live_nodes = self.diagram.node_count();
            self.facts.truncate(2);
        }
    }
}

/// Every member in order, in memory that does not grow with their number.
pub struct Members {
    splitter: Splitter<u64>,
    sorted_at_once: u64,
    /// The firings that the next set's members have besides their own.
    firings: Vec<u32>,
    /// The sets still to list, last first, each with how many of `firings` go with it.
    open: Vec<(Set, usize)>,
    /// Last first.
    ready: Vec<Counts>,
}

impl Members {
    pub fn new(set: VectorSet, tuning: &Tuning) -> Self {
        let open = vec![(set.root, 0)];
        Self {
            splitter: Splitter::new(set, |a, b| a.saturating_add(*b), tuning),
            sorted_at_once: tuning.sorted_at_once as u64,
            firings: Vec::new(),
            open,
            ready: Vec::new(),
        }
    }

    fn fill_ready(&mut self) {
        while self.ready.is_empty() {
            self.splitter.free_dead_nodes(self.open.iter_mut().map(|(set, _)| set));
            let Some((set, shared)) = self.open.pop() else { return };
            self.firings.truncate(shared);
            let &(level, size) = self.splitter.facts(set);
            if size <= self.sorted_at_once {
                self.list_unsorted(set);
                self.ready.sort_unstable_by(|a, b| b.cmp(a));
                continue;
            }
            self.firings.push(self.splitter.transitions[level as usize]);
            self.open.push((self.splitter.diagram.not_firing(set, level), shared));
            self.open.push((self.splitter.diagram.take_firing(set, level), shared + 1));
        }
    }

    fn list_unsorted(&mut self, mut set: Set) {
        while set > ZERO_VECTOR {
            let node = self.splitter.diagram.node(set);
            self.firings.push(self.splitter.transitions[node.level as usize]);
            self.list_unsorted(node.with);
            self.firings.pop();
            set = node.without;
        }
        if set == ZERO_VECTOR {
            self.ready.push(self.splitter.tally.counts(&self.firings));
        }
    }
}

impl Iterator for Members {
    type Item = Counts;

    fn next(&mut self) -> Option<Counts> {
        if self.ready.is_empty() {
            with_stack_for(self.splitter.depth, || self.fill_ready());
        }
        self.ready.pop()
    }
}
