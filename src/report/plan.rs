//! A plan and its bound, in words and as JSON.

use serde_json::{Map, Value, json};

use crate::model::{Problem, Solution};
use crate::run::planning::{Ending, Standing};

/// What a result of `plan` says besides the plan.
#[derive(Debug, Clone, Copy)]
pub struct Costs {
    pub best: Option<i64>,
    pub lower_bound: i64,
}

impl Costs {
    pub fn of(standing: &Standing) -> Self {
        Self { best: standing.plan.as_ref().map(|plan| plan.cost), lower_bound: standing.lower_bound }
    }

    /// The part of the best plan's cost that a better one might save, in percent.
    pub fn gap(self) -> Option<f64> {
        self.best.map(|best| 100.0 * (best - self.lower_bound) as f64 / best.max(1) as f64)
    }

    /// For a line that shows progress.
    pub fn brief(self) -> String {
        match self.best.zip(self.gap()) {
            Some((best, gap)) => format!("cost {best}, bound {}, gap {gap:.1}%", self.lower_bound),
            None => format!("no plan yet, bound {}", self.lower_bound),
        }
    }

    /// `stop` has the name and the words for why the run has ended early, if it has.
    pub fn verdict(self, problem: &Problem, stop: Option<(&str, &str)>) -> String {
        let scope = problem.scope();
        let bound = self.lower_bound;
        let Some((name, why)) = stop else {
            return match (self.best, problem.max_cost) {
                (Some(best), _) => format!("The plan costs {best}, and no plan {scope} costs less."),
                (None, Some(most)) => format!("There is no plan {scope} that costs at most {most}."),
                (None, None) => format!("There is no plan {scope}."),
            };
        };
        let mut words = match self.best.zip(self.gap()) {
            Some((best, gap)) => format!(
                "Partial result, as {why}: the plan costs {best}, and none costs less than {bound}; the gap is {gap:.1}%."
            ),
            None => format!("Partial result, as {why}: no plan so far, and none costs less than {bound}."),
        };
        if name != "limit" && problem.is_unbounded && problem.costs.contains(&0) {
            words += "\nFirings that cost nothing may give endless ways of one cost; a cost on them, or -k, ends that.";
        }
        words
    }
}

/// The name for `stopped_by`, and the reason in words. `None` if the answer is proved.
pub fn stop(ending: Ending) -> Option<(&'static str, String)> {
    match ending {
        Ending::Optimal | Ending::NoPlan(_) => None,
        Ending::AtFirstPlan => Some(("limit", "only the first plan was asked for".into())),
        Ending::Stopped(reason) => Some((reason.name(), reason.to_string())),
    }
}

pub fn named<'a>(entries: impl Iterator<Item = (&'a str, u64)>) -> Map<String, Value> {
    entries.map(|(name, number)| (name.into(), number.into())).collect()
}

pub fn to_json(plan: &Solution) -> Value {
    json!({
        "counts": named(plan.counts()),
        "length": plan.length(),
        "cost": plan.cost,
        "source": named(plan.source()),
        "marking": named(plan.marking()),
        "sequence": plan.sequence().collect::<Vec<_>>(),
        "waypoint_steps": plan.waypoint_steps,
    })
}
