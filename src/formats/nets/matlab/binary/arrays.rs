//! The few kinds of array that a net needs: numbers, dense or sparse, and names.

use super::elements::{DAMAGED, Stream, UINT8};
use crate::formats::nets::matlab::sparse::Sparse;
use crate::formats::nets::matlab::variables::Value;
use crate::model::limits;

// The classes of array. Those from SPARSE to LAST_NUMERIC hold numbers.
const CELL: u8 = 1;
const STRUCTURE: u8 = 2;
const CHARACTERS: u8 = 4;
const SPARSE: u8 = 5;
const LAST_NUMERIC: u8 = 15;
const OPAQUE: u8 = 17;

const IS_COMPLEX: i64 = 0x800;
const IS_LOGICAL: i64 = 0x200;

/// What every array starts with.
#[derive(Default)]
pub struct Header {
    pub name: String,
    flags: i64,
    size: Vec<usize>,
    /// The position in the stream at which the array ends.
    pub end: u64,
}

impl Header {
    pub fn read(stream: &mut Stream) -> Result<Self, String> {
        stream.skip_to(stream.position.next_multiple_of(8))?;
        let mut header = Self { end: stream.open_matrix()?, ..Self::default() };
        // An empty cell or field may have no more than its tag.
        if header.end > stream.position {
            header.flags = stream.data()?.integers()?.next().ok_or(DAMAGED)??;
            if header.class() != OPAQUE {
                header.size = stream.data()?.sizes()?;
            }
            header.name = String::from_utf8_lossy(&stream.data()?.bytes).trim_end_matches('\0').into();
        }
        Ok(header)
    }

    fn class(&self) -> u8 {
        self.flags as u8
    }

    pub fn is_single_structure(&self) -> bool {
        self.class() == STRUCTURE && self.size.iter().all(|&size| size == 1)
    }

    /// Reads what follows the header.
    pub fn value(&self, stream: &mut Stream) -> Result<Value, String> {
        match (self.class(), &self.size[..]) {
            (SPARSE..=LAST_NUMERIC, _) if self.flags & IS_COMPLEX == 0 => self.numbers(stream).map(Value::from),
            (CHARACTERS, &[rows, columns]) => {
                let padded = stream.data()?.rows_of_text(rows, columns)?;
                Ok(Value::Texts(padded.iter().map(|name| name.trim_end_matches(' ').into()).collect()))
            }
            (CELL, &[rows, columns]) if rows.saturating_mul(columns) <= limits::NODES => {
                (0..rows * columns).map(|_| name_in_cell(stream)).collect::<Result<_, _>>().map(Value::Texts)
            }
            _ => Err("expected a matrix of whole numbers".into()),
        }
    }

    fn numbers(&self, stream: &mut Stream) -> Result<Sparse, String> {
        let &[rows, columns] = &self.size[..] else { return Err("expected a matrix of two dimensions".into()) };
        let mut matrix = Sparse::filled(rows, columns, 0)?;
        let first = stream.data()?;
        // Octave gives a sparse logical matrix the class of a dense one.
        if self.class() != SPARSE && stream.position.next_multiple_of(8) >= self.end {
            return Sparse::by_columns(&self.size, first.integers()?);
        }
        let (row_of, starts, mut values) = (first.sizes()?, stream.data()?.sizes()?, stream.data()?);
        let count = *starts.get(columns).filter(|_| starts[0] == 0 && starts.is_sorted()).ok_or(DAMAGED)?;
        // MATLAB writes a byte for each logical entry, and calls them doubles.
        if self.flags & IS_LOGICAL != 0 && values.bytes.len() < 8 * count && values.bytes.len() <= row_of.len() {
            values.kind = UINT8;
        }
        let mut entries = row_of.into_iter().zip(values.integers()?);
        for (column, range) in starts[..=columns].windows(2).enumerate() {
            for _ in range[0]..range[1] {
                let (row, entry) = entries.next().ok_or(DAMAGED)?;
                if matrix.get(row, column) != 0 {
                    return Err(DAMAGED.into());
                }
                matrix.set(row, column, entry?)?;
            }
        }
        Ok(matrix)
    }
}

fn name_in_cell(stream: &mut Stream) -> Result<String, String> {
    let header = Header::read(stream)?;
    let (CHARACTERS, &[rows @ 0..=1, columns]) = (header.class(), &header.size[..]) else {
        return Err("expected a matrix of numbers, but found a cell array".into());
    };
    let name = stream.data()?.rows_of_text(rows, columns)?.concat();
    stream.skip_to(header.end)?;
    Ok(name)
}

/// What follows the header of a structure, before an array for each field.
pub fn field_names(stream: &mut Stream) -> Result<Vec<String>, String> {
    let (width, names) = (stream.data()?.sizes()?, stream.data()?.bytes);
    let name = |padded: &[u8]| String::from_utf8_lossy(padded.split(|&byte| byte == 0).next().unwrap_or(padded)).into();
    match width[..] {
        _ if names.is_empty() => Ok(Vec::new()),
        [width] if width > 0 && names.len() / width <= limits::NODES => Ok(names.chunks(width).map(name).collect()),
        _ => Err(DAMAGED.into()),
    }
}
