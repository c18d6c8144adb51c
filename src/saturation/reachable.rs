//! The markings that a problem can reach under `always`, with one order of the places, and the questions about parts of them.

use std::sync::Arc;

use hashbrown::HashMap;
use num_bigint::BigUint;

use super::census::Census;
use super::constraint::{Constraint, FREE, over_levels};
use super::forest::{Forest, Set};
use super::operations::FIRST_SPARE_OPERATION;
use super::orders::inverse;
use super::relation::{Effect, Relation};
use super::trace::Trace;
use super::weighing::long_sum;
use crate::control::{Budget, StopReason, ticks};
use crate::model::{Formula, Marking, MarkingSet, Predicate, Problem, Transition, Witness};
use crate::structure::siphons::Largest;

/// By transition, its arcs without those to places that never change. `None` for one that plainly never fires.
pub fn essential_arcs(problem: &Problem) -> Vec<Option<Transition>> {
    let net = problem.net();
    let source = &problem.sources[0];
    let never_marked = Largest::never_marked(net, &problem.sources);
    let may_fire = |t: usize| never_marked.holding_up(t).is_none();
    let differs = |place: usize| problem.sources.iter().any(|other| other[place] != source[place]);
    let mut varies = Vec::from_iter((0..net.place_count()).map(differs));
    for t in (0..net.transition_count()).filter(|&t| may_fire(t)) {
        for &(place, _) in &net.arcs[t].effect {
            varies[place] = true;
        }
    }
    let mut essential = Vec::new();
    for (t, transition) in net.arcs.iter().enumerate() {
        let is_lacking = transition.pre.iter().any(|&(place, weight)| !varies[place] && source[place] < weight);
        let is_inhibited = transition.inhibit.iter().any(|&(place, weight)| !varies[place] && source[place] >= weight);
        let mut arcs = transition.clone();
        for side in [&mut arcs.pre, &mut arcs.post, &mut arcs.inhibit] {
            side.retain(|&(place, _)| varies[place]);
        }
        essential.push(if may_fire(t) && !is_lacking && !is_inhibited { Some(arcs) } else { None });
    }
    essential
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    Forward,
    Backward,
}

/// Which transitions may fire.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Firing {
    Any,
    AnyBut(usize),
    Only(usize),
    Uncontrollable,
}

/// How the long sums of `always` are kept. Beside the firings, a few of them have more partial sums than the net has nodes.
#[derive(Debug, Clone)]
pub enum LongSums {
    WhileFiring,
    /// What is reachable without them is built first, and its members that keep them are selected. That loses no marking, since every
    /// legal way is also one of the freer net. It never ends if that net is unbounded.
    Afterwards,
    /// Those members, which now stand for `always`.
    Selected(Set),
}

impl LongSums {
    /// The ways that are worth trying.
    pub fn choices(problem: &Problem, budget: &Budget) -> Vec<Self> {
        let always = Predicate::conjunction(&problem.always);
        let has_some = always.conjuncts().iter().any(|part| long_sum(part, budget).is_some());
        if has_some { vec![Self::WhileFiring, Self::Afterwards] } else { vec![Self::WhileFiring] }
    }
}

/// A call may be broken off by its budget, and made again after [`resume`](Self::resume). It then finds most of its work in the cache.
pub struct Reachable {
    pub forest: Forest,
    pub problem: Arc<Problem>,
    /// By level its place, and by place its level.
    places: Arc<[usize]>,
    level_of: Vec<usize>,
    /// By transition; `None` for one that plainly never fires.
    effects: Vec<Option<Vec<Effect>>>,
    always: Constraint,
    long_sums: LongSums,
    relations: HashMap<(Direction, Firing), Arc<Relation>>,
    next_operation: u32,
    all: Option<Set>,
}

impl Reachable {
    pub fn new(
        problem: Arc<Problem>,
        arcs: &[Option<Transition>],
        places: Arc<[usize]>,
        long_sums: LongSums,
        budget: &Budget,
    ) -> Self {
        let level_of = inverse(&places);
        ticks::spend(100 * problem.net.size());
        let effects = arcs.iter().map(|arcs| Some(Effect::all_of(arcs.as_ref()?, &level_of))).collect();
        let mut forest = Forest::new(budget);
        let mut always = over_levels(&Predicate::conjunction(&problem.always), &level_of);
        if let LongSums::Afterwards = long_sums {
            always = Formula::all(always.conjuncts().iter().filter(|part| long_sum(part, budget).is_none()).cloned());
        }
        let always = if always.is_true() { FREE } else { forest.residuals.constraint(always) };
        let relations = HashMap::new();
        Self {
            forest,
            problem,
            places,
            level_of,
            effects,
            always,
            long_sums,
            relations,
            next_operation: FIRST_SPARE_OPERATION,
            all: None,
        }
    }

    pub fn resume(&mut self, budget: &Budget) -> Result<(), StopReason> {
        self.forest.resume(budget)
    }

    pub fn budget(&self) -> &Budget {
        &self.forest.budget
    }

    pub fn is_built(&self) -> bool {
        self.all.is_some()
    }

    /// Every reachable marking.
    pub fn all(&mut self) -> Result<Set, StopReason> {
        if let Some(all) = &self.all {
            return Ok(all.clone());
        }
        let relation = self.relation(Direction::Forward, Firing::Any)?;
        let sources = self.sources()?;
        if let LongSums::Afterwards = self.long_sums {
            let freer = self.forest.closure(&relation, &sources, self.always)?;
            self.long_sums = LongSums::Selected(self.select(&freer, &Predicate::conjunction(&self.problem.always))?);
        }
        if let LongSums::Selected(allowed) = &self.long_sums {
            self.always = allowed.node();
        }
        let all = self.forest.closure(&relation, &sources, self.always)?;
        Ok(self.all.insert(all).clone())
    }

    /// Those that keep `always`.
    pub fn sources(&mut self) -> Result<Set, StopReason> {
        let problem = Arc::clone(&self.problem);
        self.set_of(problem.legal_sources().map(|(_, marking)| marking))
    }

    pub fn set_of<'a>(&mut self, markings: impl IntoIterator<Item = &'a Marking>) -> Result<Set, StopReason> {
        let mut set = self.forest.empty();
        for marking in markings {
            let single = self.forest.single(&self.by_level(marking))?;
            set = self.forest.union(&set, &single)?;
        }
        Ok(set)
    }

    fn by_level(&self, marking: &[i64]) -> Vec<i64> {
        self.places.iter().map(|&place| marking[place]).collect()
    }

    fn relation(&mut self, direction: Direction, firing: Firing) -> Result<Arc<Relation>, StopReason> {
        if let Some(known) = self.relations.get(&(direction, firing)) {
            return Ok(Arc::clone(known));
        }
        let mut transitions = Vec::new();
        for (t, effects) in self.effects.iter().enumerate() {
            let may_fire = match firing {
                Firing::Any => true,
                Firing::AnyBut(other) => t != other,
                Firing::Only(only) => t == only,
                Firing::Uncontrollable => self.problem.uncontrollable.binary_search(&(t as u32)).is_ok(),
            };
            match (effects, direction) {
                (Some(effects), Direction::Forward) if may_fire => transitions.push(effects.clone()),
                (Some(effects), _) if may_fire => transitions.push(effects.iter().map(Effect::reversed).collect()),
                _ => {}
            }
        }
        let relation = Arc::new(Relation::new(transitions, self.places.len(), self.next_operation, self.budget())?);
        let operations = u32::try_from(2 * relation.choices.len()).map_err(|_| StopReason::Memory)?;
        self.next_operation = self.next_operation.checked_add(operations).ok_or(StopReason::Memory)?;
        self.relations.insert((direction, firing), Arc::clone(&relation));
        Ok(relation)
    }

    /// The members of `within` that a way through it joins to `from`.
    pub fn closure(
        &mut self,
        direction: Direction,
        firing: Firing,
        from: &Set,
        within: &Set,
    ) -> Result<Set, StopReason> {
        let relation = self.relation(direction, firing)?;
        let from = self.forest.intersection(from, within)?;
        // No legal firing leaves the reachable markings, and this way the cache has much of the work already.
        let is_unconfined = direction == Direction::Forward && self.all.as_ref() == Some(within);
        self.forest.closure(&relation, &from, if is_unconfined { self.always } else { within.node() })
    }

    /// The markings after one legal firing. A firing that changes nothing is left out.
    pub fn successors(&mut self, firing: Firing, from: &Set) -> Result<Set, StopReason> {
        let relation = self.relation(Direction::Forward, firing)?;
        self.forest.image(&relation, from, self.always)
    }

    pub fn select(&mut self, set: &Set, formula: &Formula) -> Result<Set, StopReason> {
        self.budget().spend(50 * formula.size())?;
        self.forest.select(set, &over_levels(formula, &self.level_of))
    }

    pub fn members_in(&mut self, set: &Set, wanted: &MarkingSet) -> Result<Set, StopReason> {
        let is_member = |marking: &&Marking| self.forest.holds(set.node(), &self.by_level(marking));
        let members = Vec::from_iter(wanted.markings.iter().filter(is_member));
        let mut members = self.set_of(members)?;
        for predicate in &wanted.predicates {
            let selected = self.select(set, &predicate.formula)?;
            members = self.forest.union(&members, &selected)?;
        }
        Ok(members)
    }

    /// The members in which the transition is enabled, and its firing keeps `always` or does not.
    pub fn firing_in(&mut self, set: &Set, t: usize, is_legal: bool) -> Result<Set, StopReason> {
        let problem = Arc::clone(&self.problem);
        let transition = &problem.net.arcs[t];
        let always = Predicate::conjunction(&problem.always);
        self.budget().spend(100 * always.size())?;
        let keeps_always = transition.keeping(&always);
        self.select(
            set,
            &Formula::all([transition.enabling(), if is_legal { keeps_always } else { keeps_always.negated() }]),
        )
    }

    /// By transition, in how many members it can fire.
    pub fn firings(&mut self, set: &Set) -> Result<Vec<BigUint>, StopReason> {
        let may_fire = Vec::from_iter((0..self.effects.len()).filter(|&t| self.effects[t].is_some()));
        let effects = Vec::from_iter(self.effects.iter().flatten().map(Vec::as_slice));
        let enabling = self.census(set)?.enabling(&effects, self.budget())?;
        let mut firings = vec![BigUint::ZERO; self.effects.len()];
        for (t, enabling) in may_fire.into_iter().zip(enabling) {
            firings[t] = enabling;
            if self.always != FREE {
                let illegal = self.firing_in(set, t, false)?;
                firings[t] -= self.census(&illegal)?.count;
            }
        }
        Ok(firings)
    }

    pub fn census(&self, set: &Set) -> Result<Census, StopReason> {
        Census::new(&self.forest, set, Arc::clone(&self.places))
    }

    /// A member that is much like the first source.
    pub fn pick(&self, set: &Set) -> Option<Marking> {
        let mut marking = self.problem.sources[0].clone();
        let mut node = set.node();
        for &place in &*self.places {
            let edges = self.forest.edges(node).iter();
            let edge = edges.min_by_key(|edge| i64::from(edge.tokens).abs_diff(marking[place]))?;
            marking[place] = edge.tokens.into();
            node = edge.child;
        }
        if set.is_empty() { None } else { Some(marking) }
    }

    /// `None` if the marking is not reachable.
    pub fn way_to(&mut self, marking: &[i64]) -> Result<Option<Witness>, StopReason> {
        let relation = self.relation(Direction::Forward, Firing::Any)?;
        let sources = self.sources()?;
        let tokens = self.by_level(marking);
        let mut transitions = vec![Vec::new(); self.places.len()];
        for (t, effects) in self.effects.iter().enumerate() {
            if let Some(effects) = effects
                && let Some(top) = effects.first()
            {
                transitions[top.level].push((t as u32, &effects[..]));
            }
        }
        let mut trace =
            Trace { forest: &mut self.forest, relation: &relation, transitions, tokens, undone: Vec::new() };
        if !trace.go_back_to(0, &sources, self.always)? {
            return Ok(None);
        }
        let Trace { tokens, undone: mut sequence, .. } = trace;
        sequence.reverse();
        let source = self.problem.sources.iter().position(|source| self.by_level(source) == tokens);
        Ok(source.map(|source| Witness { source, sequence }))
    }
}
