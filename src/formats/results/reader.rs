//! Reading a stored result, without trusting it. Unknown keys are passed over, so that the format can grow.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::FORMAT;
use crate::error::{Error, Result};
use crate::formats::text::source::Source;
use crate::model::{Counts, Net, NodeKind, Problem, Witness, limits};

#[derive(Debug, Clone, Deserialize)]
pub struct StoredSolution {
    pub counts: BTreeMap<String, u32>,
    pub length: usize,
    pub cost: Option<i64>,
    /// Only a plan has none.
    minimal: Option<bool>,
    pub source: BTreeMap<String, i64>,
    pub marking: Option<BTreeMap<String, u64>>,
    pub sequence: Vec<String>,
    pub waypoint_steps: Vec<usize>,
}

#[derive(Debug, Deserialize)]
pub struct StoredMarking {
    pub marking: BTreeMap<String, u64>,
    pub length: usize,
    pub source: BTreeMap<String, i64>,
    pub sequence: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Complete,
    Partial,
}

/// The question that a result answers.
#[derive(Debug, Default, Deserialize)]
pub struct StoredProblem {
    counts: Vec<String>,
    /// The keys that flags have set, rather than the spec.
    #[serde(default)]
    pub overrides: Vec<String>,
    #[serde(default)]
    pub reading: StoredReading,
    #[serde(flatten)]
    others: serde_json::Map<String, serde_json::Value>,
}

impl StoredProblem {
    pub fn has_no_bound(&self) -> bool {
        !self.others.contains_key("bound")
    }

    /// What the flags have set, as a spec would say it.
    pub fn overridden(&self) -> serde_json::Map<String, serde_json::Value> {
        let mut keys = self.others.clone();
        keys.insert("counts".into(), self.counts.clone().into());
        keys.entry("after").or_insert(serde_json::json!([]));
        keys.retain(|key, _| self.overrides.contains(key));
        keys
    }
}

/// The flags that said how to read the net.
#[derive(Debug, Default, Deserialize)]
pub struct StoredReading {
    pub net_id: Option<String>,
    #[serde(default)]
    pub ignore: Vec<String>,
    pub encoding: Option<String>,
}

#[derive(Debug, Default, Deserialize)]
pub struct StoredStatistics {
    pub solutions: Option<usize>,
}

#[derive(Debug, Deserialize)]
pub struct StoredWhyEmpty {
    pub kind: String,
    #[serde(default)]
    pub reasons: Vec<StoredReason>,
    pub least_bound: Option<usize>,
}

#[derive(Debug, Deserialize)]
pub struct StoredReason {
    pub kind: String,
    #[serde(default)]
    pub weights: BTreeMap<String, i64>,
    /// A number, or a string of digits.
    pub value: Option<serde_json::Value>,
    #[serde(default)]
    pub places: Vec<String>,
}

#[derive(Debug, Deserialize)]
pub struct StoredResult {
    #[serde(skip)]
    pub name: String,
    status: Status,
    #[serde(default)]
    pub engine: String,
    #[serde(default)]
    pub versions: BTreeMap<String, String>,
    #[serde(default = "no_length")]
    pub complete_to_length: i64,
    /// For a result of `plan`, whose plan is then in `solutions`.
    #[serde(skip)]
    pub plan: Option<StoredPlan>,
    solution: Option<StoredSolution>,
    lower_bound: Option<i64>,
    pub fingerprint: Option<String>,
    pub sorted_by: Option<String>,
    /// These three are from `markings`.
    pub markings: Option<Vec<StoredMarking>>,
    pub count: Option<String>,
    pub wanted: Option<String>,
    #[serde(default)]
    pub statistics: StoredStatistics,
    #[serde(default)]
    pub problem: StoredProblem,
    #[serde(default)]
    pub solutions: Vec<StoredSolution>,
    pub why_empty: Option<StoredWhyEmpty>,
}

#[derive(Debug, Clone, Copy)]
pub struct StoredPlan {
    pub lower_bound: Option<i64>,
}

fn no_length() -> i64 {
    i64::MIN
}

/// One JSON value, of which only the format and the keys are kept.
struct Outline {
    format: Option<u32>,
    keys: Vec<String>,
}

impl<'de> Deserialize<'de> for Outline {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self { format: None, keys: Vec::new() })
    }
}

impl<'de> Visitor<'de> for Outline {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some(key) = entries.next_key::<String>()? {
            if key == "format" {
                self.format = entries.next_value()?;
            } else {
                entries.next_value::<IgnoredAny>()?;
            }
            self.keys.push(key);
        }
        Ok(self)
    }
}

impl Outline {
    fn has(&self, key: &str) -> bool {
        self.keys.iter().any(|own| own == key)
    }

    /// What it is, if that is something of firecount's which has no list of witnesses.
    fn other_kind(&self) -> Option<&'static str> {
        const TELLING_KEYS: [(&str, &str); 9] = [
            ("net", "a spec"),
            ("by_length", "the output of `count`"),
            ("bounded", "the output of `analyse`"),
            ("properties", "the output of `check`"),
            ("differences", "the output of `crosscheck`"),
            ("moves", "the output of `moves`"),
            ("first_bad", "the output of `supervise`"),
            ("for_every_bound", "a proof for the script of `firecount checker`"),
            ("runs", "the summary of a batch"),
        ];
        match TELLING_KEYS.into_iter().find(|(key, _)| self.has(key)) {
            _ if self.has("solutions") && self.has("status") => None,
            None if self.has("count") && !self.has("markings") => Some("the output of `markings --count`"),
            found => found.map(|(_, kind)| kind),
        }
    }
}

impl StoredResult {
    pub fn load(path: &Path, encoding: Option<&str>) -> Result<Source> {
        Source::read_up_to(path, encoding, limits::RESULT_BYTES)
    }

    /// Whether the text is meant as a result of firecount's, rather than a bare list of vectors.
    pub fn recognises(source: &Source) -> bool {
        source.text.trim_start().starts_with('{')
            && source.text.contains("\"format\"")
            && source.text.contains("\"status\"")
    }

    pub fn read(path: &Path, encoding: Option<&str>) -> Result<Self> {
        Self::parse(&Self::load(path, encoding)?)
    }

    /// Reads a list, in JSON or JSON Lines.
    pub fn parse(source: &Source) -> Result<Self> {
        let result = Self::parse_list_or_plan(source)?;
        match result.plan {
            Some(_) => Err(source.error("this is the output of `plan`, which is no list of solutions; give that of `solve`, or use `crosscheck --plan`")),
            None => Ok(result),
        }
    }

    pub fn parse_list_or_plan(source: &Source) -> Result<Self> {
        let result = Self::parse_any(source)?;
        match result.markings {
            Some(_) => {
                Err(source.error("this is the output of `markings`, which lists no solutions; give that of `solve`"))
            }
            None => Ok(result),
        }
    }

    /// A result of `solve`, `plan` or `markings`.
    pub fn read_any(path: &Path, encoding: Option<&str>) -> Result<Self> {
        Self::parse_any(&Self::load(path, encoding)?)
    }

    fn parse_any(source: &Source) -> Result<Self> {
        let invalid = |error: serde_json::Error| {
            let text = error.to_string();
            let cause = text.rsplit_once(" at line ").map_or(&*text, |(cause, _)| cause);
            Error::Input(format!(
                "{}, line {}, column {}: this is not a firecount result: {cause}",
                source.name,
                error.line(),
                error.column()
            ))
        };
        let values = serde_json::Deserializer::from_str(&source.text).into_iter::<Outline>();
        let versions = values.collect::<Result<Vec<_>, _>>().map_err(invalid)?;
        if let Some(kind) = versions.last().and_then(Outline::other_kind) {
            return Err(source.error(format!("this is {kind}, which lists no solutions; give the output of `solve`")));
        }
        match versions.last().map(|last| last.format) {
            Some(Some(FORMAT)) => {}
            Some(Some(other)) => {
                return Err(
                    source.error(format!("it has result format {other}, but this release reads format {FORMAT}"))
                );
            }
            _ => return Err(source.error("this is not a whole firecount result: it has no \"format\"")),
        }
        let mut stream = serde_json::Deserializer::from_str(&source.text);
        let lines = (1..versions.len())
            .map(|_| StoredSolution::deserialize(&mut stream))
            .collect::<Result<Vec<_>, _>>()
            .map_err(invalid)?;
        let mut result = Self::deserialize(&mut stream).map_err(invalid)?;
        result.solutions.extend(lines);
        if versions.last().is_some_and(|last| last.has("solution")) {
            result.plan = Some(StoredPlan { lower_bound: result.lower_bound });
            result.solutions.extend(result.solution.take());
        } else if result.complete_to_length == no_length() && result.markings.is_none() {
            return Err(source.error("this is not a firecount result: missing field `complete_to_length`"));
        } else if result.solutions.iter().any(|solution| solution.minimal.is_none()) {
            return Err(source.error("this is not a firecount result: a solution has a missing field `minimal`"));
        }
        result.name.clone_from(&source.name);
        Ok(result)
    }

    pub fn is_complete(&self) -> bool {
        self.status == Status::Complete
    }

    /// The result claims every solution shorter than this; `usize::MAX` if it claims them all.
    pub fn complete_below(&self) -> usize {
        if self.is_complete() {
            usize::MAX
        } else {
            usize::try_from(self.complete_to_length.saturating_add(1)).unwrap_or(0)
        }
    }

    /// The `counts` constraints of the problem that was solved, which tell the parts of a split apart.
    pub fn counts_constraints(&self) -> &[String] {
        &self.problem.counts
    }
}

impl StoredSolution {
    pub fn is_minimal(&self) -> bool {
        self.minimal == Some(true)
    }

    pub fn vector(&self, net: &Net) -> Result<Counts, String> {
        let mut dense = vec![0; net.transition_count()];
        for (name, &count) in &self.counts {
            dense[net.find(NodeKind::Transition, name)?] = count;
        }
        Ok(Counts::of_dense(dense))
    }

    pub fn witness(&self, problem: &Problem) -> Result<Witness, String> {
        witness(&self.source, &self.sequence, problem)
    }
}

impl StoredMarking {
    pub fn witness(&self, problem: &Problem) -> Result<Witness, String> {
        witness(&self.source, &self.sequence, problem)
    }
}

fn witness(source: &BTreeMap<String, i64>, sequence: &[String], problem: &Problem) -> Result<Witness, String> {
    let mut marking = vec![0; problem.net.place_count()];
    for (name, &tokens) in source {
        marking[problem.net.find(NodeKind::Place, name)?] = tokens;
    }
    let source =
        problem.sources.iter().position(|source| *source == marking).ok_or("it does not start in a source marking")?;
    let sequence = sequence.iter().map(|name| problem.net.find(NodeKind::Transition, name).map(|t| t as u32));
    Ok(Witness { source, sequence: sequence.collect::<Result<_, _>>()? })
}
