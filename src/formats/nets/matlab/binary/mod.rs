//! MAT-files of versions 6 and 7, after MathWorks' "MAT-File Format".
//!
//! Only the net's variables are read, and structures, which may hold them. Of any other just the name
//! is inflated. The crates read a whole file at once, with no limit on its depth or its inflated size.

mod arrays;
mod elements;

use std::io::Read;

use bytesize::ByteSize;
use flate2::read::ZlibDecoder;

use super::variables::{HOW_TO_SAVE, Role, Value, Variable};
use crate::model::names;
use arrays::Header;
use elements::{ByteOrder, COMPRESSED, DAMAGED, MATRIX, Stream};

const HEADER_BYTES: usize = 128;
/// Of all that is read or passed over inside the variables, once inflated.
const MOST_BYTES: u64 = 1 << 30;
/// Of a variable's name and size, which are read even past that limit.
const MOST_HEADER_BYTES: u64 = 4096;
/// Structures inside structures that are still looked into.
const MOST_DEPTH: usize = 16;

pub fn read(bytes: &[u8]) -> Result<Vec<Variable>, String> {
    let order = match bytes.get(HEADER_BYTES - 4..HEADER_BYTES) {
        Some(b"\0\x01IM") => ByteOrder { is_big_endian: false },
        Some(b"\x01\0MI") => ByteOrder { is_big_endian: true },
        Some(b"\0\x02IM" | b"\x02\0MI") => return Err("this is a MAT-file of version 7.3; save it with -v7".into()),
        _ => return Err("the header of this MAT-file is damaged".into()),
    };
    let (mut variables, mut offset, mut bytes_left) = (Vec::new(), HEADER_BYTES, MOST_BYTES);
    while bytes[offset..].iter().take(8).any(|&byte| byte != 0) {
        let located =
            |cause: String| format!("the variable at byte {offset}: {cause}; write the net alone with {HOW_TO_SAVE}");
        let (reader, size) = element(&bytes[offset..], order).ok_or(DAMAGED.into()).map_err(located)?;
        let past_limit = format!("it inflates to more than the limit of {}", ByteSize(MOST_BYTES));
        let mut stream = Stream::new(reader, order, MOST_HEADER_BYTES, past_limit);
        read_variable(&mut stream, bytes_left, &mut variables).map_err(located)?;
        bytes_left = bytes_left.saturating_sub(stream.position);
        offset += size;
    }
    Ok(variables)
}

/// The array that these bytes start with, and how many of them it takes.
fn element(bytes: &[u8], order: ByteOrder) -> Option<(Box<dyn Read + '_>, usize)> {
    let (kind, size) = (order.unsigned(bytes.get(..4)?) as u32, 8 + order.unsigned(bytes.get(4..8)?) as usize);
    match kind {
        MATRIX => Some((Box::new(bytes.get(..size)?), size.next_multiple_of(8).min(bytes.len()))),
        COMPRESSED => Some((Box::new(ZlibDecoder::new(bytes.get(8..size)?)), size)),
        _ => None,
    }
}

fn read_variable(stream: &mut Stream, bytes_left: u64, variables: &mut Vec<Variable>) -> Result<(), String> {
    let header = Header::read(stream)?;
    stream.limit = bytes_left.max(MOST_HEADER_BYTES);
    let known = variables.len();
    // MATLAB keeps the insides of its objects in a variable without a name.
    if !header.name.is_empty() {
        collect(header.name.clone(), &header, stream, 0, variables)?;
    }
    if variables[known..].iter().any(|it| !matches!(it.value, Value::Unreadable(_))) && header.end <= stream.limit {
        // Some writers count padding into the size that they do not write.
        stream.skip_to(stream.position.max(header.end.saturating_sub(7)))?;
        stream.check_end()?;
    }
    Ok(())
}

/// The stream is at the end of the header, and is left anywhere within the array.
fn collect(
    name: String,
    header: &Header,
    stream: &mut Stream,
    depth: usize,
    variables: &mut Vec<Variable>,
) -> Result<(), String> {
    if !header.is_single_structure() || depth == MOST_DEPTH {
        let variable = Variable::unread(name);
        let value = match Role::of(&variable.name) {
            Some(_) => header.value(stream).unwrap_or_else(Value::Unreadable),
            None => variable.value,
        };
        variables.push(Variable { value, ..variable });
        return Ok(());
    }
    let fields = arrays::field_names(stream)?;
    if header.end > stream.limit && fields.iter().all(|field| Role::of(field).is_none()) {
        variables.push(Variable::unread(name));
        return Ok(());
    }
    let mut next = stream.position;
    for field in fields {
        let inner = stream.skip_to(next).and_then(|()| Header::read(stream));
        let inner = inner.map_err(|cause| format!("in {}: {cause}", names::printable(&name)))?;
        collect(format!("{name}.{field}"), &inner, stream, depth + 1, variables)?;
        next = inner.end;
    }
    Ok(())
}
