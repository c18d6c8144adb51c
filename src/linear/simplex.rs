//! Whether linear atoms have a common solution in non-negative rationals, decided exactly.
//!
//! Phase one of the simplex method with Bland's rule. It serves checks that must not rest on a
//! solver, and is meant for a few rows: atoms about one variable become its bounds first.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use crate::model::{Atom, Relation};

/// Entries updated in all; about a second's worth.
const MOST_WORK: usize = 3_000_000;

/// `sum of terms = constant`, where the constant is never negative.
#[derive(Clone, Default)]
struct Row {
    terms: BTreeMap<usize, BigRational>,
    constant: BigRational,
    /// The variable that the row is solved for; `None` for its artificial one.
    basic: Option<usize>,
}

/// `None` if the work passed its limit. The terms of the atoms need not be coprime.
pub fn is_feasible(atoms: &[&Atom], variables: usize) -> Option<bool> {
    solve(atoms, variables).map(|solution| solution.is_some())
}

/// The same, with a solution.
pub fn solve(atoms: &[&Atom], variables: usize) -> Option<Option<Vec<BigRational>>> {
    let (mut rows, least) = rows(atoms, variables);
    let mut work = 0;
    loop {
        let artificial = || rows.iter().filter(|row| row.basic.is_none());
        if artificial().all(|row| row.constant.is_zero()) {
            let mut values = Vec::from_iter(least.into_iter().map(|least| BigRational::from(BigInt::from(least))));
            for row in rows {
                if let Some(value) = row.basic.and_then(|variable| values.get_mut(variable)) {
                    *value += row.constant;
                }
            }
            return Some(Some(values));
        }
        let mut gains = BTreeMap::<usize, BigRational>::new();
        for (&variable, weight) in artificial().flat_map(|row| &row.terms) {
            *gains.entry(variable).or_default() += weight;
            work += 1;
        }
        let Some((&entering, _)) = gains.iter().find(|(_, gain)| gain.is_positive()) else { return Some(None) };
        let limiting =
            (0..rows.len()).filter(|&index| rows[index].terms.get(&entering).is_some_and(Signed::is_positive));
        let ratio = |row: &Row| (&row.constant / &row.terms[&entering], row.basic);
        let leaving = limiting.min_by_key(|&index| ratio(&rows[index]))?;
        work += pivot(&mut rows, leaving, entering);
        if work > MOST_WORK {
            return None;
        }
    }
}

/// Each variable is counted from its lower bound, which this gives too, and one that is fixed drops out.
fn rows(atoms: &[&Atom], variables: usize) -> (Vec<Row>, Vec<i128>) {
    let mut least = vec![0; variables];
    let mut is_fixed = vec![false; variables];
    for atom in atoms {
        match (&atom.terms[..], atom.relation) {
            (&[(variable, -1)], Relation::Le) => least[variable] = least[variable].max(-atom.constant),
            (&[(variable, 1)], Relation::Eq) => {
                least[variable] = least[variable].max(atom.constant);
                is_fixed[variable] = true;
            }
            _ => {}
        }
    }
    let mut rows = Vec::new();
    for (slack, atom) in (variables..).zip(atoms) {
        let mut row = Row { constant: BigInt::from(atom.constant).into(), ..Row::default() };
        for &(variable, weight) in &atom.terms {
            row.constant -= BigInt::from(weight) * least[variable];
            if !is_fixed[variable] {
                row.terms.insert(variable, BigInt::from(weight).into());
            }
        }
        if atom.relation == Relation::Le {
            row.terms.insert(slack, BigInt::from(1).into());
        }
        if row.constant.is_negative() {
            for value in row.terms.values_mut().chain([&mut row.constant]) {
                *value = -&*value;
            }
        } else if atom.relation == Relation::Le {
            row.basic = Some(slack);
        }
        rows.push(row);
    }
    (rows, least)
}

/// Gives the number of entries updated.
fn pivot(rows: &mut [Row], leaving: usize, entering: usize) -> usize {
    let mut pivot = std::mem::take(&mut rows[leaving]);
    let scale = pivot.terms[&entering].clone();
    for value in pivot.terms.values_mut().chain([&mut pivot.constant]) {
        *value /= &scale;
    }
    pivot.basic = Some(entering);
    let mut work = rows.len();
    for row in rows.iter_mut() {
        let Some(times) = row.terms.get(&entering).cloned() else { continue };
        for (&variable, weight) in &pivot.terms {
            *row.terms.entry(variable).or_default() -= weight * &times;
        }
        row.terms.retain(|_, weight| !weight.is_zero());
        row.constant -= &pivot.constant * &times;
        work += pivot.terms.len();
    }
    rows[leaving] = pivot;
    work
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With these small weights, any solution can be scaled into a grid of sixtieths.
    #[test]
    fn agrees_with_trying_a_fine_grid() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut feasible = 0;
        for _ in 0..300 {
            let mut atom = || Atom {
                terms: (0..2).map(|v| (v, random.i64(-1..=2))).filter(|term| term.1 != 0).collect(),
                relation: if random.u8(..3) == 0 { Relation::Eq } else { Relation::Le },
                constant: random.i128(-2..=2),
            };
            let atoms = [atom(), atom(), atom()];
            let scaled = atoms.clone().map(|atom| Atom { constant: atom.constant * 60, ..atom });
            let expected = (0..=420).any(|x| (0..=420).any(|y| scaled.iter().all(|atom| atom.holds(&[x, y]))));
            assert_eq!(is_feasible(&atoms.each_ref(), 2), Some(expected), "{atoms:?}");
            feasible += usize::from(expected);
        }
        assert!((30..270).contains(&feasible));
    }
}
