//! What `markings` says, in words and as data.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Map, Value, json};

use super::plan::named;
use super::pump;
use super::summary::seconds;
use super::table::witness_line;
use super::why_empty::event_words;
use crate::control::StopReason;
use crate::formats::results::FORMAT;
use crate::memory;
use crate::model::{NodeKind, Problem, Solution, names};
use crate::questions::markings::{Listing, Query, Tally, Wanted};
use crate::questions::observer::Fired;

/// Writes the JSON result as far as the marking with this number, from 1.
pub fn write_entry(number: usize, way: &Solution, out: &mut impl Write) -> io::Result<()> {
    if number == 1 {
        write!(out, "{{\n  \"format\": {FORMAT},\n  \"markings\": [\n    {}", entry_json(way))
    } else {
        write!(out, ",\n    {}", entry_json(way))
    }
}

/// Writes the rest of it, with what `header` says of the problem.
pub fn write_end(
    tally: &Tally,
    query: &Query,
    problem: &Problem,
    mut header: Map<String, Value>,
    time: Duration,
    out: &mut impl Write,
) -> io::Result<()> {
    match (query.listing, tally.markings) {
        (listing, _) if listing == Listing::Counted || !query.has_witnesses => {
            write!(out, "{{\n  \"format\": {FORMAT}")?
        }
        (_, 0) => write!(out, "{{\n  \"format\": {FORMAT},\n  \"markings\": []")?,
        _ => write!(out, "\n  ]")?,
    }
    let mut footer = footer(tally, problem);
    let wanted = match query.wanted {
        Wanted::Ends => "ends",
        Wanted::OnTheWay => "on_the_way",
        Wanted::CannotFinish => "cannot_finish",
    };
    footer.insert("wanted".into(), wanted.into());
    for key in ["fingerprint", "problem"] {
        footer.extend(header.remove_entry(key));
    }
    let statistics = json!({"states": tally.states, "seconds": seconds(time), "peak_memory_bytes": memory::peak()});
    footer.insert("statistics".into(), statistics);
    for (key, value) in footer {
        write!(out, ",\n  \"{key}\": {value}")?;
    }
    writeln!(out, "\n}}")
}

fn entry_json(way: &Solution) -> Value {
    let sequence: Vec<&str> = way.sequence().collect();
    json!({"marking": named(way.marking()), "length": way.length(), "source": named(way.source()), "sequence": sequence})
}

/// One row of CSV, under a header of the places.
pub fn write_row(marking: &[i64], out: &mut impl Write) -> io::Result<()> {
    let mut row = Vec::with_capacity(2 * marking.len() + 1);
    for &tokens in marking {
        row.extend_from_slice(itoa::Buffer::new().format(tokens).as_bytes());
        row.push(b',');
    }
    row.pop();
    row.push(b'\n');
    out.write_all(&row)
}

pub fn entry_words(number: usize, way: &Solution) -> String {
    let problem = &way.problem;
    let indent = " ".repeat(14);
    let mut lines = vec![format!("{number:>4}  {:>6}  {}", way.length(), problem.net.describe(&way.end()))];
    if number == 1 {
        lines.insert(0, "   #  length  marking and witness".into());
    }
    if problem.sources.len() > 1 {
        lines.push(format!("{indent}from {}", problem.net.describe(&problem.sources[way.witness.source])));
    }
    if way.length() > 0 {
        lines.push(format!("{indent}> {}", witness_line(problem, &way.witness, &way.waypoint_steps)));
    }
    lines.join("\n")
}

/// The keys that follow the list.
fn footer(tally: &Tally, problem: &Problem) -> Map<String, Value> {
    let mut footer = Map::new();
    footer.insert("status".into(), if tally.stop.is_some() { "partial" } else { "complete" }.into());
    footer.extend(tally.stop.map(|reason| ("stopped_by".into(), reason.name().into())));
    footer.extend(tally.pump.as_ref().map(|it| ("unbounded".into(), pump::to_json(it, problem))));
    footer.insert("count".into(), tally.count().to_string().into());
    footer.extend(tally.impossible_event.map(|index| ("impossible_event".into(), index.into())));
    if !tally.fired.is_empty() {
        let entry = |&(t, fired): &(usize, Fired)| (problem.net.id(NodeKind::Transition, t), fired.name());
        footer.insert("fired".into(), tally.fired.iter().map(entry).collect());
    }
    footer
}

pub fn verdict(tally: &Tally, query: &Query, problem: &Problem) -> String {
    let within =
        if problem.is_unbounded { String::new() } else { format!(" within {}", names::plural(problem.bound, "step")) };
    let how = match (query.wanted != Wanted::Ends, problem.uncontrollable.is_empty()) {
        (false, _) => "end in",
        (true, true) => "pass through",
        (true, false) => "that keep to safe states pass through",
    };
    let noun = if query.wanted == Wanted::CannotFinish { "reachable marking" } else { "marking" };
    let markings = format!("{} {noun}{}", tally.count(), if tally.markings == 1 { "" } else { "s" });
    let safely = if problem.uncontrollable.is_empty() { "" } else { " safely" };
    let mut lines = vec![match tally.stop {
        None if query.wanted == Wanted::CannotFinish && tally.markings == 0 => {
            format!("Every reachable marking can{safely} finish{within}.")
        }
        None if query.wanted == Wanted::CannotFinish => format!("Exactly {markings} cannot{safely} finish{within}."),
        Some(StopReason::Limit) if query.wanted == Wanted::CannotFinish => {
            format!("Partial result, as the limit of {markings} was reached: more cannot{safely} finish{within}.")
        }
        Some(reason) if query.wanted == Wanted::CannotFinish => {
            format!("Partial result, as {reason}: at least {markings} cannot{safely} finish{within}.")
        }
        None if tally.markings == 0 && query.wanted == Wanted::OnTheWay && !problem.uncontrollable.is_empty() => {
            "No source is safe.".into()
        }
        None if tally.markings == 0 => format!("There is no solution{within}."),
        None => format!("Solutions{within} {how} exactly {markings}."),
        Some(StopReason::Limit) => {
            format!("Partial result, as the limit of {markings} was reached: solutions{within} {how} more.")
        }
        Some(reason) => format!("Partial result, as {reason}: solutions{within} {how} at least {markings}."),
    }];
    match tally.stop {
        Some(StopReason::Unbounded) => {
            lines.push("Give -k for a bound, or --limit or --timeout to go on without one.".into())
        }
        Some(_) if tally.pump.is_some() => lines.push("The net is unbounded, so its states never run out.".into()),
        Some(_) => lines.extend(tally.total.as_ref().map(|total| format!("There are {total} in all."))),
        None => {}
    }
    lines.extend(
        tally.impossible_event.map(|index| format!("The word is impossible: {}.", event_words(index, problem))),
    );
    for &(t, fired) in &tally.fired {
        let name = names::word(problem.net.shown(NodeKind::Transition, t));
        lines.push(match fired {
            Fired::Always => format!("{name} fires in every solution."),
            Fired::Sometimes => format!("{name} fires in some solutions, and not in others."),
            Fired::Never => format!("{name} fires in no solution."),
        });
    }
    lines.join("\n")
}
