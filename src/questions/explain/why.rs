//! Why a problem has no solution, as data. `report` puts it into words.

use crate::control::Proof;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum WhyEmpty {
    /// For every K. Several obstacles bar different sources or different parts of the target.
    Impossible(Vec<Obstacle>),
    /// No smaller K has a solution; if `exact`, this one has.
    BoundTooSmall {
        least: usize,
        exact: bool,
        /// Whether the problem's own bound would do without `max_cost`.
        only_for_max_cost: bool,
    },
    /// These constraints together leave no solution.
    Conflict {
        constraints: Vec<Constraint>,
        /// Otherwise this is known only within the problem's bound.
        for_every_bound: bool,
        /// Whether it is shown that none of them can be left out.
        minimal: bool,
        /// Whether it is shown that the target is reachable without any.
        target_reached: bool,
    },
    Unknown,
}

impl WhyEmpty {
    pub fn holds_for_every_bound(&self) -> bool {
        matches!(self, Self::Impossible(_) | Self::Conflict { for_every_bound: true, .. })
    }

    /// Whether no sequence at all leads to the target, whatever else the problem asks for.
    pub fn rests_on_net_alone(&self) -> bool {
        let Self::Impossible(obstacles) = self else { return false };
        obstacles.iter().all(|obstacle| {
            matches!(
                obstacle,
                Obstacle::Invariant { .. } | Obstacle::Siphon(_) | Obstacle::Trap(_) | Obstacle::EmptyTarget
            )
        })
    }
}

/// A part of the problem besides its source and target. Indices are from zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Constraint {
    Waypoint(usize),
    Order,
    Always(usize),
    Counts(usize),
    MaxCost,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Obstacle {
    /// No firing changes this weighted sum of tokens, and the target needs another value.
    Invariant {
        weights: Vec<(usize, i64)>,
        value: i128,
    },
    /// These places start empty and stay so, and the target needs a token in them.
    Siphon(Vec<usize>),
    /// These places start with a token and keep one, and the target needs them empty.
    Trap(Vec<usize>),
    /// Every source breaks an `always` constraint; these are the indices of the first that each breaks.
    SourceBreaksAlways(Vec<usize>),
    /// No legal sequence shows the observed word as far as the event with this index.
    Event(usize),
    /// No marking at all satisfies the target.
    EmptyTarget,
    StateSpace,
    StateEquation,
    InductiveInvariant,
}

impl From<Proof> for Obstacle {
    fn from(proof: Proof) -> Self {
        match proof {
            Proof::StateSpace => Self::StateSpace,
            Proof::StateEquation => Self::StateEquation,
            Proof::Invariant => Self::InductiveInvariant,
        }
    }
}
