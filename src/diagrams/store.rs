//! The nodes, each stored once; the cache of results; and freeing dead nodes.

use crate::control::ticks;

/// A node's number. Children have smaller numbers than their parents.
pub type Set = u32;

pub const EMPTY: Set = 0;
/// The set whose one member fires nothing.
pub const ZERO_VECTOR: Set = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Node {
    pub level: u32,
    pub without: Set,
    /// Never empty.
    pub with: Set,
}

/// An operation and its two operands.
pub type Call = [u32; 3];

const TERMINAL: Node = Node { level: u32::MAX, without: EMPTY, with: EMPTY };
const LEAST_SLOTS: usize = 64;
const MOST_CACHED: usize = 1 << 21;

#[derive(Debug, Clone)]
pub struct Diagram {
    pub(super) nodes: Vec<Node>,
    /// Open addressing, at most half full. No inner node is [`EMPTY`], so that marks a free slot.
    slots: Vec<Set>,
    /// A later call overwrites an earlier one in its place.
    cache: Vec<(Call, Set)>,
}

impl Diagram {
    pub fn new() -> Self {
        Self::of_nodes(vec![TERMINAL; 2])
    }

    fn of_nodes(nodes: Vec<Node>) -> Self {
        let mut diagram = Self { nodes, slots: Vec::new(), cache: Vec::new() };
        diagram.rebuild_tables();
        diagram
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<Node>() + self.slots.len() * 4 + self.cache.len() * size_of::<(Call, Set)>()
    }

    #[inline]
    pub(super) fn node(&self, set: Set) -> Node {
        self.nodes[set as usize]
    }

    #[inline]
    pub(super) fn make(&mut self, level: u32, without: Set, with: Set) -> Set {
        if with == EMPTY {
            return without;
        }
        let node = Node { level, without, with };
        let mask = self.slots.len() - 1;
        let mut slot = hash([level, without, with]) & mask;
        while self.slots[slot] != EMPTY {
            // A node that is older than these children is another, and looking at it would miss the cache.
            if self.slots[slot] > without.max(with) && self.node(self.slots[slot]) == node {
                return self.slots[slot];
            }
            slot = (slot + 1) & mask;
        }
        let set = Set::try_from(self.nodes.len()).expect("the memory limit keeps a diagram under 2^32 nodes");
        self.slots[slot] = set;
        self.nodes.push(node);
        if 2 * self.nodes.len() > self.slots.len() {
            self.rebuild_tables();
        }
        set
    }

    #[inline]
    pub(super) fn known(&self, call: Call) -> Option<Set> {
        let (known, result) = self.cache[near_hash(call) & (self.cache.len() - 1)];
        if known == call { Some(result) } else { None }
    }

    /// Makes the node that is the call's result, and remembers that.
    #[inline]
    pub(super) fn conclude(&mut self, call: Call, level: u32, without: Set, with: Set) -> Set {
        ticks::spend(90);
        let result = self.make(level, without, with);
        self.remember(call, result)
    }

    #[inline]
    pub(super) fn remember(&mut self, call: Call, result: Set) -> Set {
        let place = near_hash(call) & (self.cache.len() - 1);
        self.cache[place] = (call, result);
        result
    }

    /// Frees every node that is not below one of the roots, which are renumbered.
    pub fn keep_only<'a>(&mut self, roots: impl Iterator<Item = &'a mut Set>) {
        ticks::spend(10 * self.nodes.len() + self.cache.len());
        let mut roots: Vec<&mut Set> = roots.collect();
        let mut numbers = vec![EMPTY; self.nodes.len()];
        const LIVE: Set = Set::MAX;
        for root in &roots {
            numbers[**root as usize] = LIVE;
        }
        for (set, node) in self.nodes.iter().enumerate().skip(2).rev() {
            if numbers[set] == LIVE {
                numbers[node.without as usize] = LIVE;
                numbers[node.with as usize] = LIVE;
            }
        }
        numbers[..2].copy_from_slice(&[EMPTY, ZERO_VECTOR]);
        let mut kept = 2;
        for set in 2..self.nodes.len() {
            if numbers[set] == LIVE {
                let Node { level, without, with } = self.nodes[set];
                self.nodes[kept] = Node { level, without: numbers[without as usize], with: numbers[with as usize] };
                numbers[set] = kept as Set;
                kept += 1;
            }
        }
        for root in &mut roots {
            **root = numbers[**root as usize];
        }
        self.nodes.truncate(kept);
        self.cache.fill(([0; 3], EMPTY));
        self.rebuild_tables();
    }

    /// A diagram that holds just this set, and the set's number there.
    pub(super) fn copy_of(&self, set: Set) -> (Self, Set) {
        let (nodes, root) = self.nodes_of(set);
        (Self::of_nodes(nodes), root)
    }

    /// The terminals and the nodes of this set, numbered anew, and the set's number among them.
    pub(super) fn nodes_of(&self, set: Set) -> (Vec<Node>, Set) {
        let mut numbers = hashbrown::HashMap::<Set, Set>::from([(EMPTY, EMPTY), (ZERO_VECTOR, ZERO_VECTOR)]);
        let mut nodes = vec![TERMINAL; 2];
        let mut open = vec![set];
        while let Some(&top) = open.last() {
            let node = self.node(top);
            match [top, node.without, node.with].map(|set| numbers.get(&set).copied()) {
                [Some(_), ..] => drop(open.pop()),
                [_, None, _] => open.push(node.without),
                [_, _, None] => open.push(node.with),
                [None, Some(without), Some(with)] => {
                    numbers.insert(top, nodes.len() as Set);
                    nodes.push(Node { without, with, ..node });
                }
            }
        }
        (nodes, numbers[&set])
    }

    /// The tables never shrink: a diagram that was once so large will be again.
    #[cold]
    fn rebuild_tables(&mut self) {
        let size = (2 * self.nodes.len() + 1).next_power_of_two().max(LEAST_SLOTS).max(self.slots.len());
        self.slots.clear();
        self.slots.resize(size, EMPTY);
        for (set, node) in (0..).zip(&self.nodes).skip(2) {
            let mut slot = hash([node.level, node.without, node.with]) & (size - 1);
            while self.slots[slot] != EMPTY {
                slot = (slot + 1) & (size - 1);
            }
            self.slots[slot] = set;
        }
        self.enlarge_cache(size);
    }

    /// Makes room for about so many results.
    pub(super) fn enlarge_cache(&mut self, size: usize) {
        let size = size.next_power_of_two();
        if self.cache.len() < size.min(MOST_CACHED) {
            // No operation has the number zero, so these match no call.
            let old = std::mem::replace(&mut self.cache, vec![([0; 3], EMPTY); size.min(MOST_CACHED)]);
            let mask = self.cache.len() - 1;
            for entry in old {
                self.cache[near_hash(entry.0) & mask] = entry;
            }
        }
    }
}

/// Runs operations that recurse once for each of so many levels and firings, on a larger stack if need be.
pub fn with_stack_for<T>(depth: usize, work: impl FnOnce() -> T) -> T {
    const FRAME_BYTES: usize = 256;
    /// Any thread has room for this, and asking costs a look at the process's memory map.
    const SHALLOW: usize = 2000;
    if depth <= SHALLOW { work() } else { stacker::maybe_grow(depth * FRAME_BYTES, 2 * depth * FRAME_BYTES, work) }
}

/// Calls on nodes with nearby numbers follow each other, so they get nearby places in memory.
#[inline]
fn near_hash([operation, a, b]: Call) -> usize {
    const BLOCK: u32 = 1024;
    hash([operation, a / BLOCK, b / BLOCK]).wrapping_add(a as usize + 2 * b as usize)
}

#[inline]
fn hash([a, b, c]: [u32; 3]) -> usize {
    let mixed = (u64::from(b) << 32 | u64::from(c)).wrapping_add(u64::from(a).wrapping_mul(0xd6e8_feb8_6659_fd93));
    let product = u128::from(mixed).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (product as u64 ^ (product >> 64) as u64) as usize
}
