//! Firing count vectors.

use std::cmp::{Ordering, Reverse};

use super::{Net, NodeKind, names};

/// A firing count vector as `(transition, count)` pairs in order of transition, without zeros.
///
/// Vectors are ordered as results list them: by length, then with the larger count first at the
/// first transition where two differ.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Counts {
    entries: Vec<(u32, u32)>,
    length: usize,
}

impl Counts {
    pub fn of_sequence(sequence: &[u32]) -> Self {
        let transitions = sequence.iter().max().map_or(0, |&last| last as usize + 1);
        Tally::new(transitions).counts(sequence)
    }

    pub fn of_dense(counts: impl IntoIterator<Item = u32>) -> Self {
        let entries: Vec<(u32, u32)> = (0..).zip(counts).filter(|&(_, count)| count > 0).collect();
        Self { length: entries.iter().map(|&(_, count)| count as usize).sum(), entries }
    }

    /// Becomes a copy of `other` without allocating anew.
    pub fn copy_from(&mut self, other: &Self) {
        self.entries.clone_from(&other.entries);
        self.length = other.length;
    }

    pub fn entries(&self) -> &[(u32, u32)] {
        &self.entries
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, u32)> {
        self.entries.iter().map(|&(t, count)| (t as usize, count))
    }

    pub fn get(&self, transition: usize) -> u32 {
        self.entries.binary_search_by_key(&transition, |&(t, _)| t as usize).map_or(0, |at| self.entries[at].1)
    }

    pub fn length(&self) -> usize {
        self.length
    }

    pub fn dense(&self, transitions: usize) -> Vec<i64> {
        let mut dense = vec![0; transitions];
        for (t, count) in self.iter() {
            dense[t] = count.into();
        }
        dense
    }

    /// "load*2 unload", for people.
    pub fn describe(&self, net: &Net) -> String {
        let entry = |(t, count): (usize, u32)| {
            let name = names::word(net.shown(NodeKind::Transition, t));
            if count == 1 { name.into_owned() } else { format!("{name}*{count}") }
        };
        if self.entries.is_empty() { "(empty)".into() } else { self.iter().map(entry).collect::<Vec<_>>().join(" ") }
    }
}

impl Net {
    /// `source + C * counts`, which is negative somewhere only for a vector that cannot fire.
    pub(crate) fn state_equation(&self, source: &[i64], counts: &Counts) -> Vec<i128> {
        let mut end: Vec<i128> = source.iter().map(|&tokens| tokens.into()).collect();
        for (t, count) in counts.iter() {
            for &(p, change) in &self.arcs[t].effect {
                end[p] += i128::from(change) * i128::from(count);
            }
        }
        end
    }
}

impl Ord for Counts {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |&(t, count): &(u32, u32)| (t, Reverse(count));
        self.length().cmp(&other.length()).then_with(|| self.entries.iter().map(key).cmp(other.entries.iter().map(key)))
    }
}

impl PartialOrd for Counts {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Counts the firings of one sequence after another, several times faster than sorting each.
pub struct Tally {
    /// By transition; all zero between calls.
    counts: Vec<u32>,
    /// A bit for each non-zero count.
    fired: Vec<u64>,
}

impl Tally {
    pub fn new(transitions: usize) -> Self {
        Self { counts: vec![0; transitions], fired: vec![0; transitions.div_ceil(64)] }
    }

    pub fn counts(&mut self, sequence: &[u32]) -> Counts {
        for &t in sequence {
            self.counts[t as usize] += 1;
            self.fired[t as usize / 64] |= 1 << (t % 64);
        }
        let mut entries = Vec::with_capacity(self.fired.iter().map(|word| word.count_ones() as usize).sum());
        for (index, word) in (0..).zip(&mut self.fired) {
            while *word != 0 {
                let t = index * 64 + word.trailing_zeros();
                entries.push((t, std::mem::take(&mut self.counts[t as usize])));
                *word &= *word - 1;
            }
        }
        Counts { entries, length: sequence.len() }
    }
}
