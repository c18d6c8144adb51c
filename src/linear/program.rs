//! A linear program in integers: its one way into HiGHS, and the one exact check of what HiGHS suggests.
//!
//! Any multiples of the rows, added up, give an inequality that every solution keeps. HiGHS's dual values only say
//! which multiples to take. So wrong ones can give a weak inequality, but never a false one.

use crate::control::Halt;
use crate::solvers::highs::{Draft, Model};

/// The multipliers' common denominator, which most of the fractions in an optimum divide.
pub const SCALE: i64 = 720_720;

/// `None` is no limit on that side.
#[derive(Debug, Clone, Copy, Default)]
pub struct Interval {
    pub least: Option<i128>,
    pub most: Option<i128>,
}

impl Interval {
    pub const FROM_ZERO: Self = Self { least: Some(0), most: None };

    pub fn in_floats(self) -> std::ops::RangeInclusive<f64> {
        self.least.map_or(f64::NEG_INFINITY, |least| least as f64)..=self.most.map_or(f64::INFINITY, |most| most as f64)
    }
}

pub struct Row {
    /// `(column, weight)`.
    pub terms: Vec<(usize, i128)>,
    pub sum: Interval,
}

/// Its total cost is to be minimised.
#[derive(Default)]
pub struct Program {
    /// `(cost, values)`.
    pub columns: Vec<(i64, Interval)>,
    pub rows: Vec<Row>,
}

/// In every solution, the columns times these weights add up to at least the constant. All is times [`SCALE`].
pub struct Inequality {
    pub weights: Vec<i128>,
    pub constant: i128,
    /// By row, how many times it was taken.
    pub multipliers: Vec<i128>,
}

impl Program {
    pub fn load<'a>(&self, in_integers: bool) -> Result<Model<'a>, Halt> {
        let mut draft = Draft::default();
        for &(cost, values) in &self.columns {
            draft.add_column(cost as f64, values.in_floats(), in_integers);
        }
        for row in &self.rows {
            draft.add_row(row.sum.in_floats(), row.terms.iter().map(|&(column, weight)| (column, weight as f64)));
        }
        Model::new(draft)
    }

    /// Takes each row about so many times. `None` if a number gets too large.
    pub fn inequality(&self, suggested: impl Iterator<Item = f64>) -> Option<Inequality> {
        let mut constant = 0i128;
        let mut multipliers = Vec::with_capacity(self.rows.len());
        for (row, multiplier) in self.rows.iter().zip(suggested.map(scaled)) {
            let side = if multiplier > 0 { row.sum.least } else { row.sum.most };
            constant = constant.checked_add(multiplier.checked_mul(side.unwrap_or(0))?)?;
            multipliers.push(if side.is_some() { multiplier } else { 0 });
        }
        let weights = add_up(self.rows.iter().map(|row| &row.terms[..]), &multipliers, self.columns.len())?;
        Some(Inequality { weights, constant, multipliers })
    }
}

/// A suggested multiplier in units of 1 / [`SCALE`].
pub fn scaled(multiplier: f64) -> i128 {
    (multiplier * SCALE as f64).round() as i128
}

/// By column, the sum of each row's terms times its multiplier. `None` if a number gets too large.
pub fn add_up<'r, Weight: Copy + Into<i128> + 'r>(
    rows: impl Iterator<Item = &'r [(usize, Weight)]>,
    multipliers: &[i128],
    columns: usize,
) -> Option<Vec<i128>> {
    let mut sums = vec![0i128; columns];
    for (terms, &multiplier) in rows.zip(multipliers).filter(|(_, multiplier)| **multiplier != 0) {
        for &(column, weight) in terms {
            sums[column] = sums[column].checked_add(multiplier.checked_mul(weight.into())?)?;
        }
    }
    Some(sums)
}
