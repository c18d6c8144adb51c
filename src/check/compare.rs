//! Holds whole answers against each other and says, for each difference, which side is wrong.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use super::verify;
use crate::collections::dominance::Dominance;
use crate::control::tuning::Tuning;
use crate::error::Result;
use crate::formats::results::StoredResult;
use crate::formats::results::vectors::VectorReader;
use crate::model::{Counts, Mode, NodeKind, Problem, Replayer, Witness};
use crate::states::fireability::Fireability;

/// One answer to the problem.
#[derive(Debug, Default)]
pub struct Side {
    pub name: String,
    /// Each with a witness that has been replayed, if there is one.
    pub vectors: Vec<(Counts, Option<Witness>)>,
    /// It claims every solution shorter than this; `usize::MAX` if it claims them all.
    pub complete_below: usize,
    /// What is wrong with it on its own.
    pub faults: Vec<String>,
    /// What was assumed in reading it.
    pub notes: Vec<String>,
}

impl Side {
    /// Reads a result of firecount's, or a bare list of vectors, which claims to be complete.
    pub fn read(path: &Path, problem: &Arc<Problem>, encoding: Option<&str>) -> Result<Self> {
        let source = StoredResult::load(path, encoding)?;
        if StoredResult::recognises(&source) {
            return Ok(Self::of_result(problem, &StoredResult::parse(&source)?));
        }
        let mut reader = VectorReader::new(problem.net());
        let vectors = reader.list(&source)?.into_iter().map(|counts| (counts, None)).collect();
        Ok(Self { name: source.name, vectors, complete_below: usize::MAX, faults: Vec::new(), notes: reader.notes })
    }

    /// The keys of a result that a batch compares, with the vectors in the usual order.
    pub fn in_order(mut self, problem: &Problem) -> Value {
        self.vectors.sort_by(|a, b| a.0.cmp(&b.0));
        let vector = |(counts, _): &(Counts, _)| {
            let named: Value =
                counts.iter().map(|(t, count)| (problem.net.id(NodeKind::Transition, t), count)).collect();
            json!({"counts": named, "length": counts.length()})
        };
        json!({
            "versions": {},
            "fingerprint": problem.fingerprint(),
            "solutions": self.vectors.iter().map(vector).collect::<Value>(),
            "complete_to_length": self.complete_below.min(problem.bound + 1) as i64 - 1,
            "stopped_by": if self.complete_below != usize::MAX { Some("limit") } else { None },
            "statistics": {},
        })
    }

    fn of_result(problem: &Arc<Problem>, result: &StoredResult) -> Self {
        let mut side = Self { name: result.name.clone(), complete_below: result.complete_below(), ..Self::default() };
        // Another program's result has no fingerprint, and its witnesses speak for it.
        side.faults.extend(result.fingerprint.as_ref().and_then(|_| verify::foreign(problem, result)));
        let mut replayer = Replayer::new(Arc::clone(problem));
        for (number, stored) in (1..).zip(&result.solutions) {
            let replayed = verify::replay(problem, &mut replayer, stored);
            side.faults.extend(replayed.as_ref().err().map(|cause| format!("solution {number}: {cause}")));
            side.vectors
                .extend(stored.vector(problem.net()).map(|counts| (counts, replayed.ok().map(|it| it.witness))));
        }
        side
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Kind {
    /// The side lacks a vector that belongs in the answer.
    Missing(Witness),
    /// The side lists a vector that no legal sequence has, for this reason.
    Inadmissible(String),
    /// The side lists a solution that the mode leaves out.
    Unwanted(Mode),
    Duplicate,
    /// Only some sides list the vector, and there was no time to decide it.
    Undecided,
}

#[derive(Debug)]
pub struct Difference {
    /// The side that is wrong.
    pub side: usize,
    pub counts: Counts,
    pub kind: Kind,
}

/// Each side is held to what it lists, and to having every solution of the lengths that it has
/// settled. `may_go_on` is told the bytes that deciding a vector without a witness takes.
pub fn differences(problem: &Arc<Problem>, sides: &[Side], may_go_on: impl Fn(usize) -> bool) -> Vec<Difference> {
    let mut found = Vec::new();
    let mut listings: BTreeMap<&Counts, (BTreeSet<usize>, Option<&Witness>)> = BTreeMap::new();
    for (side, answer) in sides.iter().enumerate() {
        for (counts, witness) in &answer.vectors {
            let (listers, known) = listings.entry(counts).or_default();
            *known = known.or(witness.as_ref());
            if !listers.insert(side) {
                found.push(Difference { side, counts: counts.clone(), kind: Kind::Duplicate });
            }
        }
    }
    let mut fireability = Fireability::new(problem, true, &Tuning::DEFAULT);
    let mut replayer = Replayer::new(Arc::clone(problem));
    let mut decide = |counts: &Counts| {
        problem.check_vector(counts).map_err(|flaw| Kind::Inadmissible(flaw.to_string()))?;
        let searched =
            fireability.witness(counts, &mut |bytes| if may_go_on(bytes) { Ok(()) } else { Err(Kind::Undecided) })?;
        let witness = searched.ok_or_else(|| Kind::Inadmissible("no legal sequence has these counts".into()))?;
        replayer.replay(witness).map(|solution| solution.witness).map_err(|_| Kind::Undecided)
    };
    let judged: Vec<_> = listings
        .into_iter()
        .map(|(counts, (listers, witness))| (counts, listers, witness.cloned().map_or_else(|| decide(counts), Ok)))
        .collect();
    let solutions = || judged.iter().filter(|(_, _, verdict)| verdict.is_ok()).map(|&(counts, ..)| counts);
    let least_length = solutions().map(Counts::length).min();
    let least_cost = solutions().map(|counts| problem.cost(counts)).min();
    let mut minimal = Dominance::new(problem.net.transition_count());
    for (counts, listers, verdict) in judged {
        let mut is_wanted = || match problem.mode {
            Mode::All => true,
            Mode::Minimal => minimal.admit(0, counts.entries()),
            Mode::Shortest => Some(counts.length()) == least_length,
            Mode::Cheapest => Some(problem.cost(counts)) == least_cost,
        };
        let lacking: Vec<usize> = (0..sides.len())
            .filter(|side| !listers.contains(side) && counts.length() < sides[*side].complete_below)
            .collect();
        let (kind, wrong) = match verdict {
            Ok(witness) if is_wanted() => (Kind::Missing(witness), lacking),
            Ok(_) => (Kind::Unwanted(problem.mode), Vec::from_iter(listers)),
            Err(Kind::Undecided) if lacking.is_empty() => continue,
            Err(kind) => (kind, Vec::from_iter(listers)),
        };
        found.extend(wrong.into_iter().map(|side| Difference { side, counts: counts.clone(), kind: kind.clone() }));
    }
    found
}
