//! Joins the results of a split problem's parts.
//!
//! Nothing is taken on trust from the split: each result names its own `counts` constraints, its
//! fingerprint confirms them, and Z3 proves that together they cover every count vector.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::builder::parse;
use crate::check::verify;
use crate::collections::dominance::Dominance;
use crate::engines::smt::shortest_uncovered;
use crate::error::Result;
use crate::formats::results::StoredResult;
use crate::model::{Counts, Formula, Mode, NodeKind, Predicate, Problem, Replayer, Solution};
use crate::report::summary::Stop;

pub struct Merger {
    problem: Arc<Problem>,
    solutions: BTreeMap<Counts, Solution>,
    /// For each part's constraints: their formula, and the length below which it is complete.
    parts: BTreeMap<Vec<String>, (Formula, usize)>,
}

impl Merger {
    pub fn new(problem: Arc<Problem>) -> Self {
        Self { problem, solutions: BTreeMap::new(), parts: BTreeMap::new() }
    }

    /// Adds a part's result, or says why it is not a sound result of a part of this problem.
    pub fn add(&mut self, result: &StoredResult) -> Result<(), String> {
        let (whole, texts) = (&self.problem, result.counts_constraints());
        let parsed = texts
            .iter()
            .map(|text| parse(text, whole.net(), "counts", NodeKind::Transition))
            .collect::<Result<Vec<_>>>();
        let narrows = |counts: &Vec<Predicate>| {
            whole.counts.iter().all(|own| counts.iter().any(|other| other.formula == own.formula))
        };
        let counts = parsed.ok().filter(narrows).ok_or("the result belongs to another problem")?;
        let part = Arc::new(Problem { counts, ..Problem::clone(whole) });
        if let Some(fault) = verify::faults(&part, result).into_iter().next() {
            return Err(fault);
        }
        let mut replayer = Replayer::new(Arc::clone(whole));
        for stored in &result.solutions {
            let solution = verify::replay(whole, &mut replayer, stored)?;
            self.solutions.entry(solution.counts.clone()).or_insert(solution);
        }
        let (_, below) = self.parts.entry(texts.to_vec()).or_insert((Predicate::conjunction(&part.counts), 0));
        *below = result.complete_below().max(*below);
        Ok(())
    }

    /// The whole problem's solutions in order, and why they are partial if they are.
    pub fn finish(self) -> Result<(Vec<Solution>, Option<Stop>)> {
        let (problem, parts) = (&*self.problem, self.parts.into_values());
        let parts = Vec::from_iter(parts.map(|(formula, below)| (formula, (below != usize::MAX).then_some(below))));
        let uncovered =
            shortest_uncovered(problem.net.transition_count(), &Predicate::conjunction(&problem.counts), &parts)?;
        let is_partial = uncovered.is_some() || parts.iter().any(|(_, below)| below.is_some());
        // Any vector that is not covered could be the cheapest.
        let open = uncovered.map_or(usize::MAX, |length| if problem.mode == Mode::Cheapest { 0 } else { length });
        let least_length = self.solutions.keys().next().map(Counts::length);
        let least_cost = self.solutions.values().map(|solution| solution.cost).min();
        let mut minimal = Dominance::new(problem.net.transition_count());
        let mut solutions = Vec::from_iter(self.solutions.into_values());
        solutions.retain_mut(|solution| {
            solution.minimal = minimal.admit(0, solution.counts.entries());
            match problem.mode {
                Mode::All => true,
                Mode::Minimal => solution.minimal && solution.length() <= open,
                Mode::Shortest => Some(solution.length()) == least_length && solution.length() <= open,
                Mode::Cheapest => Some(solution.cost) == least_cost && uncovered.is_none(),
            }
        });
        let complete_to_length = open.checked_sub(1).map(|length| length.min(problem.bound));
        Ok((
            solutions,
            is_partial.then(|| Stop {
                name: "parts",
                words: "a part is missing or partial".into(),
                complete_to_length,
            }),
        ))
    }
}
