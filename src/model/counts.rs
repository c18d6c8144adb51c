//! Firing count vectors.

use std::cmp::{Ordering, Reverse};

use super::{Net, NodeKind, names};

/// A firing count vector as `(transition, count)` pairs in order of transition, without zeros.
///
/// Vectors are ordered as results list them: by length, then with the larger count first at the
/// first transition where two differ.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Counts(Vec<(u32, u32)>);

impl Counts {
    pub fn of_sequence(sequence: &[u32]) -> Self {
        let mut entries: Vec<(u32, u32)> = sequence.iter().map(|&t| (t, 1)).collect();
        entries.sort_unstable_by_key(|&(t, _)| t);
        entries.dedup_by(|later, kept| {
            kept.1 += u32::from(later.0 == kept.0);
            later.0 == kept.0
        });
        Self(entries)
    }

    pub fn of_dense(counts: impl IntoIterator<Item = u32>) -> Self {
        Self((0..).zip(counts).filter(|&(_, count)| count > 0).collect())
    }

    pub fn entries(&self) -> &[(u32, u32)] {
        &self.0
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, u32)> {
        self.0.iter().map(|&(t, count)| (t as usize, count))
    }

    pub fn get(&self, transition: usize) -> u32 {
        self.0.binary_search_by_key(&transition, |&(t, _)| t as usize).map_or(0, |at| self.0[at].1)
    }

    pub fn length(&self) -> usize {
        self.0.iter().map(|&(_, count)| count as usize).sum()
    }

    pub fn dense(&self, transitions: usize) -> Vec<i64> {
        let mut dense = vec![0; transitions];
        self.iter().for_each(|(t, count)| dense[t] = count.into());
        dense
    }

    /// "load*2 unload", for people.
    pub fn describe(&self, net: &Net) -> String {
        let entry = |(t, count): (usize, u32)| {
            let name = names::word(net.shown(NodeKind::Transition, t));
            if count == 1 { name.into_owned() } else { format!("{name}*{count}") }
        };
        if self.0.is_empty() { "(empty)".into() } else { self.iter().map(entry).collect::<Vec<_>>().join(" ") }
    }
}

impl Ord for Counts {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |&(t, count): &(u32, u32)| (t, Reverse(count));
        self.length().cmp(&other.length()).then_with(|| self.0.iter().map(key).cmp(other.0.iter().map(key)))
    }
}

impl PartialOrd for Counts {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
