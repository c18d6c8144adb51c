//! The weighted sums of tokens that no firing changes. They only guide the order of the places, so a prime field will do.

use crate::control::{Budget, StopReason};
use crate::model::Transition;

const PRIME: u64 = (1 << 31) - 1;

/// `(index, weight)` in order of index, without zeros.
type Vector = Vec<(usize, u64)>;

#[derive(Debug, Default)]
pub struct Flows(Vec<Vector>);

impl Flows {
    /// A basis, by Gaussian elimination that keeps it sparse. Places that never change are left out.
    pub fn of(transitions: &[&Transition], places: usize, budget: &Budget) -> Result<Self, StopReason> {
        // Each row has the changes by transition, and after them the places that it is the sum of.
        let mut rows = vec![Vector::new(); places];
        for (t, transition) in transitions.iter().enumerate() {
            for &(place, change) in &transition.effect {
                rows[place].push((t, change.rem_euclid(PRIME as i64) as u64));
            }
        }
        for (place, row) in rows.iter_mut().enumerate() {
            row.retain(|entry| entry.1 != 0);
            if !row.is_empty() {
                row.push((transitions.len() + place, 1));
            }
        }
        let mut flows = eliminate(rows, transitions.len(), transitions.len() + places, budget)?;
        flows.retain(|row| row[0].0 >= transitions.len());
        for entry in flows.iter_mut().flatten() {
            entry.0 -= transitions.len();
        }
        Ok(Self(flows))
    }

    /// The places of each flow, in a basis whose flows span as few levels as they can under this order.
    pub fn shortest(
        &self,
        order: &[usize],
        level_of: &[usize],
        budget: &Budget,
    ) -> Result<Vec<Vec<usize>>, StopReason> {
        let levels = order.len();
        let mut flows = self.0.clone();
        for flow in &mut flows {
            for entry in flow.iter_mut() {
                entry.0 = level_of[entry.0];
            }
            flow.sort_unstable();
        }
        // First no two start on the same level. Then no two end on one, for which the one that starts earlier gives way.
        let mut ending_at: Vec<Vector> = vec![Vec::new(); levels];
        for mut flow in eliminate(flows, levels, levels, budget)?.into_iter().rev() {
            while let Some(&(end, weight)) = flow.last() {
                let Some(&(_, its_weight)) = ending_at[end].last() else {
                    ending_at[end] = flow;
                    break;
                };
                flow = combined(&flow, its_weight, &ending_at[end], weight, budget)?;
            }
        }
        ending_at.retain(|flow| !flow.is_empty());
        Ok(ending_at.iter().map(|flow| flow.iter().map(|entry| order[entry.0]).collect()).collect())
    }
}

/// The same span, with no two rows that start at the same index below `columns`. They come in order of their start.
fn eliminate(rows: Vec<Vector>, columns: usize, width: usize, budget: &Budget) -> Result<Vec<Vector>, StopReason> {
    let mut starting_at = vec![Vec::new(); width];
    for row in rows.into_iter().filter(|row| !row.is_empty()) {
        starting_at[row[0].0].push(row);
    }
    for column in 0..columns {
        let mut rows = std::mem::take(&mut starting_at[column]);
        let Some(shortest) = (0..rows.len()).min_by_key(|&index| rows[index].len()) else { continue };
        let pivot = rows.swap_remove(shortest);
        for row in rows {
            let reduced = combined(&row, pivot[0].1, &pivot, row[0].1, budget)?;
            if let Some(&(start, _)) = reduced.first() {
                starting_at[start].push(reduced);
            }
        }
        starting_at[column].push(pivot);
    }
    Ok(starting_at.into_iter().flatten().collect())
}

/// `x * a - y * b`.
fn combined(a: &Vector, x: u64, b: &Vector, y: u64, budget: &Budget) -> Result<Vector, StopReason> {
    budget.spend(50 + 15 * (a.len() + b.len()))?;
    let mut sum = Vec::from_iter(a.iter().map(|&(index, weight)| (index, weight * x % PRIME)));
    sum.extend(b.iter().map(|&(index, weight)| (index, weight * (PRIME - y) % PRIME)));
    sum.sort_by_key(|entry| entry.0);
    sum.dedup_by(|next, first| {
        if next.0 == first.0 {
            first.1 = (first.1 + next.1) % PRIME;
        }
        next.0 == first.0
    });
    sum.retain(|entry| entry.1 != 0);
    Ok(sum)
}
