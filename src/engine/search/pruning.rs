//! Which prefixes are worth going on with, judged by their vectors: `counts`, and dominance.

use super::outlook::Outlook;
use super::routes::Routes;
use crate::analysis::dominance::Dominance;
use crate::analysis::packed::KeySet;
use crate::engine::task::{Aim, Task};
use crate::model::{Atom, Formula, Predicate, Relation};

pub struct Pruning {
    aim: Aim,
    dominance: bool,
    counts: Formula,
    outlooks: Vec<Outlook>,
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
    /// Whether a prefix was dropped only for want of steps.
    pub has_cut: bool,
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

impl Pruning {
    pub fn new(task: &Task, routes: &Routes, bound: usize) -> Self {
        let counts = Predicate::conjunction(&task.problem.counts);
        let sums: Vec<Atom> = counts.atoms().into_iter().cloned().collect();
        let transitions = task.problem.net.transition_count();
        Self {
            aim: task.aim,
            dominance: task.options.reductions.dominance && !matches!(task.aim, Aim::All | Aim::Shortest),
            classes: KeySet::new(1 + 2 * sums.len()),
            outlooks: if task.options.reductions.distance { Outlook::all(&counts, routes, bound) } else { Vec::new() },
            counts,
            sums,
            vectors: Dominance::new(transitions),
            has_solutions: false,
            least_costs: Vec::new(),
            dense: vec![0; transitions],
            key: Vec::new(),
            has_cut: false,
        }
    }

    /// Whether [`judge`](Self::judge) will look at the entries of such a prefix.
    pub fn reads_entries(&self, has_rivals: bool) -> bool {
        !self.counts.is_true() || self.has_solutions || (self.dominance && has_rivals)
    }

    /// `None` to drop the prefix; otherwise whether it keeps `counts` as it stands. Prefixes must
    /// come in order of length.
    #[inline]
    pub fn judge(&mut self, prefix: &Prefix) -> Option<bool> {
        if self.counts.is_true() {
            return (!self.dominance || self.is_unbeaten(prefix, prefix.state)).then_some(true);
        }
        self.judge_with_counts(prefix)
    }

    fn judge_with_counts(&mut self, prefix: &Prefix) -> Option<bool> {
        prefix.entries.iter().for_each(|&(t, count)| self.dense[t as usize] = count.into());
        let is_in_reach =
            self.outlooks.iter().all(|outlook| outlook.allows(&self.dense, prefix.state, prefix.steps_left));
        let keeps_counts = is_in_reach && self.counts.holds(&self.dense);
        let may_keep_counts = keeps_counts || (is_in_reach && self.may_keep_counts(prefix.steps_left));
        self.has_cut = self.has_cut || (!may_keep_counts && self.may_keep_counts(usize::MAX));
        let class = (may_keep_counts && self.dominance).then(|| self.class_of(prefix.state));
        prefix.entries.iter().for_each(|&(t, _)| self.dense[t as usize] = 0);
        (may_keep_counts && class.is_none_or(|class| self.is_unbeaten(prefix, class))).then_some(keeps_counts)
    }

    pub fn note_solution(&mut self, entries: &[(u32, u32)]) {
        if self.dominance && self.aim == Aim::Minimal {
            self.vectors.insert(0, entries);
            self.has_solutions = true;
        }
    }

    pub fn bytes(&self) -> usize {
        self.outlooks.iter().map(Outlook::bytes).sum::<usize>()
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
