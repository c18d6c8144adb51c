//! Firings that only add to places which already have enough tokens.
//!
//! A place is *harmless* if more tokens in it never stop a firing or break a condition. It has *enough* if it would satisfy
//! every arc and condition even after all that the cost left can take from it. Take a transition that changes only harmless
//! places, and adds only to those with enough. Any plan stays one, and costs no more, with all its firings left out. So where
//! such a firing costs nothing, the search need not follow it for ever.

use crate::collections::bits::Bits;
use crate::control::{Horizon, ticks};
use crate::model::{Predicate, Problem, Relation};

/// What a harmless place must hold.
#[derive(Debug, Clone, Copy, Default)]
struct Need {
    /// With so many tokens, every arc and condition on it is satisfied.
    tokens: i128,
    /// The most that a firing takes for its cost, as `(tokens, cost)`.
    drain: Option<(i64, i64)>,
}

pub struct Surplus {
    /// The transitions that cost nothing, each with the places that it adds to.
    producers: Vec<(usize, Vec<(usize, Need)>)>,
}

impl Surplus {
    /// `problem` has no `counts`.
    pub fn new(problem: &Problem, is_on: bool) -> Self {
        // A firing may be needed to show an event, or as the step at which a waypoint is met.
        if !is_on || !problem.costs.contains(&0) || !problem.waypoints.is_empty() || !problem.script().is_blank() {
            return Self { producers: Vec::new() };
        }
        let needs = needs(problem);
        let mut producers = Vec::new();
        for (t, transition) in problem.net.arcs.iter().enumerate().filter(|&(t, _)| problem.costs[t] == 0) {
            let changed: Option<Vec<_>> =
                transition.effect.iter().map(|&(place, change)| Some((place, change, needs[place]?))).collect();
            if let Some(changed) = changed {
                let added = changed.into_iter().filter(|it| it.1 > 0).map(|(place, _, need)| (place, need));
                producers.push((t, added.collect()));
            }
        }
        Self { producers }
    }

    /// Takes them out of `allowed`, for a way that has come to the marking at this cost.
    pub fn bar(&self, marking: &[i64], cost: i64, horizon: &Horizon, allowed: &mut Bits) {
        let cost_left = i128::from(horizon.most_cost() - cost);
        let has_enough = |&(place, Need { tokens, drain }): &(usize, Need)| {
            let taken = match drain {
                None => 0,
                Some((_, 0)) => return false,
                Some((each, cost)) => cost_left * i128::from(each) / i128::from(cost),
            };
            i128::from(marking[place]) - taken >= tokens
        };
        ticks::spend(5 * self.producers.len());
        for (t, places) in &self.producers {
            if allowed.contains(*t) && places.iter().all(has_enough) {
                allowed.set(*t, false);
                if places.iter().any(|(_, need)| need.drain.is_some()) {
                    horizon.cut_by_cost();
                }
            }
        }
    }
}

/// By place; `None` for one that is not harmless.
fn needs(problem: &Problem) -> Vec<Option<Need>> {
    let mut needs = vec![Some(Need::default()); problem.net.place_count()];
    for (transition, &cost) in problem.net.arcs.iter().zip(&problem.costs) {
        for &(place, _) in &transition.inhibit {
            needs[place] = None;
        }
        for &(place, weight) in &transition.pre {
            if let Some(need) = &mut needs[place] {
                need.tokens = need.tokens.max(weight.into());
            }
        }
        for &(place, change) in transition.effect.iter().filter(|change| change.1 < 0) {
            let drains_less = |(tokens, price): (i64, i64)| {
                i128::from(tokens) * i128::from(cost) < i128::from(-change) * i128::from(price)
            };
            if let Some(need) = &mut needs[place]
                && need.drain.is_none_or(drains_less)
            {
                need.drain = Some((-change, cost));
            }
        }
    }
    let conditions = [problem.target.formula(), Predicate::conjunction(&problem.always)];
    for atom in conditions.iter().flat_map(|formula| formula.atoms()) {
        let only_asks_for_tokens = atom.relation == Relation::Le && atom.terms.iter().all(|term| term.1 < 0);
        for &(place, _) in &atom.terms {
            match &mut needs[place] {
                Some(need) if only_asks_for_tokens => need.tokens = need.tokens.max(-atom.constant),
                need => *need = None,
            }
        }
    }
    needs
}
