//! A net as variables of MATLAB or Octave: in a script, or in a file that `save` wrote.

pub mod binary;
pub mod octave_text;
pub mod script;

use super::matrices::{self, Matrix};
use super::reading::Remarks;
use crate::error::{Error, Result};
use crate::formats::text::source::Source;
use crate::model::{Net, names};

/// Entries of one matrix.
const MOST_ENTRIES: usize = 50_000_000;

#[derive(Debug, Clone)]
pub enum Value {
    /// Rows of one length.
    Numbers(Vec<Vec<i64>>),
    Texts(Vec<String>),
    /// Why the value is not known. That is an error only if the net needs it.
    Unreadable(String),
}

#[derive(Debug, Clone)]
pub struct Variable {
    /// `net.Pre` for a field of a structure.
    pub name: String,
    pub value: Value,
    /// Where it was last set, in a text file.
    pub offset: Option<usize>,
}

impl Variable {
    fn error(&self, source: &Source, cause: &str) -> Error {
        let cause = format!("in {}: {cause}", names::printable(&self.name));
        self.offset.map_or_else(|| source.error(&cause), |offset| source.error_at(offset, &cause))
    }

    fn matrix(&self, source: &Source) -> Result<Matrix> {
        match &self.value {
            Value::Numbers(rows) => Ok(Matrix::unnamed(rows.clone(), self.error(source, ""))),
            Value::Texts(_) => Err(self.error(source, "expected numbers, but found text")),
            Value::Unreadable(cause) => Err(self.error(source, cause)),
        }
    }

    fn has_negative_entry(&self) -> bool {
        matches!(&self.value, Value::Numbers(rows) if rows.iter().flatten().any(|&entry| entry < 0))
    }
}

/// The net that the variables `Pre`, `Post` and `M0` make, with the names in `places` and `transitions`.
pub fn net(mut variables: Vec<Variable>, source: &Source, remarks: &mut Remarks) -> Result<Net> {
    let mut take =
        |wanted: &[&str]| {
            let is_wanted = |variable: &mut Variable| {
                wanted.contains(&variable.name.rsplit('.').next().unwrap_or("").to_lowercase().as_str())
            };
            match &variables.extract_if(.., is_wanted).collect::<Vec<_>>()[..] {
                [first, second, ..] => Err(second
                    .error(source, &format!("{} is there too, and either may be meant", names::quoted(&first.name)))),
                found => Ok(found.first().cloned()),
            }
        };
    let (pre, post, initial) = (take(&["pre"])?, take(&["post"])?, take(&["m0", "m_0", "initial"])?);
    let (places, transitions) = (take(&["places"])?, take(&["transitions"])?);
    let others: Vec<String> =
        variables.iter().take(20).map(|variable| names::printable(&variable.name).into()).collect();
    let (Some(pre), Some(post)) = (pre, post) else {
        return Err(match variables.iter().find(|variable| variable.has_negative_entry()) {
            Some(incidence) => incidence.error(source, matrices::INCIDENCE),
            None => {
                source.error(format!("a net needs the variables Pre and Post; the others are: {}", others.join(", ")))
            }
        });
    };
    if !others.is_empty() {
        remarks.warn(&format!("the net is Pre, Post and M0; these variables were passed over: {}", others.join(", ")));
    }
    let mut texts = |variable: Option<Variable>| match variable? {
        Variable { value: Value::Texts(texts), .. } => Some(texts),
        other => {
            remarks.warn(&format!("{} is not a cell array of names, and was passed over", names::quoted(&other.name)));
            None
        }
    };
    let pre = pre.matrix(source)?.named(texts(places), texts(transitions))?;
    let initial = initial.map(|initial| initial.matrix(source)).transpose()?;
    matrices::assemble(&pre, &post.matrix(source)?, initial.as_ref(), remarks)
}

fn check_size(rows: usize, columns: usize) -> Result<(), String> {
    if rows.max(1).saturating_mul(columns.max(8)) > MOST_ENTRIES {
        return Err(format!("the matrix is larger than the limit of {MOST_ENTRIES} entries"));
    }
    Ok(())
}

fn zeros(rows: usize, columns: usize) -> Result<Vec<Vec<i64>>, String> {
    check_size(rows, columns)?;
    Ok(vec![vec![0; columns]; rows])
}

/// The rows of a matrix whose entries come column by column.
fn by_columns(size: &[usize], entries: &[i64]) -> Result<Vec<Vec<i64>>, String> {
    let &[rows, columns] = size else { return Err("expected a matrix of two dimensions".into()) };
    let mut matrix = zeros(rows, columns)?;
    if entries.len() != rows * columns {
        return Err(format!("it has {} entries, but its size is {rows} by {columns}", entries.len()));
    }
    for (index, &entry) in entries.iter().enumerate() {
        matrix[index % rows][index / rows] = entry;
    }
    Ok(matrix)
}

/// Sets an entry; `row` and `column` are from zero.
fn set(matrix: &mut [Vec<i64>], row: usize, column: usize, entry: i64) -> Result<(), String> {
    let cell = matrix.get_mut(row).and_then(|row| row.get_mut(column));
    *cell.ok_or("an entry lies outside the matrix")? = entry;
    Ok(())
}
