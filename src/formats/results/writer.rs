//! Streaming writers. Names are escaped once, since a result can hold millions of solutions.

use std::io::{self, Write};

use serde_json::{Map, Value};

use crate::formats::nets::inline;
use crate::formats::text::spreadsheet::spreadsheet_text;
use crate::model::{NodeKind, Problem, Solution, names};

/// The columns before and after the one for each transition.
pub const CSV_COLUMNS: [[&str; 3]; 2] = [["length", "cost", "minimal"], ["source", "sequence", "waypoint_steps"]];

/// The last column, where it is asked for.
pub const CSV_MARKING: &str = "marking";

/// A name in JSON, which is written again and again.
struct Name {
    /// With zeros after it, up to [`Name::SHORT`] bytes.
    padded: Vec<u8>,
    len: usize,
}

impl Name {
    const SHORT: usize = 32;

    fn new(name: &str) -> Self {
        let mut padded = Value::from(name).to_string().into_bytes();
        let len = padded.len();
        padded.resize(len.max(Self::SHORT), 0);
        Self { padded, len }
    }

    /// A copy of a fixed size is two instructions, where any other is a call.
    fn push_to(&self, line: &mut Vec<u8>) {
        let end = line.len() + self.len;
        match <&[u8; Self::SHORT]>::try_from(&self.padded[..]) {
            Ok(short) => line.extend_from_slice(short),
            Err(_) => line.extend_from_slice(&self.padded),
        }
        line.truncate(end);
    }
}

pub struct JsonWriter {
    transitions: Vec<Name>,
    /// `None` where every solution ends in the same marking.
    places: Option<Vec<Name>>,
    sources: Vec<String>,
    /// One value on each line, with the summary last, instead of one document.
    as_lines: bool,
    header: Map<String, Value>,
    written: usize,
    line: Vec<u8>,
}

impl JsonWriter {
    /// `header` holds what is known of the run before its first solution.
    pub fn new(problem: &Problem, header: Map<String, Value>, as_lines: bool) -> Self {
        Self {
            transitions: problem.net.transitions().map(Name::new).collect(),
            places: problem.target.single().is_none().then(|| problem.net.places().map(Name::new).collect()),
            sources: sources_as_json(problem),
            as_lines,
            header,
            written: 0,
            line: Vec::new(),
        }
    }

    pub fn solution(
        &mut self,
        solution: &Solution,
        extra: Option<(&str, Value)>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        if !self.as_lines {
            if self.written == 0 {
                self.open(out)?
            } else {
                out.write_all(b",")?
            }
            out.write_all(b"\n    ")?;
        }
        self.written += 1;
        let (line, transitions) = (&mut self.line, &self.transitions);
        line.clear();
        line.extend(b"{\"counts\":{");
        separated(line, solution.counts.iter(), |line, (t, count)| {
            transitions[t].push_to(line);
            line.push(b':');
            number(line, count);
        });
        line.extend(b"},\"length\":");
        number(line, solution.length());
        line.extend(b",\"cost\":");
        number(line, solution.cost);
        line.extend(if solution.minimal {
            &b",\"minimal\":true,\"source\":"[..]
        } else {
            b",\"minimal\":false,\"source\":"
        });
        line.extend(self.sources[solution.witness.source].as_bytes());
        if let Some(places) = &self.places {
            line.extend(b",\"marking\":{");
            separated(line, places.iter().zip(solution.end()).filter(|entry| entry.1 != 0), |line, (place, tokens)| {
                place.push_to(line);
                line.push(b':');
                number(line, tokens);
            });
            line.push(b'}');
        }
        line.extend(b",\"sequence\":[");
        separated(line, solution.witness.sequence.iter(), |line, &t| transitions[t as usize].push_to(line));
        line.extend(b"],\"waypoint_steps\":[");
        separated(line, solution.waypoint_steps.iter().copied(), number);
        line.push(b']');
        if let Some((key, value)) = extra {
            write!(line, ",\"{key}\":{value}")?;
        }
        line.extend(if self.as_lines { &b"}\n"[..] } else { b"}" });
        out.write_all(line)
    }

    /// Ends the result with what is known only after the run.
    pub fn finish(mut self, footer: Map<String, Value>, out: &mut impl Write) -> io::Result<()> {
        if self.as_lines {
            self.header.extend(footer);
            return writeln!(out, "{}", Value::from(self.header));
        }
        if self.written == 0 {
            self.open(out)?
        } else {
            write!(out, "\n  ")?
        }
        write!(out, "]")?;
        footer.iter().try_for_each(|(key, value)| write!(out, ",\n  \"{key}\": {value}"))?;
        writeln!(out, "\n}}")
    }

    fn open(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{{")?;
        self.header.iter().try_for_each(|(key, value)| writeln!(out, "  \"{key}\": {value},"))?;
        write!(out, "  \"solutions\": [")
    }
}

fn sources_as_json(problem: &Problem) -> Vec<String> {
    let named = |marking: &Vec<i64>| inline::named(problem.net(), NodeKind::Place, marking, 0);
    problem.sources.iter().map(|marking| Value::from(named(marking)).to_string()).collect()
}

fn number(line: &mut Vec<u8>, number: impl itoa::Integer) {
    match itoa::Buffer::new().format(number).as_bytes() {
        &[digit] => line.push(digit),
        digits => line.extend(digits),
    }
}

fn separated<T>(line: &mut Vec<u8>, items: impl Iterator<Item = T>, mut write: impl FnMut(&mut Vec<u8>, T)) {
    for (index, item) in items.enumerate() {
        if index > 0 {
            line.push(b',');
        }
        write(line, item);
    }
}

/// A row for each solution and a column for each transition.
pub struct CsvWriter {
    header: Option<Vec<String>>,
    transitions: Vec<String>,
    sources: Vec<String>,
    with_markings: bool,
}

impl CsvWriter {
    pub fn new(problem: &Problem, with_markings: bool) -> Self {
        let [before, after] = CSV_COLUMNS;
        let header = before
            .into_iter()
            .chain(problem.net.transitions())
            .chain(after)
            .chain(with_markings.then_some(CSV_MARKING));
        Self {
            header: Some(header.map(|name| spreadsheet_text(name).into_owned()).collect()),
            transitions: problem.net.transitions().map(|name| names::word(name).into_owned()).collect(),
            sources: sources_as_json(problem),
            with_markings,
        }
    }

    pub fn solution(&mut self, solution: &Solution, out: &mut impl Write) -> io::Result<()> {
        self.finish(out)?;
        let sequence: Vec<&str> = solution.witness.sequence.iter().map(|&t| &*self.transitions[t as usize]).collect();
        let steps: Vec<String> = solution.waypoint_steps.iter().map(usize::to_string).collect();
        write!(out, "{},{},{}", solution.length(), solution.cost, solution.minimal)?;
        let mut counts = Vec::new();
        for count in solution.counts.dense(self.transitions.len()) {
            counts.push(b',');
            number(&mut counts, count);
        }
        counts.push(b',');
        out.write_all(&counts)?;
        let sequence = spreadsheet_text(&sequence.join(" ")).into_owned();
        let marking = self.with_markings.then(|| Value::from_iter(solution.marking()).to_string());
        record([&self.sources[solution.witness.source], &sequence, &steps.join(" ")].into_iter().chain(&marking), out)
    }

    /// Writes the header, unless that is done.
    pub fn finish(&mut self, out: &mut impl Write) -> io::Result<()> {
        self.header.take().map_or(Ok(()), |header| record(&header, out))
    }
}

pub fn csv_header<'a>(names: impl Iterator<Item = &'a str>, out: &mut impl Write) -> io::Result<()> {
    record(&Vec::from_iter(names.map(|name| spreadsheet_text(name).into_owned())), out)
}

/// Goes through a buffer, because the csv crate would flush `out` after each record.
fn record<'a>(fields: impl IntoIterator<Item = &'a String>, out: &mut impl Write) -> io::Result<()> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
    writer.write_record(fields)?;
    out.write_all(&writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
}
