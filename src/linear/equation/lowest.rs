//! Leaving out solutions of the equation that have another one just below them.
//!
//! Take one firing of a transition away, with those of its followers. That *harms* a side of a row's range if it moves the
//! sum towards that side, and the ranges of the counts alone would let the sum pass it. In a lowest solution, a transition
//! that fires more than it must has a side that it harms, with less room than its weight. So one that harms nothing fires no
//! more than it must; and where all that harm a side harm nothing else, the sum is near that side or none of them fires more.
//!
//! Every solution that is left out is therefore above one that stays. That loses no wanted vector *if all that stay can
//! fire*, so only the sweep may use this, and only once it has shown that.

use super::system::{COST, Equation, Infeasible};
use crate::control::ticks;

/// Each round can fuse transitions, which lets the next see more.
const MOST_ROUNDS: usize = 8;

/// The transitions of which one firing less makes a solution better.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Removable {
    All,
    ThoseWithCost,
}

/// A row, and 1 for the least of its range or -1 for the most. Weights of that sign harm it.
type Side = (usize, i64);

impl Equation {
    pub fn keep_lowest(&mut self, removable: Removable) -> Result<(), Infeasible> {
        for _ in 0..MOST_ROUNDS {
            if !self.narrow_to_lowest(removable)? {
                break;
            }
            self.simplify()?;
        }
        Ok(())
    }

    fn narrow_to_lowest(&mut self, removable: Removable) -> Result<bool, Infeasible> {
        let sides = self.binding_sides();
        let transitions = self.variable_of_row(0);
        let mut is_removable = vec![removable == Removable::All; transitions];
        for &(t, _) in &self.rows[COST].terms {
            is_removable[t] = true;
        }
        let mut harmed = vec![0; transitions];
        for (t, _) in sides.iter().flat_map(|&side| self.harming(side)) {
            harmed[t] += 1;
        }
        // All limits are worked out from the equation as it is, before any is applied.
        let mut limits = Vec::new();
        for t in self.open_transitions().filter(|&t| is_removable[t] && harmed[t] == 0) {
            limits.push((t, i64::MIN, self.ranges[t].least));
        }
        for (number, sign) in sides {
            if !self.harming((number, sign)).all(|(t, _)| is_removable[t] && harmed[t] == 1) {
                continue;
            }
            let room = self.harming((number, sign)).map(|(_, weight)| weight.abs() - 1).fold(0, i64::max);
            let row = &self.rows[number];
            let range = self.range_of_row(number);
            let variable = self.variable_of_row(number);
            let at_least_counts = row.constant + row.terms.iter().map(|&(t, w)| w * self.ranges[t].least).sum::<i64>();
            limits.push(match sign {
                1 => (variable, i64::MIN, at_least_counts.max(range.least + room)),
                _ => (variable, at_least_counts.min(range.most - room), i64::MAX),
            });
        }
        let mut has_changed = false;
        for (variable, least, most) in limits {
            has_changed |= self.limit(variable, least.into(), most.into())?;
        }
        Ok(has_changed)
    }

    /// The length and the cost are only limited from above, where fewer firings do no harm.
    fn binding_sides(&self) -> Vec<Side> {
        let mut sides = Vec::new();
        for (number, row) in self.rows.iter().enumerate().skip(COST + 1) {
            ticks::spend(30 + 20 * row.terms.len());
            let reach = self.reach(row);
            let range = self.range_of_row(number);
            if reach.least < range.least {
                sides.push((number, 1));
            }
            if reach.most > range.most {
                sides.push((number, -1));
            }
        }
        sides
    }

    fn harming(&self, (row, sign): Side) -> impl Iterator<Item = (usize, i64)> {
        self.rows[row].terms.iter().copied().filter(move |&(_, weight)| weight.signum() == sign)
    }
}
