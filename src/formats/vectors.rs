//! Someone else's answer: a list of count vectors in CSV or JSON, without witnesses.

use super::grid::{self, Cell, Grid, Row};
use super::json::{self, Json};
use super::result::CSV_COLUMNS;
use super::source::{Mistake, Source};
use super::spec;
use crate::error::Result;
use crate::model::{Counts, Net, NodeKind, names};

/// Columns that a table of vectors may have besides the transitions.
const OTHER_COLUMNS: [&str; 10] = ["#", "id", "no", "node", "solution", "vector", "length", "k", "cost", "minimal"];

pub fn read(source: &Source, net: &Net) -> Result<Vec<Counts>> {
    if source.text.trim().is_empty() {
        return Err(source.error("it is empty; write [] for an answer without vectors"));
    } else if !source.text.trim_start().starts_with(['[', '{']) {
        return read_csv(&source.text, net).map_err(|mistake| mistake.in_source(source));
    }
    json::read(source, |top| {
        let list = top.get("solutions").or(top.get("vectors")).unwrap_or(top);
        list.one_or_more().into_iter().map(|item| read_json(item, net)).collect()
    })
}

/// `{transition: count}`, a full vector, or an object with either under "counts".
pub fn read_json(item: Json, net: &Net) -> Result<Counts> {
    let vector = item.get("counts").filter(|inner| inner.is_object() || inner.is_vector()).unwrap_or(item);
    let dense = match vector.is_vector() {
        true => vector.items()?.into_iter().map(Json::natural).collect::<Result<_>>()?,
        false => spec::by_name(vector, net, NodeKind::Transition, 0)?,
    };
    counts(dense, net).map_err(|cause| vector.error(cause))
}

/// A vector of the complemented net, with a last entry of 1, is accepted too.
fn counts(mut dense: Vec<i64>, net: &Net) -> Result<Counts, String> {
    let transitions = net.transition_count();
    if dense.len() == transitions + 1 && dense.last() == Some(&1) {
        dense.pop();
    }
    if dense.len() != transitions {
        return Err(format!(
            "the vector has length {}, but the net has {}",
            dense.len(),
            names::plural(transitions, "transition")
        ));
    }
    let narrow: Result<Vec<u32>, _> = dense.into_iter().map(u32::try_from).collect();
    narrow.map(Counts::of_dense).map_err(|_| "a count is above the limit of 2^32 - 1".into())
}

fn read_csv(text: &str, net: &Net) -> Result<Vec<Counts>, Mistake> {
    let mut rows = grid::rows(text);
    let is_transition = |cell: &Cell| net.lookup(NodeKind::Transition, cell.name()).is_some();
    let names_transitions = |row: &Row| row.iter().any(|cell| is_transition(cell) && !cell.looks_numeric());
    let is_header = |row: &Row| {
        is_own_header(row) || (names_transitions(row) && row.iter().all(|c| is_transition(c) || !c.looks_numeric()))
    };
    if let Some(header) = rows.iter().position(is_header) {
        let body = rows.split_off(header + 1);
        if let Some(stray) = rows[..header].iter().flatten().find(|cell| cell.looks_numeric()) {
            return Err(Mistake::new(stray.offset, "there are numbers above the header"));
        }
        return by_header(&rows[header], body, net);
    }
    let grid = Grid::new(rows)?;
    if let Some(names) = grid.row_names.as_ref().filter(|names| names.iter().all(is_transition)) {
        let column = |index: usize| grid.body.iter().map(|row| row[index].clone()).collect();
        return by_header(names, (0..grid.body[0].len()).map(column).collect(), net);
    }
    if grid.body.is_empty() {
        return Err(Mistake::new(0, "expected count vectors, one to a row, but there are no numbers"));
    }
    (grid.numbers()?.into_iter().zip(&grid.body))
        .map(|(dense, row)| counts(dense, net).map_err(Mistake::at(row.first().map_or(0, |cell| cell.offset))))
        .collect()
}

fn is_own_header(row: &Row) -> bool {
    let [before, after] = CSV_COLUMNS;
    let texts: Vec<&str> = row.iter().map(|cell| cell.text.as_str()).collect();
    texts.len() >= before.len() + after.len() && texts.starts_with(&before) && texts.ends_with(&after)
}

fn by_header(header: &Row, body: Vec<Row>, net: &Net) -> Result<Vec<Counts>, Mistake> {
    let mut columns: Vec<Option<usize>> = vec![None; net.transition_count()];
    let own = is_own_header(header).then(|| CSV_COLUMNS[0].len()..header.len() - CSV_COLUMNS[1].len());
    for column in own.clone().unwrap_or(0..header.len()) {
        let cell = &header[column];
        let t = match net.find(NodeKind::Transition, cell.name()) {
            Err(_) if cell.text.is_empty() || OTHER_COLUMNS.contains(&cell.text.to_lowercase().as_str()) => continue,
            found => found.map_err(Mistake::at(cell.offset))?,
        };
        if columns[t].replace(column).is_some() {
            return Err(Mistake::new(cell.offset, format!("duplicate column {}", names::quoted(cell.name()))));
        }
    }
    let vector = |row: Row| {
        let misfit = || {
            Mistake::new(
                row[0].offset,
                format!("this row has {} cells, but the header has {}", row.len(), header.len()),
            )
        };
        if row.len() > header.len() {
            return Err(misfit());
        }
        let count =
            |column: &Option<usize>| column.map_or(Ok(0), |column| row.get(column).ok_or_else(misfit)?.natural());
        counts(columns.iter().map(count).collect::<Result<_, _>>()?, net).map_err(Mistake::at(row[0].offset))
    };
    body.into_iter().map(vector).collect()
}
