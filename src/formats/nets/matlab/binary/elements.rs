//! The tagged elements of which a MAT-file of level 5 consists, as a stream.

use std::io::{self, Read};

use crate::formats::text::number;

pub const DAMAGED: &str = "it is damaged";

// The types of element.
const INT8: u32 = 1;
pub const UINT8: u32 = 2;
const INT16: u32 = 3;
const UINT16: u32 = 4;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const SINGLE: u32 = 7;
const DOUBLE: u32 = 9;
const INT64: u32 = 12;
const UINT64: u32 = 13;
pub const MATRIX: u32 = 14;
pub const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;
const UTF16: u32 = 17;
const UTF32: u32 = 18;

#[derive(Debug, Clone, Copy)]
pub struct ByteOrder {
    pub is_big_endian: bool,
}

impl ByteOrder {
    /// Of at most eight bytes.
    pub fn unsigned(self, bytes: &[u8]) -> u64 {
        let shift_in = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, shift_in) } else { bytes.iter().rev().fold(0, shift_in) }
    }
}

/// The bytes of one variable, inflated if need be.
pub struct Stream<'a> {
    reader: Box<dyn Read + 'a>,
    order: ByteOrder,
    pub position: u64,
    /// Reading past this is an error, whose cause is `past_limit`.
    pub limit: u64,
    past_limit: String,
}

/// An element that holds numbers or characters.
pub struct Data {
    pub kind: u32,
    pub bytes: Vec<u8>,
    order: ByteOrder,
}

impl<'a> Stream<'a> {
    pub fn new(reader: Box<dyn Read + 'a>, order: ByteOrder, limit: u64, past_limit: String) -> Self {
        Self { reader, order, position: 0, limit, past_limit }
    }

    /// Enters an array, and gives the position of its end.
    pub fn open_matrix(&mut self) -> Result<u64, String> {
        let tag = self.take(8)?;
        if self.order.unsigned(&tag[..4]) != u64::from(MATRIX) {
            return Err(DAMAGED.into());
        }
        Ok(self.position + self.order.unsigned(&tag[4..]))
    }

    pub fn data(&mut self) -> Result<Data, String> {
        self.skip_to(self.position.next_multiple_of(8))?;
        let tag = self.take(8)?;
        let first = self.order.unsigned(&tag[..4]) as u32;
        // Up to four bytes are kept in the tag itself.
        let (kind, bytes) = match first >> 16 {
            0 => (first, self.take(self.order.unsigned(&tag[4..]))?),
            size => (first & 0xffff, tag.get(4..4 + size as usize).ok_or(DAMAGED)?.to_vec()),
        };
        Ok(Data { kind, bytes, order: self.order })
    }

    pub fn skip_to(&mut self, position: u64) -> Result<(), String> {
        self.copy(position.checked_sub(self.position).ok_or(DAMAGED)?, &mut io::sink())
    }

    /// The buffer grows with what is really there, whatever size a tag claims.
    fn take(&mut self, size: u64) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        self.copy(size, &mut bytes)?;
        Ok(bytes)
    }

    fn copy(&mut self, size: u64, into: &mut impl io::Write) -> Result<(), String> {
        if self.position + size > self.limit {
            return Err(self.past_limit.clone());
        }
        self.position += size;
        match io::copy(&mut self.reader.by_ref().take(size), into) {
            Ok(copied) if copied == size => Ok(()),
            _ => Err(DAMAGED.into()),
        }
    }

    /// Compressed data has a checksum, which is looked at only once the stream has ended.
    pub fn check_end(&mut self) -> Result<(), String> {
        const MOST_PADDING: u64 = 64;
        io::copy(&mut self.reader.by_ref().take(MOST_PADDING), &mut io::sink()).map(drop).map_err(|_| DAMAGED.into())
    }
}

impl Data {
    fn width(&self) -> Result<usize, String> {
        match self.kind {
            INT8 | UINT8 | UTF8 => Ok(1),
            INT16 | UINT16 | UTF16 => Ok(2),
            INT32 | UINT32 | SINGLE | UTF32 => Ok(4),
            DOUBLE | INT64 | UINT64 => Ok(8),
            _ => Err(DAMAGED.into()),
        }
    }

    fn units(&self) -> Result<impl Iterator<Item = u64>, String> {
        Ok(self.bytes.chunks_exact(self.width()?).map(|unit| self.order.unsigned(unit)))
    }

    pub fn integers(&self) -> Result<impl Iterator<Item = Result<i64, String>>, String> {
        // Going through the digits gives every type the checks and messages that text gets. The shortest
        // digits of a large double are not its exact value.
        let exact = |entry: f64| if entry.fract() == 0.0 { format!("{entry:.0}") } else { entry.to_string() };
        Ok(self.units()?.map(move |unit| match self.kind {
            _ if unit == 0 => Ok(0),
            INT8 => Ok((unit as i8).into()),
            INT16 => Ok((unit as i16).into()),
            INT32 => Ok((unit as i32).into()),
            INT64 => number::integer(&(unit as i64).to_string()),
            SINGLE => number::integer(&exact(f32::from_bits(unit as u32).into())),
            DOUBLE => number::integer(&exact(f64::from_bits(unit))),
            _ => number::integer(&unit.to_string()),
        }))
    }

    pub fn sizes(&self) -> Result<Vec<usize>, String> {
        self.integers()?.map(|size| usize::try_from(size?).map_err(|_| DAMAGED.into())).collect()
    }

    /// The rows of a matrix of characters, which come column by column.
    pub fn rows_of_text(&self, rows: usize, columns: usize) -> Result<Vec<String>, String> {
        const NOT_TEXT: &str = "its text is not valid Unicode";
        let (mut units, mut width) = (Vec::from_iter(self.units()?), self.width()?);
        // Some writers give the size in characters, and others in the units of the encoding.
        if width == 1 && units.len() != rows * columns {
            units = str::from_utf8(&self.bytes).map_err(|_| NOT_TEXT)?.chars().map(u64::from).collect();
            width = 4;
        }
        if rows > 1 && units.len() != rows * columns {
            return Err(DAMAGED.into());
        }
        let row = |row: usize| {
            let units = units.iter().skip(row).step_by(rows);
            match width {
                1 => String::from_utf8(units.map(|&unit| unit as u8).collect()).ok(),
                2 => String::from_utf16(&Vec::from_iter(units.map(|&unit| unit as u16))).ok(),
                _ => units.map(|&unit| char::from_u32(unit as u32)).collect(),
            }
        };
        (0..rows.min(units.len())).map(|number| row(number).ok_or_else(|| NOT_TEXT.into())).collect()
    }
}
