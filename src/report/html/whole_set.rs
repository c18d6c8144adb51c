//! What a page says about all solutions, when its table holds only some of them.

use std::collections::HashSet;
use std::time::Duration;

use num_bigint::BigUint;
use serde_json::{Value, json};

use crate::control::Budget;
use crate::engines::interface::task::Task;
use crate::engines::{Options, Outcome};
use crate::model::{Counts, Mode, Problem, Solution, Totals, Usage};
use crate::questions::totals::gather;
use crate::report::summary::{Stop, Summary};
use crate::report::totals::{length_groups, share, short, spelt};
use crate::run::driver::Driver;

const CHEAPEST: usize = 10;
const SAMPLED: usize = 300;
/// The time for looking at the whole set is this, or as long as the run took, within the run's own limit.
const LEAST_TIME: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct WholeSet {
    totals: Totals,
    /// Why the totals stop short, if they do.
    stop: Option<Stop>,
    /// Solutions for the table that the list did not have, each with why it is there.
    pub extras: Vec<(&'static str, Solution)>,
    /// Whether the list and the extras are known to hold a cheapest solution.
    pub has_cheapest: bool,
}

impl WholeSet {
    /// `listed` are the first solutions of the run that `summary` is about.
    pub fn find(problem: &Problem, listed: &[Solution], summary: &Summary, options: &Options) -> Self {
        if summary.plan.is_some() {
            return Self::default();
        } else if summary.stop.is_none() && listed.len() == summary.solutions {
            return Self { has_cheapest: true, ..Self::tallied(listed.iter(), None) };
        }
        let budget = options.budget().at_most(LEAST_TIME.max(summary.time));
        let task = Task { flags_minimal: false, ..Task::new(problem.clone(), &Options::within(&budget.share(2))) };
        match gather(&mut Driver::start(task), |_| {}) {
            Ok((totals, Outcome::Complete)) => {
                let mut whole = Self { totals, ..Self::default() };
                whole.add_extras(problem, listed, listed.len() < summary.solutions, &budget);
                whole
            }
            Ok((totals, outcome)) if totals.solutions() >= listed.len().into() => {
                Self { totals, stop: Stop::of(outcome), ..Self::default() }
            }
            // The list itself may reach further than the count has.
            _ => match &summary.stop {
                Some(stop) if listed.len() == summary.solutions => Self::tallied(
                    listed.iter().filter(|it| Some(it.length()) <= stop.complete_to_length),
                    Some(stop.clone()),
                ),
                _ => Self::default(),
            },
        }
    }

    fn tallied<'a>(solutions: impl Iterator<Item = &'a Solution>, stop: Option<Stop>) -> Self {
        let mut totals = Totals::default();
        for solution in solutions {
            totals.add_vector(&solution.counts, solution.cost);
        }
        Self { totals, stop, ..Self::default() }
    }

    fn add_extras(&mut self, problem: &Problem, listed: &[Solution], wants_sample: bool, budget: &Budget) {
        let mut known: HashSet<Counts> = listed.iter().map(|solution| solution.counts.clone()).collect();
        let mut add = |why: &'static str, options: Options| {
            let fresh = crate::run::solve(problem, &options).filter(|solution| known.insert(solution.counts.clone()));
            self.extras.extend(fresh.map(|solution| (why, solution)));
        };
        let least = self.totals.costs.map(|(least, _)| least);
        if problem.mode != Mode::Cheapest && listed.iter().all(|solution| Some(solution.cost) > least) {
            add("cheap", Options::within(budget).sort_by_cost().limit(CHEAPEST));
        }
        if wants_sample {
            add("random", Options::within(budget).sample(SAMPLED, 0));
        }
        self.has_cheapest =
            listed.iter().chain(self.extras.iter().map(|extra| &extra.1)).any(|it| Some(it.cost) == least);
    }

    /// The exact number of all solutions, if that is known.
    pub fn size(&self) -> Option<BigUint> {
        if self.stop.is_none() && self.totals.costs.is_some() { Some(self.totals.solutions()) } else { None }
    }

    pub fn to_json(&self, problem: &Problem) -> Option<Value> {
        let (least, most) = self.totals.costs?;
        let total = self.totals.solutions();
        let noun = format!("{}{}", problem.mode.noun(), if total == 1u8.into() { "" } else { "s" });
        let (title, note) = match &self.stop {
            None => (format!("The whole set: {} {noun}", spelt(&total)), None),
            Some(Stop { words, complete_to_length, .. }) => (
                format!("Up to length {}: {} {noun}", complete_to_length.unwrap_or(0), spelt(&total)),
                Some(format!("Longer ones are not counted, as {words}.")),
            ),
        };
        let groups = length_groups(&self.totals);
        let largest = groups.iter().map(|group| &group.1).max()?;
        let usage = |(t, usage): (&usize, &Usage)| {
            json!({"t": t, "isAlways": usage.solutions == total, "solutions": short(&usage.solutions), "share": share(&usage.solutions, &total),
                "times": if usage.least == usage.most { usage.least.to_string() } else { format!("{}..{}", usage.least, usage.most) }})
        };
        Some(json!({
            "title": title,
            "note": note,
            "isComplete": self.stop.is_none(),
            "total": short(&total),
            "lengths": groups.iter().map(|(lengths, count)| json!([lengths, share(count, largest), short(count)])).collect::<Value>(),
            "costs": if least == most { least.to_string() } else { format!("from {least} to {most}") },
            "uses": self.totals.usage.iter().map(usage).collect::<Value>(),
        }))
    }
}
