//! Which prefixes compete, and which of them lose by their length or their cost alone.
//!
//! Prefixes are *rivals* if every way to finish the one also finishes the other: they have the same
//! state and the same sums. For `minimal` only a prefix below another beats it, and that one keeps
//! every upper limit on the counts that the other keeps, so those sums need not be equal.

use super::sums::Sums;
use crate::collections::key_set::KeySet;
use crate::engines::interface::task::{Aim, Task};

#[derive(Clone, Copy)]
struct Record {
    /// The length of the latest prefix.
    length: u32,
    /// The least cost among the prefixes shorter than that, and among all.
    least_before: i64,
    least: i64,
}

pub struct PrefixDominance {
    aim: Aim,
    /// The sums that must be equal.
    compared: Vec<usize>,
    classes: KeySet,
    records: Vec<Record>,
    key: Vec<u64>,
}

impl PrefixDominance {
    /// `None` if no prefix can beat another.
    pub fn new(task: &Task, sums: &Sums) -> Option<Self> {
        if task.aim == Aim::All || !(task.tuning().dominance || task.problem.is_unbounded) {
            return None;
        }
        let compared: Vec<usize> =
            (0..sums.len()).filter(|&sum| task.aim != Aim::Minimal || !sums.is_upper_limit(sum)).collect();
        let classes = KeySet::new(1 + 2 * compared.len());
        Some(Self { aim: task.aim, compared, classes, records: Vec::new(), key: Vec::new() })
    }

    /// A small number that rivals share.
    #[inline]
    pub fn class(&mut self, state: usize, sums: &[i128]) -> usize {
        if self.compared.is_empty() {
            return state;
        }
        self.key.clear();
        self.key.push(state as u64);
        for &number in &self.compared {
            self.key.extend([sums[number] as u64, (sums[number] >> 64) as u64]);
        }
        self.classes.intern(&self.key).0 as usize
    }

    /// Whether an earlier rival does better in every completion. Prefixes must come in order of length.
    #[inline]
    pub fn is_outdone(&mut self, class: usize, length: usize, cost: i64) -> bool {
        if self.aim == Aim::Minimal {
            return false;
        } else if class >= self.records.len() {
            self.records.resize(class + 1, Record { length: 0, least_before: i64::MAX, least: i64::MAX });
        }
        let record = &mut self.records[class];
        if record.length < length as u32 {
            record.length = length as u32;
            record.least_before = record.least;
        }
        let is_outdone = match self.aim {
            Aim::Shortest => record.least_before <= cost,
            // A tie matters where every cheapest vector is wanted.
            _ => record.least < cost,
        };
        record.least = record.least.min(cost);
        is_outdone
    }

    pub fn bytes(&self) -> usize {
        self.classes.bytes() + self.records.capacity() * size_of::<Record>()
    }
}
