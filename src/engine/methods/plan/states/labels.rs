//! The ways that a search has found to each state. Only those that no other beats are kept.

use crate::model::Witness;

const NONE: u32 = u32::MAX;

/// One way to a state.
#[derive(Clone, Copy)]
pub struct Label {
    pub state: u32,
    pub cost: i64,
    pub depth: u32,
    /// The label before and the transition from it; at depth 0, unused and the source.
    pub from: u32,
    pub by: u32,
}

#[derive(Default)]
pub struct Labels {
    labels: Vec<Label>,
    /// By state its first label, and by label the next of the same state.
    first: Vec<u32>,
    next: Vec<u32>,
    is_beaten: Vec<bool>,
    /// Whether a dearer way is kept for being shorter.
    pub minds_depth: bool,
}

impl Labels {
    pub fn get(&self, number: u32) -> Option<Label> {
        (!self.is_beaten[number as usize]).then(|| self.labels[number as usize])
    }

    /// The label's number, unless another of its state is as good.
    pub fn add(&mut self, label: Label) -> Option<u32> {
        let (state, minds_depth) = (label.state as usize, self.minds_depth);
        let beats = |a: &Label, b: &Label| match minds_depth {
            true => a.cost <= b.cost && a.depth <= b.depth,
            false => (a.cost, a.depth) <= (b.cost, b.depth),
        };
        if state >= self.first.len() {
            self.first.resize(state + 1, NONE);
        }
        let mut rival = self.first[state];
        while rival != NONE {
            if beats(&self.labels[rival as usize], &label) {
                return None;
            }
            rival = self.next[rival as usize];
        }
        let number = self.labels.len() as u32;
        let (mut rival, mut survivors) = (std::mem::replace(&mut self.first[state], number), NONE);
        while rival != NONE {
            let next = std::mem::replace(&mut self.next[rival as usize], survivors);
            if beats(&label, &self.labels[rival as usize]) {
                self.is_beaten[rival as usize] = true;
            } else {
                survivors = rival;
            }
            rival = next;
        }
        self.labels.push(label);
        self.next.push(survivors);
        self.is_beaten.push(false);
        Some(number)
    }

    pub fn witness(&self, mut label: Label) -> Witness {
        let mut sequence = vec![0; label.depth as usize];
        for slot in sequence.iter_mut().rev() {
            *slot = label.by;
            label = self.labels[label.from as usize];
        }
        Witness { source: label.by as usize, sequence }
    }

    pub fn bytes(&self) -> usize {
        self.labels.capacity() * (size_of::<Label>() + 5) + self.first.capacity() * 4
    }
}
