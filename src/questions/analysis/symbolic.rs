//! The facts from the diagram of the reachable markings. Each step passes over what is settled, so the work can be resumed.

use std::sync::Arc;

use num_bigint::BigUint;

use super::facts::{
    Evidence, Flaw, Method, Request, Shared, Size, Topic, Wanted, covering_an_end, has_target, is_workflow,
};
use crate::control::StopReason;
use crate::model::{Marking, Predicate, Problem};
use crate::saturation::forest::Set;
use crate::saturation::reachable::Direction::{Backward, Forward};
use crate::saturation::reachable::{Firing, Reachable};

pub fn settle_all(reachable: &mut Reachable, request: &Request, shared: &Shared) -> Result<(), StopReason> {
    let problem = Arc::clone(&reachable.problem);
    let mut survey = Survey { all: reachable.all()?, reachable, problem: &problem, shared };
    survey.size()?;
    survey.wanted_markings(&request.wanted)?;
    survey.dead_markings()?;
    survey.firings()?;
    survey.reversibility()?;
    survey.liveness()?;
    survey.finishing()?;
    survey.ways()?;
    if request.wants_depth && shared.facts().depth.is_none() {
        let depth = survey.depth()?;
        shared.facts().depth = Some(depth);
    }
    Ok(())
}

struct Survey<'a> {
    reachable: &'a mut Reachable,
    all: Set,
    problem: &'a Problem,
    shared: &'a Shared,
}

impl Survey<'_> {
    fn is_open(&self, topic: impl Into<Topic>) -> bool {
        self.shared.facts().is_free_of(topic).is_none()
    }

    /// The set has the markings that are evidence.
    fn settle(&self, topic: impl Into<Topic>, showing: &Set, transition: Option<usize>) {
        let evidence = self.reachable.pick(showing).map(|marking| Evidence { marking, transition, way: None });
        self.shared.facts().settle(topic, evidence);
    }

    /// The reachable markings from which no way leads into the set.
    fn not_leading_to(&mut self, set: &Set) -> Result<Set, StopReason> {
        let leading = self.reachable.closure(Backward, Firing::Any, set, &self.all)?;
        self.reachable.forest.difference(&self.all, &leading)
    }

    fn size(&mut self) -> Result<(), StopReason> {
        if self.shared.facts().size.is_none() {
            let census = self.reachable.census(&self.all)?;
            let size = Size {
                bounds: census.bounds(),
                most_in_a_marking: census.most_in_a_marking(),
                markings: census.count,
                counted_by: Method::Diagram,
            };
            self.shared.facts().size = Some(size);
        }
        Ok(())
    }

    fn wanted_markings(&mut self, all_wanted: &[Wanted]) -> Result<(), StopReason> {
        for (index, wanted) in all_wanted.iter().enumerate() {
            if self.is_open(Topic::Wanted(index)) {
                let (Wanted::Satisfying(formula) | Wanted::CutOffFrom(formula)) = wanted;
                let mut markings = self.reachable.select(&self.all, formula)?;
                if let Wanted::CutOffFrom(_) = wanted {
                    markings = self.not_leading_to(&markings)?;
                }
                self.settle(Topic::Wanted(index), &markings, None);
            }
        }
        if all_wanted.is_empty() { Ok(()) } else { self.ways() }
    }

    fn firings(&mut self) -> Result<(), StopReason> {
        if self.shared.facts().firings.is_none() {
            let firings = self.reachable.firings(&self.all)?;
            self.shared.facts().firings = Some(firings);
        }
        Ok(())
    }

    fn dead_markings(&mut self) -> Result<(), StopReason> {
        if self.shared.facts().dead_markings.is_some() {
            return Ok(());
        }
        let stuck = self.problem.net.stuck(&Predicate::conjunction(&self.problem.always));
        let dead = self.reachable.select(&self.all, &stuck)?;
        let count = self.reachable.census(&dead)?.count;
        let mut facts = self.shared.facts();
        match self.reachable.pick(&dead) {
            Some(marking) => facts.settle_dead(&marking, None, self.problem),
            None => facts.settle(Flaw::Dead, None),
        }
        facts.dead_markings = Some(count);
        Ok(())
    }

    fn reversibility(&mut self) -> Result<(), StopReason> {
        if self.is_open(Flaw::NotReversible) {
            let sources = self.reachable.sources()?;
            let lost = self.not_leading_to(&sources)?;
            self.settle(Flaw::NotReversible, &lost, None);
        }
        Ok(())
    }

    /// It tries what is cheaper than a search back from each transition first.
    fn liveness(&mut self) -> Result<(), StopReason> {
        if !self.is_open(Flaw::NotLive) {
            return Ok(());
        }
        let sources = self.reachable.sources()?;
        let never_firing = self.shared.facts().dead_transitions().unwrap_or_default();
        if let Some(&t) = never_firing.first() {
            self.settle(Flaw::NotLive, &sources, Some(t));
            return Ok(());
        }
        let is_reversible = self.shared.facts().is_free_of(Flaw::NotReversible) == Some(true);
        if !is_reversible || self.problem.sources.len() > 1 {
            // A long walk most likely ends in a part that cannot be left.
            let far = self.reachable.pick(&sources).map(|source| self.walk(source)).transpose()?;
            let far = self.reachable.set_of(&far)?;
            let ahead = self.reachable.closure(Forward, Firing::Any, &far, &self.all)?;
            if let Some(t) = self.reachable.firings(&ahead)?.iter().position(|firings| *firings == BigUint::ZERO) {
                self.settle(Flaw::NotLive, &far, Some(t));
                return Ok(());
            } else if !self.not_leading_to(&far)?.is_empty() {
                return self.liveness_by_transition();
            }
        }
        // Every marking leads to one from which every transition can fire.
        self.shared.facts().settle(Flaw::NotLive, None);
        Ok(())
    }

    fn liveness_by_transition(&mut self) -> Result<(), StopReason> {
        for t in 0..self.problem.net.transition_count() {
            let firing = self.reachable.firing_in(&self.all, t, true)?;
            let lost = self.not_leading_to(&firing)?;
            if !lost.is_empty() {
                self.settle(Flaw::NotLive, &lost, Some(t));
                return Ok(());
            }
        }
        self.shared.facts().settle(Flaw::NotLive, None);
        Ok(())
    }

    fn walk(&self, mut marking: Marking) -> Result<Marking, StopReason> {
        let budget = self.reachable.budget();
        let arcs = &self.problem.net.arcs;
        let always_work = self.problem.always.iter().map(|it| 2 * it.formula.size()).sum();
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..budget.tuning().walk_tries_per_transition * arcs.len() {
            let transition = &arcs[random.usize(..arcs.len())];
            budget.spend(10)?;
            if transition.is_enabled(&marking) {
                budget.spend(always_work)?;
                transition.apply(&mut marking, 1);
                if !self.problem.keeps_always(&marking) {
                    transition.apply(&mut marking, -1);
                }
            }
        }
        Ok(marking)
    }

    fn finishing(&mut self) -> Result<(), StopReason> {
        if !has_target(self.problem) {
            return Ok(());
        }
        let goals = self.reachable.members_in(&self.all, &self.problem.target)?;
        if is_workflow(self.problem) && self.is_open(Flaw::LeftoverTokens) {
            let covering = self.reachable.select(&self.all, &covering_an_end(self.problem))?;
            let leftovers = self.reachable.forest.difference(&covering, &goals)?;
            self.settle(Flaw::LeftoverTokens, &leftovers, None);
        }
        if self.is_open(Flaw::CannotFinish) {
            let lost = self.not_leading_to(&goals)?;
            let count = self.reachable.census(&lost)?.count;
            self.shared.facts().cannot_finish = Some(count);
            self.settle(Flaw::CannotFinish, &lost, None);
        }
        Ok(())
    }

    fn ways(&mut self) -> Result<(), StopReason> {
        let mut topics = self.shared.facts().evidence.clone();
        let mut known = hashbrown::HashMap::new();
        for (&topic, evidence) in &mut topics {
            let Some(evidence @ Evidence { way: None, .. }) = evidence else { continue };
            if !known.contains_key(&evidence.marking) {
                known.insert(evidence.marking.clone(), self.reachable.way_to(&evidence.marking)?);
            }
            evidence.way.clone_from(&known[&evidence.marking]);
            self.shared.facts().settle(topic, Some(evidence.clone()));
        }
        Ok(())
    }

    /// Breadth first, which is far dearer than saturation.
    fn depth(&mut self) -> Result<usize, StopReason> {
        let mut reached = self.reachable.sources()?;
        let mut depth = 0;
        while reached != self.all {
            self.reachable.budget().spend(200)?;
            let next = self.reachable.successors(Firing::Any, &reached)?;
            reached = self.reachable.forest.union(&reached, &next)?;
            depth += 1;
        }
        Ok(depth)
    }
}
