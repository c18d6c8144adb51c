//! The examinations of the Model Checking Contest: many properties of one net, or its whole state space.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::engines::Options;
use crate::error::Result;
use crate::model::{MarkingSet, Net, Problem};
use crate::questions::analysis;
use crate::questions::analysis::facts::{Facts, Flaw};
pub(crate) use crate::questions::contest::{Finding, decide};

const TECHNIQUES: &str = "TECHNIQUES DECISION_DIAGRAMS EXPLICIT";

/// Those about the whole state space.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Examination {
    StateSpace,
    Liveness,
    QuasiLiveness,
    OneSafe,
}

impl Examination {
    pub const ALL: [Self; 4] = [Self::StateSpace, Self::Liveness, Self::QuasiLiveness, Self::OneSafe];

    pub fn name(self) -> &'static str {
        match self {
            Self::StateSpace => "StateSpace",
            Self::Liveness => "Liveness",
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
            Self::Liveness => facts.is_free_of(Flaw::NotLive),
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
    Ok(examination.settled_lines(&analysis::analyse(&problem, false, options, &mut listen)?.facts))
}
