//! The outcome of a cross-check, in words and as data.

use std::collections::BTreeMap;
use std::fmt;

use serde_json::{Value, json};

use super::columns::columns;
use super::difference::Difference;
use crate::check::compare;
use crate::check::side::{Asked, Side};
use crate::formats::results::FORMAT;
use crate::model::{Problem, names};

/// Of the differences that one answer has for one cause, the table shows so many.
const MOST_SHOWN: usize = 3;

/// How several answers compare. `Display` gives a few differences of each cause, and counts the rest.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Comparison {
    asked: Asked,
    answers: Vec<Answer>,
    details: Vec<Difference>,
    differences: Vec<String>,
}

#[derive(Debug, Clone)]
struct Answer {
    name: String,
    vectors: usize,
    complete_below: usize,
    cost: Option<i64>,
    lower_bound: Option<i64>,
}

impl Comparison {
    pub(crate) fn new(problem: &Problem, sides: &[Side], asked: Asked, differences: &[compare::Difference]) -> Self {
        let mut answers = Vec::new();
        let mut details = Vec::new();
        for side in sides {
            let Side { name, vectors, complete_below, lower_bound, faults, .. } = side;
            let cost = side.least_cost(problem);
            let lower_bound = if side.is_complete() { cost } else { lower_bound.or(Some(0)) };
            answers.push(Answer {
                name: name.clone(),
                vectors: vectors.len(),
                complete_below: *complete_below,
                cost,
                lower_bound,
            });
            details.extend(faults.iter().map(|fault| Difference::of_fault(name, fault)));
        }
        details
            .extend(differences.iter().map(|it| Difference::new(&sides[it.side].name, &it.counts, &it.kind, problem)));
        Self { asked, answers, differences: details.iter().map(Difference::to_string).collect(), details }
    }

    /// Whether there are at least two answers, all complete and all the same. Plans are the same if they cost the same.
    pub fn agrees(&self) -> bool {
        self.answers.len() > 1 && self.answers.iter().all(|answer| self.is_settled(answer)) && self.details.is_empty()
    }

    /// A search for a plan has done its part once its bound meets anyone's plan.
    fn is_settled(&self, answer: &Answer) -> bool {
        let has_met_a_plan =
            self.asked == Asked::Plan && self.least_cost().is_some() && answer.lower_bound >= self.least_cost();
        answer.complete_below == usize::MAX || has_met_a_plan
    }

    fn least_cost(&self) -> Option<i64> {
        self.answers.iter().filter_map(|answer| answer.cost).min()
    }

    /// Each difference, with the answer that is wrong and the evidence.
    pub fn differences(&self) -> &[String] {
        &self.differences
    }

    /// The same as data.
    pub fn details(&self) -> &[Difference] {
        &self.details
    }

    /// Whether it is shown that the answers are not all the same. A plan that is undecided may yet be a cheapest one.
    pub(crate) fn differs(&self) -> bool {
        self.details.iter().any(|difference| self.asked == Asked::List || difference.kind != "undecided")
    }

    /// The text of `firecount crosscheck --format json`.
    pub fn to_json(&self) -> String {
        let answer = |it: &Answer| {
            let is_complete = it.complete_below == usize::MAX;
            let mut data = json!({"name": it.name, "status": if is_complete { "complete" } else { "partial" }, "vectors": it.vectors});
            if self.asked == Asked::Plan {
                data["cost"] = it.cost.into();
                data["lower_bound"] = it.lower_bound.into();
            } else if !is_complete {
                data["complete_to_length"] = (it.complete_below as i64 - 1).into();
            }
            data
        };
        let group = |all: Vec<&Difference>| json!({"answer": all[0].answer, "kind": all[0].kind, "cause": all[0].cause, "differences": all.len()});
        let verdict = match (self.agrees(), self.differs()) {
            (true, _) => "agree",
            (_, true) => "disagree",
            _ => "undecided",
        };
        let result = json!({
            "format": FORMAT,
            "compared": if self.asked == Asked::Plan { "plans" } else { "lists" },
            "verdict": verdict,
            "answers": Value::from_iter(self.answers.iter().map(answer)),
            "groups": Value::from_iter(self.groups().into_iter().map(group)),
            "differences": Value::from_iter(self.details.iter().map(Difference::to_json)),
        });
        format!("{result:#}\n")
    }

    /// By answer and cause. None is empty.
    fn groups(&self) -> Vec<Vec<&Difference>> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for difference in &self.details {
            groups.entry((&difference.answer, difference.kind, difference.cause)).or_default().push(difference);
        }
        groups.into_values().collect()
    }

    /// A few indented lines, for while an engine is still running.
    pub(crate) fn so_far(&self) -> String {
        let mut text = String::new();
        for answer in &self.answers {
            text += &format!(
                "  {} has {} ({})\n",
                answer.name,
                names::plural(answer.vectors, "vector"),
                self.extent(answer)
            );
        }
        match &self.differences[..] {
            [] => text + "  no difference so far",
            all => format!("{text}  {}, such as: {}", names::plural(all.len(), "difference"), all[0]),
        }
    }

    fn extent(&self, answer: &Answer) -> String {
        let plan = answer.cost.map_or("no plan".into(), |cost| format!("cost {cost}"));
        match (self.asked, answer.complete_below) {
            (Asked::Plan, usize::MAX) => format!("complete, {plan}"),
            (Asked::Plan, _) => format!("partial, {plan}, bound {}", answer.lower_bound.unwrap_or(0)),
            (Asked::List, 0) => "partial, no length settled".into(),
            (Asked::List, usize::MAX) => "complete".into(),
            (Asked::List, below) => format!("partial, complete to length {}", below - 1),
        }
    }

    fn verdict(&self) -> String {
        match (self.asked, self.least_cost()) {
            _ if self.differs() => {
                format!("The answers disagree: {}.", names::plural(self.details.len(), "difference"))
            }
            _ if !self.agrees() => "No difference was found, but that is no agreement.".into(),
            (Asked::List, _) => format!("All agree on {}.", names::plural(self.answers[0].vectors, "vector")),
            (Asked::Plan, Some(cost)) => {
                format!("All agree: the least cost is {cost}, and each optimum given is a solution of that cost.")
            }
            (Asked::Plan, None) => "All agree that there is no plan.".into(),
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self
            .answers
            .iter()
            .map(|answer| vec![answer.name.clone(), answer.vectors.to_string(), self.extent(answer)]);
        writeln!(out, "{}\n", columns(&["answer", "vectors", "status"], &[1], rows))?;
        for group in self.groups() {
            for difference in group.iter().take(MOST_SHOWN) {
                writeln!(out, "{difference}")?;
            }
            if group.len() > MOST_SHOWN {
                let (first, rest) = (group[0], group.len() - MOST_SHOWN);
                writeln!(
                    out,
                    ".. and {rest} more of {} that are {}; --format json has them all",
                    first.answer,
                    first.group()
                )?;
            }
            writeln!(out)?;
        }
        out.write_str(&self.verdict())?;
        for Answer { name, complete_below, lower_bound, .. } in
            self.answers.iter().filter(|answer| !self.is_settled(answer))
        {
            match (self.asked, complete_below) {
                (Asked::Plan, _) => write!(
                    out,
                    "\n{name} stopped early, and has shown only that no plan costs less than {}.",
                    lower_bound.unwrap_or(0)
                )?,
                (Asked::List, 0) => write!(out, "\n{name} stopped early, before it had settled any length.")?,
                (Asked::List, below) => {
                    write!(out, "\n{name} stopped early, so it was compared only up to length {}.", below - 1)?
                }
            }
        }
        let lacks_more =
            |answer: &Answer| self.details.iter().any(|it| it.answer == answer.name && it.kind == "missing");
        if self.asked == Asked::List && self.answers.iter().any(|answer| answer.vectors == 1 && lacks_more(answer)) {
            out.write_str("\nTo check one optimum, and not a whole list, add --plan.")?;
        }
        Ok(())
    }
}
