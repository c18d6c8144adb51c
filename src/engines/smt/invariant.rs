//! Finds a place invariant that a target breaks, by Farkas' lemma.

use z3::Model;
use z3::ast::{Bool, Int};

use super::session::{Session, on_own_thread, value};
use super::terms::{int, sum, weighted_sum};
use crate::control::{Budget, Halt};
use crate::model::{Atom, Net, Relation};

/// Weights y with `y * C = 0`, such that no marking that satisfies the atoms has the source's
/// weighted sum. `None` if there are none, or none was found in time.
pub fn broken_invariant(net: &Net, source: &[i64], atoms: &[&Atom], budget: &Budget) -> Option<Vec<(usize, i64)>> {
    let search = on_own_thread(budget, |session| {
        let weights: Vec<Int> = source.iter().map(|_| Int::fresh_const("y")).collect();
        for transition in &net.arcs {
            session.assert(weighted_sum(transition.effect.iter().map(|&(p, change)| (change, &weights[p]))).eq(int(0)));
        }
        // A combination of the atoms that bounds the weighted sum from above, below the source's.
        let multipliers: Vec<Int> = atoms.iter().map(|_| Int::fresh_const("multiplier")).collect();
        let mut combined = vec![Vec::new(); source.len()];
        for (atom, multiplier) in atoms.iter().zip(&multipliers) {
            if atom.relation == Relation::Le {
                session.assert(multiplier.ge(int(0)));
            }
            for &(place, weight) in &atom.terms {
                combined[place].push((weight, multiplier));
            }
        }
        for (weight, terms) in weights.iter().zip(combined) {
            session.assert(weight.le(weighted_sum(terms)));
        }
        let upper_bound: Vec<Int> =
            atoms.iter().zip(&multipliers).map(|(atom, multiplier)| int(atom.constant) * multiplier).collect();
        session.assert(sum(&upper_bound).lt(weighted_sum(source.iter().copied().zip(&weights))));
        // Weights of one sign read as a conservation of tokens, so they are tried first.
        let all =
            |sign: i64| Bool::and(&weights.iter().map(|weight| (int(sign) * weight).ge(int(0))).collect::<Vec<_>>());
        for preference in [all(1), all(-1), Bool::from_bool(true)] {
            let guard = session.guard(&preference);
            if let Some(found) = read(session.check(std::slice::from_ref(&guard))?, &weights)? {
                session.assert(guard);
                return shrink(session, &weights, found, budget.tuning().shrinking_calls).map(Some);
            }
        }
        Ok(None)
    });
    let weights = search.ok()??;
    Some(weights.into_iter().enumerate().filter(|&(_, weight)| weight != 0).collect())
}

/// Drops places from the invariant for as long as the target still breaks it.
fn shrink(session: &mut Session, weights: &[Int], mut found: Vec<i64>, most_calls: usize) -> Result<Vec<i64>, Halt> {
    let support: Vec<usize> = (0..found.len()).filter(|&place| found[place] != 0).collect();
    for place in support.into_iter().take(most_calls) {
        if found[place] != 0 {
            let unused = (0..found.len()).filter(|&other| other == place || found[other] == 0);
            let guard = session.guard(&Bool::and(&unused.map(|other| weights[other].eq(int(0))).collect::<Vec<_>>()));
            found = read(session.check(&[guard])?, weights)?.unwrap_or(found);
        }
    }
    Ok(found)
}

fn read(model: Option<Model>, weights: &[Int]) -> Result<Option<Vec<i64>>, Halt> {
    model.map_or(Ok(None), |model| weights.iter().map(|weight| Ok(value(&model, weight)?.as_i64())).collect())
}
