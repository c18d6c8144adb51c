//! What no GMEC can do, shown in exact arithmetic: a constraint that cuts off some markings also cuts off their average.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use super::separator::{Markings, Refusal, Row, Separator, Weights};
use crate::control::{Budget, StopReason, ticks};
use crate::linear::simplex;
use crate::model::{Atom, Marking, Relation};

/// Legal markings, each with a weight, whose weighted average is also one of the bad markings among the rows. `None` if HiGHS was wrong.
pub fn common_average(rows: &[Row], markings: &Markings) -> Option<Vec<(Marking, BigInt)>> {
    let marking = |row: &Row| match *row {
        Row::Corner(number) => &markings.corners[number],
        Row::Bad(number) => &markings.bad[number],
    };
    let is_legal = |row: &Row| matches!(row, Row::Corner(_));
    let equation = |weight: &dyn Fn(&Row) -> i64, constant| {
        let terms = rows.iter().map(weight).enumerate().filter(|&(_, weight)| weight != 0).collect();
        Atom { terms, relation: Relation::Eq, constant }
    };
    let mut equations = vec![equation(&|row| is_legal(row).into(), 1), equation(&|row| (!is_legal(row)).into(), 1)];
    for place in 0..markings.is_work.len() {
        equations.push(equation(&|row| if is_legal(row) { marking(row)[place] } else { -marking(row)[place] }, 0));
    }
    ticks::spend(500 * equations.len() * rows.len().pow(2));
    let shares = simplex::solve(&Vec::from_iter(&equations), rows.len())??;
    let legal = Vec::from_iter(rows.iter().zip(shares).filter(|(row, share)| is_legal(row) && !share.is_zero()));
    let denominator = legal.iter().fold(BigInt::one(), |common, (_, share)| common.lcm(share.denom()));
    Some(legal.into_iter().map(|(row, share)| (marking(row).clone(), (share * &denominator).to_integer())).collect())
}

/// Whether it is shown that no one GMEC cuts off all of these bad markings.
fn are_entangled(bad: &[usize], markings: &mut Markings, budget: &Budget) -> Result<bool, StopReason> {
    let mut separator = Separator::new(Weights::Any);
    for &number in bad {
        match separator.admit(number, markings, budget)? {
            Ok(()) => {}
            Err(Refusal::Entangled(rows)) => return Ok(common_average(&rows, markings).is_some()),
            Err(Refusal::Impractical) => break,
        }
    }
    Ok(false)
}

/// Whether it is shown that there must be as many GMECs as there are groups. That takes a marking of each, of which no two can
/// share one; or for two groups, that one cannot do for all.
pub fn is_least(groups: &[Vec<usize>], markings: &mut Markings, budget: &Budget) -> Result<bool, StopReason> {
    if groups.len() == 2 {
        return are_entangled(&groups.concat(), markings, budget);
    }
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|group| group.len());
    let mut known = hashbrown::HashMap::new();
    // By group, the position of its chosen marking.
    let mut chosen: Vec<usize> = Vec::new();
    let mut next = 0;
    while chosen.len() < groups.len() {
        budget.spend(20 * chosen.len())?;
        let Some(&candidate) = groups[chosen.len()].get(next) else {
            let Some(last) = chosen.pop() else { return Ok(false) };
            next = last + 1;
            continue;
        };
        let mut fits = true;
        for pair in groups.iter().zip(&chosen).map(|(group, &position)| [group[position], candidate]) {
            if !known.contains_key(&pair) {
                known.insert(pair, are_entangled(&pair, markings, budget)?);
            }
            if !known[&pair] {
                fits = false;
                break;
            }
        }
        if fits { chosen.push(std::mem::take(&mut next)) } else { next += 1 }
    }
    Ok(true)
}
