//! Someone else's answer: a list of count vectors in CSV or JSON, without witnesses.

use std::collections::HashSet;

use super::{CSV_COLUMNS, CSV_MARKING};
use crate::error::Result;
use crate::formats::text::grid::{self, Cell, Grid, Row};
use crate::formats::text::json::{self, Json};
use crate::formats::text::number;
use crate::formats::text::source::{Mistake, Source};
use crate::model::{Counts, Net, NodeKind, names};

/// Columns that a table of vectors may have besides the transitions.
const OTHER_COLUMNS: [&str; 10] = ["#", "id", "no", "node", "solution", "vector", "length", "k", "cost", "minimal"];

pub struct VectorReader<'a> {
    net: &'a Net,
    /// What was assumed or passed over.
    pub notes: Vec<String>,
    has_rounded: bool,
}

impl<'a> VectorReader<'a> {
    pub fn new(net: &'a Net) -> Self {
        Self { net, notes: Vec::new(), has_rounded: false }
    }

    pub fn list(&mut self, source: &Source) -> Result<Vec<Counts>> {
        if source.text.trim().is_empty() {
            return Err(source.error("it is empty; write [] for an answer without vectors"));
        } else if !source.text.trim_start().starts_with(['[', '{']) {
            return self.table(&source.text).map_err(|mistake| mistake.in_source(source));
        }
        json::read(source, |top| {
            let list = top.get("solutions").or(top.get("vectors")).unwrap_or(top);
            list.one_or_more().into_iter().map(|item| self.vector(item)).collect()
        })
    }

    /// `{transition: count}`, a full vector, or an object with either under "counts".
    pub fn vector(&mut self, item: Json) -> Result<Counts> {
        let vector = item.get("counts").filter(|inner| inner.is_object() || inner.is_vector()).unwrap_or(item);
        let mut dense = Vec::new();
        if vector.is_object() {
            dense.resize(self.net.transition_count(), 0);
            let mut given = HashSet::new();
            for entry in vector.entries()? {
                let t = self.net.find(NodeKind::Transition, entry.key).map_err(|cause| entry.key_error(cause))?;
                if !given.insert(t) {
                    return Err(entry.key_error("this transition is given by its id and by its label"));
                }
                dense[t] = self.count(entry.natural(), entry.as_number().unwrap_or(""))?;
            }
        } else {
            for entry in vector.items().map_err(|_| vector.expected("{transition: number} or a list of numbers"))? {
                dense.push(self.count(entry.natural(), entry.as_number().unwrap_or(""))?);
            }
        }
        self.counts(dense).map_err(|cause| vector.error(cause))
    }

    /// The exact count, or else the one that `text` is a solver's rounding noise away from.
    fn count<E>(&mut self, exact: Result<i64, E>, text: &str) -> Result<i64, E> {
        let Err(error) = exact else { return exact };
        // `1.000` is refused for being ambiguous, which rounding does not mend.
        let (Err(_), Some(count)) = (number::natural(text), number::rounded_count(text)) else { return Err(error) };
        if !std::mem::replace(&mut self.has_rounded, true) {
            self.notes.push(format!("counts within 1e-5 of a whole number were rounded, such as {text} to {count}"));
        }
        Ok(count)
    }

    fn cell(&mut self, cell: &Cell) -> Result<i64, Mistake> {
        self.count(cell.natural(), &cell.text.replacen(',', ".", 1))
    }

    /// A vector of the complemented net, with a last entry of 1, is accepted too.
    pub fn counts(&self, mut dense: Vec<i64>) -> Result<Counts, String> {
        let transitions = self.net.transition_count();
        if dense.len() == transitions + 1 && dense.last() == Some(&1) {
            dense.pop();
        }
        if dense.len() != transitions {
            let wanted = names::plural(transitions, "transition");
            return Err(format!("the vector has length {}, but the net has {wanted}", dense.len()));
        }
        let narrow: Result<Vec<u32>, _> = dense.into_iter().map(u32::try_from).collect();
        narrow.map(Counts::of_dense).map_err(|_| "a count is above the limit of 2^32 - 1".into())
    }

    fn table(&mut self, text: &str) -> Result<Vec<Counts>, Mistake> {
        let (mut rows, net) = (grid::rows(text), self.net);
        let is_transition = |cell: &Cell| net.lookup(NodeKind::Transition, cell.name()).is_some();
        let names_transitions = |row: &Row| row.iter().any(|cell| is_transition(cell) && !cell.looks_numeric());
        let is_header = |row: &Row| {
            own_columns(row).is_some()
                || (names_transitions(row) && row.iter().all(|c| is_transition(c) || !c.looks_numeric()))
        };
        if let Some(header) = rows.iter().position(is_header) {
            let body = rows.split_off(header + 1);
            if let Some(stray) = rows[..header].iter().find(|row| grid::is_data(row)) {
                return Err(Mistake::new(stray[0].offset, "there are numbers above the header"));
            }
            return self.by_header(&rows[header], body);
        }
        let grid = Grid::new(rows)?;
        if let Some(names) =
            grid.row_names.as_ref().filter(|names| names_transitions(names) || names.iter().all(is_transition))
        {
            let column = |index: usize| grid.body.iter().map(|row| row[index].clone()).collect();
            return self.by_header(names, (0..grid.body[0].len()).map(column).collect());
        }
        if grid.body.is_empty() {
            return Err(Mistake::new(0, "expected count vectors, one to a row, but there are no numbers"));
        }
        self.by_position(&grid)
    }

    fn by_position(&mut self, grid: &Grid) -> Result<Vec<Counts>, Mistake> {
        if let Some(cell) = grid.column_names.iter().flatten().find(|cell| !cell.looks_numeric()) {
            let unknown = self.net.find(NodeKind::Transition, cell.name()).err().unwrap_or_default();
            let advice = "Use the net's names in the header, or remove it if the columns are in the net's order";
            return Err(Mistake::new(
                cell.offset,
                format!("no name in this header is a transition: {unknown}\n{advice}"),
            ));
        }
        if let Some(title) = grid.titles.first() {
            self.notes.push(format!("{} was taken for a title", names::quoted(&title.text)));
        }
        if let Some(name) = grid.row_names.iter().flatten().find(|cell| !cell.looks_numeric()) {
            let name = names::quoted(&name.text);
            self.notes.push(format!("{name} is not a transition, so each row was read as one vector under its name"));
        }
        let mut vectors = Vec::new();
        for row in &grid.body {
            let dense = row.iter().map(|cell| self.cell(cell)).collect::<Result<_, _>>()?;
            vectors.push(self.counts(dense).map_err(Mistake::at(row.first().map_or(0, |cell| cell.offset)))?);
        }
        Ok(vectors)
    }

    fn by_header(&mut self, header: &Row, body: Vec<Row>) -> Result<Vec<Counts>, Mistake> {
        let columns = self.columns(header)?;
        let mut vectors = Vec::new();
        for row in body {
            let cause = || format!("this row has {} cells, but the header has {}", row.len(), header.len());
            if row.len() > header.len() || columns.iter().flatten().any(|&column| column >= row.len()) {
                return Err(Mistake::new(row[0].offset, cause()));
            }
            let dense = columns.iter().map(|column| column.map_or(Ok(0), |column| self.cell(&row[column])));
            let dense = dense.collect::<Result<_, _>>()?;
            vectors.push(self.counts(dense).map_err(Mistake::at(row[0].offset))?);
        }
        Ok(vectors)
    }

    /// By transition, its column.
    fn columns(&mut self, header: &Row) -> Result<Vec<Option<usize>>, Mistake> {
        let mut columns = vec![None; self.net.transition_count()];
        let [before, after] = own_columns(header).unwrap_or([0, 0]);
        for (column, cell) in header.iter().enumerate().take(header.len() - after).skip(before) {
            let t = match self.net.find(NodeKind::Transition, cell.name()) {
                Err(_) if cell.text.is_empty() || OTHER_COLUMNS.contains(&cell.text.to_lowercase().as_str()) => {
                    continue;
                }
                found => found.map_err(Mistake::at(cell.offset))?,
            };
            if columns[t].replace(column).is_some() {
                return Err(Mistake::new(cell.offset, format!("duplicate column {}", names::quoted(cell.name()))));
            }
        }
        if let Some(t) = columns.iter().position(Option::is_none) {
            let name = names::quoted(self.net.shown(NodeKind::Transition, t));
            self.notes.push(format!("transitions that are not named, such as {name}, were taken to fire 0 times"));
        }
        Ok(columns)
    }
}

/// If firecount has written the table: how many columns come before the counts, and how many after.
fn own_columns(row: &Row) -> Option<[usize; 2]> {
    let [before, after] = CSV_COLUMNS;
    let mut texts: Vec<&str> = row.iter().map(|cell| cell.text.as_str()).collect();
    let has_marking = texts.pop_if(|last| *last == CSV_MARKING).is_some();
    let is_own = texts.len() >= before.len() + after.len() && texts.starts_with(&before) && texts.ends_with(&after);
    is_own.then_some([before.len(), after.len() + usize::from(has_marking)])
}
