//! What `supervise` says, in words and as data.

use std::time::Duration;

use num_bigint::{BigInt, BigUint};
use serde_json::{Value, json};

use super::pump;
use super::summary::seconds;
use super::totals::spelt;
use crate::formats::nets::inline::named;
use crate::formats::results::FORMAT;
use crate::formats::text::json::big_number;
use crate::memory;
use crate::model::{NodeKind, Predicate, Problem, names};
use crate::questions::supervision::Findings;
use crate::questions::supervision::cover::Cover;

/// The GMECs first.
pub fn constraints(cover: &Cover, problem: &Problem) -> Vec<Predicate> {
    let formulas = cover.gmecs.iter().map(|gmec| gmec.formula()).chain(cover.disjunctions.iter().cloned());
    formulas.map(|formula| Predicate::spelling(formula, problem.net(), NodeKind::Place)).collect()
}

/// For a line that shows progress.
pub fn brief(findings: &Findings) -> String {
    match (&findings.cover, &findings.legal) {
        (Some(cover), _) => format!("{} will do; looking for fewer", names::plural(cover.len(), "constraint")),
        (None, Some(_)) => format!("{} cut off so far", names::plural(findings.met, "least bad marking")),
        (None, None) if findings.reachable.is_some() => "finding the legal markings".into(),
        (None, None) => "finding the reachable markings".into(),
    }
}

pub fn words(findings: &Findings, problem: &Problem) -> String {
    let mut text = String::new();
    for (title, count) in
        [("Reachable", &findings.reachable), ("Legal", &findings.legal), ("First-met bad", &findings.first_bad)]
    {
        text.extend(count.as_ref().map(|count| format!("{title:15}{}\n", spelt(count))));
    }
    if !text.is_empty() {
        text += "\n";
    }
    text + &match (&findings.cover, &findings.pump, findings.stop) {
        (Some(cover), ..) => cover_words(cover, problem),
        (_, Some(found), _) => {
            format!("No supervisor, as {}.\nLimit that place, as with --always, so that the markings are finitely many.", pump::words(found, problem))
        }
        (_, _, Some(reason)) => format!("Partial result, as {reason}: there is no supervisor yet."),
        _ if problem.legal_sources().next().is_none() => "No marking is legal, since every source breaks always.".into(),
        _ if problem.uncontrollable.is_empty() => "No marking is legal, since the target cannot be reached from a source.".into(),
        _ => "No marking is legal: from a source the target cannot be reached, or uncontrollable firings can break always or leave no way to it.".into(),
    }
}

fn cover_words(cover: &Cover, problem: &Problem) -> String {
    if cover.len() == 0 {
        return "Every reachable marking is legal, so no constraint is needed.".into();
    }
    let lines =
        String::from_iter(constraints(cover, problem).iter().map(|it| format!("  {}\n", names::printable(&it.text))));
    let mut all = names::plural(cover.gmecs.len(), "GMEC");
    if !cover.disjunctions.is_empty() {
        all += &format!(" and {}", names::plural(cover.disjunctions.len(), "disjunction"));
    }
    let verb = if cover.len() == 1 { "leaves" } else { "leave" };
    let least = if cover.is_least { "No fewer can" } else { "That may not be the least number" };
    let text = format!("{lines}\n{all} {verb} exactly the legal markings. {least}.");
    let Some((marking, legal)) = &cover.inseparable else {
        return if cover.disjunctions.is_empty() {
            text
        } else {
            text + "\nFor some bad markings no GMEC was found, though it is not shown that there is none."
        };
    };
    let total: BigInt = legal.iter().map(|(_, times)| times).sum();
    let shares = String::from_iter(
        legal.iter().map(|(legal, times)| format!("\n  {times}/{total} of {}", problem.net.describe(legal))),
    );
    format!(
        "{text}\nGMECs alone cannot: the bad marking {} is an average of legal ones.{shares}",
        problem.net.describe(marking)
    )
}

pub fn to_json(findings: &Findings, problem: &Problem, time: Duration) -> Value {
    let marking = |marking: &[i64]| named(problem.net(), NodeKind::Place, marking, 0);
    let count = |count: &Option<BigUint>| count.as_ref().map(BigUint::to_string);
    let cover = findings.cover.as_ref();
    let mut result = json!({
        "format": FORMAT,
        "status": if findings.stop.is_some() { "partial" } else { "complete" },
        "reachable": count(&findings.reachable),
        "legal": count(&findings.legal),
        "first_bad": count(&findings.first_bad),
        "always": cover.map(|cover| Value::from_iter(constraints(cover, problem).into_iter().map(|it| it.text))),
        "linear": cover.map(|cover| cover.disjunctions.is_empty()),
        "least": cover.is_some_and(|cover| cover.is_least),
    });
    if let Some((bad, legal)) = cover.and_then(|cover| cover.inseparable.as_ref()) {
        result["inseparable"] = marking(bad).into();
        result["average_of"] = legal
            .iter()
            .map(|(legal, times)| json!({"marking": marking(legal), "weight": big_number(times)}))
            .collect();
    }
    if let Some(reason) = findings.stop {
        result["stopped_by"] = reason.name().into();
    }
    if let Some(found) = &findings.pump {
        result["unbounded"] = pump::to_json(found, problem);
    }
    result["statistics"] = json!({"seconds": seconds(time), "peak_memory_bytes": memory::peak()});
    result
}
