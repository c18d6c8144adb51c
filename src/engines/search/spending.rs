//! What every way to a state has spent already: its cost, and the sums that `counts` limits from above.
//!
//! A state where the least of that, with a bound on what is still to spend, is past the limit lies
//! on no solution, and need not be expanded until a thriftier way to it turns up.

use crate::collections::bits::Bits;
use crate::control::{Effort, ticks};
use crate::engines::interface::task::Task;
use crate::heuristics::heuristic::lp_delay;
use crate::heuristics::potentials::Potentials;
use crate::model::{Predicate, Progress};

struct Resource<'a> {
    /// By transition; none is negative.
    prices: Vec<i64>,
    limit: i64,
    potentials: Potentials<'a>,
}

pub struct Spending<'a> {
    resources: Vec<Resource<'a>>,
    /// By state, then by resource.
    least: Vec<i64>,
    learning: Option<Effort<'a>>,
}

impl<'a> Spending<'a> {
    pub fn new(task: &'a Task, live: &Bits) -> Self {
        let problem = &*task.problem;
        let tuning = task.tuning();
        let mut limits = Vec::new();
        if problem.has_costs()
            && let Some(most) = task.max_cost
        {
            limits.push((problem.costs.clone(), most));
        }
        for atom in Predicate::conjunction(&problem.counts).required_atoms() {
            let dearest = atom.terms.iter().map(|term| i128::from(term.1)).fold(0, i128::max);
            let can_bind = task.problem.is_unbounded || dearest * task.bound() as i128 > atom.constant;
            let is_upper_limit = atom.terms.iter().all(|term| term.1 > 0);
            if let (true, Ok(limit)) = (can_bind && is_upper_limit, i64::try_from(atom.constant)) {
                let mut prices = vec![0; problem.net.transition_count()];
                for &(t, weight) in &atom.terms {
                    prices[t] = weight;
                }
                limits.push((prices, limit));
            }
        }
        limits.truncate(if tuning.spending { tuning.most_resources } else { 0 });
        let resource = |(prices, limit): (Vec<i64>, i64)| {
            let of_live = prices
                .iter()
                .enumerate()
                .map(|(t, &price)| if live.contains(t) { Some(price) } else { None })
                .collect();
            Resource { potentials: Potentials::new(problem, of_live, Some(limit), tuning), prices, limit }
        };
        let learning =
            if tuning.potentials { Some(Effort::new(lp_delay(problem.net(), tuning), tuning)) } else { None };
        Self { resources: limits.into_iter().map(resource).collect(), least: Vec::new(), learning }
    }

    pub fn is_in_use(&self) -> bool {
        !self.resources.is_empty()
    }

    pub fn add_state(&mut self, is_root: bool) {
        self.least.extend(self.resources.iter().map(|_| if is_root { 0 } else { i64::MAX }));
    }

    /// Takes an edge into account, and says whether it is a thriftier way to its end.
    #[inline]
    pub fn relax(&mut self, from: usize, transition: usize, to: usize) -> bool {
        let width = self.resources.len();
        let mut is_thriftier = false;
        for (number, resource) in self.resources.iter().enumerate() {
            let spent = self.least[from * width + number].saturating_add(resource.prices[transition]);
            if spent < self.least[to * width + number] {
                self.least[to * width + number] = spent;
                is_thriftier = true;
            }
        }
        is_thriftier
    }

    pub fn is_overspent(&mut self, state: usize, marking: &[i64], progress: Progress) -> bool {
        let width = self.resources.len();
        for (resource, spent) in self.resources.iter_mut().zip(&self.least[state * width..]) {
            let left = resource.limit - spent;
            if left < 0 || resource.potentials.measure(marking, progress) > Some(left) {
                return true;
            }
            if let Some(learning) = &mut self.learning
                && learning.is_due()
            {
                let began = ticks::now();
                resource.potentials.learn(marking, progress);
                let is_overspent = resource.potentials.measure(marking, progress) > Some(left);
                learning.record(began, is_overspent);
                if is_overspent {
                    return true;
                }
            }
        }
        false
    }

    /// Whether a bound at this state is above what `way`, which leads from it to a goal, spends.
    pub fn exceeds(&mut self, marking: &[i64], progress: Progress, way: &[u32]) -> bool {
        self.resources.iter_mut().any(|resource| {
            let spent = way.iter().map(|&t| resource.prices[t as usize]).fold(0, i64::saturating_add);
            resource.potentials.measure(marking, progress) > Some(spent)
        })
    }

    pub fn bytes(&self) -> usize {
        self.least.capacity() * 8 + self.resources.iter().map(|resource| resource.potentials.bytes()).sum::<usize>()
    }
}
