//! A mixed-integer linear program with exact coefficients, as HiGHS and the LP and MPS writers take it.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Domain {
    Binary,
    /// Any real number from zero up.
    Continuous,
}

#[derive(Debug, Clone)]
pub struct Column {
    /// Made by the formulation, never from a user's text.
    pub name: String,
    pub domain: Domain,
    pub cost: i64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sense {
    AtMost,
    Equal,
    AtLeast,
}

#[derive(Debug, Clone)]
pub struct Row {
    /// The family of constraints that the row belongs to.
    pub family: &'static str,
    /// `(column, coefficient)`, each column once.
    pub terms: Vec<(u32, i64)>,
    pub sense: Sense,
    pub constant: i128,
}

/// Minimise the total cost of the columns, subject to the rows.
#[derive(Debug, Clone, Default)]
pub struct Program {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}
