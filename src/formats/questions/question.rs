//! A reachability property, whatever language it came in.

use crate::model::Formula;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantifier {
    /// EF: true if some reachable marking satisfies the predicate.
    Somewhere,
    /// AG: true if every reachable marking does.
    Everywhere,
}

/// A property as a question of reachability.
#[derive(Debug, Clone)]
pub struct Question {
    /// The markings that would decide the property: those that satisfy EF, or break AG.
    pub target: Formula,
    /// The property's truth if one of them is reachable.
    pub truth_if_reached: bool,
}

impl Question {
    pub fn new(quantifier: Quantifier, predicate: Formula) -> Self {
        let somewhere = quantifier == Quantifier::Somewhere;
        Self { target: if somewhere { predicate } else { predicate.negated() }, truth_if_reached: somewhere }
    }
}
