//! What is known of a state space. Each fact is `None` until it is settled.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use num_bigint::BigUint;

use crate::model::{Comparison, Formula, Marking, Problem, Witness};
use crate::states::pump::Pump;

/// A bad property, which one marking shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Flaw {
    /// Nothing can fire in the marking.
    Dead,
    /// From the marking, some transition can never fire again.
    NotLive,
    /// From the marking, no source can be reached.
    NotReversible,
    /// From the marking, the target cannot be reached.
    CannotFinish,
    /// The marking has a workflow's final marking, and more tokens besides.
    LeftoverTokens,
}

impl Flaw {
    /// Its key among the `witnesses` of a result.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dead => "dead",
            Self::NotLive => "not_live",
            Self::NotReversible => "not_reversible",
            Self::CannotFinish => "cannot_finish",
            Self::LeftoverTokens => "leftover_tokens",
        }
    }
}

/// A kind of marking that is looked for besides the flaws.
#[derive(Debug, Clone)]
pub enum Wanted {
    Satisfying(Formula),
    /// From it, none that satisfies the formula can be reached.
    CutOffFrom(Formula),
}

#[derive(Debug, Clone, Default)]
pub struct Request {
    pub wants_depth: bool,
    pub wanted: Vec<Wanted>,
}

/// What a marking can be evidence of.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    /// By its index in the request.
    Wanted(usize),
    Flaw(Flaw),
}

impl From<Flaw> for Topic {
    fn from(flaw: Flaw) -> Self {
        Self::Flaw(flaw)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Search,
    Diagram,
}

#[derive(Debug, Clone)]
pub struct Evidence {
    pub marking: Marking,
    /// For [`Flaw::NotLive`].
    pub transition: Option<usize>,
    /// It may come later than the marking.
    pub way: Option<Witness>,
}

#[derive(Debug, Clone)]
pub struct Size {
    pub markings: BigUint,
    /// By place.
    pub bounds: Vec<i64>,
    pub most_in_a_marking: u128,
    pub counted_by: Method,
}

#[derive(Debug, Clone, Default)]
pub struct Facts {
    pub size: Option<Size>,
    pub pump: Option<Pump>,
    /// By transition, the markings in which it can fire.
    pub firings: Option<Vec<BigUint>>,
    pub dead_markings: Option<BigUint>,
    pub cannot_finish: Option<BigUint>,
    pub depth: Option<usize>,
    /// `None` where no marking is such.
    pub evidence: BTreeMap<Topic, Option<Evidence>>,
    /// So far: the markings that the explicit search has visited, and the most tokens that it has seen in a place.
    pub visited: usize,
    pub most_seen: i64,
}

impl Facts {
    /// What is known already stays, unless it lacks a way and this has one.
    pub fn settle(&mut self, topic: impl Into<Topic>, evidence: Option<Evidence>) {
        let topic = topic.into();
        let has_way = |evidence: &Option<Evidence>| evidence.as_ref().is_none_or(|it| it.way.is_some());
        if self.evidence.get(&topic).is_none_or(|known| !has_way(known) && has_way(&evidence)) {
            self.evidence.insert(topic, evidence);
        }
    }

    /// All that follows from a marking in which nothing can fire.
    pub fn settle_dead(&mut self, marking: &[i64], way: Option<Witness>, problem: &Problem) {
        let evidence = Evidence { marking: marking.into(), transition: None, way };
        if problem.net.transition_count() > 0 {
            self.settle(Flaw::NotLive, Some(Evidence { transition: Some(0), ..evidence.clone() }));
        }
        if !problem.sources.contains(&evidence.marking) {
            self.settle(Flaw::NotReversible, Some(evidence.clone()));
        }
        self.settle(Flaw::Dead, Some(evidence));
    }

    pub fn is_free_of(&self, topic: impl Into<Topic>) -> Option<bool> {
        self.evidence.get(&topic.into()).map(Option::is_none)
    }

    /// The transition that can never fire again in the evidence for [`Flaw::NotLive`].
    pub fn lost_transition(&self) -> Option<usize> {
        self.evidence.get(&Flaw::NotLive.into())?.as_ref()?.transition
    }

    pub fn is_bounded(&self) -> Option<bool> {
        if self.pump.is_some() { Some(false) } else { self.size.as_ref().map(|_| true) }
    }

    pub fn most_in_a_place(&self) -> Option<i64> {
        Some(self.size.as_ref()?.bounds.iter().copied().max().unwrap_or(0))
    }

    pub fn all_firings(&self) -> Option<BigUint> {
        Some(self.firings.as_ref()?.iter().sum())
    }

    pub fn dead_transitions(&self) -> Option<Vec<usize>> {
        let firings = self.firings.as_ref()?;
        Some((0..firings.len()).filter(|&t| firings[t] == BigUint::ZERO).collect())
    }

    /// Van der Aalst's soundness: it can always finish, never with tokens left over, and every transition can fire.
    pub fn is_sound(&self, problem: &Problem) -> Option<bool> {
        if !is_workflow(problem) {
            return None;
        } else if self.pump.is_some() {
            // What a round adds would be left over at the end, unless extra tokens can hold a firing up.
            let is_monotone = problem.always.is_empty() && problem.net.arcs.iter().all(|it| it.inhibit.is_empty());
            return if is_monotone { Some(false) } else { None };
        }
        let all_fire = self.dead_transitions().map(|dead| dead.is_empty());
        let parts = [self.is_free_of(Flaw::CannotFinish), self.is_free_of(Flaw::LeftoverTokens), all_fire];
        if parts.contains(&Some(false)) {
            return Some(false);
        }
        if parts.contains(&None) { None } else { Some(true) }
    }
}

/// The facts, as both methods write them.
#[derive(Clone, Default)]
pub struct Shared(Arc<Mutex<Facts>>);

impl Shared {
    pub fn facts(&self) -> MutexGuard<'_, Facts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn has_target(problem: &Problem) -> bool {
    problem.target != Default::default()
}

/// Whether the target is the final markings of the net's file.
pub fn is_workflow(problem: &Problem) -> bool {
    let Problem { net, target, .. } = problem;
    !net.finals.is_empty()
        && target.predicates.is_empty()
        && net.finals.iter().all(|last| target.markings.contains(last))
        && target.markings.iter().all(|last| net.finals.contains(last))
}

/// For a workflow, the markings that have a final one within them.
pub fn covering_an_end(problem: &Problem) -> Formula {
    let covering = |last: &Marking| {
        Formula::all(last.iter().enumerate().map(|(place, &tokens)| Formula::variable(place, Comparison::Ge, tokens)))
    };
    // Every marking covers an empty one, and there is then no end at which a token could be left over.
    Formula::any(problem.net.finals.iter().filter(|last| last.iter().any(|&tokens| tokens > 0)).map(covering))
}
