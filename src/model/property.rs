//! What must be true of all that a net can reach, whatever language it came in.

use super::{Formula, Net, NodeKind, Predicate};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantifier {
    /// EF: some reachable marking satisfies the predicate.
    Somewhere,
    /// AG: every reachable marking does.
    Everywhere,
    /// AG EF: from every reachable marking, one that does can be reached.
    AlwaysAgain,
}

impl Quantifier {
    pub fn name(self) -> &'static str {
        match self {
            Self::Somewhere => "EF",
            Self::Everywhere => "AG",
            Self::AlwaysAgain => "AG EF",
        }
    }
}

#[derive(Debug, Clone)]
pub enum Demand {
    Temporal(Quantifier, Predicate),
    Bounded,
    Live,
    Reversible,
}

#[derive(Debug, Clone)]
pub struct Property {
    pub name: String,
    pub demand: Demand,
}

/// A demand as a question of reachability.
#[derive(Debug, Clone)]
pub struct Question {
    /// The markings that would decide the property: those that satisfy EF, or break AG.
    pub target: Predicate,
    /// The property's truth if one of them is reachable.
    pub truth_if_reached: bool,
}

impl Demand {
    pub fn spelling(quantifier: Quantifier, formula: Formula, net: &Net) -> Self {
        Self::Temporal(quantifier, Predicate::spelling(formula, net, NodeKind::Place))
    }

    /// In the language of `--require`.
    pub fn text(&self) -> String {
        match self {
            Self::Temporal(quantifier, predicate) => format!("{} {}", quantifier.name(), predicate.text),
            Self::Bounded => "bounded".into(),
            Self::Live => "live".into(),
            Self::Reversible => "reversible".into(),
        }
    }

    /// `None` for all but EF and AG.
    pub fn question(&self) -> Option<Question> {
        match self {
            Self::Temporal(Quantifier::Somewhere, predicate) => {
                Some(Question { target: predicate.clone(), truth_if_reached: true })
            }
            Self::Temporal(Quantifier::Everywhere, Predicate { text, formula }) => {
                let target = Predicate { text: format!("not ({text})"), formula: formula.clone().negated() };
                Some(Question { target, truth_if_reached: false })
            }
            _ => None,
        }
    }
}
