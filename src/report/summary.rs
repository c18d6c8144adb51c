//! What a result says besides its solutions.

use std::io::{self, Write};
use std::sync::PoisonError;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use serde_json::{Map, Value};

use super::plan::{self, Costs};
use super::property::{Finding, Verdict};
use crate::formats::questions::spec;

use super::tree::Tree;
use super::why_empty;
use crate::control::Exhausted;
use crate::engines::Outcome;
use crate::engines::interface::work::Work;
use crate::formats::results::{FORMAT, JsonWriter};
use crate::memory;
use crate::model::{Problem, Solution, names};
use crate::questions::explain::{Cheaper, WhyEmpty};
use crate::run::planning::{Ending, Standing};

/// Why a list is partial.
#[derive(Debug, Clone)]
pub struct Stop {
    /// The value of `stopped_by`.
    pub name: &'static str,
    pub words: String,
    pub complete_to_length: Option<usize>,
}

impl Stop {
    /// `None` for a complete run.
    pub fn of(outcome: Outcome) -> Option<Self> {
        let Outcome::Partial { reason, complete_to_length } = outcome else { return None };
        Some(Self { name: reason.name(), words: reason.to_string(), complete_to_length })
    }
}

#[derive(Debug, Clone, Default)]
pub struct Summary {
    pub solutions: usize,
    /// The length of the longest.
    pub longest: usize,
    /// Whether there is a solution besides those listed, as where they are only counted.
    pub has_unlisted: bool,
    /// If the target comes from a property: that property's truth, should there be a solution.
    pub truth_if_reached: Option<bool>,
    /// `None` for a complete list.
    pub stop: Option<Stop>,
    /// Whether `-k auto` has shown that no bound has a solution.
    pub for_every_bound: bool,
    /// How a complete run has shown that nothing is left out.
    pub exhausted: Option<Exhausted>,
    pub time: Duration,
    pub first_solution: Option<Duration>,
    pub work: Map<String, Value>,
    pub why_empty: Option<WhyEmpty>,
    /// For `cheapest` under `-k auto`.
    pub cheaper: Option<Cheaper>,
    pub tree: Option<Tree>,
    /// For a result of `plan`.
    pub plan: Option<Costs>,
}

pub fn versions() -> Map<String, Value> {
    let own = ("firecount", env!("CARGO_PKG_VERSION").to_owned());
    [own].into_iter().chain(crate::solvers::versions()).map(|(name, version)| (name.into(), version.into())).collect()
}

/// The keys of a JSON result that come before its solutions.
pub fn header(problem: &Problem, engine: &str) -> Map<String, Value> {
    let mut question = entries([("net", problem.net.name.clone().into())]);
    question.extend(spec::question(problem));
    entries([
        ("format", FORMAT.into()),
        ("engine", engine.into()),
        ("versions", versions().into()),
        ("fingerprint", problem.fingerprint().into()),
        ("problem", question.into()),
    ])
}

pub fn work(work: &Work) -> Map<String, Value> {
    let counters = [
        ("solver_calls", &work.solver_calls),
        ("nodes", &work.nodes),
        ("spurious_vectors", &work.spurious),
        ("states", &work.states),
        ("ticks", &work.ticks),
    ];
    let method = work.method.lock().ok().and_then(|method| *method).map(|method| ("method", method.into()));
    entries(counters.map(|(name, counter)| (name, counter.load(Relaxed).into())).into_iter().chain(method))
}

pub fn tree(work: &Work, problem: &Problem) -> Tree {
    Tree::new(work.tree.lock().unwrap_or_else(PoisonError::into_inner).clone(), problem.net())
}

fn entries(pairs: impl IntoIterator<Item = (&'static str, Value)>) -> Map<String, Value> {
    pairs.into_iter().map(|(key, value)| (key.into(), value)).collect()
}

/// "length 3 of 10".
pub fn length_of(length: usize, problem: &Problem) -> String {
    if problem.is_unbounded { format!("length {length}") } else { format!("length {length} of {}", problem.bound) }
}

/// Seconds, to the microsecond.
pub fn seconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e6
}

impl Summary {
    pub fn of_plan(standing: &Standing, ending: Ending) -> Self {
        Self {
            solutions: standing.plan.iter().count(),
            stop: plan::stop(ending).map(|(name, words)| Stop { name, words, complete_to_length: None }),
            exhausted: if let Ending::NoPlan(exhausted) = ending { Some(exhausted) } else { None },
            plan: Some(Costs::of(standing)),
            ..Self::default()
        }
    }

    /// The keys of a JSON result that come after its solutions.
    pub fn footer(&self, problem: &Problem) -> Map<String, Value> {
        let complete_to = self.stop.as_ref().map_or(Some(problem.bound), |stop| stop.complete_to_length);
        let mut statistics = entries([
            ("solutions", self.solutions.into()),
            ("seconds", seconds(self.time).into()),
            ("first_solution_seconds", self.first_solution.map(seconds).into()),
            ("peak_memory_bytes", memory::peak().into()),
        ]);
        statistics.extend(self.work.clone());
        let mut footer = entries([
            ("status", if self.stop.is_none() { "complete" } else { "partial" }.into()),
            match self.plan {
                Some(Costs { best: None, .. }) if self.stop.is_none() => ("lower_bound", Value::Null),
                Some(costs) => ("lower_bound", costs.lower_bound.into()),
                None => ("complete_to_length", complete_to.map_or(-1, |length| length as i64).into()),
            },
        ]);
        footer.extend(entries(self.sufficient_bound(problem).map(|bound| ("sufficient_bound", bound.into()))));
        footer.extend(entries(self.stop.as_ref().map(|stop| ("stopped_by", stop.name.into()))));
        footer.extend(entries(
            self.why_empty.as_ref().map(|why| ("why_empty", why_empty::to_json(why, problem, self.larger_bounds()))),
        ));
        footer.extend(entries(self.property().map(|verdict| ("property", verdict.to_json(problem)))));
        footer.extend(entries(self.cheaper.map(|cheaper| ("cheaper_beyond_bound", why_empty::cheaper_json(cheaper)))));
        footer.extend(entries(self.tree.as_ref().map(|tree| ("tree", tree.to_json(problem.net())))));
        footer.insert("statistics".into(), statistics.into());
        footer
    }

    /// For a complete list without a bound, the least K that gives the same.
    pub fn sufficient_bound(&self, problem: &Problem) -> Option<usize> {
        if problem.is_unbounded && self.stop.is_none() && self.plan.is_none() { Some(self.longest) } else { None }
    }

    /// What follows the number of solutions of a complete list or count.
    pub fn completeness(&self, what: &str, problem: &Problem) -> String {
        let words = format!("{}; the {what} is complete", problem.scope());
        match self.sufficient_bound(problem) {
            Some(bound) => format!("{words}, and K = {bound} suffices."),
            None => format!("{words}."),
        }
    }

    pub fn finding(&self) -> Finding {
        if self.solutions > 0 || self.has_unlisted {
            Finding::Solution
        } else if self.stop.is_some() {
            Finding::Undecided
        } else if self.for_every_bound {
            Finding::NoneAtAll
        } else {
            Finding::of_empty(self.why_empty.as_ref())
        }
    }

    pub fn property(&self) -> Option<Verdict> {
        let is_barred_by_net = self.why_empty.as_ref().is_some_and(WhyEmpty::rests_on_net_alone);
        Some(Verdict { truth_if_reached: self.truth_if_reached?, finding: self.finding(), is_barred_by_net })
    }

    /// The flag with which this command looks past K.
    fn larger_bounds(&self) -> &'static str {
        if self.plan.is_some() { "-k none" } else { why_empty::LARGER_BOUNDS }
    }

    /// Why the list is empty, or what a larger bound would change.
    pub fn reason(&self, problem: &Problem) -> Option<String> {
        self.why_empty
            .as_ref()
            .map(|why| why_empty::words(why, problem, self.larger_bounds()))
            .or(self.cheaper.map(why_empty::cheaper_words))
    }

    /// What follows the verdict: that reason, and what the result means for the property.
    pub fn explanation(&self, problem: &Problem) -> Option<String> {
        let lines = [self.reason(problem), self.property().map(|verdict| verdict.words(problem))];
        lines.into_iter().flatten().reduce(|first, second| format!("{first}\n{second}"))
    }

    /// One sentence that says how much was found and how complete that is.
    pub fn verdict(&self, problem: &Problem) -> String {
        if let Some(costs) = self.plan {
            return costs.verdict(problem, self.stop.as_ref().map(|stop| (stop.name, &*stop.words)));
        }
        let found = names::plural(self.solutions, &problem.mode.noun());
        let scope = problem.scope();
        match &self.stop {
            None if self.for_every_bound => "No solution for any K.".into(),
            None if self.solutions == 0 => format!("No solution {scope}."),
            None => format!("{found} {}", self.completeness("list", problem)),
            Some(Stop { name: "sample", .. }) => {
                format!("A uniform sample of {found} {scope}; there are more.")
            }
            Some(Stop { words, complete_to_length: Some(length), .. }) => {
                format!("Partial result, as {words}: {found} so far, complete up to {}.", length_of(*length, problem))
            }
            Some(Stop { words, .. }) => {
                format!("Partial result, as {words}: {found} so far, and no length is settled.")
            }
        }
    }
}

/// The whole result of `plan`, after this header.
pub fn plan_result(
    mut header: Map<String, Value>,
    best: Option<&Solution>,
    summary: &Summary,
    problem: &Problem,
) -> Value {
    header.insert("solution".into(), best.map_or(Value::Null, plan::to_json));
    header.extend(summary.footer(problem));
    header.into()
}

/// The whole result of `solve`, for solutions that are at hand.
pub fn write_result(
    problem: &Problem,
    header: Map<String, Value>,
    solutions: &[Solution],
    summary: &Summary,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut writer = JsonWriter::new(problem, header, false);
    for solution in solutions {
        writer.solution(solution, None, out)?;
    }
    writer.finish(summary.footer(problem), out)
}
