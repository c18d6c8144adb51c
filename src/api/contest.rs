//! The lines of the Model Checking Contest's protocol: for a property, and for the examinations of the whole state space.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::control::Proof;
use crate::engines::Options;
use crate::error::Result;
use crate::model::{MarkingSet, Net, Problem, names};
use crate::questions::analysis;
use crate::questions::analysis::facts::{Facts, Method};
use crate::questions::properties::decision::{Decision, Grounds};
use crate::report::suite::Row;

const TECHNIQUES: &str = "TECHNIQUES DECISION_DIAGRAMS EXPLICIT";

/// Those about the whole state space.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Examination {
    StateSpace,
    QuasiLiveness,
    OneSafe,
}

impl Examination {
    pub const ALL: [Self; 3] = [Self::StateSpace, Self::QuasiLiveness, Self::OneSafe];

    pub fn name(self) -> &'static str {
        match self {
            Self::StateSpace => "StateSpace",
            Self::QuasiLiveness => "QuasiLiveness",
            Self::OneSafe => "OneSafe",
        }
    }

    /// In a whole answer.
    pub fn lines(self) -> usize {
        if self == Self::StateSpace { 4 } else { 1 }
    }

    fn settled_lines(self, facts: &Facts) -> Vec<String> {
        let truth = match self {
            Self::StateSpace => return state_space_lines(facts),
            Self::QuasiLiveness => facts.dead_transitions().map(|dead| dead.is_empty()),
            Self::OneSafe if facts.pump.is_some() || facts.most_seen > 1 => Some(false),
            Self::OneSafe => facts.most_in_a_place().map(|most| most <= 1),
        };
        let line = |truth| format!("FORMULA {} {} {TECHNIQUES}", self.name(), if truth { "TRUE" } else { "FALSE" });
        Vec::from_iter(truth.map(line))
    }
}

fn state_space_lines(facts: &Facts) -> Vec<String> {
    let size = facts.size.as_ref();
    let figures = [
        ("STATES", size.map(|size| size.markings.to_string())),
        ("TRANSITIONS", facts.all_firings().map(|firings| firings.to_string())),
        ("MAX_TOKEN_IN_PLACE", facts.most_in_a_place().map(|most| most.to_string())),
        ("MAX_TOKEN_PER_MARKING", size.map(|size| size.most_in_a_marking.to_string())),
    ];
    let mut lines = Vec::new();
    for (name, figure) in figures {
        let figure = if facts.pump.is_some() { Some("+inf".into()) } else { figure };
        lines.extend(figure.map(|figure| format!("STATE_SPACE {name} {figure} {TECHNIQUES}")));
    }
    lines
}

/// The lines of the contest's protocol, as far as they are settled within the limits.
pub(crate) fn examine(net: Arc<Net>, examination: Examination, options: &Options) -> Result<Vec<String>> {
    let problem = Problem::plain(net, MarkingSet::default(), 0);
    let mut listen = |facts: &Facts| match examination.settled_lines(facts).len() == examination.lines() {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    Ok(examination.settled_lines(&analysis::analyse(&problem, &Default::default(), options, &mut listen)?.facts))
}

/// `None` for a property that is undecided.
pub(crate) fn formula_line(row: &Row) -> Option<String> {
    let Decision::Decided { holds, grounds } = &row.decision else { return None };
    let techniques = match grounds {
        Grounds::Witness(..) | Grounds::Pump(_) | Grounds::AllMarkings(_, Method::Search) => "EXPLICIT",
        Grounds::AllMarkings(_, Method::Diagram) => "DECISION_DIAGRAMS",
        Grounds::NoPlan(Proof::StateSpace) => "EXPLICIT STUBBORN_SETS",
        Grounds::NoPlan(Proof::StateEquation) => "SAT_SMT STATE_EQUATION TOPOLOGICAL",
        Grounds::NoPlan(Proof::Invariant) => "SAT_SMT",
    };
    let verdict = if *holds { "TRUE" } else { "FALSE" };
    Some(format!("FORMULA {} {verdict} TECHNIQUES {techniques}", names::word(&row.property.name)))
}
