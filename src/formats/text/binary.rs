//! Telling a binary file that firecount does not read by its format's name.

/// What the file is, and what to save in its place.
pub fn refusal(bytes: &[u8]) -> Option<&'static str> {
    Some(match bytes {
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => {
            "this is an archive or a workbook; unpack it, or save the sheet as CSV"
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "this is an old Excel workbook, or another Office file; save the sheet as CSV",
        _ if bytes.starts_with(b"Octave-1-") => "this is Octave's own binary format; save it with -v7 or -text",
        _ if bytes.starts_with(b"\x89HDF\r\n") => "this is an HDF5 file; save the variables with -v7, or as CSV",
        _ if bytes.starts_with(b"\x93NUMPY") => "this is a NumPy array; save it as CSV, or with scipy.io.savemat",
        _ if is_mat_level_4(bytes) => "this is a MAT-file of level 4; save it with -v7",
        _ => return None,
    })
}

/// It has no signature. It starts with five numbers: a type of four digits, the rows, the columns, whether the matrix is complex,
/// and the length of the name that follows.
fn is_mat_level_4(bytes: &[u8]) -> bool {
    let Some((header, rest)) = bytes.split_at_checked(20) else { return false };
    let (words, _) = header.as_chunks::<4>();
    [u32::from_le_bytes, u32::from_be_bytes].into_iter().any(|number| {
        let name = rest.get(..number(words[4]) as usize).unwrap_or_default();
        number(words[0]) < 5000
            && number(words[3]) <= 1
            && matches!(name, [first, .., 0] if first.is_ascii_alphabetic())
    })
}
