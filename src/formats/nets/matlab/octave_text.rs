//! The text that Octave's `save` writes by default, whatever the file is called.

use super::{Value, Variable, by_columns, set, zeros};
use crate::formats::text::number;

const NAME: &str = "# name: ";
const CELL: &str = "<cell-element>";

pub fn recognises(text: &str) -> bool {
    text.starts_with('#') && text.lines().take(5).any(|line| line.starts_with(NAME)) && text.contains("# type: ")
}

pub fn read(text: &str) -> Vec<Variable> {
    let starts: Vec<usize> = text.match_indices(NAME).map(|(offset, _)| offset).chain([text.len()]).collect();
    let mut variables: Vec<Variable> = Vec::new();
    for range in starts.windows(2) {
        let block = Block::new(&text[range[0]..range[1]]);
        let name = block.header("name").unwrap_or("");
        if name != CELL {
            // The fields of a structure follow it as variables of their own.
            if block.header("type") != Some("scalar struct") {
                let value = block.value().unwrap_or_else(Value::Unreadable);
                variables.push(Variable { name: name.into(), value, offset: Some(range[0]) });
            }
        } else if let Some(Variable { value, .. }) = variables.last_mut() {
            match (&mut *value, &block.lines[..]) {
                (Value::Texts(texts), [text]) if block.is_text() => texts.push((*text).into()),
                _ => *value = Value::Unreadable("expected a matrix of numbers, but found a cell array".into()),
            }
        }
    }
    variables
}

/// One variable: lines of `# key: value`, then its data.
struct Block<'a> {
    headers: Vec<(&'a str, &'a str)>,
    lines: Vec<&'a str>,
}

impl<'a> Block<'a> {
    fn new(text: &'a str) -> Self {
        let mut block = Self { headers: Vec::new(), lines: Vec::new() };
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            match line.strip_prefix("# ").and_then(|header| header.split_once(": ")) {
                Some(header) => block.headers.push(header),
                None => block.lines.push(line),
            }
        }
        block
    }

    fn header(&self, key: &str) -> Option<&'a str> {
        self.headers.iter().find(|header| header.0 == key).map(|header| header.1)
    }

    fn is_text(&self) -> bool {
        self.header("type").is_some_and(|kind| kind.ends_with("string"))
    }

    fn value(&self) -> Result<Value, String> {
        let kind = self.header("type").unwrap_or("");
        if kind == "cell" {
            return Ok(Value::Texts(Vec::new()));
        } else if !["matrix", "scalar", "bool"].iter().any(|end| kind.ends_with(end)) || kind.contains("permutation") {
            return Err(format!("expected a matrix, but found the type \"{kind}\""));
        }
        let numbers = |line: &&str| line.split_whitespace().map(number::integer).collect();
        let lines: Vec<Vec<i64>> = self.lines.iter().map(numbers).collect::<Result<_, _>>()?;
        let index = |number: i64| usize::try_from(number).unwrap_or(usize::MAX);
        if self.header("ndims").is_some() {
            let (size, entries) = lines.split_first().ok_or("it has no size")?;
            return by_columns(&Vec::from_iter(size.iter().copied().map(index)), &entries.concat()).map(Value::Numbers);
        }
        let size = |key: &str| self.header(key).map_or(Ok(1), number::natural).map(index);
        let mut matrix = zeros(size("rows")?, size("columns")?)?;
        let is_whole = match self.header("nnz") {
            Some(_) => lines.len() == size("nnz")?,
            None if kind.contains("diagonal") => lines.len() == size("rows")?.min(size("columns")?),
            None => lines.len() == matrix.len() && lines.iter().zip(&matrix).all(|(line, row)| line.len() == row.len()),
        };
        if !is_whole {
            return Err("its entries do not fit its size".into());
        }
        for (number, line) in lines.iter().enumerate() {
            match line[..] {
                [row, column, entry] if kind.contains("sparse") => {
                    set(&mut matrix, index(row - 1), index(column - 1), entry)?
                }
                [entry] if kind.contains("diagonal") => set(&mut matrix, number, number, entry)?,
                _ if kind.contains("sparse") || kind.contains("diagonal") => return Err("it is damaged".into()),
                _ => matrix[number].clone_from(line),
            }
        }
        Ok(Value::Numbers(matrix))
    }
}
