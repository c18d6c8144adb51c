//! The minimal-support invariants of a net.

use std::fmt;

use num_bigint::BigUint;
use serde_json::Value;

use crate::error::Result;
use crate::model::{NodeKind, Problem};
use crate::report::invariants::{TransitionInvariants, places_table, places_to_json, totals};
use crate::structure;

/// Which invariants [`invariants`] gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum InvariantKind {
    /// Weighted sums of tokens that no firing changes.
    Places,
    /// Counts that lead back to the same marking. With one source and one target marking, those of the complemented net.
    Transitions,
}

/// One invariant.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invariant {
    /// By place or by transition, in the net's order, without zeros.
    pub weights: Vec<(String, BigUint)>,
    /// For places, the sum in each source.
    pub tokens: Vec<BigUint>,
    /// In the complemented net, how often it fires the complementary transition: never (NCT), once (SCT) or more (NSCT).
    pub complementary: Option<BigUint>,
}

/// The invariants of one kind. `Display` gives them as `firecount invariants` does.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Invariants {
    problem: Problem,
    kind: InvariantKind,
    list: Vec<structure::invariants::Invariant>,
}

/// Computes them in exact arithmetic. It is an [`Error::Limit`](crate::Error::Limit) if they are too many.
///
/// ```
/// use firecount::{InvariantKind, Net, Problem};
///
/// let net = Net::builder().place("a", 2).place("b", 0).transition("move", [("a", 1)], [("b", 1)]).build()?;
/// let problem = Problem::builder(net, 0).target("true").build()?;
/// let list = firecount::invariants(&problem, InvariantKind::Places)?.list();
/// assert_eq!(list[0].weights, [("a".into(), 1u8.into()), ("b".into(), 1u8.into())]);
/// assert_eq!(list[0].tokens, [2u8.into()]);
/// # Ok::<(), firecount::Error>(())
/// ```
pub fn invariants(problem: &Problem, kind: InvariantKind) -> Result<Invariants> {
    let list = match kind {
        InvariantKind::Places => structure::invariants::of_places(problem.net())?,
        InvariantKind::Transitions => structure::invariants::of_transitions(problem.net(), problem.single_ends())?,
    };
    Ok(Invariants { problem: problem.clone(), kind, list })
}

impl Invariants {
    /// In the order of the table.
    pub fn list(&self) -> Vec<Invariant> {
        self.list.iter().map(|invariant| self.named(invariant)).collect()
    }

    /// The list that `firecount invariants --format json` has for this kind.
    pub fn to_json(&self) -> String {
        self.json().to_string()
    }

    pub(crate) fn json(&self) -> Value {
        match self.kind {
            InvariantKind::Places => places_to_json(&self.problem, &self.list),
            InvariantKind::Transitions => self.of_transitions().to_json(),
        }
    }

    pub(crate) fn of_transitions(&self) -> TransitionInvariants<'_> {
        TransitionInvariants::new(&self.problem, &self.list)
    }

    fn named(&self, invariant: &structure::invariants::Invariant) -> Invariant {
        let mut named = Invariant { weights: Vec::new(), tokens: Vec::new(), complementary: None };
        let mut kind = NodeKind::Transition;
        if self.kind == InvariantKind::Places {
            kind = NodeKind::Place;
            named.tokens = totals(&self.problem, invariant).into_iter().map(|sum| sum.into_parts().1).collect();
        } else if self.problem.single_ends().is_some() {
            named.complementary = Some(BigUint::ZERO);
        }
        for (index, weight) in invariant {
            match self.problem.net.nodes(kind).get(*index) {
                Some(node) => named.weights.push((node.id.clone(), weight.magnitude().clone())),
                None => named.complementary = Some(weight.magnitude().clone()),
            }
        }
        named
    }
}

impl fmt::Display for Invariants {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&match self.kind {
            InvariantKind::Places => places_table(&self.problem, &self.list),
            InvariantKind::Transitions => self.of_transitions().table(),
        })
    }
}
