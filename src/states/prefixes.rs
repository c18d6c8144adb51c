//! All sequences within one vector that the net and `always` allow: how far they get, and what holds them back.
//!
//! Some transitions are *used up*: they could fire once more than the vector allows. A sequence that fires none of those more often
//! never leaves what was gone through, by induction on its length. So one vector that cannot fire rules out a whole family.

use hashbrown::HashSet;

use crate::control::Budget;
use crate::model::{Counts, Problem, Witness};

pub struct Prefixes {
    /// By transition.
    pub is_used_up: Vec<bool>,
    /// By transition, the most that any fires it.
    pub most: Vec<u32>,
    /// Nothing more of the vector can fire after it.
    pub longest: Option<Witness>,
    /// If not, the budget was spent first, and this is what had been seen.
    pub is_whole: bool,
}

impl Prefixes {
    /// The vector must be within the problem's bound.
    pub fn of(counts: &Counts, problem: &Problem, budget: &Budget) -> Self {
        let transitions = problem.net.transition_count();
        let mut prefixes =
            Self { is_used_up: vec![false; transitions], most: vec![0; transitions], longest: None, is_whole: true };
        for (source, _) in problem.legal_sources() {
            prefixes.is_whole &= prefixes.walk(source, counts, problem, budget).is_some();
        }
        prefixes
    }

    /// Depth first. `None` once the budget is spent.
    fn walk(&mut self, source: usize, counts: &Counts, problem: &Problem, budget: &Budget) -> Option<()> {
        let arcs = &problem.net.arcs;
        let mut marking = problem.sources[source].clone();
        let mut fired = vec![0; arcs.len()];
        let mut sequence = Vec::new();
        let mut seen = HashSet::new();
        let mut next = 0;
        loop {
            budget.spend(10 * arcs.len() + problem.always.len()).ok()?;
            let Some(t) = (next..arcs.len()).find(|&t| arcs[t].is_enabled(&marking)) else {
                if self.longest.as_ref().is_none_or(|longest| sequence.len() > longest.sequence.len()) {
                    self.longest = Some(Witness { source, sequence: sequence.clone() });
                }
                let Some(last) = sequence.pop().map(|t| t as usize) else { return Some(()) };
                arcs[last].apply(&mut marking, -1);
                fired[last] -= 1;
                next = last + 1;
                continue;
            };
            next = t + 1;
            if fired[t] == counts.get(t) {
                self.is_used_up[t] = true;
                continue;
            }
            arcs[t].apply(&mut marking, 1);
            fired[t] += 1;
            if problem.keeps_always(&marking) && seen.insert(Counts::of_dense(fired.iter().copied())) {
                self.most[t] = self.most[t].max(fired[t]);
                sequence.push(t as u32);
                next = 0;
            } else {
                arcs[t].apply(&mut marking, -1);
                fired[t] -= 1;
            }
        }
    }
}
