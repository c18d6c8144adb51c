//! Which prefixes are worth going on with, judged by their vectors: `counts`, and dominance.

use super::lookahead::Lookahead;
use super::routes::Routes;
use super::truncation::Truncation;
use crate::analysis::dominance::Dominance;
use crate::analysis::packed::KeySet;
use crate::engine::interface::task::{Aim, Task};
use crate::model::{Atom, Formula, Predicate, Relation};

/// What becomes of a prefix.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Dropped,
    /// It breaks `counts` as it stands, but may keep them later.
    Pending,
    KeepsCounts,
}

pub struct Pruning<'a> {
    aim: Aim,
    dominance: bool,
    counts: Formula,
    lookaheads: Vec<Lookahead>,
    /// The sums that `counts` looks at. Prefixes compete only if these and their states are equal.
    sums: Vec<Atom>,
    classes: KeySet,
    /// Set 0 holds the solutions; set c + 1 the minimal prefixes of class c.
    vectors: Dominance,
    has_solutions: bool,
    /// By class, the least cost of a prefix so far.
    least_costs: Vec<i64>,
    /// The vector being judged, by transition; all zero between calls.
    dense: Vec<i64>,
    key: Vec<u64>,
    truncation: &'a Truncation,
}

/// A prefix as the pruning sees it.
pub struct Prefix<'a> {
    pub entries: &'a [(u32, u32)],
    pub state: usize,
    /// Whether prefixes of another length can have the same state.
    pub has_rivals: bool,
    pub cost: i64,
    pub steps_left: usize,
}

impl<'a> Pruning<'a> {
    pub fn new(task: &Task, routes: &Routes, bound: usize, truncation: &'a Truncation) -> Self {
        let counts = Predicate::conjunction(&task.problem.counts);
        let sums: Vec<Atom> = counts.atoms().into_iter().cloned().collect();
        let transitions = task.problem.net.transition_count();
        Self {
            aim: task.aim,
            dominance: task.options.switches.dominance && !matches!(task.aim, Aim::All | Aim::Shortest),
            classes: KeySet::new(1 + 2 * sums.len()),
            lookaheads: if task.options.switches.distance {
                Lookahead::all(&counts, routes, bound)
            } else {
                Vec::new()
            },
            counts,
            sums,
            vectors: Dominance::new(transitions),
            has_solutions: false,
            least_costs: Vec::new(),
            dense: vec![0; transitions],
            key: Vec::new(),
            truncation,
        }
    }

    /// Whether [`fate`](Self::fate) will look at the entries of such a prefix.
    pub fn reads_entries(&self, has_rivals: bool) -> bool {
        !self.counts.is_true() || self.has_solutions || (self.dominance && self.aim == Aim::Minimal && has_rivals)
    }

    /// Prefixes must come in order of length.
    #[inline]
    pub fn fate(&mut self, prefix: &Prefix) -> Fate {
        if self.counts.is_true() {
            let is_beaten = self.dominance && !self.is_unbeaten(prefix, prefix.state);
            return if is_beaten { Fate::Dropped } else { Fate::KeepsCounts };
        }
        for &(t, count) in prefix.entries {
            self.dense[t as usize] = count.into();
        }
        let mut fate = self.fate_by_counts(prefix);
        if fate != Fate::Dropped && self.dominance {
            let class = self.class_of(prefix.state);
            if !self.is_unbeaten(prefix, class) {
                fate = Fate::Dropped;
            }
        }
        for &(t, _) in prefix.entries {
            self.dense[t as usize] = 0;
        }
        fate
    }

    fn fate_by_counts(&self, prefix: &Prefix) -> Fate {
        if self.lookaheads.iter().all(|lookahead| lookahead.allows(&self.dense, prefix.state, prefix.steps_left)) {
            if self.counts.holds(&self.dense) {
                return Fate::KeepsCounts;
            } else if self.may_keep_counts(prefix.steps_left) {
                return Fate::Pending;
            }
        }
        if !self.truncation.has_happened() && self.may_keep_counts(usize::MAX) {
            self.truncation.note();
        }
        Fate::Dropped
    }

    pub fn note_solution(&mut self, entries: &[(u32, u32)]) {
        if self.dominance && self.aim == Aim::Minimal {
            self.vectors.insert(0, entries);
            self.has_solutions = true;
        }
    }

    pub fn bytes(&self) -> usize {
        self.lookaheads.iter().map(Lookahead::bytes).sum::<usize>()
            + self.classes.bytes()
            + self.vectors.bytes()
            + self.least_costs.capacity() * 8
    }

    fn may_keep_counts(&self, steps: usize) -> bool {
        self.counts.evaluate(&|atom| {
            let sum = atom.sum(&self.dense);
            let reach = |step: i64| sum.saturating_add(i128::from(step).saturating_mul(steps as i128));
            let weights = || atom.terms.iter().map(|&(_, weight)| weight);
            atom.admits_any(reach(weights().fold(0, i64::min)), reach(weights().fold(0, i64::max)))
        })
    }

    fn class_of(&mut self, state: usize) -> usize {
        self.key.clear();
        self.key.push(state as u64);
        for atom in &self.sums {
            // A sum that only falls stays in an upper limit once it is there, so its value stops mattering.
            let settles = atom.relation == Relation::Le && atom.terms.iter().all(|term| term.1 < 0);
            let sum = atom.sum(&self.dense).max(if settles { atom.constant } else { i128::MIN });
            self.key.extend([sum as u64, (sum >> 64) as u64]);
        }
        self.classes.intern(&self.key).0 as usize
    }

    fn is_unbeaten(&mut self, prefix: &Prefix, class: usize) -> bool {
        if self.aim == Aim::Minimal {
            let is_above_a_solution = self.has_solutions && self.vectors.has_below(0, prefix.entries);
            return !is_above_a_solution && (!prefix.has_rivals || self.vectors.admit(class + 1, prefix.entries));
        }
        if class >= self.least_costs.len() {
            self.least_costs.resize(class + 1, i64::MAX);
        }
        let least = &mut self.least_costs[class];
        // A tie matters only where every cheapest vector is wanted.
        let unbeaten = prefix.cost < *least || (prefix.cost == *least && self.aim == Aim::Cheapest);
        *least = prefix.cost.min(*least);
        unbeaten
    }
}
