//! Narrowing the ranges: in a sum that must be zero, no term can go further than the others can make up for.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::system::{Equation, Infeasible};
use crate::control::ticks;
use crate::linear::program::{add_up, scaled};

/// Round a cycle the ranges can shrink by one at a time. Stopping early only leaves them wider.
const MOST_VISITS_PER_TERM: usize = 40;

impl Equation {
    /// Goes through the rows, short ones first, until no range changes.
    pub(super) fn propagate(&mut self) -> Result<(), Infeasible> {
        let mut rows_of = vec![Vec::new(); self.variable_of_row(0)];
        for (number, row) in self.rows.iter().enumerate() {
            for &(t, _) in &row.terms {
                rows_of[t].push(number);
            }
        }
        let size: usize = self.rows.iter().map(|row| row.terms.len() + 1).sum();
        let mut queue =
            BinaryHeap::from_iter(self.rows.iter().zip(0..).map(|(row, n)| Reverse((row.terms.len(), n, n))));
        let mut is_queued = vec![true; self.rows.len()];
        let mut visits = self.rows.len();
        let mut terms = Vec::new();
        while visits < MOST_VISITS_PER_TERM * size
            && let Some(Reverse((len, _, number))) = queue.pop()
        {
            is_queued[number] = false;
            visits += len + 1;
            terms.clear();
            terms.extend(self.rows[number].terms.iter().map(|&(t, weight)| (t, i128::from(weight))));
            terms.push((self.variable_of_row(number), -1));
            for variable in self.narrow(&terms, self.rows[number].constant.into())? {
                for &other in rows_of.get(variable).into_iter().flatten() {
                    if !std::mem::replace(&mut is_queued[other], true) {
                        queue.push(Reverse((self.rows[other].terms.len(), visits, other)));
                    }
                }
            }
        }
        Ok(())
    }

    /// Narrows by the sum of the rows, each taken about so many times. That holds in every solution whatever the multipliers
    /// are, so wrong ones can only narrow less.
    pub fn narrow_by_sum(&mut self, suggested: Vec<f64>) -> Result<(), Infeasible> {
        // With these, no sum of weights times ranges can pass 2^127.
        const LARGEST_MULTIPLIER: u128 = 1 << 40;
        let usable = |multiplier: i128| if multiplier.unsigned_abs() <= LARGEST_MULTIPLIER { multiplier } else { 0 };
        let multipliers = Vec::from_iter(suggested.into_iter().map(scaled).map(usable));
        let rows = self.rows.iter().map(|row| &row.terms[..]);
        let Some(mut weights) = add_up(rows, &multipliers, self.variable_of_row(0)) else { return Ok(()) };
        let mut constant = 0;
        for (row, &multiplier) in self.rows.iter().zip(&multipliers) {
            ticks::spend(if multiplier == 0 { 2 } else { 10 * row.terms.len() });
            constant += multiplier * i128::from(row.constant);
            weights.push(-multiplier);
        }
        let terms = Vec::from_iter(weights.into_iter().enumerate().filter(|&(_, weight)| weight != 0));
        self.narrow(&terms, constant).map(drop)
    }

    /// `terms` are `(variable, weight)`, and add up to zero with the constant. Gives the variables that it has narrowed.
    fn narrow(&mut self, terms: &[(usize, i128)], constant: i128) -> Result<Vec<usize>, Infeasible> {
        ticks::spend(60 + 12 * terms.len());
        let mut lowest = constant;
        let mut highest = constant;
        for &(variable, weight) in terms {
            let ends = [self.ranges[variable].least, self.ranges[variable].most].map(|end| weight * i128::from(end));
            lowest += ends[0].min(ends[1]);
            highest += ends[0].max(ends[1]);
        }
        if lowest > 0 || highest < 0 {
            return Err(Infeasible);
        }
        let mut narrowed = Vec::new();
        for &(variable, weight) in terms {
            let range = self.ranges[variable];
            if weight.abs() * i128::from(range.span()) > highest.min(-lowest) {
                // How far it can be from the end of its range that makes the sum lowest, and from the other.
                let rise = -lowest / weight.abs();
                let fall = highest / weight.abs();
                let (above_least, below_most) = if weight > 0 { (rise, fall) } else { (fall, rise) };
                self.limit(variable, i128::from(range.most) - below_most, i128::from(range.least) + above_least)?;
                narrowed.push(variable);
            }
        }
        Ok(narrowed)
    }
}
