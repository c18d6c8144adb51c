//! The text that Octave's `save` writes by default, whatever the file is called.

use super::sparse::Sparse;
use super::variables::{Role, Value, Variable};
use crate::formats::text::number;
use crate::formats::text::source::Mistake;
use crate::model::limits;

const NAME: &str = "# name: ";
const MISFIT: &str = "its entries do not fit its size";

pub fn recognises(text: &str) -> bool {
    text.starts_with('#') && text.lines().take(5).any(|line| line.starts_with(NAME)) && text.contains("# type: ")
}

pub fn read(text: &str) -> Result<Vec<Variable>, Mistake> {
    let (mut blocks, mut variables) = (blocks(text).into_iter(), Vec::new());
    while blocks.len() > 0 {
        collect("", &nested(&mut blocks, text.len(), 0)?, &mut variables);
    }
    Ok(variables)
}

/// One value: lines of `# key: value`, then its data.
#[derive(Default)]
struct Block<'a> {
    offset: usize,
    headers: Vec<(&'a str, &'a str)>,
    lines: Vec<&'a str>,
    /// The rows of a string.
    texts: Vec<&'a str>,
    /// The fields of a structure, or the elements of a cell array.
    parts: Vec<Block<'a>>,
}

/// In the order of the file, without their parts.
fn blocks(text: &str) -> Vec<Block<'_>> {
    let (mut blocks, mut rest) = (Vec::<Block>::new(), text);
    while !rest.is_empty() {
        let (line, after) = rest.split_once('\n').unwrap_or((rest, ""));
        if line.starts_with(NAME) {
            blocks.push(Block { offset: text.len() - rest.len(), ..Block::default() });
        }
        rest = after;
        let Some(block) = blocks.last_mut() else { continue };
        match line.trim().strip_prefix("# ").and_then(|header| header.split_once(": ")) {
            // A string may hold anything, line ends and headers too.
            Some(("length", length)) if block.is_text() => {
                let row = length.parse().ok().and_then(|length| rest.split_at_checked(length));
                let (row, after) = row.unwrap_or_else(|| rest.split_once('\n').unwrap_or((rest, "")));
                block.texts.push(row);
                rest = after;
            }
            Some(header) => block.headers.push(header),
            None if line.trim().is_empty() || line.starts_with('#') => {}
            None => block.lines.push(line.trim()),
        }
    }
    blocks
}

/// The next block, with those after it that are its parts.
fn nested<'a>(blocks: &mut impl Iterator<Item = Block<'a>>, end: usize, depth: usize) -> Result<Block<'a>, Mistake> {
    let mut block =
        blocks.next().ok_or_else(|| Mistake::new(end, "the file ends inside a structure or a cell array"))?;
    if depth > limits::NESTING {
        return Err(Mistake::new(block.offset, format!("the nesting is deeper than the limit of {}", limits::NESTING)));
    }
    for _ in 0..block.part_count().map_err(Mistake::at(block.offset))? {
        block.parts.push(nested(blocks, end, depth + 1)?);
    }
    Ok(block)
}

fn collect(prefix: &str, block: &Block, variables: &mut Vec<Variable>) {
    let name = format!("{prefix}{}", block.header("name").unwrap_or(""));
    if block.kind() == "scalar struct" {
        block.parts.iter().for_each(|field| collect(&format!("{name}."), field, variables));
    } else if Role::of(&name).is_some() {
        let value = block.value().unwrap_or_else(Value::Unreadable);
        variables.push(Variable { name, value, offset: Some(block.offset) });
    } else {
        variables.push(Variable::unread(name));
    }
}

fn numbers(line: &str) -> Result<Vec<i64>, String> {
    line.split_whitespace().map(number::integer).collect()
}

/// From zero, for a number that counts from one.
fn index(number: i64) -> Result<usize, String> {
    usize::try_from(number - 1).map_err(|_| "an entry lies outside the matrix".into())
}

impl<'a> Block<'a> {
    fn header(&self, key: &str) -> Option<&'a str> {
        self.headers.iter().find(|header| header.0 == key).map(|header| header.1)
    }

    fn kind(&self) -> &'a str {
        self.header("type").unwrap_or("").trim_start_matches("global ")
    }

    fn is_text(&self) -> bool {
        self.kind().ends_with("string")
    }

    fn count(&self, key: &str, default: usize) -> Result<usize, String> {
        self.header(key).map_or(Ok(default), |text| number::natural(text).map(|count| count as usize))
    }

    /// The size, and the lines that hold the entries.
    fn size(&self) -> Result<(Vec<usize>, &[&'a str]), String> {
        if self.header("ndims").is_none() {
            return Ok((vec![self.count("rows", 1)?, self.count("columns", 1)?], &self.lines));
        }
        let (size, lines) = self.lines.split_first().ok_or("it has no size")?;
        let size = size.split_whitespace().map(|text| number::natural(text).map(|size| size as usize));
        Ok((size.collect::<Result<_, _>>()?, lines))
    }

    fn part_count(&self) -> Result<usize, String> {
        match self.kind() {
            "cell" => Ok(self.size()?.0.into_iter().fold(1, usize::saturating_mul)),
            "lazy_index" => Ok(1),
            // Structures, objects and what a function handle has captured.
            _ => self.count("length", 0),
        }
    }

    fn value(&self) -> Result<Value, String> {
        match self.kind() {
            "cell" => {
                let name = |cell: &Block| (cell.is_text() && cell.texts.len() <= 1).then(|| cell.texts.concat());
                let names = self.parts.iter().map(name).collect::<Option<_>>();
                names.map(Value::Texts).ok_or_else(|| "expected a matrix of numbers, but found a cell array".into())
            }
            _ if self.is_text() => {
                Ok(Value::Texts(self.texts.iter().map(|it| it.trim_end_matches(' ').into()).collect()))
            }
            "lazy_index" => self.parts.first().ok_or(MISFIT)?.value(),
            "permutation matrix" => self.permutation().map(Value::from),
            kind if kind.ends_with("range") => self.range().map(Value::from),
            kind if ["matrix", "scalar", "bool"].iter().any(|end| kind.ends_with(end)) => {
                self.matrix().map(Value::from)
            }
            kind => Err(format!("expected a matrix, but found the type \"{kind}\"")),
        }
    }

    fn matrix(&self) -> Result<Sparse, String> {
        let (size, lines) = self.size()?;
        if self.header("ndims").is_some() {
            return Sparse::by_columns(
                &size,
                lines.iter().flat_map(|line| line.split_whitespace()).map(number::integer),
            );
        }
        let mut matrix = Sparse::filled(size[0], size[1], 0)?;
        let (is_sparse, is_diagonal) = (self.kind().contains("sparse"), self.kind().contains("diagonal"));
        let expected = if is_diagonal || size[1] == 0 { size[0].min(size[1]) } else { self.count("nnz", size[0])? };
        if lines.len() != expected {
            return Err(MISFIT.into());
        }
        for (number, line) in lines.iter().enumerate() {
            match numbers(line)?[..] {
                [row, column, entry] if is_sparse => matrix.set(index(row)?, index(column)?, entry)?,
                [entry] if is_diagonal => matrix.set(number, number, entry)?,
                ref row if !is_sparse && !is_diagonal && row.len() == matrix.columns => {
                    row.iter().enumerate().try_for_each(|(column, &entry)| matrix.set(number, column, entry))?
                }
                _ => return Err(MISFIT.into()),
            }
        }
        Ok(matrix)
    }

    /// For each column the row of its one, or with the orientation `r` for each row the column.
    fn permutation(&self) -> Result<Sparse, String> {
        let size = self.count("size", 0)?;
        let mut matrix = Sparse::filled(size, size, 0)?;
        for (column, line) in self.lines.iter().enumerate() {
            matrix.set(index(number::integer(line)?)?, column, 1)?;
        }
        match self.header("orient") {
            Some("c") if self.lines.len() == size => Ok(matrix),
            Some("r") if self.lines.len() == size => Ok(matrix.transposed()),
            _ => Err(MISFIT.into()),
        }
    }

    fn range(&self) -> Result<Sparse, String> {
        let [first, limit, step] = numbers(self.lines.first().ok_or(MISFIT)?)?[..] else { return Err(MISFIT.into()) };
        // Older versions write a row of equal numbers so, with its length as the limit.
        if step == 0 {
            return Sparse::filled(1, usize::try_from(limit).map_err(|_| MISFIT)?, first);
        }
        let count = (num_integer::div_floor(i128::from(limit) - i128::from(first), step.into()) + 1).max(0);
        let count =
            usize::try_from(count).ok().filter(|&count| count <= limits::NODES).ok_or("the range is too long")?;
        Sparse::by_columns(
            &[1, count],
            (0..count as i128).map(|k| Ok((i128::from(first) + k * i128::from(step)) as i64)),
        )
    }
}
