//! MAT-files of versions 6 and 7.

use std::panic;

use matrw::{MatVariable, MatlabType};

use super::{Value, Variable, by_columns, set, zeros};
use crate::formats::text::number;

pub fn read(bytes: &[u8]) -> Result<Vec<Variable>, String> {
    const DAMAGED: &str = "this MAT-file is damaged, or holds a kind of variable that cannot be read; \
        write the net alone with save('net.mat', 'Pre', 'Post', 'M0', '-v7')";
    if matches!(bytes.get(124..128), Some(b"\0\x02IM" | b"\x02\0MI")) {
        return Err("this is a MAT-file of version 7.3; save it with -v7".into());
    }
    // The crate panics on some damaged files.
    let Ok(Ok(file)) = panic::catch_unwind(|| matrw::load_matfile_from_u8(bytes)) else { return Err(DAMAGED.into()) };
    let mut variables = Vec::new();
    for (name, variable) in file.iter() {
        collect(name.clone(), variable, &mut variables);
    }
    Ok(variables)
}

fn collect(name: String, variable: &MatVariable, variables: &mut Vec<Variable>) {
    match variable {
        MatVariable::Compressed(inner) => collect(name, &inner.value, variables),
        MatVariable::Structure(_) => {
            for field in variable.fieldnames().unwrap_or_default() {
                collect(format!("{name}.{field}"), &variable[field.as_str()], variables);
            }
        }
        _ => variables.push(Variable { name, value: value(variable).unwrap_or_else(Value::Unreadable), offset: None }),
    }
}

fn value(variable: &MatVariable) -> Result<Value, String> {
    match variable {
        MatVariable::NumericArray(array) if !array.is_complex() => {
            Ok(Value::Numbers(by_columns(&array.dim, &integers(&array.value)?)?))
        }
        MatVariable::SparseArray(array) if !array.is_complex() && array.dim.len() == 2 => {
            let (mut matrix, entries) = (zeros(array.dim[0], array.dim[1])?, integers(&array.value)?);
            for (column, range) in array.jc.windows(2).enumerate() {
                for index in range[0]..range[1] {
                    let (&row, &entry) = array.ir.get(index).zip(entries.get(index)).ok_or("it is damaged")?;
                    set(&mut matrix, row, column, entry)?;
                }
            }
            Ok(Value::Numbers(matrix))
        }
        MatVariable::CellArray(cells) => {
            let texts: Option<Vec<String>> = cells.value.iter().map(text).collect();
            texts.map(Value::Texts).ok_or_else(|| "expected a matrix of numbers, but found a cell array".into())
        }
        _ => Err("expected a matrix of whole numbers".into()),
    }
}

fn text(cell: &MatVariable) -> Option<String> {
    match cell.numeric_type()? {
        MatlabType::UTF8(characters) | MatlabType::UTF16(characters) => Some(characters.iter().collect()),
        _ => None,
    }
}

fn integers(entries: &MatlabType) -> Result<Vec<i64>, String> {
    // Going through the digits gives every type the checks and messages that text gets.
    fn each<T: ToString>(entries: &[T]) -> Result<Vec<i64>, String> {
        entries.iter().map(|entry| number::integer(&entry.to_string())).collect()
    }
    // The shortest digits of a large double are not its exact value.
    let exact = |entry: f64| if entry.fract() == 0.0 { format!("{entry:.0}") } else { entry.to_string() };
    match entries {
        MatlabType::U8(entries) => each(entries),
        MatlabType::I8(entries) => each(entries),
        MatlabType::U16(entries) => each(entries),
        MatlabType::I16(entries) => each(entries),
        MatlabType::U32(entries) => each(entries),
        MatlabType::I32(entries) => each(entries),
        MatlabType::U64(entries) => each(entries),
        MatlabType::I64(entries) => each(entries),
        MatlabType::F32(entries) => entries.iter().map(|&entry| number::integer(&exact(entry.into()))).collect(),
        MatlabType::F64(entries) => entries.iter().map(|&entry| number::integer(&exact(entry))).collect(),
        MatlabType::BOOL(entries) => Ok(entries.iter().map(|&entry| entry.into()).collect()),
        MatlabType::UTF8(_) | MatlabType::UTF16(_) => Err("expected numbers, but found text".into()),
    }
}
