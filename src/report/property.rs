//! What a result means for a property, and for what its user expected.

use serde_json::{Value, json};

use crate::model::{Problem, names};
use crate::questions::explain::WhyEmpty;

/// What a result shows about whether there is a solution.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Finding {
    Solution,
    /// None within K; `least` is the least K that has one, if that is known.
    NoneWithinBound {
        least: Option<usize>,
    },
    NoneAtAll,
    Undecided,
}

impl Finding {
    /// For a complete result without solutions.
    pub fn of_empty(why: Option<&WhyEmpty>) -> Self {
        match why {
            Some(why) if why.holds_for_every_bound() => Self::NoneAtAll,
            Some(&WhyEmpty::BoundTooSmall { least, exact: true, .. }) => Self::NoneWithinBound { least: Some(least) },
            _ => Self::NoneWithinBound { least: None },
        }
    }
}

/// The verdict on a property whose target has been searched for.
#[derive(Debug, Clone, Copy)]
pub struct Verdict {
    /// True for EF, and false for AG.
    pub truth_if_reached: bool,
    pub finding: Finding,
    /// Whether the net itself is shown never to reach the target.
    pub is_barred_by_net: bool,
}

impl Verdict {
    /// The keys of the problem that narrow which of the net's sequences count, and that an empty answer may rest on.
    fn narrowed_by(self, problem: &Problem) -> Vec<&'static str> {
        if self.is_barred_by_net || matches!(self.finding, Finding::Solution | Finding::Undecided) {
            return Vec::new();
        }
        problem.narrowing_keys()
    }

    /// The value of `verdict` in a result.
    pub fn name(self, problem: &Problem) -> &'static str {
        match (self.finding, self.truth_if_reached) {
            (Finding::NoneAtAll, false) if !self.narrowed_by(problem).is_empty() => "holds_within_constraints",
            (Finding::NoneAtAll, true) if !self.narrowed_by(problem).is_empty() => "unmet_within_constraints",
            (Finding::Solution, true) | (Finding::NoneAtAll, false) => "holds",
            (Finding::Solution, false) | (Finding::NoneAtAll, true) => "violated",
            (Finding::NoneWithinBound { .. }, false) => "holds_within_bound",
            (Finding::NoneWithinBound { .. }, true) => "unmet_within_bound",
            (Finding::Undecided, _) => "undecided",
        }
    }

    pub fn words(self, problem: &Problem) -> String {
        let keys = self.narrowed_by(problem).join(", ");
        let under = if keys.is_empty() { keys } else { format!("the constraints ({keys})") };
        let mut within = names::plural(problem.bound, "step");
        if !under.is_empty() {
            within = format!("{within} and {under}");
        }
        match (self.finding, self.truth_if_reached) {
            (Finding::NoneAtAll, false) if !under.is_empty() => {
                format!("The property holds within {under}, whatever K is; without them that is not shown.")
            }
            (Finding::NoneAtAll, true) if !under.is_empty() => {
                format!("The property is not met within {under}, whatever K is; without them that is not shown.")
            }
            (Finding::Solution, false) => "The property is violated: each solution is a counterexample.".into(),
            (Finding::Solution, true) => "The property holds: each solution shows it.".into(),
            (Finding::NoneAtAll, false) => "The property holds for every K.".into(),
            (Finding::NoneAtAll, true) => "The property is violated: no K reaches what it asks for.".into(),
            (Finding::NoneWithinBound { least: Some(least) }, false) => {
                format!("The property holds within {within}, but has a counterexample of {least}.")
            }
            (Finding::NoneWithinBound { least: Some(least) }, true) => {
                format!("The property is not met within {within}, but it is in {least}.")
            }
            (Finding::NoneWithinBound { .. }, false) => {
                format!("The property holds within {within}; for a larger K that is not known.")
            }
            (Finding::NoneWithinBound { .. }, true) => {
                format!("The property is not met within {within}; for a larger K that is not known.")
            }
            (Finding::Undecided, _) => "The property is undecided.".into(),
        }
    }

    pub fn to_json(self, problem: &Problem) -> Value {
        json!({
            "quantifier": if self.truth_if_reached { "EF" } else { "AG" },
            "verdict": self.name(problem),
            "for_every_bound": matches!(self.finding, Finding::Solution | Finding::NoneAtAll),
            "text": self.words(problem),
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Expectation {
    Some,
    None,
    Impossible,
}

impl Expectation {
    pub const ALL: [Self; 3] = [Self::Some, Self::None, Self::Impossible];

    pub fn name(self) -> &'static str {
        match self {
            Self::Some => "some",
            Self::None => "none",
            Self::Impossible => "impossible",
        }
    }

    /// `None` where the result leaves that open.
    pub fn is_met(self, finding: Finding) -> Option<bool> {
        match (self, finding) {
            (_, Finding::Undecided) | (Self::Impossible, Finding::NoneWithinBound { least: None }) => None,
            (Self::Some, _) => Some(finding == Finding::Solution),
            (Self::None, _) => Some(finding != Finding::Solution),
            (Self::Impossible, _) => Some(finding == Finding::NoneAtAll),
        }
    }
}
