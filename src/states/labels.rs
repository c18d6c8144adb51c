//! The ways that a search has found to each state. Only those that no other beats are kept.

use std::iter::successors;

use crate::control::ticks;
use crate::model::Witness;

const NONE: u32 = u32::MAX;

/// The last step of a way.
#[derive(Debug, Clone, Copy)]
pub struct Arrival {
    /// The way before, and the transition from it. For the start of a way, `NONE` and the source.
    from: u32,
    by: u32,
}

impl Arrival {
    pub fn at_source(source: usize) -> Self {
        Self { from: NONE, by: source as u32 }
    }

    pub fn after(way: u32, transition: u32) -> Self {
        Self { from: way, by: transition }
    }
}

/// Ways that share their beginnings, by number.
#[derive(Debug, Clone, Default)]
pub struct Tree(pub Vec<Arrival>);

impl Tree {
    pub fn witness(&self, way: u32) -> Witness {
        let mut sequence = Vec::new();
        let mut arrival = self.0[way as usize];
        while arrival.from != NONE {
            sequence.push(arrival.by);
            arrival = self.0[arrival.from as usize];
        }
        sequence.reverse();
        Witness { source: arrival.by as usize, sequence }
    }
}

/// One way to a state.
#[derive(Debug, Clone, Copy)]
pub struct Label {
    pub state: u32,
    pub depth: u32,
    pub cost: i64,
}

#[derive(Debug, Default)]
pub struct Labels {
    pub tree: Tree,
    labels: Vec<Label>,
    /// By state its newest label, and by label the next of the same state.
    first: Vec<u32>,
    next: Vec<u32>,
    is_beaten: Vec<bool>,
    /// Whether a dearer way is kept for being shorter.
    minds_depth: bool,
}

impl Labels {
    pub fn new(minds_depth: bool) -> Self {
        Self { minds_depth, ..Self::default() }
    }

    pub fn minds_depth(&self) -> bool {
        self.minds_depth
    }

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    /// `None` once another way has beaten it.
    pub fn get(&self, number: u32) -> Option<Label> {
        if self.is_beaten[number as usize] { None } else { Some(self.labels[number as usize]) }
    }

    /// The state's labels that no other beats.
    pub fn of(&self, state: u32) -> impl Iterator<Item = Label> {
        let existing = |number: &u32| Some(*number).filter(|&number| number != NONE);
        let first = self.first.get(state as usize).and_then(existing);
        successors(first, move |&number| existing(&self.next[number as usize]))
            .map(|number| self.labels[number as usize])
    }

    /// The label's number, unless another of its state is as good.
    pub fn add(&mut self, label: Label, arrival: Arrival) -> Option<u32> {
        let minds_depth = self.minds_depth;
        let beats = |a: &Label, b: &Label| match minds_depth {
            true => a.cost <= b.cost && a.depth <= b.depth,
            false => (a.cost, a.depth) <= (b.cost, b.depth),
        };
        for rival in self.of(label.state) {
            ticks::spend(5);
            if beats(&rival, &label) {
                return None;
            }
        }
        let state = label.state as usize;
        if state >= self.first.len() {
            self.first.resize(state + 1, NONE);
        }
        let number = self.labels.len() as u32;
        let mut rival = std::mem::replace(&mut self.first[state], number);
        let mut survivors = NONE;
        while rival != NONE {
            let next = std::mem::replace(&mut self.next[rival as usize], survivors);
            if beats(&label, &self.labels[rival as usize]) {
                self.is_beaten[rival as usize] = true;
            } else {
                survivors = rival;
            }
            rival = next;
        }
        self.tree.0.push(arrival);
        self.labels.push(label);
        self.next.push(survivors);
        self.is_beaten.push(false);
        Some(number)
    }

    pub fn bytes(&self) -> usize {
        self.labels.capacity() * (size_of::<Label>() + size_of::<Arrival>() + 5) + self.first.capacity() * 4
    }
}
