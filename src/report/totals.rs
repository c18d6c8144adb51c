//! What `count` says, in words and as data.

use num_bigint::BigUint;
use num_traits::ToPrimitive;
use serde_json::{Map, Value, json};

use super::columns::columns;
use super::summary::{Stop, Summary, length_of};
use crate::model::{NodeKind, Problem, Totals, Usage, names};

const MOST_ROWS: usize = 60;
const MOST_BARS: usize = 16;
const BAR_WIDTH: f64 = 30.0;
const LINE_WIDTH: usize = 100;

/// "131,072", and "201,..,000 (2.0e20)" for what is too long to take in.
pub fn spelt(number: &BigUint) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    if digits.len() <= 12 { groups.join(",") } else { format!("{} ({})", groups.join(","), short(number)) }
}

/// The same for a table, where a long number is rounded.
pub fn short(number: &BigUint) -> String {
    let exponent = number.to_string().len() - 1;
    if exponent < 12 {
        return spelt(number);
    }
    let leading = share(number, &BigUint::from(10u8).pow(exponent as u32));
    if leading < 9.95 { format!("{leading:.1}e{exponent}") } else { format!("1.0e{}", exponent + 1) }
}

pub fn share(part: &BigUint, whole: &BigUint) -> f64 {
    const SCALE: u64 = 1 << 40;
    (part * SCALE / whole).to_f64().unwrap_or(0.0) / SCALE as f64
}

pub fn words(totals: &Totals, summary: &Summary, problem: &Problem) -> String {
    let total = totals.solutions();
    let noun = format!("{}{}", problem.mode.noun(), if total == 1u8.into() { "" } else { "s" });
    let mut text = match &summary.stop {
        None if total == BigUint::ZERO => summary.verdict(problem),
        None => format!("{} {noun} {}", spelt(&total), summary.completeness("count", problem)),
        Some(Stop { words, complete_to_length: Some(length), .. }) => format!(
            "Partial result, as {words}: exactly {} {noun} up to {}. Longer ones are not counted.",
            spelt(&total),
            length_of(*length, problem)
        ),
        Some(Stop { words, .. }) => format!("Partial result, as {words}: no length is settled."),
    };
    if let Some(explanation) = summary.explanation(problem) {
        text += &format!("\n{explanation}");
    }
    let Some((least, most)) = totals.costs else { return text };
    text += &transitions(totals, &total, problem);
    text += &format!("\n\n{}", histogram(totals));
    if problem.has_costs() {
        text += &if least == most {
            format!("\n\nEach costs {least}.")
        } else {
            format!("\n\nCosts run from {least} to {most}.")
        };
    }
    text
}

fn transitions(totals: &Totals, total: &BigUint, problem: &Problem) -> String {
    let name = |t: usize| names::word(problem.net.shown(NodeKind::Transition, t)).into_owned();
    let times = |usage: &Usage| {
        if usage.least == usage.most { usage.least.to_string() } else { format!("{}..{}", usage.least, usage.most) }
    };
    let (always, mut sometimes): (Vec<_>, Vec<_>) =
        totals.usage.iter().partition(|(_, usage)| usage.solutions == *total);
    let with_times =
        |(&t, usage): (&usize, &Usage)| if usage.most == 1 { name(t) } else { format!("{}*{}", name(t), times(usage)) };
    let mut text = format!("\n\n{}", wrapped("In every solution:", always.into_iter().map(with_times).collect()));
    if !sometimes.is_empty() {
        sometimes.sort_by(|a, b| b.1.solutions.cmp(&a.1.solutions));
        let rows = sometimes.iter().take(MOST_ROWS).map(|&(&t, usage)| {
            let percent = match 100.0 * share(&usage.solutions, total) {
                ..0.1 => "<0.1%".into(),
                99.9.. => ">99.9%".into(),
                percent => format!("{percent:.1}%"),
            };
            vec![name(t), short(&usage.solutions), percent, times(usage)]
        });
        text += &format!("\n\n{}", columns(&["In some:", "solutions", "share", "times"], &[1, 2, 3], rows));
        if sometimes.len() > MOST_ROWS {
            text += &format!("\nand {} rarer ones; --format json has them all", sometimes.len() - MOST_ROWS);
        }
    }
    let never: Vec<String> =
        (0..problem.net.transition_count()).filter(|t| !totals.usage.contains_key(t)).map(name).collect();
    match never.len() {
        0 => text,
        1..=MOST_ROWS => format!("{text}\n\n{}", wrapped("In none:", never)),
        count => format!("{text}\n\nIn none: the other {count} transitions"),
    }
}

fn wrapped(title: &str, words: Vec<String>) -> String {
    if words.is_empty() {
        return format!("{title} no transition");
    }
    let mut text = title.to_owned();
    let mut column = title.len();
    for word in words {
        let width = word.chars().count() + 1;
        if column + width > LINE_WIDTH {
            text += "\n ";
            column = 1;
        }
        text = text + " " + &word;
        column += width;
    }
    text
}

/// Lengths are grouped where there are too many for a bar each.
pub fn length_groups(totals: &Totals) -> Vec<(String, BigUint)> {
    let lengths: Vec<(&usize, &BigUint)> = totals.by_length.iter().collect();
    (lengths.chunks(lengths.len().div_ceil(MOST_BARS)))
        .map(|group| match group {
            [(first, _), .., (last, _)] => (format!("{first}..{last}"), group.iter().map(|length| length.1).sum()),
            _ => (group[0].0.to_string(), group[0].1.clone()),
        })
        .collect()
}

fn histogram(totals: &Totals) -> String {
    let bars = length_groups(totals);
    let most = bars.iter().map(|bar| &bar.1).max().cloned().unwrap_or_default();
    let bar = |solutions: &BigUint| match (BAR_WIDTH * share(solutions, &most)).round() as usize {
        0 => ".".into(),
        width => "#".repeat(width),
    };
    let rows = bars.iter().map(|(lengths, solutions)| vec![lengths.clone(), short(solutions), bar(solutions)]);
    columns(&["length", "solutions", ""], &[0, 1], rows)
}

/// Numbers of solutions are strings, since they outgrow doubles.
pub fn to_json(totals: &Totals, problem: &Problem) -> Map<String, Value> {
    let total = totals.solutions();
    let by_length = totals.by_length.iter().map(|(length, solutions)| (length.to_string(), solutions.to_string()));
    let transitions = totals.usage.iter().map(|(&t, usage)| {
        let least = if usage.solutions == total { usage.least } else { 0 };
        let usage = json!({"least": least, "most": usage.most, "solutions": usage.solutions.to_string()});
        (problem.net.id(NodeKind::Transition, t), usage)
    });
    Map::from_iter([
        ("count".into(), total.to_string().into()),
        ("by_length".into(), by_length.collect()),
        ("cost".into(), totals.costs.map(|(least, most)| json!({"least": least, "most": most})).into()),
        ("transitions".into(), transitions.collect()),
    ])
}

/// The whole result of `count`, after this header.
pub fn result(mut header: Map<String, Value>, totals: &Totals, summary: &Summary, problem: &Problem) -> Value {
    header.extend(to_json(totals, problem));
    header.extend(summary.footer(problem));
    // "count" says that, where a JSON number could not.
    if let Some(statistics) = header["statistics"].as_object_mut() {
        statistics.shift_remove("solutions");
    }
    header.into()
}
