//! `counts` as a part of the target, so that a search needs to know only markings.
//!
//! Each comparison gets a place that adds up its sum as transitions fire. It starts with enough tokens never to
//! block a firing within K, so the new net has the same sequences.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use crate::model::{Atom, Comparison, Formula, Marking, MarkingSet, Net, Predicate, Problem, Relation, limits};

pub struct Monitored {
    pub problem: Problem,
    pub caps: Vec<Cap>,
}

/// For a sum that only grows: more tokens than these in its place change no comparison.
#[derive(Debug, Clone, Copy)]
pub struct Cap {
    pub place: usize,
    pub tokens: i64,
    /// Whether so many break `counts`, so that no solution goes on from there.
    pub is_fatal: bool,
}

/// Where a sum could pass the limit on numbers within K, a bound of ours takes K's place. `None` if there is no room for a sum at all.
pub fn monitored(problem: &Problem) -> Option<Monitored> {
    if problem.counts.is_empty() {
        return Some(Monitored { problem: problem.clone(), caps: Vec::new() });
    }
    let counts = Predicate::conjunction(&problem.counts);
    let places = problem.net.place_count();
    let mut arcs = problem.net.arcs.clone();
    let mut at_start = Marking::new();
    let mut caps = Vec::new();
    let mut on_monitors: HashMap<&Atom, Formula> = HashMap::new();
    let mut signed_places = Vec::new();
    let required: HashSet<&Atom> = counts.required_atoms().collect();
    for atom in counts.atoms() {
        if on_monitors.contains_key(atom) {
            continue;
        }
        let place = places + at_start.len();
        let sign = if atom.terms.iter().all(|term| term.1 < 0) { -1 } else { 1 };
        let most_taken = atom.terms.iter().map(|term| -sign * term.1).fold(0, i64::max);
        let mut tokens = 0;
        if most_taken > 0 {
            // With room for the constant too, so that no comparison is taken to be false for want of tokens.
            let enough = i128::from(most_taken) * (problem.bound as i128 + 1) + atom.constant.abs();
            tokens = i64::try_from(enough).ok().filter(|&tokens| tokens <= limits::NUMBER)?;
            signed_places.push(place);
        }
        for &(t, weight) in &atom.terms {
            let side = if sign * weight > 0 { &mut arcs[t].post } else { &mut arcs[t].pre };
            side.push((place, weight.abs()));
            arcs[t].effect.push((place, sign * weight));
        }
        let constant = atom.constant.checked_add(tokens.into())?;
        if let (0, Ok(cap)) = (most_taken, i64::try_from(constant.saturating_abs().saturating_add(1))) {
            caps.push(Cap { place, tokens: cap, is_fatal: sign > 0 && required.contains(atom) });
        }
        let comparison = if atom.relation == Relation::Eq { Comparison::Eq } else { Comparison::Le };
        on_monitors.insert(atom, Formula::compare(vec![(place, sign)], comparison, constant));
        at_start.push(tokens);
    }
    let target = Formula::all([problem.target.formula(), counts.with_atoms(&|atom| on_monitors[atom].clone())]);
    let mut net = Net::unnamed(places + at_start.len(), arcs);
    net.signed_places = signed_places;
    let mut problem = Problem {
        net: Arc::new(net),
        sources: problem.sources.iter().map(|source| [&source[..], &at_start].concat()).collect(),
        target: MarkingSet::unspelt(target),
        waypoints: problem.waypoints.iter().map(|set| MarkingSet::unspelt(set.formula())).collect(),
        counts: Vec::new(),
        ..problem.clone()
    };
    if problem.largest_bound() < problem.bound {
        problem = problem.without_bound();
    }
    Some(Monitored { problem, caps })
}
