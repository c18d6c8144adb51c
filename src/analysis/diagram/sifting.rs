//! Finds an order of the levels in which some sets take fewer nodes: sifting (Rudell).
//!
//! Each level in turn is moved up and down by swaps with its neighbours, and left where the nodes were
//! fewest. A swap rewrites nodes in place, so this works on a copy that counts its references.

use hashbrown::HashMap;

use super::store::{Diagram, EMPTY, Set, ZERO_VECTOR};
use crate::analysis::ticks;

#[derive(Clone, Copy)]
struct Entry {
    level: u32,
    without: Set,
    with: Set,
    references: u32,
    /// The length of its longest member, which no order changes.
    longest: u32,
}

pub struct Sifting {
    entries: Vec<Entry>,
    free: Vec<Set>,
    /// By level, its nodes by their children.
    tables: Vec<HashMap<(Set, Set), Set>>,
    /// The levels that have nodes, from the top down.
    order: Vec<u32>,
    /// The levels still to be moved, last first.
    waiting: Vec<u32>,
    roots: Vec<Set>,
    scratch: Vec<(u32, Set)>,
}

/// The same sets in the order that was found.
pub struct Sifted {
    pub diagram: Diagram,
    pub roots: Vec<Set>,
    /// By new level, the old one.
    pub order: Vec<u32>,
}

impl Sifting {
    /// The diagram must hold no dead nodes, and only levels below `levels`.
    pub fn new(diagram: &Diagram, roots: impl Iterator<Item = Set>, levels: usize) -> Self {
        let terminal = Entry { level: u32::MAX, without: EMPTY, with: EMPTY, references: 0, longest: 0 };
        let mut sifting = Self {
            entries: vec![terminal; 2],
            free: Vec::new(),
            tables: vec![HashMap::new(); levels],
            order: Vec::new(),
            waiting: Vec::new(),
            roots: Vec::new(),
            scratch: Vec::new(),
        };
        // Children come first, so every node keeps its number.
        for node in &diagram.nodes[2..] {
            sifting.make(node.level, node.without, node.with);
        }
        for root in roots {
            sifting.hold(root);
            sifting.roots.push(root);
        }
        sifting.order = (0..levels as u32).filter(|&level| sifting.width(level) > 0).collect();
        let mut waiting = sifting.order.clone();
        waiting.sort_by_key(|&level| sifting.width(level));
        Self { waiting, ..sifting }
    }

    /// With as much again for the tables.
    pub fn bytes(&self) -> usize {
        2 * self.entries.capacity() * size_of::<Entry>()
    }

    fn node_count(&self) -> usize {
        self.entries.len() - self.free.len()
    }

    /// Moves the next level, those with the most nodes first. False if all have been moved.
    pub fn move_next(&mut self, growth_percent: usize) -> bool {
        let Some(level) = self.waiting.pop() else { return false };
        let start = self.order.iter().position(|&other| other == level).unwrap_or(0);
        let (mut position, mut best) = (start, (self.node_count(), start));
        for end in [0, self.order.len() - 1] {
            position = self.shift(position, start);
            while position != end && self.node_count() * 100 <= best.0 * growth_percent {
                position = self.shift(position, if end > position { position + 1 } else { position - 1 });
                if self.node_count() < best.0 {
                    best = (self.node_count(), position);
                }
            }
        }
        self.shift(position, best.1);
        true
    }

    pub fn finish(self) -> Sifted {
        // A level without nodes stays behind the one that it followed.
        let unused_from = |first: u32| (first..self.tables.len() as u32).take_while(|&level| self.width(level) == 0);
        let mut order: Vec<u32> = unused_from(0).collect();
        for &level in &self.order {
            order.push(level);
            order.extend(unused_from(level + 1));
        }
        let (mut diagram, mut copies) = (Diagram::new(), vec![ZERO_VECTOR; self.entries.len()]);
        copies[EMPTY as usize] = EMPTY;
        for (new_level, &level) in order.iter().enumerate().rev() {
            let mut nodes = Vec::from_iter(self.tables[level as usize].values().copied());
            nodes.sort_unstable_by_key(|&set| (self.entry(set).longest, set));
            for set in nodes {
                let Entry { without, with, .. } = self.entry(set);
                copies[set as usize] = diagram.make(new_level as u32, copies[without as usize], copies[with as usize]);
            }
        }
        Sifted { diagram, roots: self.roots.iter().map(|&root| copies[root as usize]).collect(), order }
    }

    fn width(&self, level: u32) -> usize {
        self.tables[level as usize].len()
    }

    fn shift(&mut self, from: usize, to: usize) -> usize {
        (from..to).for_each(|position| self.swap(position));
        (to..from).rev().for_each(|position| self.swap(position));
        to
    }

    /// Exchanges the level at this position with the one below it. Every node keeps its set.
    fn swap(&mut self, position: usize) {
        let (upper, lower) = (self.order[position], self.order[position + 1]);
        self.order.swap(position, position + 1);
        let mut nodes = std::mem::take(&mut self.scratch);
        nodes.clear();
        nodes.extend(self.tables[upper as usize].values().map(|&set| (self.entry(set).longest, set)));
        // A node is rewritten from sets with shorter members, which must have their new form by then.
        nodes.sort_unstable();
        ticks::spend(30 + 30 * nodes.len());
        for &(_, set) in &nodes {
            let old = self.entry(set);
            if self.entry(old.without).level != lower && self.entry(old.with).level != lower {
                continue;
            }
            ticks::spend(150);
            self.tables[upper as usize].remove(&(old.without, old.with));
            let (without, with) = self.children_by(lower, upper, old.without, old.with);
            self.entries[set as usize] = Entry { level: lower, without, with, ..self.entry(set) };
            self.tables[lower as usize].insert((without, with), set);
            [without, with].into_iter().for_each(|child| self.hold(child));
            [old.without, old.with].into_iter().for_each(|child| self.release(child));
        }
        self.scratch = nodes;
    }

    /// The children, as a node of level `top`, of the set that has these children as one of level `below`.
    fn children_by(&mut self, top: u32, below: u32, without: Set, with: Set) -> (Set, Set) {
        let split = |set: Set| match self.entry(set) {
            entry if entry.level == top => (entry.without, entry.with),
            _ => (set, EMPTY),
        };
        let ((neither, only_top), (only_below, both)) = (split(without), split(with));
        let not_firing = self.make(below, neither, only_below);
        if self.entry(only_top).level != top && self.entry(both).level != top {
            return (not_firing, self.make(below, only_top, both));
        }
        let (once, more) = self.children_by(top, below, only_top, both);
        (not_firing, self.make(top, once, more))
    }

    fn entry(&self, set: Set) -> Entry {
        self.entries[set as usize]
    }

    fn make(&mut self, level: u32, without: Set, with: Set) -> Set {
        if with == EMPTY {
            return without;
        } else if let Some(&known) = self.tables[level as usize].get(&(without, with)) {
            return known;
        }
        let longest = self.entry(without).longest.max(self.entry(with).longest + 1);
        let entry = Entry { level, without, with, references: 0, longest };
        let set = self.free.pop().unwrap_or(self.entries.len() as Set);
        match self.entries.get_mut(set as usize) {
            Some(slot) => *slot = entry,
            None => self.entries.push(entry),
        }
        self.tables[level as usize].insert((without, with), set);
        self.hold(without);
        self.hold(with);
        set
    }

    fn hold(&mut self, set: Set) {
        if set > ZERO_VECTOR {
            self.entries[set as usize].references += 1;
        }
    }

    fn release(&mut self, set: Set) {
        if set <= ZERO_VECTOR {
            return;
        }
        self.entries[set as usize].references -= 1;
        let entry = self.entry(set);
        if entry.references == 0 {
            self.tables[entry.level as usize].remove(&(entry.without, entry.with));
            self.free.push(set);
            self.release(entry.without);
            self.release(entry.with);
        }
    }
}
