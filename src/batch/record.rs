//! What is kept about one run, besides its result.

use std::collections::BTreeMap;
use std::fmt;
use std::io::Read;

use serde::de::{Deserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::FORMAT;
use super::plan::{PlannedRun, RunLimits};
use crate::model::hexadecimal;

/// In a shorter run, starting the process weighs too much.
const LEAST_TELLING_SECONDS: f64 = 0.5;

/// Which time the tables and plots go by.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Clock {
    #[default]
    Wall,
    Cpu,
}

impl Clock {
    pub const ALL: [Self; 2] = [Self::Wall, Self::Cpu];

    pub fn name(self) -> &'static str {
        if self == Self::Cpu { "cpu" } else { "wall" }
    }

    /// At the start of a sentence.
    pub fn title(self) -> &'static str {
        if self == Self::Cpu { "CPU" } else { "Wall" }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Complete,
    /// Stopped at the time limit, with a partial result.
    Timeout,
    OutOfMemory,
    /// The spec is bad, or past a limit of the engine.
    Refused,
    /// A solver or internal failure.
    Failed,
    Crashed,
    /// Killed, for running on past the time limit.
    Hung,
    /// Only in a summary: its answer is refuted.
    #[serde(rename = "WRONG")]
    Wrong,
    /// Only in a summary: it disagrees with another run, and neither is refuted.
    #[serde(rename = "DISPUTED")]
    Disputed,
    /// Not run yet.
    #[default]
    Missing,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    pub format: u32,
    pub run: String,
    pub key: String,
    /// Records written before these two keys existed have neither.
    pub inputs_key: Option<String>,
    pub limits: Option<RunLimits>,
    /// The limits that were in force, defaults included, and where. Older records have none of these.
    pub timeout: Option<f64>,
    pub memory: Option<u64>,
    pub threads: Option<usize>,
    pub machine: Option<String>,
    pub spec: String,
    pub path: String,
    pub engine: String,
    pub bound: Option<usize>,
    pub repeat: usize,
    pub status: Status,
    pub solutions: Option<usize>,
    pub complete_to_length: Option<i64>,
    pub first_solution_seconds: Option<f64>,
    pub wall_seconds: Option<f64>,
    pub cpu_seconds: Option<f64>,
    pub peak_memory_bytes: Option<u64>,
    pub solver_calls: Option<u64>,
    pub versions: BTreeMap<String, String>,
    /// What the run wrote to standard error.
    pub message: String,
    pub fingerprint: Option<String>,
    /// Enough to compare the vectors with another run's, without reading either result.
    pub lengths: Lengths,
    /// In place of that and of `solutions`, for a run of `count`.
    pub counted: Option<Counted>,
    /// The same for a run of `plan`.
    pub planned: Option<Planned>,
    pub result_sha256: Option<String>,
    /// The first thing that is shown to be wrong with its answer.
    pub refuted: Option<String>,
}

/// Neither is there if it is proved that there is no plan.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Planned {
    pub cost: Option<i64>,
    pub lower_bound: Option<i64>,
}

impl Planned {
    /// How this plan belies the other's bound.
    fn against(self, other: Self) -> Option<String> {
        let cost = self.cost?;
        match other.lower_bound {
            None => Some(format!("a plan that costs {cost}, against a proof that there is none")),
            Some(bound) => {
                (cost < bound).then(|| format!("a plan that costs {cost}, against a lower bound of {bound}"))
            }
        }
    }
}

/// What `count` has found. Its numbers are in digits, since they can be of any size.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Counted {
    pub count: String,
    pub by_length: BTreeMap<usize, String>,
    /// Of what it says about the costs and the transitions.
    pub digest: String,
}

impl Record {
    /// The number of solutions, listed or counted.
    pub fn number_of_solutions(&self) -> Option<String> {
        self.counted.as_ref().map(|counted| counted.count.clone()).or(self.solutions.map(|listed| listed.to_string()))
    }

    pub fn seconds(&self, clock: Clock) -> Option<f64> {
        if clock == Clock::Cpu { self.cpu_seconds } else { self.wall_seconds }
    }

    /// Whether it has had less than half a core, for long enough to tell.
    pub fn was_starved(&self) -> bool {
        self.wall_seconds
            .zip(self.cpu_seconds)
            .is_some_and(|(wall, cpu)| wall >= LEAST_TELLING_SECONDS && cpu < wall / 2.0)
    }

    /// The time limit in seconds, which older records have only among the limits that were given.
    pub fn time_limit(&self) -> Option<f64> {
        self.timeout.or(self.limits.and_then(|limits| limits.timeout).map(|time| time.as_secs_f64()))
    }

    fn numbers_by_length(&self) -> BTreeMap<usize, String> {
        match &self.counted {
            Some(counted) => counted.by_length.clone(),
            None => self.lengths.iter().map(|(&length, found)| (length, found.vectors.to_string())).collect(),
        }
    }
    /// The record of a run that has not been done.
    pub fn missing(run: &PlannedRun) -> Self {
        Self {
            format: FORMAT,
            run: run.name.clone(),
            key: run.key.clone(),
            inputs_key: Some(run.inputs_key.clone()),
            limits: Some(run.limits),
            spec: run.spec.clone(),
            path: run.path.to_string_lossy().into_owned(),
            engine: run.contestant.name(),
            bound: run.bound,
            repeat: run.repeat,
            ..Self::default()
        }
    }

    /// Whether the record is about the spec and the net as they are now, under whatever limits.
    pub fn is_about(&self, run: &PlannedRun) -> bool {
        self.key == run.key || self.inputs_key.as_ref() == Some(&run.inputs_key)
    }

    /// Whether doing the run again, under its present limits, could tell nothing new.
    pub fn settles(&self, run: &PlannedRun) -> bool {
        match self.limits {
            _ if self.key == run.key => true,
            Some(earlier) if earlier.threads != run.limits.threads => false,
            _ if self.status == Status::Complete => true,
            Some(earlier) => !run.limits.allow_more_than(&earlier),
            None => false,
        }
    }

    /// Whether this run got further than the other. None gets further than a complete one.
    pub fn is_ahead_of(&self, other: &Self) -> bool {
        let plan = |it: Planned| (it.cost.map(|cost| -cost), it.lower_bound);
        let reach =
            |run: &Self| (run.status == Status::Complete, run.complete_to_length, run.solutions, run.planned.map(plan));
        other.status != Status::Complete && reach(self) > reach(other)
    }

    /// Fills in what a JSON result says, and gives what stopped it. The solutions stream past.
    pub fn absorb(&mut self, result: impl Read) -> serde_json::Result<Option<String>> {
        let result: Skimmed = serde_json::from_reader(result)?;
        self.solutions = result.solutions.as_ref().map(|lengths| lengths.values().map(|length| length.vectors).sum());
        let digest = hexadecimal(&Sha256::digest(format!("{} {}", result.cost, result.transitions))[..16]);
        self.counted = result.count.map(|count| Counted { count, by_length: result.by_length, digest });
        self.complete_to_length = result.complete_to_length;
        let planned = Planned { cost: result.solution.map(|plan| plan.cost), lower_bound: result.lower_bound };
        self.planned = result.complete_to_length.is_none().then_some(planned);
        self.first_solution_seconds = result.statistics.first_solution_seconds;
        self.peak_memory_bytes = result.statistics.peak_memory_bytes.or(self.peak_memory_bytes);
        self.refuted = result.refuted;
        self.solver_calls = result.statistics.solver_calls;
        (self.versions, self.fingerprint, self.lengths) =
            (result.versions, Some(result.fingerprint), result.solutions.unwrap_or_default());
        Ok(result.stopped_by)
    }

    /// How two answers to the same problem differ, as far as both are complete.
    pub fn difference(&self, other: &Self) -> Option<String> {
        if let Some((own, others)) = self.planned.zip(other.planned) {
            return own.against(others).or(others.against(own));
        }
        let common = self.complete_to_length?.min(other.complete_to_length?);
        // Someone else's whole answer is also held to what it lists past the bound.
        let are_whole = self.status == Status::Complete && other.status == Status::Complete;
        let numbers = [self, other].map(Self::numbers_by_length);
        let are_listed = self.counted.is_none() && other.counted.is_none();
        let differs = |length: &&usize| {
            numbers[0].get(length) != numbers[1].get(length)
                || (are_listed && self.lengths.get(length) != other.lengths.get(length))
        };
        let lengths = numbers.iter().flat_map(BTreeMap::keys).filter(|&&length| are_whole || length as i64 <= common);
        let Some(length) = lengths.filter(differs).min() else {
            let (own, others) = self.counted.as_ref().zip(other.counted.as_ref())?;
            return (are_whole && own.digest != others.digest).then(|| "as many vectors, but not the same ones".into());
        };
        Some(match numbers.each_ref().map(|numbers| numbers.get(length).map_or("0", String::as_str)) {
            [own, others] if own == others => format!("{own} vectors each of length {length}, but not the same ones"),
            [own, others] => format!("{own} against {others} vectors of length {length}"),
        })
    }
}

pub type Lengths = BTreeMap<usize, Length>;

/// The solutions of one length.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Length {
    pub vectors: usize,
    /// Of the vectors in the order of the result, which is the same for every engine.
    pub digest: String,
}

#[derive(Deserialize)]
struct Skimmed {
    versions: BTreeMap<String, String>,
    fingerprint: String,
    #[serde(default, deserialize_with = "digest_solutions")]
    solutions: Option<Lengths>,
    /// These four are from `count`.
    count: Option<String>,
    #[serde(default)]
    by_length: BTreeMap<usize, String>,
    #[serde(default)]
    cost: serde_json::Value,
    #[serde(default)]
    transitions: serde_json::Value,
    /// Only `plan` has none, and has the next two in its place.
    complete_to_length: Option<i64>,
    solution: Option<SkimmedPlan>,
    lower_bound: Option<i64>,
    stopped_by: Option<String>,
    /// From `read-vectors`.
    refuted: Option<String>,
    statistics: Statistics,
}

#[derive(Deserialize)]
struct SkimmedPlan {
    cost: i64,
}

#[derive(Deserialize)]
struct Statistics {
    first_solution_seconds: Option<f64>,
    solver_calls: Option<u64>,
    peak_memory_bytes: Option<u64>,
}

#[derive(Deserialize)]
struct Vector {
    counts: BTreeMap<String, u32>,
    length: usize,
}

fn digest_solutions<'de, D: Deserializer<'de>>(solutions: D) -> Result<Option<Lengths>, D::Error> {
    struct Digester;

    impl<'de> Visitor<'de> for Digester {
        type Value = Lengths;

        fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
            formatter.write_str("a list of solutions")
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut solutions: A) -> Result<Lengths, A::Error> {
            let mut lengths = BTreeMap::<usize, (usize, Sha256)>::new();
            while let Some(Vector { counts, length }) = solutions.next_element()? {
                let (vectors, digest) = lengths.entry(length).or_default();
                *vectors += 1;
                counts.iter().for_each(|(name, count)| digest.update(format!("{} {name} {count} ", name.len())));
                digest.update("\n");
            }
            let finish =
                |(vectors, digest): (usize, Sha256)| Length { vectors, digest: hexadecimal(&digest.finalize()[..16]) };
            Ok(lengths.into_iter().map(|(length, state)| (length, finish(state))).collect())
        }
    }

    solutions.deserialize_seq(Digester).map(Some)
}
