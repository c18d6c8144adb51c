//! A log of events or of firings: a name a line, or one column of CSV.

use std::path::Path;

use crate::error::Result;
use crate::formats::text::source::Source;
use crate::model::{NodeKind, Problem, names};

/// What may head the column, unless it is a name itself.
const HEADERS: [&str; 11] = [
    "event",
    "events",
    "observed",
    "activity",
    "concept:name",
    "label",
    "name",
    "transition",
    "transitions",
    "fired",
    "after",
];

/// `find` says what is wrong with a name that is not known.
pub fn read(source: &Source, find: impl Fn(&str) -> Result<(), String>) -> Result<Vec<String>> {
    let mut entries = Vec::new();
    let mut next_offset = 0;
    let mut is_first = true;
    for line in source.text.split_inclusive(['\n', '\r']) {
        let offset = next_offset;
        next_offset += line.len();
        let line = line.trim();
        if !line.is_empty() && find(line).is_ok() {
            entries.push(line.to_owned());
            is_first = false;
            continue;
        }
        let name = match &cells(line)[..] {
            [] => continue,
            [only] => only.clone(),
            several => {
                let columns = names::plural(several.len(), "column");
                return Err(source.error_at(offset, format!("this line has {columns}; give one name a line")));
            }
        };
        let is_header = is_first && (line.starts_with("sep=") || HEADERS.contains(&&*name.to_lowercase()));
        is_first &= line.starts_with("sep=");
        match find(&name) {
            Ok(()) => entries.push(name),
            Err(_) if is_header => {}
            Err(cause) => return Err(source.error_at(offset, cause)),
        }
    }
    Ok(entries)
}

/// Those that are not empty, without their quotes.
fn cells(line: &str) -> Vec<String> {
    let after_quotes = line.rsplit('"').next().unwrap_or(line);
    let delimiter = [b'\t', b';'].into_iter().find(|delimiter| after_quotes.as_bytes().contains(delimiter));
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.has_headers(false).delimiter(delimiter.unwrap_or(b',')).from_reader(line.as_bytes());
    let record = reader.into_records().flatten().next().unwrap_or_default();
    record.iter().map(str::trim).filter(|cell| !cell.is_empty()).map(String::from).collect()
}

impl Problem {
    /// [`with_observed`](Self::with_observed), for a file with an event a line, or with one column of CSV.
    pub fn with_observed_from(&self, log: impl AsRef<Path>) -> Result<Self> {
        let word = read(&Source::read(log.as_ref(), None)?, |name| self.observation.find(name).map(drop))?;
        self.with_observed(word.iter().map(String::as_str))
    }

    /// [`with_after`](Self::with_after), for such a file of transitions.
    pub fn with_after_from(&self, log: impl AsRef<Path>) -> Result<Self> {
        let after =
            read(&Source::read(log.as_ref(), None)?, |name| self.net.find(NodeKind::Transition, name).map(drop))?;
        self.with_after(after.iter().map(String::as_str))
    }
}
