//! Orders of the places, best first. The size of a diagram depends on little else, and no answer depends on it.
//!
//! A level needs a node for each way in which the places above it can bear on those below. They do so through the transitions
//! and through the flows that have places on both sides, so an order is scored by those, after Amparore and others' iRank.

mod flows;
mod sifting;
mod starts;

use std::sync::Arc;

use crate::control::{Budget, StopReason};
use crate::model::Transition;
use crate::structure::force::force;
use flows::Flows;
pub use starts::inverse;

const FORCE_WORK: usize = 200_000;
const SIFTING_PASSES: usize = 6;

struct Shape {
    /// The places of each transition that has several.
    groups: Vec<Vec<usize>>,
    flows: Flows,
}

/// Each is the places by level.
pub fn best(arcs: &[Option<Transition>], places: usize, budget: &Budget) -> Result<Vec<Arc<[usize]>>, StopReason> {
    let tuning = budget.tuning();
    let declared = Vec::from_iter(0..places);
    if tuning.draws_orders {
        let mut random = fastrand::Rng::with_seed(tuning.order_seed as u64);
        let mut order = declared;
        let draw = |_| {
            random.shuffle(&mut order);
            Arc::from(&order[..])
        };
        return Ok((0..tuning.most_orders).map(draw).collect());
    }
    let transitions = Vec::from_iter(arcs.iter().flatten().filter(|transition| !transition.effect.is_empty()));
    let mut groups = Vec::from_iter(transitions.iter().map(|transition| places_of(transition)));
    groups.retain(|group| group.len() > 1);
    groups.sort_unstable();
    groups.dedup();
    let flows = attempt(budget, |budget| Flows::of(&transitions, places, budget))?.unwrap_or_default();
    let shape = Shape { groups, flows };
    let graph = starts::neighbours(&transitions, places);
    let sloan = starts::sloan(&graph, places, budget)?;
    let greedy = attempt(budget, |budget| starts::greedy(&shape.groups, places, budget))?;
    let rounds = (FORCE_WORK / (1 + shape.groups.iter().map(Vec::len).sum::<usize>())).clamp(2, 50);
    let forced = [&sloan, &declared].map(|order| force(&shape.groups, order.clone(), rounds));
    let mut orders = Vec::new();
    for order in forced.into_iter().chain([sloan.clone()]).chain(greedy.clone()) {
        orders.push(shape.sifted(order, budget)?);
    }
    orders.extend([sloan, declared].into_iter().chain(greedy));
    let mut scored = Vec::new();
    for order in orders {
        let spans = attempt(budget, |budget| shape.spans(&order, budget))?.unwrap_or(u128::MAX);
        // Transitions whose top is low are done with early.
        let reversed = Vec::from_iter(order.iter().rev().copied());
        scored.extend([order, reversed].map(|order| (spans, shape.tops(&order), Arc::from(order))));
    }
    scored.sort();
    scored.dedup();
    Ok(scored.into_iter().take(tuning.most_orders).map(|(_, _, order)| order).collect())
}

/// `None` if the step takes too much work. The orders can do without it.
fn attempt<T>(budget: &Budget, step: impl FnOnce(&Budget) -> Result<T, StopReason>) -> Result<Option<T>, StopReason> {
    let limited = budget.for_attempt(budget.tuning().most_ordering_work);
    match limited.check(0).and_then(|()| step(&limited)) {
        Err(StopReason::Limit) => Ok(None),
        ending => ending.map(Some),
    }
}

impl Shape {
    fn sifted(&self, mut order: Vec<usize>, budget: &Budget) -> Result<Vec<usize>, StopReason> {
        attempt(budget, |budget| {
            for _ in 0..SIFTING_PASSES {
                let mut groups = self.flows.shortest(&order, &inverse(&order), budget)?;
                groups.retain(|flow| flow.len() > 1);
                // Together, the flows count twice as much as the transitions.
                let weight = (2 * self.groups.len() / groups.len().max(1)).max(1);
                let mut weights = vec![weight as i64; groups.len()];
                groups.extend_from_slice(&self.groups);
                weights.resize(groups.len(), 1);
                if !sifting::sift(&mut order, &groups, &weights, budget)? {
                    break;
                }
            }
            Ok(())
        })?;
        Ok(order)
    }

    /// The levels that the flows span, times those that the transitions do.
    fn spans(&self, order: &[usize], budget: &Budget) -> Result<u128, StopReason> {
        let level_of = inverse(order);
        let span = |group: &Vec<usize>| {
            let levels = || group.iter().map(|&place| level_of[place] as u128);
            levels().max().unwrap_or(0) - levels().min().unwrap_or(0)
        };
        let flows: u128 = self.flows.shortest(order, &level_of, budget)?.iter().map(span).sum();
        Ok((1 + flows) * (1 + self.groups.iter().map(span).sum::<u128>()))
    }

    /// The sum of the transitions' heights.
    fn tops(&self, order: &[usize]) -> usize {
        let level_of = inverse(order);
        self.groups.iter().filter_map(|group| group.iter().map(|&place| order.len() - level_of[place]).max()).sum()
    }
}

fn places_of(transition: &Transition) -> Vec<usize> {
    let arcs = transition.pre.iter().chain(&transition.post).chain(&transition.inhibit);
    let mut places = Vec::from_iter(arcs.map(|arc| arc.0));
    places.sort_unstable();
    places.dedup();
    places
}
