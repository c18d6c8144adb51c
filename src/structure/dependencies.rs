//! Which transitions can enable, disable, help or harm what: the static half of stubborn sets.

use crate::collections::bits::SparseBits;
use crate::model::{Atom, Formula, Problem, Relation};

#[derive(Debug, Clone, Default)]
pub struct PlaceUsers {
    pub raise: SparseBits,
    pub lower: SparseBits,
    pub need: SparseBits,
    pub inhibited: SparseBits,
    /// Those with an output arc, read arcs included.
    pub feed: SparseBits,
}

/// A formula whose atoms know the transitions that move their sums.
#[derive(Debug)]
pub enum Goal {
    Atom { atom: Atom, lower: SparseBits, raise: SparseBits },
    And(Vec<Goal>),
    Or(Vec<Goal>),
}

impl Goal {
    fn new(formula: Formula, rows: &[Vec<(usize, i64)>]) -> Self {
        let goals = |parts: Vec<Formula>| parts.into_iter().map(|part| Self::new(part, rows)).collect();
        match formula {
            Formula::Atom(atom) => {
                let changes = atom.changes(rows);
                let moving = |sign| changes.iter().filter(|c| c.1.signum() == sign).map(|c| c.0).collect();
                Self::Atom { lower: moving(-1), raise: moving(1), atom }
            }
            Formula::And(parts) => Self::And(goals(parts)),
            Formula::Or(parts) => Self::Or(goals(parts)),
        }
    }

    /// Most goals are atoms, which this decides without a call.
    #[inline]
    pub fn holds(&self, marking: &[i64]) -> bool {
        if let Self::Atom { atom, .. } = self { atom.holds(marking) } else { self.holds_by_parts(marking) }
    }

    fn holds_by_parts(&self, marking: &[i64]) -> bool {
        match self {
            Self::Atom { atom, .. } => atom.holds(marking),
            Self::And(parts) => parts.iter().all(|part| part.holds(marking)),
            Self::Or(parts) => parts.iter().any(|part| part.holds(marking)),
        }
    }

    pub fn conjuncts(&self) -> &[Self] {
        if let Self::And(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// The transitions that can turn the goal false if `harm`, else those that can turn it true.
    fn movers(&self, harm: bool) -> SparseBits {
        match self {
            Self::Atom { atom, lower, raise } if atom.relation == Relation::Eq => {
                lower.iter().chain(raise.iter()).collect()
            }
            Self::Atom { lower, raise, .. } => if harm { raise } else { lower }.clone(),
            Self::And(parts) | Self::Or(parts) => {
                parts.iter().flat_map(|part| part.movers(harm).iter().collect::<Vec<_>>()).collect()
            }
        }
    }
}

/// One conjunct of `always`. To the transitions that can break it, it is like an input place.
#[derive(Debug)]
pub struct Guard {
    pub goal: Goal,
    /// Its terms.
    pub size: usize,
    pub harm: SparseBits,
    pub help: SparseBits,
}

#[derive(Debug)]
pub struct Dependencies {
    pub places: Vec<PlaceUsers>,
    pub target: Goal,
    pub waypoints: Vec<Goal>,
    pub guards: Vec<Guard>,
    /// By transition, the guards that it can break.
    pub guards_at_risk: Vec<Vec<usize>>,
    /// By transition, a bit for each unordered waypoint that it can turn false.
    pub waypoints_at_risk: Vec<u64>,
}

impl Dependencies {
    pub fn new(problem: &Problem) -> Self {
        let net = problem.net();
        let mut places = vec![PlaceUsers::default(); net.place_count()];
        for (t, arcs) in net.arcs.iter().enumerate() {
            for &(p, _) in &arcs.pre {
                places[p].need.push(t);
            }
            for &(p, _) in &arcs.post {
                places[p].feed.push(t);
            }
            for &(p, _) in &arcs.inhibit {
                places[p].inhibited.push(t);
            }
            for &(p, change) in &arcs.effect {
                if change > 0 { places[p].raise.push(t) } else { places[p].lower.push(t) }
            }
        }
        let rows = net.incidence_rows();
        let waypoints: Vec<Goal> = problem.waypoints.iter().map(|set| Goal::new(set.formula(), &rows)).collect();
        let guards: Vec<Guard> = (problem.always.iter().flat_map(|predicate| predicate.formula.conjuncts()))
            .map(|formula| (Goal::new(formula.clone(), &rows), formula.size()))
            .map(|(goal, size)| Guard { harm: goal.movers(true), help: goal.movers(false), goal, size })
            .collect();
        let mut guards_at_risk = vec![Vec::new(); net.transition_count()];
        for (index, guard) in guards.iter().enumerate() {
            for t in guard.harm.iter() {
                guards_at_risk[t].push(index);
            }
        }
        let mut waypoints_at_risk = vec![0; net.transition_count()];
        if !problem.ordered {
            for (index, waypoint) in waypoints.iter().enumerate() {
                for t in waypoint.movers(true).iter() {
                    waypoints_at_risk[t] |= 1 << index;
                }
            }
        }
        let target = Goal::new(problem.target.formula(), &rows);
        Self { places, target, waypoints, guards, guards_at_risk, waypoints_at_risk }
    }
}
