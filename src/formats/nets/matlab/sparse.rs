//! A matrix as the entries that differ from the rest, so that its size alone costs nothing.

use std::collections::BTreeMap;

/// Entries of a matrix that the net needs.
const MOST_ENTRIES: usize = 50_000_000;

#[derive(Debug, Clone, Default)]
pub struct Sparse {
    pub rows: usize,
    pub columns: usize,
    /// The value of every entry that is not stored.
    pub fill: i64,
    /// By row and column, from zero.
    pub stored: BTreeMap<(usize, usize), i64>,
}

impl Sparse {
    pub fn filled(rows: usize, columns: usize, fill: i64) -> Result<Self, String> {
        if rows.max(1).saturating_mul(columns.max(8)) > MOST_ENTRIES {
            return Err(format!("the matrix is larger than the limit of {MOST_ENTRIES} entries"));
        }
        Ok(Self { rows, columns, fill, stored: BTreeMap::new() })
    }

    pub fn scalar(number: i64) -> Self {
        Self { rows: 1, columns: 1, fill: number, stored: BTreeMap::new() }
    }

    /// A matrix whose entries come column by column.
    pub fn by_columns(size: &[usize], entries: impl Iterator<Item = Result<i64, String>>) -> Result<Self, String> {
        let &[rows, columns] = size else { return Err("expected a matrix of two dimensions".into()) };
        let (mut matrix, mut count) = (Self::filled(rows, columns, 0)?, 0);
        for entry in entries {
            matrix.set(count % rows.max(1), count / rows.max(1), entry?)?;
            count += 1;
        }
        if count != rows * columns {
            return Err(format!("it has {count} entries, but its size is {rows} by {columns}"));
        }
        Ok(matrix)
    }

    pub fn get(&self, row: usize, column: usize) -> i64 {
        self.stored.get(&(row, column)).copied().unwrap_or(self.fill)
    }

    pub fn set(&mut self, row: usize, column: usize, entry: i64) -> Result<(), String> {
        if row >= self.rows || column >= self.columns {
            return Err("an entry lies outside the matrix".into());
        } else if entry == self.fill {
            self.stored.remove(&(row, column));
        } else {
            self.stored.insert((row, column), entry);
        }
        Ok(())
    }

    pub fn as_scalar(&self) -> Option<i64> {
        (self.rows == 1 && self.columns == 1).then(|| self.get(0, 0))
    }

    pub fn transposed(&self) -> Self {
        let stored = self.stored.iter().map(|(&(row, column), &entry)| ((column, row), entry)).collect();
        Self { rows: self.columns, columns: self.rows, fill: self.fill, stored }
    }

    pub fn has_negative_entry(&self) -> bool {
        self.fill < 0 || self.stored.values().any(|&entry| entry < 0)
    }

    pub fn to_rows(&self) -> Vec<Vec<i64>> {
        let mut rows: Vec<Vec<i64>> = (0..self.rows).map(|_| vec![self.fill; self.columns]).collect();
        self.stored.iter().for_each(|(&(row, column), &entry)| rows[row][column] = entry);
        rows
    }
}

impl PartialEq for Sparse {
    fn eq(&self, other: &Self) -> bool {
        (self.rows, self.columns) == (other.rows, other.columns)
            && if self.fill == other.fill { self.stored == other.stored } else { self.to_rows() == other.to_rows() }
    }
}
