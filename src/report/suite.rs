//! The verdicts of `check`: a line for each, JSON, and JUnit XML.

use std::time::Duration;

use serde_json::{Value, json};

use super::analysis::{way_words, witness_json};
use super::pump;
use super::summary::seconds;
use super::totals::spelt;
use crate::control::Proof;
use crate::formats::text::xml::escaped;
use crate::model::{Demand, NodeKind, Problem, Property, Quantifier, Solution, names};
use crate::questions::analysis::facts::Method;
use crate::questions::properties::decision::{Decision, Grounds};

/// A longer name does not push the other lines out.
const WIDEST_NAME: usize = 40;
/// Of a longer marking, a line gives nothing.
const LONGEST_MARKING: usize = 200;

#[derive(Debug, Clone)]
pub struct Row {
    pub property: Property,
    pub decision: Decision,
    /// From the start of the run.
    pub time: Duration,
}

impl Row {
    pub fn verdict(&self) -> &'static str {
        match self.decision.truth() {
            Some(true) => "holds",
            Some(false) => "violated",
            None => "undecided",
        }
    }

    /// `all` are the properties of the run, whose names set the width.
    pub fn line<'a>(&self, all: impl Iterator<Item = &'a Property>, problem: &Problem) -> String {
        let width = all.map(|property| property.name.chars().count()).max().unwrap_or(0).min(WIDEST_NAME);
        format!("{:width$}  {:9}  {}", names::printable(&self.property.name), self.verdict(), self.reason(problem))
    }

    pub fn reason(&self, problem: &Problem) -> String {
        let grounds = match &self.decision {
            Decision::Decided { grounds, .. } => grounds,
            Decision::Undecided(reason) => return format!("as {reason}"),
            Decision::Failed(error) => return format!("as an error came: {}", names::printable(&error.to_string())),
        };
        match grounds {
            Grounds::Witness(way, lost) => self.witness_words(way, *lost, problem),
            Grounds::Pump(found) => pump::words(found, problem),
            Grounds::AllMarkings(count, method) => {
                let by = if *method == Method::Search { "a search" } else { "a decision diagram" };
                format!(
                    "by {by} of all {} reachable marking{}",
                    spelt(count),
                    if *count == 1u8.into() { "" } else { "s" }
                )
            }
            Grounds::NoPlan(Proof::StateSpace) => "by a search that has run out of ways".into(),
            Grounds::NoPlan(Proof::StateEquation) => "by the state equation".into(),
            Grounds::NoPlan(Proof::Invariant) => "by an inductive invariant".into(),
        }
    }

    fn witness_words(&self, way: &Solution, lost: Option<usize>, problem: &Problem) -> String {
        let mut words = if way.length() == 0 { "at the start".into() } else { format!("after {}", way_words(way)) };
        if problem.sources.len() > 1 {
            words = format!("from source {}, {words}", way.witness.source + 1);
        }
        let marking = problem.net.describe(&way.end());
        if marking.len() <= LONGEST_MARKING {
            words += &format!(", in {marking}");
        }
        match (&self.property.demand, lost) {
            (_, Some(t)) => {
                format!("{words}, {} can never fire", names::word(problem.net.shown(NodeKind::Transition, t)))
            }
            (Demand::Temporal(Quantifier::AlwaysAgain, _), _) => format!("{words}, it can no longer be reached"),
            (Demand::Reversible, _) => format!("{words}, no way leads back to a source"),
            _ => words,
        }
    }

    pub fn to_json(&self, problem: &Problem) -> Value {
        let Property { name, demand } = &self.property;
        let mut row = json!({"name": name, "property": demand.text(), "verdict": self.verdict(), "witness": null});
        match &self.decision {
            Decision::Decided { grounds: Grounds::Witness(way, lost), .. } => row["witness"] = witness_json(way, *lost),
            Decision::Decided { grounds: Grounds::Pump(found), .. } => row["witness"] = pump::to_json(found, problem),
            Decision::Decided { grounds, .. } => row["proved_by"] = proof_name(grounds).into(),
            Decision::Undecided(reason) => row["stopped_by"] = reason.name().into(),
            Decision::Failed(_) => row["stopped_by"] = "error".into(),
        }
        row["text"] = self.reason(problem).into();
        row["seconds"] = seconds(self.time).into();
        row
    }
}

fn proof_name(grounds: &Grounds) -> &'static str {
    match grounds {
        Grounds::NoPlan(Proof::StateEquation) => "state_equation",
        Grounds::NoPlan(Proof::Invariant) => "inductive_invariant",
        Grounds::AllMarkings(_, Method::Diagram) => "decision_diagram",
        _ => "state_space",
    }
}

fn number_with(truth: Option<bool>, rows: &[Row]) -> usize {
    rows.iter().filter(|row| row.decision.truth() == truth).count()
}

pub fn tally(rows: &[Row]) -> String {
    let [holding, violated, undecided] = [Some(true), Some(false), None].map(|truth| number_with(truth, rows));
    let mut words = format!("{holding} of {} hold{}", rows.len(), if holding == 1 { "s" } else { "" });
    if violated > 0 {
        words += &format!(", {violated} violated");
    }
    if undecided > 0 {
        words += &format!(", {undecided} undecided");
    }
    words + "."
}

/// An undecided property is an error, and not skipped, so that it cannot leave a pipeline green.
pub fn junit(rows: &[Row], time: Duration, problem: &Problem) -> String {
    let text = |text: &str| escaped(&names::printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}"));
    let suite = text(&problem.net.name);
    let [failures, errors] = [Some(false), None].map(|truth| number_with(truth, rows));
    let totals =
        format!(r#"tests="{}" failures="{failures}" errors="{errors}" time="{:.3}""#, rows.len(), seconds(time));
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  <testsuite name=\"{suite}\" {totals}>\n"
    );
    for row in rows {
        let earlier = rows.iter().map(|other| other.time).filter(|&other| other < row.time).max().unwrap_or_default();
        let own_time = seconds(row.time - earlier);
        let name = text(&row.property.name);
        let reason = text(&format!("{} {}", row.verdict(), row.reason(problem)));
        let body = format!("{}: {reason}", text(&row.property.demand.text()));
        let inner = match row.decision.truth() {
            Some(true) => format!("<system-out>{body}</system-out>"),
            Some(false) => format!(r#"<failure type="violated" message="{reason}">{body}</failure>"#),
            None => format!(r#"<error type="undecided" message="{reason}">{body}</error>"#),
        };
        xml += &format!(
            "    <testcase classname=\"{suite}\" name=\"{name}\" time=\"{own_time:.3}\">\n      {inner}\n    </testcase>\n"
        );
    }
    xml + "  </testsuite>\n</testsuites>\n"
}
