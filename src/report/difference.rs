//! One thing that is wrong with an answer, in words and as data.

use std::fmt;

use serde_json::{Value, json};

use super::table::witness_line;
use super::why_empty::{constraint_json, constraint_words};
use crate::check::compare::Kind;
use crate::check::diagnosis::{Cause, as_marking, first_breach};
use crate::formats::nets::inline::named;
use crate::formats::text::json::big_number;
use crate::model::{Counts, Mode, NodeKind, Problem, Witness, names};
use crate::questions::explain::Constraint;

/// Of more transitions that wait, the words name only the first.
const MOST_WAITING: usize = 4;

/// One thing that is wrong with an answer. `Display` says that, with the evidence.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Difference {
    /// The name of the answer.
    pub answer: String,
    /// `missing`, `inadmissible`, `non_minimal`, `not_shortest`, `not_cheapest`, `false_bound`, `duplicate`, `undecided`, or
    /// `faulty_result`, which is about no vector.
    pub kind: &'static str,
    /// For an inadmissible vector, the first thing that fails: `length`, `counts`, `max_cost`, `state_equation`, `no_order`,
    /// `script`, `constraints` or `unknown`.
    pub cause: Option<&'static str>,
    /// The vector, without zeros.
    pub counts: Vec<(String, u64)>,
    /// The evidence: a witness of what is missing or better, how far an order gets, or an order that breaks the constraints.
    pub sequence: Option<Vec<String>>,
    /// The vector in words, and what is wrong with it.
    vector: Option<String>,
    detail: String,
    /// The keys that only some causes have.
    more: Vec<(&'static str, Value)>,
}

impl Difference {
    pub(crate) fn of_fault(answer: &str, fault: &str) -> Self {
        Self {
            answer: answer.into(),
            kind: "faulty_result",
            cause: None,
            counts: Vec::new(),
            sequence: None,
            vector: None,
            detail: fault.into(),
            more: Vec::new(),
        }
    }

    pub(crate) fn new(answer: &str, counts: &Counts, kind: &Kind, problem: &Problem) -> Self {
        let net = problem.net();
        let mut this = Self::of_fault(answer, "");
        this.counts = counts.iter().map(|(t, count)| (net.id(NodeKind::Transition, t).into(), count.into())).collect();
        this.vector = Some(counts.describe(net));
        this.more.push(("cost", problem.cost(counts).into()));
        (this.kind, this.detail) = match kind {
            Kind::Missing(witness) => ("missing", format!("this witness replays: {}", this.show(witness, problem))),
            Kind::Inadmissible(cause) => ("inadmissible", this.explain(cause, counts, problem)),
            Kind::Unwanted(Mode::Cheapest, Some(better)) => {
                let [own, least] = [counts, &Counts::of_sequence(&better.sequence)].map(|it| problem.cost(it));
                this.more.push(("least_cost", least.into()));
                (
                    "not_cheapest",
                    format!(
                        "it is a solution that costs {own}, but this one costs {least}: {}",
                        this.show(better, problem)
                    ),
                )
            }
            Kind::Unwanted(Mode::Shortest, Some(better)) => {
                ("not_shortest", format!("it is a solution, but this one is shorter: {}", this.show(better, problem)))
            }
            Kind::Unwanted(_, Some(better)) => {
                ("non_minimal", format!("it is a solution, but this one is below it: {}", this.show(better, problem)))
            }
            Kind::Unwanted(_, None) => ("non_minimal", "it is a solution, but another is below it".into()),
            Kind::BelowBound(witness) => {
                let cost = problem.cost(counts);
                (
                    "false_bound",
                    format!("this plan costs {cost}, less than its lower bound: {}", this.show(witness, problem)),
                )
            }
            Kind::Duplicate => ("duplicate", "it is listed more than once".into()),
            Kind::Undecided => ("undecided", "a limit came before its fireability was decided".into()),
        };
        this
    }

    /// Keeps it as the evidence, and gives it in words.
    fn show(&mut self, way: &Witness, problem: &Problem) -> String {
        let net = problem.net();
        self.sequence = Some(way.sequence.iter().map(|&t| net.id(NodeKind::Transition, t as usize).into()).collect());
        self.more.push(("source", named(net, NodeKind::Place, &problem.sources[way.source], 0).into()));
        let line = if way.sequence.is_empty() { "(empty)".into() } else { witness_line(problem, way, &[]) };
        format!("{line}{}", from_source(way.source, problem))
    }

    fn explain(&mut self, cause: &Cause, counts: &Counts, problem: &Problem) -> String {
        let (name, words) = match cause {
            Cause::TooLong => {
                ("length", format!("it has {} firings, more than the bound of {}", counts.length(), problem.bound))
            }
            Cause::BreaksCounts(index) => {
                self.more.push(("constraints", json!([constraint_json(Constraint::Counts(*index))])));
                ("counts", format!("it breaks {}", constraint_words(Constraint::Counts(*index), problem)))
            }
            Cause::TooCostly => (
                "max_cost",
                format!(
                    "it costs {}, more than {}",
                    problem.cost(counts),
                    constraint_words(Constraint::MaxCost, problem)
                ),
            ),
            Cause::EndsIn { source, tokens } => ("state_equation", self.ending(*source, tokens, problem)),
            Cause::NoOrder { way, is_furthest } => ("no_order", self.dead_end(way, *is_furthest, counts, problem)),
            Cause::BreaksScript => {
                let keys = Vec::from_iter(
                    problem.narrowing_keys().into_iter().filter(|key| ["after", "observed"].contains(key)),
                );
                ("script", format!("the net allows an order, but none that fits {}", keys.join(" and ")))
            }
            Cause::Conflict { constraints, order } => ("constraints", self.conflict(constraints, order, problem)),
            Cause::Unknown => {
                ("unknown", "no legal sequence has these counts; a limit came before the cause was known".into())
            }
        };
        self.cause = Some(name);
        words
    }

    fn ending(&mut self, source: usize, tokens: &[i128], problem: &Problem) -> String {
        let net = problem.net();
        let marked = || tokens.iter().enumerate().filter(|(_, tokens)| **tokens != 0);
        self.more.push(("source", named(net, NodeKind::Place, &problem.sources[source], 0).into()));
        self.more.push((
            "marking",
            marked().map(|(place, &tokens)| (net.id(NodeKind::Place, place), big_number(&tokens.into()))).collect(),
        ));
        let entry = |(place, tokens)| format!("{}: {tokens}", names::printable(net.shown(NodeKind::Place, place)));
        let flaw = if as_marking(tokens).is_some() { "is not in the target" } else { "has fewer than no tokens" };
        let others = if problem.sources.len() > 1 { ", and no other source does better" } else { "" };
        let end = Vec::from_iter(marked().map(entry)).join(", ");
        format!("by the state equation it ends in {{{end}}}{}, which {flaw}{others}", from_source(source, problem))
    }

    fn dead_end(&mut self, way: &Witness, is_furthest: bool, counts: &Counts, problem: &Problem) -> String {
        let net = problem.net();
        let fired = Counts::of_sequence(&way.sequence);
        let marking = as_marking(&net.state_equation(&problem.sources[way.source], &fired)).unwrap_or_default();
        let mut waiting = Vec::new();
        let mut words = Vec::new();
        for (t, _) in counts.iter().filter(|&(t, count)| count > fired.get(t)) {
            let lacking =
                net.arcs[t].pre.iter().filter(|&&(place, weight)| marking[place] < weight).map(|arc| (arc, ">="));
            let inhibiting =
                net.arcs[t].inhibit.iter().filter(|&&(place, weight)| marking[place] >= weight).map(|arc| (arc, "<"));
            let Some((&(place, weight), relation)) = lacking.chain(inhibiting).next() else { continue };
            let needs = |name: &str| format!("{} {relation} {weight}", names::spelt(name));
            waiting.push(
                json!({"transition": net.id(NodeKind::Transition, t), "needs": needs(net.id(NodeKind::Place, place))}),
            );
            let name = names::word(net.shown(NodeKind::Transition, t));
            words.push(format!("{name} waits for {}", names::printable(&needs(net.shown(NodeKind::Place, place)))));
        }
        if words.len() > MOST_WAITING {
            words.splice(MOST_WAITING.., [format!("and {} more wait", waiting.len() - MOST_WAITING)]);
        }
        self.more.extend([("marking", named(net, NodeKind::Place, &marking, 0).into()), ("waiting", waiting.into())]);
        let line = self.show(way, problem);
        let so_far = format!("{} of {}", fired.length(), counts.length());
        match (fired.length(), is_furthest) {
            (0, true) => format!("no order can fire, as nothing can start: {}", words.join(", ")),
            (_, true) => format!("no order can fire; at most {so_far} firings can: {line}; then {}", words.join(", ")),
            (_, false) => format!("no order can fire; one fires {so_far}: {line}; then {}", words.join(", ")),
        }
    }

    fn conflict(&mut self, constraints: &[Constraint], order: &Witness, problem: &Problem) -> String {
        self.more.push(("constraints", constraints.iter().map(|&constraint| constraint_json(constraint)).collect()));
        let all = Vec::from_iter(constraints.iter().map(|&constraint| constraint_words(constraint, problem)));
        let breach = constraints.iter().zip(&all).find_map(|(constraint, words)| match *constraint {
            Constraint::Always(index) => Some((first_breach(order, index, problem)?, words)),
            _ => None,
        });
        let how = match (breach, all.len()) {
            (Some((steps, _)), 1) => format!("breaks it after {}", names::plural(steps, "step")),
            (Some((steps, words)), _) => format!("breaks {words} after {}", names::plural(steps, "step")),
            (None, 1) => "misses it".into(),
            (None, _) => "misses a waypoint".into(),
        };
        let together = if all.len() > 1 { " together" } else { "" };
        format!(
            "it can fire, but no order keeps {}{together}; this one {how}: {}",
            all.join(" and "),
            self.show(order, problem)
        )
    }

    /// "not cheapest", or "inadmissible (no order)".
    pub(crate) fn group(&self) -> String {
        let cause = self
            .cause
            .map(|cause| format!(" ({})", if cause == "max_cost" { cause.into() } else { cause.replace('_', " ") }));
        self.label() + &cause.unwrap_or_default()
    }

    fn label(&self) -> String {
        self.kind.replace("non_", "non-").replace('_', " ")
    }

    pub(crate) fn to_json(&self) -> Value {
        let counts = Value::from_iter(self.counts.iter().cloned());
        let mut data = json!({"answer": self.answer, "kind": self.kind, "cause": self.cause, "counts": counts, "sequence": self.sequence});
        for (key, value) in &self.more {
            data[*key] = value.clone();
        }
        data["text"] = self.detail.clone().into();
        data
    }
}

fn from_source(source: usize, problem: &Problem) -> String {
    if problem.sources.len() > 1 { format!(" from source {}", source + 1) } else { String::new() }
}

impl fmt::Display for Difference {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { answer, detail, .. } = self;
        match &self.vector {
            None => write!(out, "{answer} is wrong: {detail}"),
            Some(vector) if self.kind == "undecided" => write!(out, "{answer} differs: {vector}\n    {detail}"),
            Some(vector) => write!(out, "{answer} is wrong: {}: {vector}\n    {detail}", self.label()),
        }
    }
}
