//! Sets of markings: targets and waypoints.

use std::collections::HashSet;

use super::{Comparison, Formula, Marking, Net, NodeKind, names};

/// The markings in order, each once.
pub fn distinct(mut markings: Vec<Marking>) -> Vec<Marking> {
    let mut seen = HashSet::new();
    markings.retain(|marking| seen.insert(marking.clone()));
    markings
}

/// A formula with the text that says it, for messages and for writing the spec out again.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Predicate {
    pub text: String,
    pub formula: Formula,
}

impl Predicate {
    /// Gives a text to a formula over the net's places or transitions.
    pub fn spelling(formula: Formula, net: &Net, kind: NodeKind) -> Self {
        Self { text: formula.describe(&|index| names::spelt(net.id(kind, index)).into_owned()), formula }
    }

    pub fn conjunction(predicates: &[Self]) -> Formula {
        Formula::all(predicates.iter().map(|predicate| predicate.formula.clone()))
    }
}

/// The union of some markings and some predicates.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct MarkingSet {
    pub markings: Vec<Marking>,
    pub predicates: Vec<Predicate>,
}

impl MarkingSet {
    /// A set that only an engine sees.
    pub fn unspelt(formula: Formula) -> Self {
        Predicate { text: String::new(), formula }.into()
    }

    #[inline]
    pub fn contains(&self, marking: &[i64]) -> bool {
        self.markings.iter().any(|member| member == marking) || self.predicates.iter().any(|p| p.formula.holds(marking))
    }

    /// The numbers that `contains` may look at.
    pub fn size(&self) -> usize {
        self.markings.iter().map(Vec::len).chain(self.predicates.iter().map(|it| it.formula.size())).sum()
    }

    /// The only member, if the set was given as one marking.
    pub fn single(&self) -> Option<&Marking> {
        if self.markings.len() == 1 && self.predicates.is_empty() { self.markings.first() } else { None }
    }

    pub fn formula(&self) -> Formula {
        let exactly = |marking: &Marking| {
            Formula::all(marking.iter().enumerate().map(|(p, &tokens)| Formula::variable(p, Comparison::Eq, tokens)))
        };
        Formula::any(self.markings.iter().map(exactly).chain(self.predicates.iter().map(|p| p.formula.clone())))
    }

    pub fn describe(&self, net: &Net) -> String {
        let markings = self.markings.iter().map(|marking| net.describe(marking));
        let predicates = self.predicates.iter().map(|predicate| names::printable(&predicate.text).into_owned());
        markings.chain(predicates).collect::<Vec<_>>().join(" or ")
    }
}

impl From<Predicate> for MarkingSet {
    fn from(predicate: Predicate) -> Self {
        Self { markings: Vec::new(), predicates: vec![predicate] }
    }
}
