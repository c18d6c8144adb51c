//! One answer to a problem, whoever has given it.

use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use super::verify;
use crate::error::Result;
use crate::formats::results::StoredResult;
use crate::formats::results::vectors::VectorReader;
use crate::model::{Counts, NodeKind, Problem, Replayer, Witness};

/// What the answers are to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Asked {
    List,
    /// A whole answer says that each of its vectors is a cheapest solution, and if it has none that there is none.
    Plan,
}

#[derive(Debug, Default)]
pub struct Side {
    pub name: String,
    /// Each with a witness that has been replayed, if there is one.
    pub vectors: Vec<(Counts, Option<Witness>)>,
    /// It claims every solution shorter than this; `usize::MAX` if it claims them all.
    pub complete_below: usize,
    /// For a plan that is not known to be the best, it claims only that none costs less than this.
    pub lower_bound: Option<i64>,
    /// What is wrong with it on its own.
    pub faults: Vec<String>,
    /// What was assumed in reading it.
    pub notes: Vec<String>,
}

impl Side {
    /// Reads a result of firecount's, or a bare list of vectors, which claims to be complete.
    pub fn read(path: &Path, problem: &Arc<Problem>, asked: Asked, encoding: Option<&str>) -> Result<Self> {
        let source = StoredResult::load(path, encoding)?;
        if StoredResult::recognises(&source) {
            let result = if asked == Asked::Plan {
                StoredResult::parse_list_or_plan(&source)
            } else {
                StoredResult::parse(&source)
            };
            return Ok(Self::of_result(problem, &result?));
        }
        let mut reader = VectorReader::new(problem.net());
        let vectors = reader.list(&source)?.into_iter().map(|counts| (counts, None)).collect();
        Ok(Self { name: source.name, vectors, complete_below: usize::MAX, notes: reader.notes, ..Self::default() })
    }

    pub fn is_complete(&self) -> bool {
        self.complete_below == usize::MAX
    }

    pub fn least_cost(&self, problem: &Problem) -> Option<i64> {
        self.vectors.iter().map(|(counts, _)| problem.cost(counts)).min()
    }

    /// The keys of a result that a batch compares, with the vectors in the usual order.
    pub fn in_order(mut self, problem: &Problem, asked: Asked) -> Value {
        self.vectors.sort_by(|a, b| a.0.cmp(&b.0));
        let vector = |(counts, _): &(Counts, _)| {
            let named: Value =
                counts.iter().map(|(t, count)| (problem.net.id(NodeKind::Transition, t), count)).collect();
            json!({"counts": named, "length": counts.length()})
        };
        let stopped_by = if self.is_complete() { None } else { Some("limit") };
        let mut result =
            json!({"versions": {}, "fingerprint": problem.fingerprint(), "stopped_by": stopped_by, "statistics": {}});
        if asked == Asked::Plan {
            let cost = self.least_cost(problem);
            result["solution"] = cost.map(|cost| json!({"cost": cost})).into();
            result["lower_bound"] = if self.is_complete() { cost } else { self.lower_bound.or(Some(0)) }.into();
        } else {
            result["solutions"] = self.vectors.iter().map(vector).collect();
            result["complete_to_length"] = (self.complete_below.min(problem.bound + 1) as i64 - 1).into();
        }
        result
    }

    fn of_result(problem: &Arc<Problem>, result: &StoredResult) -> Self {
        let mut side = Self { name: result.name.clone(), complete_below: result.complete_below(), ..Self::default() };
        side.lower_bound = result.plan.and_then(|plan| plan.lower_bound);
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
