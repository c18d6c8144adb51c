//! Reasons in the net's own terms why a target can never be reached.

use num_integer::Integer;

use super::why::Obstacle;
use crate::control::Budget;
use crate::engines::smt;
use crate::model::{Atom, Formula, Marking, Net, Problem};
use crate::structure::siphons::{Largest, Shape};

/// Obstacles that between them bar every source from every part of the target.
pub(super) fn find(problem: &Problem, budget: &Budget) -> Option<Vec<Obstacle>> {
    let net = problem.net();
    let target = problem.target.formula();
    if target == Formula::FALSE {
        return Some(vec![Obstacle::EmptyTarget]);
    } else if problem.sources.len() * target.disjuncts().len() > budget.tuning().most_obstacle_pairs {
        return None;
    }
    let mut obstacles = Vec::new();
    for (source, part) in
        problem.sources.iter().flat_map(|source| target.disjuncts().iter().map(move |part| (source, part)))
    {
        let atoms: Vec<&Atom> = part.required_atoms().collect();
        let obstacle = invariant(net, source, &atoms, budget)
            .or_else(|| siphon(net, source, &atoms))
            .or_else(|| trap(net, source, &atoms))?;
        if !obstacles.contains(&obstacle) {
            obstacles.push(obstacle);
        }
    }
    Some(obstacles)
}

fn invariant(net: &Net, source: &Marking, atoms: &[&Atom], budget: &Budget) -> Option<Obstacle> {
    let mut weights = smt::broken_invariant(net, source, atoms, budget)?;
    let Some(&(_, first)) = weights.first() else { return Some(Obstacle::EmptyTarget) };
    let divisor = weights.iter().fold(0, |divisor, (_, weight)| weight.gcd(&divisor)) * first.signum();
    for (_, weight) in &mut weights {
        *weight /= divisor;
    }
    let value = weights
        .iter()
        .try_fold(0i128, |sum, &(p, weight)| sum.checked_add(i128::from(weight) * i128::from(source[p])))?;
    Some(Obstacle::Invariant { weights, value })
}

fn siphon(net: &Net, source: &Marking, atoms: &[&Atom]) -> Option<Obstacle> {
    let empty = Largest::never_marked(net, std::slice::from_ref(source));
    for atom in atoms.iter().filter(|atom| !atom.admits(0)) {
        // The places whose tokens would move the sum from zero towards the constant.
        let needed = || atom.terms.iter().filter(|term| (term.1 > 0) == (atom.constant > 0)).map(|term| term.0);
        if needed().all(|place| empty.contains(place)) {
            let mut places: Vec<usize> = needed().flat_map(|place| empty.around(place)).collect();
            places.sort_unstable();
            places.dedup();
            return Some(Obstacle::Siphon(places));
        }
    }
    None
}

fn trap(net: &Net, source: &Marking, atoms: &[&Atom]) -> Option<Obstacle> {
    let mut must_be_empty = vec![false; net.place_count()];
    for atom in atoms.iter().filter(|atom| atom.constant == 0 && atom.terms.iter().all(|term| term.1 > 0)) {
        for &(place, _) in &atom.terms {
            must_be_empty[place] = true;
        }
    }
    let trap = Largest::new(net, Shape::Trap, &Vec::from_iter(0..net.transition_count()), must_be_empty);
    (0..source.len())
        .find(|&place| source[place] > 0 && trap.contains(place))
        .map(|place| Obstacle::Trap(trap.around(place)))
}
