//! Tables of numbers as MATLAB, spreadsheets and people save them.

use super::number;
use super::source::Mistake;
use crate::model::names;

#[derive(Debug, Clone)]
pub struct Cell {
    pub text: String,
    pub offset: usize,
}

pub type Row = Vec<Cell>;

impl Cell {
    /// Whether the cell is meant as a number, valid or not.
    pub fn looks_numeric(&self) -> bool {
        self.text.contains(|c: char| c.is_ascii_digit()) && self.text.replace(',', ".").parse::<f64>().is_ok()
    }

    /// How tools write a number that they do not have. Some of these could be names too.
    fn is_missing_number(&self) -> bool {
        let is_error_value = self.text.starts_with('#') && self.text.ends_with(['!', '?']);
        is_error_value
            || ["nan", "inf", "na", "n/a", "#n/a", "<na>", "null", "none"]
                .contains(&self.text.trim_start_matches(['-', '+']).to_lowercase().as_str())
    }

    pub fn is_negative(&self) -> bool {
        self.text.replace(',', ".").parse::<f64>().is_ok_and(|number| number <= -1.0)
    }

    /// A whole number, with a point or a comma before zero decimals.
    pub fn natural(&self) -> Result<i64, Mistake> {
        let mistake = |cause: String| Mistake::new(self.offset, cause);
        if self.text.is_empty() {
            return Err(mistake("this cell is empty; write 0 if that is meant".into()));
        }
        if let Some((whole, fraction)) = self.text.split_once(['.', ','])
            && (1..=3).contains(&whole.len())
            && !whole.starts_with(['0', '-'])
            && fraction.len() == 3
            && fraction.bytes().all(|byte| byte.is_ascii_digit())
        {
            let shown = names::quoted(&self.text);
            return Err(mistake(format!(
                "{shown} is ambiguous: the mark may set off decimals or thousands; write the number without it"
            )));
        }
        number::natural(&self.text.replacen(',', ".", 1)).map_err(mistake)
    }

    /// The text, without the apostrophe that keeps a spreadsheet from running it.
    pub fn name(&self) -> &str {
        self.text
            .strip_prefix('\'')
            .filter(|rest| super::spreadsheet::spreadsheet_text(rest) != *rest)
            .unwrap_or(&self.text)
    }
}

/// Whether the row is meant as numbers, after a name perhaps, rather than as a title or a header.
pub fn is_data(row: &Row) -> bool {
    let has_only_gaps = row[1..].iter().all(|cell| cell.is_missing_number() || cell.text.is_empty());
    row.iter().any(Cell::looks_numeric) || (has_only_gaps && row[row.len() - 1].is_missing_number())
}

/// The rows that hold anything, without trailing empty cells, comment lines or an empty margin.
pub fn rows(text: &str) -> Vec<Row> {
    let declared = text.strip_prefix("sep=").and_then(|rest| rest.bytes().next()).filter(u8::is_ascii_punctuation);
    let start = if declared.is_some() { "sep=;".len() } else { 0 };
    let candidates = declared.map_or(b" ,|;\t".to_vec(), |delimiter| vec![delimiter]);
    // The right delimiter leaves the fewest cells that are numbers run together; then the most cells.
    let merit = |rows: &Vec<Row>| {
        let run_together = |cell: &&Cell| !cell.looks_numeric() && cell.text.starts_with(|c: char| c.is_ascii_digit());
        let numeric = rows.iter().flatten().filter(|cell| cell.looks_numeric()).count();
        (numeric > 0, std::cmp::Reverse(rows.iter().flatten().filter(run_together).count()), numeric)
    };
    let sample = &text[..(0..=text.len().min(1 << 16)).rev().find(|&end| text.is_char_boundary(end)).unwrap_or(0)];
    let usable = |&delimiter: &u8| delimiter == b',' || declared.is_some() || sample.as_bytes().contains(&delimiter);
    let delimiter =
        candidates.into_iter().filter(usable).max_by_key(|&delimiter| merit(&split(sample, start, delimiter)));
    let mut rows = split(text, start, delimiter.unwrap_or(b','));
    let margin = rows.iter().map(|row| row.iter().take_while(|cell| cell.text.is_empty()).count()).min().unwrap_or(0);
    rows.iter_mut().for_each(|row| drop(row.drain(..margin)));
    rows
}

fn split(text: &str, start: usize, delimiter: u8) -> Vec<Row> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(&text.as_bytes()[start..]);
    let row = |record: csv::StringRecord| {
        let mut offset = start + record.position().map_or(0, |position| position.byte() as usize);
        let mut row = Row::new();
        for field in &record {
            let trimmed = field.trim();
            // The csv crate gives no position for a field, so it is looked for, close by.
            let window = text.as_bytes().get(offset..).unwrap_or_default().iter().take(field.len() + 8);
            let skipped =
                window.take_while(|&&byte| byte == b'"' || byte.is_ascii_whitespace() && byte != delimiter).count();
            let unquoted = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(trimmed);
            if delimiter != b' ' || !trimmed.is_empty() {
                row.push(Cell { text: unquoted.into(), offset: offset + skipped });
            }
            offset += field.len() + 1 + (skipped + field.trim_start().len()).saturating_sub(field.len());
        }
        row.truncate(row.iter().rposition(|cell| !cell.text.is_empty()).map_or(0, |last| last + 1));
        row
    };
    reader.into_records().flatten().map(row).filter(|row| !row.is_empty() && !is_comment(row, delimiter)).collect()
}

/// A lone `#` heads a column of row numbers, and a row with numbers is data whatever its name.
fn is_comment(row: &Row, delimiter: u8) -> bool {
    let is_prose = row[0].text.len() > 1 && !is_data(row);
    row[0].text.starts_with(['#', '%']) && (delimiter == b' ' || is_prose)
}

/// pandas heads unnamed columns with 0, 1, 2, .. after an empty corner.
fn is_numbered_header(row: &Row) -> bool {
    row.len() > 2
        && row[0].text.is_empty()
        && (0..).zip(&row[1..]).all(|(number, cell)| cell.text == number.to_string())
}

/// Whether the header's first cell stands over the rows' names, which may then be numbers.
fn has_corner(header: &Row) -> bool {
    let corner = header[0].text.to_lowercase();
    header.len() > 1
        && (["", "#", "place", "places", "pre", "post"].contains(&&*corner) || corner.contains(['\\', '/']))
}

/// A block of cells, split from its names.
#[derive(Debug, Default)]
pub struct Grid {
    /// The first cell of each row of text above the header.
    pub titles: Vec<Cell>,
    pub column_names: Option<Row>,
    pub row_names: Option<Row>,
    /// All of one width.
    pub body: Vec<Row>,
}

impl Grid {
    /// Rows without a number that come first are titles, but for the last, which names the columns
    /// if it is as wide as they are. A first column without a number names the rows.
    pub fn new(mut rows: Vec<Row>) -> Result<Self, Mistake> {
        let mut body = rows.split_off(rows.iter().take_while(|row| !is_data(row)).count());
        // Below a header, a lone name is a row whose numbers are missing.
        if let ([.., header, last], Some(first)) = (&rows[..], body.first())
            && header.len() == first.len()
            && last.len() < first.len()
        {
            let cause = format!("the row {} has empty cells; write 0 if that is meant", names::quoted(&last[0].text));
            return Err(Mistake::new(last[0].offset, cause));
        }
        if body.len() > 1 && is_numbered_header(&body[0]) {
            rows.push(body.remove(0));
        }
        let has_corner =
            rows.last().zip(body.first()).is_some_and(|(header, row)| has_corner(header) && header.len() == row.len());
        let has_names = !body.is_empty()
            && (has_corner || body.iter().all(|row| !row[0].looks_numeric() && !row[0].text.is_empty()))
            && !body.iter().all(|row| row[0].is_missing_number() && row.len() > 1 && rows.is_empty());
        let row_names = has_names.then(|| body.iter_mut().map(|row| row.remove(0)).collect::<Row>());
        let Some(width) = body.first().map(Vec::len) else {
            return Ok(Self { column_names: rows.pop(), ..Self::default() });
        };
        if let Some((index, row)) = body.iter().enumerate().find(|(_, row)| row.len() != width) {
            let offset = row.first().or(row_names.as_ref().map(|names| &names[index])).map_or(0, |cell| cell.offset);
            let hint = if row.len() < width { "; write 0 in an empty cell" } else { "" };
            let cause = format!("this row has {} numbers, but the first row has {width}{hint}", row.len());
            return Err(Mistake::new(offset, cause));
        }
        let column_names = match rows.pop() {
            Some(mut header) if has_names && header.len() == width + 1 => Some(header.split_off(1)),
            Some(header) if header.len() == width => Some(header),
            // Only a lone cell is surely a title.
            Some(header) if header.len() > 1 => {
                return Err(Mistake::new(
                    header[0].offset,
                    format!("this header has {} names, but the rows have {width} numbers", header.len()),
                ));
            }
            title => {
                rows.extend(title);
                None
            }
        };
        let titles = rows.into_iter().filter_map(|row| row.into_iter().find(|cell| !cell.text.is_empty())).collect();
        Ok(Self { titles, column_names, row_names, body })
    }

    pub fn numbers(&self) -> Result<Vec<Vec<i64>>, Mistake> {
        self.body.iter().map(|row| row.iter().map(Cell::natural).collect()).collect()
    }
}
