//! A net as its Pre and Post matrices, a row for each place, in one CSV file or in several.

use std::path::{Path, PathBuf};

use super::reading::{ReadOptions, Remarks};
use crate::error::{Error, Result};
use crate::formats::text::grid::{self, Cell, Grid, Row};
use crate::formats::text::source::Source;
use crate::model::{ArcKind, Net, NetDraft, Node, NodeKind, names};

const POST_WORDS: &[&str] = &["post"];
const INITIAL_WORDS: &[&str] = &["m0", "initial"];

pub const INCIDENCE: &str = "with its negative entries this looks like an incidence matrix, C = Post - Pre, but \
    firecount needs Pre and Post: a place that a transition both needs and gives back cancels out in C, and still \
    decides what can fire. If the net has no such self-loop, Pre is max(-C, 0) and Post is max(C, 0)";

pub struct Matrix {
    rows: Vec<Vec<i64>>,
    row_names: Option<Vec<String>>,
    column_names: Option<Vec<String>>,
    /// Where the matrix is, as the start of a message.
    location: String,
}

impl Matrix {
    /// `located` is an error with no cause, which points at the matrix.
    pub fn unnamed(rows: Vec<Vec<i64>>, located: Error) -> Self {
        Self { rows, row_names: None, column_names: None, location: located.to_string() }
    }

    /// The same matrix, with names for its rows and its columns.
    pub fn named(self, places: Option<Vec<String>>, transitions: Option<Vec<String>>) -> Result<Self> {
        let (rows, columns) = self.shape();
        for (names, count, what) in [(&places, rows, "place"), (&transitions, columns, "transition")] {
            if let Some(names) = names.as_ref().filter(|names| names.len() != count) {
                let given = names::plural(names.len(), &format!("{what} name"));
                return Err(self.error(format!("Pre is {rows} by {columns}, a row for each place, but has {given}")));
            }
        }
        Ok(Self { row_names: places.or(self.row_names), column_names: transitions.or(self.column_names), ..self })
    }

    pub fn from_csv(source: &Source) -> Result<Self> {
        Self::from_rows(source, grid::rows(&source.text))
    }

    fn from_rows(source: &Source, rows: Vec<Row>) -> Result<Self> {
        let offset = rows.first().map_or(0, |row| row[0].offset);
        let grid = Grid::new(rows).map_err(|mistake| mistake.in_source(source))?;
        if grid.body.is_empty() {
            return Err(source.error_at(offset, "expected a matrix, but there are no numbers"));
        }
        let is_table = grid.body.len() > 1 && grid.body[0].len() > 1;
        if let Some(negative) = grid.body.iter().flatten().find(|cell| is_table && cell.is_negative()) {
            return Err(source.error_at(negative.offset, INCIDENCE));
        }
        let names =
            |cells: &Option<Row>| cells.as_ref().map(|cells| cells.iter().map(|cell| cell.name().into()).collect());
        Ok(Self {
            row_names: names(&grid.row_names),
            column_names: names(&grid.column_names),
            ..Self::unnamed(grid.numbers().map_err(|mistake| mistake.in_source(source))?, source.error_at(offset, ""))
        })
    }

    pub fn has_negative_entry(&self) -> bool {
        self.rows.iter().flatten().any(|&entry| entry < 0)
    }

    fn shape(&self) -> (usize, usize) {
        (self.rows.len(), self.rows.first().map_or(0, Vec::len))
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::Input(format!("{}{cause}", self.location))
    }
}

/// Whether the file starts with rows that are mostly numbers, so that prose gets no error about cells.
pub fn recognises(source: &Source) -> bool {
    let head: Vec<&str> = source.text.lines().take(50).collect();
    let rows = grid::rows(&head.join("\n"));
    let is_numbers = |row: &&Row| {
        row.iter().any(Cell::looks_numeric) && row[1..].iter().all(|cell| cell.looks_numeric() || cell.text.is_empty())
    };
    let with_numbers = rows.iter().filter(|row| row.iter().any(Cell::looks_numeric)).count();
    let has_title = rows.iter().any(|row| row[0].text.eq_ignore_ascii_case("pre"));
    with_numbers > 0 && (has_title || 2 * rows.iter().filter(is_numbers).count() > with_numbers.max(rows.len() / 2))
}

pub fn read(source: &Source, options: &ReadOptions, remarks: &mut Remarks) -> Result<Net> {
    let load = |path: &Path| Matrix::from_csv(&Source::read(path, options.encoding.as_deref())?);
    let [pre, post, initial] = blocks(source)?;
    let post = match (&options.post, post) {
        (Some(path), _) => load(path)?,
        (None, Some(block)) => block,
        (None, None) => load(&companion(source.path.as_deref(), POST_WORDS).ok_or_else(|| {
            source.error("this is one matrix, but a net needs Pre and Post: add a block titled Post, or name its file with --post")
        })?)?,
    };
    let initial = match (&options.initial, initial) {
        (None, Some(block)) => Some(block),
        (path, _) => path
            .clone()
            .or_else(|| companion(source.path.as_deref(), INITIAL_WORDS))
            .as_deref()
            .map(load)
            .transpose()?,
    };
    assemble(&pre.ok_or_else(|| source.error("there is no Pre matrix"))?, &post, initial.as_ref(), remarks)
}

/// Pre, Post and the initial marking. A block starts at a row whose first cell is its title, and a
/// file without titles is Pre.
fn blocks(source: &Source) -> Result<[Option<Matrix>; 3]> {
    let mut blocks: [Option<Vec<Row>>; 3] = Default::default();
    let (mut current, mut untitled) = (None, Vec::new());
    for row in grid::rows(&source.text) {
        let title = row[0].text.to_lowercase();
        let has_numbers = row.iter().any(Cell::looks_numeric);
        let block = match title.trim_end_matches([':', '=', ' ']).trim_end_matches(" matrix") {
            "pre" if !has_numbers => Some(0),
            "post" if !has_numbers => Some(1),
            "m0" | "initial" | "initial marking" if !has_numbers || (title == "m0" && current == Some(1)) => Some(2),
            _ => None,
        };
        if let Some(block) = block {
            if blocks[block].replace(Vec::new()).is_some() {
                return Err(source.error_at(row[0].offset, "a block with this title came before"));
            }
            current = Some(block);
        }
        if block.is_none() || row.len() > 1 {
            current.and_then(|block| blocks[block].as_mut()).unwrap_or(&mut untitled).push(row);
        }
    }
    if untitled.iter().flatten().any(Cell::looks_numeric) && blocks[0].replace(untitled).is_some() {
        return Err(source.error_at(0, "there are numbers before the block titled Pre"));
    }
    let [pre, post, initial] = blocks.map(|rows| rows.map(|rows| Matrix::from_rows(source, rows)).transpose());
    Ok([pre?, post?, initial?])
}

/// The files that a Pre matrix at this path would be read with.
pub fn companions(path: &Path) -> impl Iterator<Item = PathBuf> {
    [POST_WORDS, INITIAL_WORDS].into_iter().filter_map(|words| companion(Some(path), words))
}

/// The file beside `cell_pre.csv` that is called, say, `cell_post.csv`, in any case.
fn companion(path: Option<&Path>, words: &[&str]) -> Option<PathBuf> {
    let (folder, name) = (path?.parent()?, path?.file_name()?.to_str()?.to_lowercase());
    let (before, after) = name.rsplit_once("pre")?;
    let mut files: Vec<PathBuf> =
        folder.join(".").read_dir().ok()?.flatten().map(|entry| entry.file_name().into()).collect();
    files.sort();
    let wanted = |file: &PathBuf| {
        words.iter().any(|word| file.to_string_lossy().to_lowercase() == format!("{before}{word}{after}"))
    };
    Some(folder.join(files.into_iter().find(wanted)?))
}

pub fn assemble(pre: &Matrix, post: &Matrix, initial: Option<&Matrix>, remarks: &mut Remarks) -> Result<Net> {
    let (places, transitions) = pre.shape();
    if post.shape() != pre.shape() {
        let (rows, columns) = post.shape();
        return Err(post.error(format!("Post is {rows} by {columns}, but Pre is {places} by {transitions}")));
    }
    if let Some(matrix) = [pre, post].into_iter().find(|matrix| matrix.has_negative_entry()) {
        return Err(matrix.error(INCIDENCE));
    } else if let Some(marking) = initial.filter(|marking| marking.has_negative_entry()) {
        return Err(marking.error("a marking cannot be negative"));
    }
    let place_names =
        agreed_names([&pre.row_names, &post.row_names], 'p', places).map_err(|cause| post.error(cause))?;
    let transition_names =
        agreed_names([&pre.column_names, &post.column_names], 't', transitions).map_err(|cause| post.error(cause))?;
    if are_all_called(&place_names, &["t", "tr", "trans", "transition"])
        || are_all_called(&transition_names, &["p", "pl", "place"])
    {
        remarks.warn(
            "by their names the matrices look transposed; a row was read as a place, and a column as a transition",
        );
    }
    let mut draft = NetDraft::default();
    for (kind, names) in [(NodeKind::Place, &place_names), (NodeKind::Transition, &transition_names)] {
        names
            .iter()
            .try_for_each(|name| draft.add_node(kind, Node::named(name)).map(drop))
            .map_err(|cause| pre.error(cause))?;
    }
    for (kind, matrix) in [(ArcKind::Pre, pre), (ArcKind::Post, post)] {
        for (place, row) in matrix.rows.iter().enumerate() {
            row.iter()
                .enumerate()
                .try_for_each(|(t, &weight)| draft.add_arc(kind, place, t, weight))
                .map_err(|cause| matrix.error(cause))?;
        }
    }
    match initial {
        Some(initial) => set_tokens(&mut draft, initial)?,
        None => remarks.warn("the matrices come without an initial marking, so it is empty unless a source is given"),
    }
    Ok(draft.finish())
}

/// Whether each name is one of these words and then a number, or a word set off by `_`.
fn are_all_called(names: &[String], words: &[&str]) -> bool {
    let is_called = |name: &String| {
        let name = name.to_lowercase();
        let (word, rest) = name.split_at(name.find(|c: char| !c.is_alphabetic()).unwrap_or(name.len()));
        words.contains(&word) && !rest.is_empty()
    };
    !names.is_empty() && names.iter().all(is_called)
}

/// The names that Pre or Post gives, or else `letter` with a number.
fn agreed_names(given: [&Option<Vec<String>>; 2], letter: char, count: usize) -> Result<Vec<String>, String> {
    let numbered = || (1..=count).map(|number| format!("{letter}{number}")).collect();
    match given {
        [Some(pre), Some(post)] => match pre.iter().zip(post).find(|(a, b)| a != b) {
            None => Ok(pre.clone()),
            // Above a single column, a lone text is as likely a title as a name.
            Some(_) if count == 1 && letter == 't' => Ok(numbered()),
            Some((a, b)) => Err(format!(
                "Post has {} where Pre has {}; the names must agree, in order",
                names::quoted(b),
                names::quoted(a)
            )),
        },
        [Some(only), None] | [None, Some(only)] => Ok(only.clone()),
        [None, None] => Ok(numbered()),
    }
}

/// The marking may be a row or a column, in the order of the places or with their names.
fn set_tokens(draft: &mut NetDraft, initial: &Matrix) -> Result<()> {
    let places = draft.net().place_count();
    let names = match initial.shape() {
        shape if shape == (places, 1) => &initial.row_names,
        shape if shape == (1, places) => &initial.column_names,
        (rows, columns) => {
            return Err(
                initial.error(format!("the initial marking is {rows} by {columns}, but there are {places} places"))
            );
        }
    };
    let mut given = vec![false; places];
    for (index, &tokens) in initial.rows.iter().flatten().enumerate() {
        let named = names.as_ref().filter(|_| places > 1).map(|names| draft.net().find(NodeKind::Place, &names[index]));
        let place = named.unwrap_or(Ok(index)).map_err(|cause| initial.error(cause))?;
        if std::mem::replace(&mut given[place], true) {
            return Err(initial.error("the initial marking names a place twice"));
        }
        draft.add_tokens(place, tokens).map_err(|cause| initial.error(cause))?;
    }
    Ok(())
}
