//! The few operations on matrices that are worked out.

use std::rc::Rc;

use super::workspace::{Workspace, too_hard};
use crate::formats::nets::matlab::sparse::Sparse;
use crate::formats::nets::matlab::variables::Value;
use crate::formats::text::number;
use crate::model::names;

/// A matrix, or why it is not known.
pub type Worked = Result<Rc<Sparse>, String>;

/// MATLAB computes in doubles, which round larger numbers.
const LARGEST: u64 = 1 << 53;

pub fn unknown_value() -> String {
    too_hard("cannot work this value out")
}

fn exact(number: i64) -> Result<i64, String> {
    if number.unsigned_abs() > LARGEST {
        Err(format!("{number} is above 2^53, so MATLAB may round it"))
    } else {
        Ok(number)
    }
}

pub fn literal(text: &str) -> Worked {
    Ok(Sparse::scalar(exact(number::integer(text)?)?).into())
}

pub fn variable(name: &str, workspace: &Workspace) -> Worked {
    match workspace.get(name) {
        Some(Value::Numbers(matrix)) => Ok(Rc::clone(matrix)),
        _ => Err(too_hard(&format!("does not know {} as a matrix or a number", names::quoted(name)))),
    }
}

fn natural(matrix: &Sparse) -> Result<usize, String> {
    matrix.as_scalar().and_then(|number| usize::try_from(number).ok()).ok_or_else(unknown_value)
}

pub fn call(function: &str, arguments: Vec<Worked>, workspace: &Workspace) -> Worked {
    let arguments = arguments.into_iter().collect::<Result<Vec<_>, _>>()?;
    let (rows, columns) = match (function, &arguments[..]) {
        _ if !workspace.is_built_in(function) => return Err(unknown_value()),
        ("sparse" | "full" | "double", [matrix]) => return Ok(Rc::clone(matrix)),
        ("zeros" | "ones" | "eye", [size]) => (natural(size)?, natural(size)?),
        ("zeros" | "ones" | "eye" | "sparse", [rows, columns]) => (natural(rows)?, natural(columns)?),
        _ => return Err(unknown_value()),
    };
    let mut matrix = Sparse::filled(rows, columns, (function == "ones").into())?;
    if function == "eye" {
        workspace.book_copying(rows.min(columns))?;
        (0..rows.min(columns)).try_for_each(|index| matrix.set(index, index, 1))?;
    }
    Ok(matrix.into())
}

pub fn transposed(matrix: &Sparse, workspace: &Workspace) -> Worked {
    workspace.book_copying(matrix.stored.len())?;
    Ok(matrix.transposed().into())
}

pub fn added(first: &Sparse, second: &Sparse, sign: i64, workspace: &Workspace) -> Worked {
    if (first.rows, first.columns) != (second.rows, second.columns) {
        return Err(unknown_value());
    }
    workspace.book_copying(first.stored.len() + second.stored.len())?;
    let mut sum = Sparse::filled(first.rows, first.columns, exact(first.fill + sign * second.fill)?)?;
    for &(row, column) in first.stored.keys().chain(second.stored.keys()) {
        sum.set(row, column, exact(first.get(row, column) + sign * second.get(row, column))?)?;
    }
    Ok(sum.into())
}

/// The blocks of each line side by side, and the lines one below the other.
pub fn joined(lines: Vec<Vec<Worked>>, workspace: &Workspace) -> Worked {
    let mut matrix = Sparse::default();
    for line in lines {
        let mut blocks = line.into_iter().collect::<Result<Vec<_>, _>>()?;
        blocks.retain(|block| block.rows + block.columns > 0);
        let Some(height) = blocks.first().map(|block| block.rows) else { continue };
        let (top, width) = (matrix.rows, blocks.iter().map(|block| block.columns).sum());
        if blocks.iter().any(|block| block.rows != height) {
            return Err("blocks of different heights stand side by side".into());
        } else if matrix.rows + matrix.columns > 0 && width != matrix.columns {
            return Err(format!("row {} has {width} numbers, but the first row has {}", top + 1, matrix.columns));
        }
        matrix = Sparse { stored: matrix.stored, ..Sparse::filled(top + height, width, 0)? };
        let mut left = 0;
        for block in blocks {
            paste(&block, &mut matrix, (top, left), workspace)?;
            left += block.columns;
        }
    }
    Ok(matrix.into())
}

/// `onto` is filled with zeros.
fn paste(block: &Sparse, onto: &mut Sparse, (top, left): (usize, usize), workspace: &Workspace) -> Result<(), String> {
    let filled = if block.fill == 0 { 0 } else { block.rows * block.columns };
    // A single number takes as much room in the file.
    if block.as_scalar().is_none() {
        workspace.book_copying(filled + block.stored.len())?;
    }
    (0..filled)
        .try_for_each(|index| onto.set(top + index / block.columns, left + index % block.columns, block.fill))?;
    block.stored.iter().try_for_each(|(&(row, column), &entry)| onto.set(top + row, left + column, entry))
}

/// `indices` are from one, and a single one counts down the columns. The matrix grows to hold the entry.
pub fn with_entry(mut matrix: Rc<Sparse>, indices: &[Rc<Sparse>], entry: i64, workspace: &Workspace) -> Worked {
    let from_zero = |index: &Sparse| natural(index)?.checked_sub(1).ok_or_else(unknown_value);
    let (row, column) = match indices {
        [row, column] => (from_zero(row)?, from_zero(column)?),
        [index] if matrix.rows == 1 || matrix.rows + matrix.columns == 0 => (0, from_zero(index)?),
        [index] if matrix.columns == 1 && matrix.rows > 1 => (from_zero(index)?, 0),
        [index] if from_zero(index)? < matrix.rows * matrix.columns => {
            (from_zero(index)? % matrix.rows, from_zero(index)? / matrix.rows)
        }
        _ => return Err(unknown_value()),
    };
    let mut grown = Sparse::filled(matrix.rows.max(row + 1), matrix.columns.max(column + 1), 0)?;
    if matrix.fill != 0 && (grown.rows, grown.columns) != (matrix.rows, matrix.columns) {
        paste(&matrix, &mut grown, (0, 0), workspace)?;
        matrix = Rc::new(grown.clone());
    } else if Rc::strong_count(&matrix) > 1 {
        workspace.book_copying(matrix.stored.len())?;
    }
    let own = Rc::make_mut(&mut matrix);
    (own.rows, own.columns) = (grown.rows, grown.columns);
    own.set(row, column, entry)?;
    Ok(matrix)
}
