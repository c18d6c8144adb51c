//! Answers "is a stored vector strictly below this one?" without comparing against each.
//!
//! Vectors are paths in a trie over their `(transition, count)` entries. A query follows only
//! entries that it covers, and only where enough of its length is left to cover the rest.

use crate::control::ticks;

const NONE: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
struct TrieNode {
    transition: u32,
    count: u32,
    first_child: u32,
    next_sibling: u32,
    /// The length of the shortest vector through this node.
    shortest: u32,
}

/// Several independent sets of vectors, each named by a small number.
#[derive(Debug)]
pub struct Dominance {
    first_nodes: Vec<u32>,
    has_zero_vector: Vec<bool>,
    nodes: Vec<TrieNode>,
    /// During a query, by transition: its count, and the sum of the later counts.
    query: Vec<(u32, u32)>,
    stack: Vec<(u32, u32)>,
}

impl Dominance {
    pub fn new(transitions: usize) -> Self {
        let (first_nodes, has_zero_vector, nodes, stack) = Default::default();
        Self { first_nodes, has_zero_vector, nodes, query: vec![(0, 0); transitions], stack }
    }

    pub fn insert(&mut self, set: usize, entries: &[(u32, u32)]) {
        if set >= self.first_nodes.len() {
            self.first_nodes.resize(set + 1, NONE);
            self.has_zero_vector.resize(set + 1, false);
        }
        self.has_zero_vector[set] |= entries.is_empty();
        let length = entries.iter().map(|&(_, count)| count).sum();
        let mut parent: Option<usize> = None;
        for &(transition, count) in entries {
            let first = parent.map_or(self.first_nodes[set], |parent| self.nodes[parent].first_child);
            let mut at = first;
            while let Some(node) =
                self.nodes.get(at as usize).filter(|n| (n.transition, n.count) != (transition, count))
            {
                at = node.next_sibling;
            }
            if at == NONE {
                at = self.nodes.len() as u32;
                self.nodes.push(TrieNode {
                    transition,
                    count,
                    first_child: NONE,
                    next_sibling: first,
                    shortest: length,
                });
                *parent.map_or(&mut self.first_nodes[set], |parent| &mut self.nodes[parent].first_child) = at;
            }
            let node = &mut self.nodes[at as usize];
            node.shortest = node.shortest.min(length);
            parent = Some(at as usize);
        }
    }

    pub fn has_below(&mut self, set: usize, entries: &[(u32, u32)]) -> bool {
        let Some(&first) = self.first_nodes.get(set) else { return false };
        if self.has_zero_vector[set] || first == NONE {
            return self.has_zero_vector[set] && !entries.is_empty();
        }
        let mut length = 0;
        for &(transition, count) in entries.iter().rev() {
            self.query[transition as usize] = (count, length);
            length += count;
        }
        let found = self.descend(first, length);
        for &(transition, _) in entries {
            self.query[transition as usize] = (0, 0);
        }
        found
    }

    fn descend(&mut self, first: u32, length: u32) -> bool {
        self.stack.clear();
        self.stack.push((first, 0));
        while let Some((mut at, spent)) = self.stack.pop() {
            while let Some(node) = self.nodes.get(at as usize) {
                ticks::spend(8);
                let (available, later) = self.query[node.transition as usize];
                let spent = spent + node.count;
                if node.count <= available && node.shortest < length && node.shortest <= spent + later {
                    if node.shortest == spent {
                        return true;
                    }
                    self.stack.push((node.first_child, spent));
                }
                at = node.next_sibling;
            }
        }
        false
    }

    /// For vectors that come in order of length: whether this one is minimal among those so far.
    pub fn admit(&mut self, set: usize, entries: &[(u32, u32)]) -> bool {
        let minimal = !self.has_below(set, entries);
        if minimal {
            self.insert(set, entries);
        }
        minimal
    }

    pub fn bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<TrieNode>() + self.first_nodes.capacity() * 5
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Counts;

    #[test]
    fn agrees_with_comparing_every_pair() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut index = Dominance::new(5);
            let mut stored = Vec::new();
            for _ in 0..40 {
                let vector: [u32; 5] = std::array::from_fn(|_| random.u32(0..4));
                let below = |other: &[u32; 5]| *other != vector && other.iter().zip(vector).all(|(&a, b)| a <= b);
                let counts = Counts::of_dense(vector);
                assert_eq!(index.has_below(1, counts.entries()), stored.iter().any(below));
                assert!(!index.has_below(0, counts.entries()));
                index.insert(1, counts.entries());
                stored.push(vector);
            }
        }
    }
}
