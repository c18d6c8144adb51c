//! What `analyse` says, in words and as data.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use num_bigint::BigUint;
use serde_json::{Map, Value, json};

use super::plan::named;
use super::pump;
use super::summary::seconds;
use super::table::witness_line;
use crate::formats::results::FORMAT;
use crate::memory;
use crate::model::{NodeKind, Problem, Solution, names};
use crate::questions::analysis::Findings;
use crate::questions::analysis::facts::{Facts, Flaw, Topic, has_target, is_workflow};

/// Of more names, the table gives only the first.
const MOST_NAMES: usize = 8;
/// A longer witness is left to the JSON.
const MOST_FIRINGS: usize = 200;

pub struct Row {
    pub title: &'static str,
    text: String,
}

impl fmt::Display for Row {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:22}{}", self.title, self.text)
    }
}

/// One for each thing that is settled.
pub fn rows(facts: &Facts, problem: &Problem) -> Vec<Row> {
    let yes_or_no = |truth: bool| if truth { "yes" } else { "no" }.to_owned();
    let number = |count: &BigUint| if *count == BigUint::ZERO { "none".into() } else { count.to_string() };
    let size = facts.size.as_ref();
    let fullest = size.zip(facts.most_in_a_place()).map(|(size, most)| {
        let places = Vec::from_iter((0..size.bounds.len()).filter(|&place| size.bounds[place] == most));
        if most > 1 { format!("{most}, in {}", listed(&places, NodeKind::Place, problem)) } else { most.to_string() }
    });
    let rows = [
        ("Bounded", facts.is_bounded().map(yes_or_no)),
        ("Markings", size.map(|size| size.markings.to_string())),
        ("Most in a place", fullest),
        ("Most in a marking", size.map(|size| size.most_in_a_marking.to_string())),
        ("Dead markings", facts.dead_markings.as_ref().map(number)),
        ("Firings", facts.all_firings().map(|firings| firings.to_string())),
        ("Dead transitions", facts.dead_transitions().map(|dead| listed(&dead, NodeKind::Transition, problem))),
        ("Live", facts.is_free_of(Flaw::NotLive).map(yes_or_no)),
        ("Reversible", facts.is_free_of(Flaw::NotReversible).map(yes_or_no)),
        ("Cannot finish", facts.cannot_finish.as_ref().map(number)),
        ("Sound as a workflow", facts.is_sound(problem).map(yes_or_no)),
        ("Depth", facts.depth.map(|depth| format!("{depth}, the least K that reaches every marking"))),
    ];
    rows.into_iter().filter_map(|(title, text)| Some(Row { title, text: text? })).collect()
}

fn listed(nodes: &[usize], kind: NodeKind, problem: &Problem) -> String {
    let first = Vec::from_iter(nodes.iter().take(MOST_NAMES).map(|&node| names::word(problem.net.shown(kind, node))));
    match nodes.len() {
        0 => "none".into(),
        1..=MOST_NAMES => first.join(", "),
        count => format!("{} and {} more", first.join(", "), count - MOST_NAMES),
    }
}

/// Each flaw with its witness.
fn witnessed(ways: &BTreeMap<Topic, Solution>) -> impl Iterator<Item = (Flaw, &Solution)> {
    ways.iter().filter_map(|(topic, way)| if let Topic::Flaw(flaw) = topic { Some((*flaw, way)) } else { None })
}

/// A way for people, or where to find it.
pub fn way_words(way: &Solution) -> String {
    match way.length() {
        ..=MOST_FIRINGS => witness_line(&way.problem, &way.witness, &[]),
        length => format!("{length} steps, which --format json has"),
    }
}

pub fn witness_json(way: &Solution, transition: Option<usize>) -> Value {
    let sequence = Value::from_iter(way.sequence());
    let mut witness = json!({"marking": named(way.marking()), "source": named(way.source()), "sequence": sequence});
    if let Some(t) = transition {
        witness["transition"] = way.problem.net.id(NodeKind::Transition, t).into();
    }
    witness
}

/// What follows the table: the witnesses, and why it is not whole.
pub fn ending(Findings { facts, ways, stop }: &Findings, problem: &Problem) -> String {
    let mut text = String::new();
    if let Some(pump) = &facts.pump {
        text += &format!("\nT{}.\n", &pump::words(pump, problem)[1..]);
    }
    let mut shown: Vec<(&Solution, Vec<String>)> = Vec::new();
    for (flaw, way) in witnessed(ways) {
        let words = match (flaw, facts.lost_transition()) {
            (Flaw::Dead, _) => "nothing can fire".into(),
            (Flaw::NotLive, Some(t)) => format!("{} can never fire", listed(&[t], NodeKind::Transition, problem)),
            (Flaw::NotLive, None) => continue,
            (Flaw::NotReversible, _) => "no way leads back to a source".into(),
            (Flaw::CannotFinish, _) => "no way leads to the target".into(),
            (Flaw::LeftoverTokens, _) => "the workflow has ended with tokens left over".into(),
        };
        match shown.iter_mut().find(|(other, _)| other.end() == way.end()) {
            Some((_, all)) => all.push(words),
            None => shown.push((way, vec![words])),
        }
    }
    for (way, words) in shown {
        text += &format!("\nFrom {}, {}.\n", problem.net.describe(&way.end()), words.join("; "));
        if problem.sources.len() > 1 {
            text += &format!("  from {}\n", problem.net.describe(&problem.sources[way.witness.source]));
        }
        text += &match way.length() {
            0 => "  It is a source.\n".into(),
            1..=MOST_FIRINGS => format!("  > {}\n", witness_line(&way.problem, &way.witness, &[])),
            length => format!("  --format json has a way there, of {length} steps.\n"),
        };
    }
    if let Some(reason) = stop {
        text += &format!("\nPartial result, as {reason}: what is not shown is not settled.\n");
    }
    text
}

pub fn to_json(Findings { facts, ways, stop }: &Findings, problem: &Problem, time: Duration) -> Value {
    let net = problem.net();
    let transition = |t: usize| net.id(NodeKind::Transition, t);
    let size = facts.size.as_ref();
    let mut result = json!({"format": FORMAT, "status": if stop.is_some() { "partial" } else { "complete" }});
    if let Some(reason) = stop {
        result["stopped_by"] = reason.name().into();
    }
    result["bounded"] = facts.is_bounded().into();
    result["markings"] = size.map(|size| size.markings.to_string()).into();
    result["firings"] = facts.all_firings().map(|firings| firings.to_string()).into();
    result["most_in_a_place"] = facts.most_in_a_place().into();
    let number = |number: u128| u64::try_from(number).map_or_else(|_| number.to_string().into(), Value::from);
    result["most_in_a_marking"] = size.map(|size| number(size.most_in_a_marking)).into();
    result["bounds"] = size.map(|size| Value::from_iter(net.places().zip(size.bounds.iter().copied()))).into();
    result["dead_markings"] = facts.dead_markings.as_ref().map(BigUint::to_string).into();
    result["dead_transitions"] =
        facts.dead_transitions().map(|dead| Value::from_iter(dead.into_iter().map(transition))).into();
    result["live"] = facts.is_free_of(Flaw::NotLive).into();
    result["reversible"] = facts.is_free_of(Flaw::NotReversible).into();
    if has_target(problem) {
        result["cannot_finish"] = facts.cannot_finish.as_ref().map(BigUint::to_string).into();
    }
    if is_workflow(problem) {
        result["sound"] = facts.is_sound(problem).into();
    }
    result["depth"] = facts.depth.into();
    let mut witnesses = Map::new();
    witnesses.extend(facts.pump.as_ref().map(|it| ("unbounded".into(), pump::to_json(it, problem))));
    for (flaw, way) in witnessed(ways) {
        let lost = if flaw == Flaw::NotLive { facts.lost_transition() } else { None };
        witnesses.insert(flaw.name().into(), witness_json(way, lost));
    }
    result["witnesses"] = witnesses.into();
    result["statistics"] =
        json!({"states": facts.visited, "seconds": seconds(time), "peak_memory_bytes": memory::peak()});
    result
}
