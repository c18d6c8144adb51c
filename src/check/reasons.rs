//! Checks the reasons that a stored result gives for being empty, without any solver.
//!
//! An invariant, a siphon and a trap each give a linear fact about every marking that a source
//! reaches. The reasons hold if each fact is true, and no part of the target fits them all.

use num_bigint::BigInt;
use num_traits::Zero;

use crate::formats::results::{StoredReason, StoredResult};
use crate::linear::simplex;
use crate::model::{Arcs, Atom, Net, NodeKind, Problem, Relation, names};
use crate::structure::siphons::Shape;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reasons {
    /// The result gives none.
    Absent,
    /// No K has a solution.
    Proved,
    /// The name of what only a search or a solver could confirm.
    Unchecked(String),
}

/// The error is a fault of the result.
pub fn check(problem: &Problem, result: &StoredResult) -> Result<Reasons, String> {
    let Some(why) = &result.why_empty else { return Ok(Reasons::Absent) };
    if !result.solutions.is_empty() {
        return Err("it explains why there is no solution, but lists one".into());
    } else if why.least_bound.is_some_and(|least| least <= problem.bound) {
        return Err("its least_bound is not above the bound".into());
    } else if why.kind == "unknown" {
        return Ok(Reasons::Absent);
    } else if why.kind != "impossible" {
        return Ok(Reasons::Unchecked(why.kind.clone()));
    }
    let mut facts = Vec::new();
    let mut unchecked = None;
    for reason in &why.reasons {
        match reason.kind.as_str() {
            "place_invariant" => facts.push(invariant(problem, reason)?),
            "empty_siphon" => facts.push(siphon_or_trap(problem, reason, Shape::Siphon)?),
            "marked_trap" => facts.push(siphon_or_trap(problem, reason, Shape::Trap)?),
            "empty_target" => {}
            "source_breaks_always" if problem.sources.iter().any(|source| problem.keeps_always(source)) => {
                return Err("it says that every source breaks an always constraint, but one keeps them all".into());
            }
            "source_breaks_always" => return Ok(Reasons::Proved),
            other => unchecked = Some(other.to_owned()),
        }
    }
    if let Some(kind) = unchecked {
        return Ok(Reasons::Unchecked(kind));
    }
    let target = problem.target.formula();
    for source in &problem.sources {
        for part in target.disjuncts() {
            let atoms: Vec<&Atom> =
                facts.iter().filter(|fact| fact.holds(source)).chain(part.required_atoms()).collect();
            match simplex::is_feasible(&atoms, source.len()) {
                Some(false) => {}
                Some(true) => return Err("its invariants, siphons and traps do not rule out the target".into()),
                None => return Ok(Reasons::Unchecked("impossible, which is too large to check here".into())),
            }
        }
    }
    Ok(Reasons::Proved)
}

fn invariant(problem: &Problem, reason: &StoredReason) -> Result<Atom, String> {
    let net = problem.net();
    let terms = terms(net, reason.weights.iter().map(|(name, &weight)| (name, weight)))?;
    let mut weights = vec![0; net.place_count()];
    for &(place, weight) in &terms {
        weights[place] = weight;
    }
    for (t, transition) in net.arcs.iter().enumerate() {
        let change: BigInt =
            transition.effect.iter().map(|&(place, change)| BigInt::from(change) * weights[place]).sum();
        if !change.is_zero() {
            let name = names::quoted(net.id(NodeKind::Transition, t));
            return Err(format!("its place invariant is not one: {name} changes the sum by {change}"));
        }
    }
    let value = reason.value.as_ref().and_then(|value| value.to_string().trim_matches('"').parse::<i128>().ok());
    let fact = Atom { terms, relation: Relation::Eq, constant: value.ok_or("its place invariant has no whole value")? };
    if !problem.sources.iter().any(|source| fact.holds(source)) {
        return Err(format!("its place invariant does not have the value {} in any source", fact.constant));
    }
    Ok(fact)
}

fn siphon_or_trap(problem: &Problem, reason: &StoredReason, shape: Shape) -> Result<Atom, String> {
    let net = problem.net();
    let (word, start, weight, constant) =
        if shape == Shape::Siphon { ("siphon", "empty", 1, 0) } else { ("trap", "marked", -1, -1) };
    let terms = terms(net, reason.places.iter().map(|name| (name, weight)))?;
    let touches = |arcs: &Arcs| arcs.iter().any(|arc| terms.binary_search_by_key(&arc.0, |term| term.0).is_ok());
    for (t, transition) in net.arcs.iter().enumerate() {
        let (waits, passes) = shape.sides(transition);
        if touches(passes) && !touches(waits) {
            return Err(format!("its {word} is not one: see {}", names::quoted(net.id(NodeKind::Transition, t))));
        }
    }
    let fact = Atom { terms, relation: Relation::Le, constant };
    if !problem.sources.iter().any(|source| fact.holds(source)) {
        return Err(format!("its {word} is not {start} in any source"));
    }
    Ok(fact)
}

fn terms<'a>(net: &Net, named: impl Iterator<Item = (&'a String, i64)>) -> Result<Arcs, String> {
    let mut terms = Arcs::new();
    for (name, weight) in named.filter(|&(_, weight)| weight != 0) {
        terms.push((net.find(NodeKind::Place, name)?, weight));
    }
    terms.sort_unstable();
    if terms.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return Err("it names a place twice".into());
    } else if terms.iter().map(|term| u128::from(term.1.unsigned_abs())).sum::<u128>() > 1 << 64 {
        return Err("the weights of its place invariant add up to more than 2^64".into());
    }
    Ok(terms)
}
