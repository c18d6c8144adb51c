//! Covers the first-met bad markings with few constraints.
//!
//! A bad marking that is not cut off yet is taken from the diagram, and gets a GMEC of its own, until none is left. The markings
//! met in that way are then put into ever fewer groups with one GMEC each, as a graph is coloured by iterated greedy (Culberson): the
//! groups are gone through in a new order, and each marking joins the first new group that takes it. That never makes more groups.

use num_bigint::BigInt;

use super::evidence;
use super::separator::{Gmec, Markings, Refusal, Row, Separator, Weights};
use crate::collections::bits::Bits;
use crate::control::{Budget, StopReason, ticks};
use crate::model::{Comparison, Formula, Marking};
use crate::saturation::forest::Set;
use crate::saturation::reachable::Reachable;

/// Constraints that hold on every legal marking, and together cut off every first-met bad one.
#[derive(Debug, Clone, Default)]
pub struct Cover {
    pub gmecs: Vec<Gmec>,
    /// For the markings that no GMEC cuts off.
    pub disjunctions: Vec<Formula>,
    /// One of those, and legal markings with weights of which it is the average.
    pub inseparable: Option<(Marking, Vec<(Marking, BigInt)>)>,
    pub is_least: bool,
}

impl Cover {
    pub fn len(&self) -> usize {
        self.gmecs.len() + self.disjunctions.len()
    }

    /// The less the better.
    fn rank(&self) -> (usize, u128) {
        (
            self.len(),
            self.gmecs.iter().flat_map(|gmec| &gmec.weights).map(|weight| u128::from(weight.unsigned_abs())).sum(),
        )
    }
}

/// It is told the best cover so far and the bad markings that have been met.
pub type Watcher<'a> = dyn FnMut(Option<&Cover>, usize) + 'a;

pub struct Covering<'a> {
    reachable: &'a mut Reachable,
    budget: Budget,
    markings: Markings,
    /// The bad markings that no disjunction cuts off.
    bad: Set,
    groups: Vec<Separator>,
    /// By bad marking, sets of others that it cannot share a group with.
    conflicts: Vec<Vec<Vec<usize>>>,
    /// It has the disjunctions and the evidence so far.
    nonlinear: Cover,
    best: Option<Cover>,
    /// The members of its GMECs.
    best_groups: Vec<Vec<usize>>,
    watch: &'a mut Watcher<'a>,
}

impl<'a> Covering<'a> {
    pub fn new(reachable: &'a mut Reachable, markings: Markings, bad: Set, watch: &'a mut Watcher<'a>) -> Self {
        let budget = reachable.budget().clone();
        let (groups, conflicts, best_groups) = Default::default();
        Self {
            reachable,
            budget,
            markings,
            bad,
            groups,
            conflicts,
            nonlinear: Cover::default(),
            best: None,
            best_groups,
            watch,
        }
    }

    /// Once there is a cover, a limit only ends the search for a better one.
    pub fn run(mut self) -> Result<Cover, StopReason> {
        let ending = self.improve();
        let Some(mut best) = self.best else { return Err(ending.err().unwrap_or(StopReason::Interrupted)) };
        let attempt = self.budget.for_attempt(self.budget.tuning().most_least_work);
        best.is_least = best.disjunctions.is_empty()
            && evidence::is_least(&self.best_groups, &mut self.markings, &attempt) == Ok(true);
        Ok(best)
    }

    fn improve(&mut self) -> Result<(), StopReason> {
        let began = ticks::now();
        let tuning = *self.budget.tuning();
        let mut random = fastrand::Rng::with_seed(0);
        self.complete()?;
        let mut last_gain = ticks::now();
        let mut idle_rounds = 0;
        while self.groups.len() > 1
            && idle_rounds < tuning.most_idle_rounds
            && ticks::since(last_gain) < tuning.supervisor_patience.max(last_gain - began)
        {
            let before = self.best.as_ref().map_or(usize::MAX, Cover::len);
            self.regroup(&mut random)?;
            if self.groups.len() + self.nonlinear.len() <= before {
                self.complete()?;
            }
            idle_rounds += 1;
            if self.best.as_ref().is_some_and(|best| best.len() < before) {
                (last_gain, idle_rounds) = (ticks::now(), 0);
            }
        }
        Ok(())
    }

    fn regroup(&mut self, random: &mut fastrand::Rng) -> Result<(), StopReason> {
        let mut old = std::mem::take(&mut self.groups);
        match random.u8(..4) {
            0 => random.shuffle(&mut old),
            1 => old.reverse(),
            _ => old.sort_by_key(|group| std::cmp::Reverse(group.members.len())),
        }
        let mut waiting: Vec<(Separator, Vec<usize>)> =
            old.into_iter().map(|mut it| (it.emptied(), std::mem::take(&mut it.members))).collect();
        waiting.reverse();
        // One group after the other takes all that it can, so only one LP is held at a time.
        while let Some((mut group, own)) = waiting.pop() {
            if own.is_empty() {
                continue;
            }
            let mut members = Bits::from_fn(self.markings.bad.len(), |_| false);
            for bad in own {
                members.set(bad, true);
                group.members.push(bad);
            }
            for (other, its_own) in waiting.iter_mut().rev() {
                random.shuffle(its_own);
                for bad in std::mem::take(its_own) {
                    if self.joins(bad, other.kind, &mut group, &members)? {
                        members.set(bad, true)
                    } else {
                        its_own.push(bad)
                    }
                }
            }
            group.settle(&mut self.markings, &self.budget)?;
            self.groups.push(group);
            (self.watch)(self.best.as_ref(), self.markings.bad.len());
        }
        Ok(())
    }

    fn joins(&mut self, bad: usize, kind: Weights, group: &mut Separator, members: &Bits) -> Result<bool, StopReason> {
        self.budget.spend(20 + 5 * self.conflicts[bad].len())?;
        let is_within = |others: &Vec<usize>| others.iter().all(|&other| members.contains(other));
        if kind != group.kind || self.conflicts[bad].iter().any(is_within) {
            return Ok(false);
        }
        let Err(refusal) = group.admit(bad, &mut self.markings, &self.budget)? else { return Ok(true) };
        if let Refusal::Entangled(rows) = refusal {
            let conflict = Vec::from_iter(
                rows.into_iter().filter_map(|row| if let Row::Bad(number) = row { Some(number) } else { None }),
            );
            for &member in &conflict {
                self.conflicts[member].push(conflict.iter().copied().filter(|&other| other != member).collect());
            }
        }
        Ok(false)
    }

    /// Adds a constraint for each bad marking that is still let through, and keeps the whole if it is the best so far.
    fn complete(&mut self) -> Result<(), StopReason> {
        let mut cover = Cover::default();
        let mut groups = Vec::new();
        for group in &mut self.groups {
            if let Some(gmec) = group.gmec(&mut self.markings, &self.budget)? {
                cover.gmecs.push(gmec);
                groups.push(group.members.clone());
            }
        }
        cover.disjunctions.clone_from(&self.nonlinear.disjunctions);
        if self.best.as_ref().is_some_and(|best| best.rank() <= cover.rank()) {
            return Ok(());
        }
        let mut left = self.reachable.select(&self.bad, &Formula::all(cover.gmecs.iter().map(Gmec::formula)))?;
        // The marking with least work in progress has the constraint that cuts off most.
        let lightness = Vec::from_iter(self.markings.is_work.iter().map(|&is_work| -i64::from(is_work)));
        while let Some((_, marking)) = self.reachable.census(&left)?.heaviest(&lightness) {
            (self.watch)(self.best.as_ref(), self.markings.bad.len());
            let constraint = match self.separate(&marking)? {
                Some(gmec) => {
                    groups.push(vec![self.markings.bad.len() - 1]);
                    cover.gmecs.push(gmec.clone());
                    gmec.formula()
                }
                None => self.add_disjunction(&marking)?,
            };
            left = self.reachable.select(&left, &constraint)?;
        }
        let cover = Cover { gmecs: cover.gmecs, ..self.nonlinear.clone() };
        if self.best.as_ref().is_none_or(|best| cover.rank() < best.rank()) {
            self.best = Some(cover);
            self.best_groups = groups;
        }
        Ok(())
    }

    /// Gives the marking a group of its own, if a GMEC cuts it off.
    fn separate(&mut self, marking: &[i64]) -> Result<Option<Gmec>, StopReason> {
        let number = self.markings.bad.len();
        self.markings.bad.push(marking.into());
        self.conflicts.push(Vec::new());
        for kind in [Weights::OnWork, Weights::Any] {
            let mut group = Separator::new(kind);
            match group.admit(number, &mut self.markings, &self.budget)? {
                Ok(()) => {
                    let Some(gmec) = group.gmec(&mut self.markings, &self.budget)? else { continue };
                    group.free_lp();
                    self.groups.push(group);
                    return Ok(Some(gmec));
                }
                Err(Refusal::Entangled(rows)) if kind == Weights::Any && self.nonlinear.inseparable.is_none() => {
                    let average = evidence::common_average(&rows, &self.markings);
                    self.nonlinear.inseparable = average.map(|average| (marking.into(), average));
                }
                Err(_) => {}
            }
        }
        Ok(None)
    }

    /// Forbids a box around the marking, grown side by side for as long as it has no legal one.
    fn add_disjunction(&mut self, marking: &[i64]) -> Result<Formula, StopReason> {
        let Markings { legal, is_work, .. } = &self.markings;
        let mut ranges = Vec::from_iter(marking.iter().map(|&tokens| tokens..=tokens));
        let mut places = Vec::from_iter(0..marking.len());
        places.sort_by_key(|&place| (is_work[place], marking[place]));
        for opens_upward in [true, false] {
            for &place in &places {
                self.budget.spend(10)?;
                let (least, most) = ranges[place].clone().into_inner();
                ranges[place] = if opens_upward { least..=i64::MAX } else { 0..=most };
                if ranges[place] != (least..=most) && legal.meets(&ranges) {
                    ranges[place] = least..=most;
                }
            }
        }
        let mut ways_out = Vec::new();
        for (place, range) in ranges.into_iter().enumerate() {
            ways_out.push(Formula::variable(place, Comparison::Lt, *range.start()));
            if *range.end() < i64::MAX {
                ways_out.push(Formula::variable(place, Comparison::Gt, *range.end()));
            }
        }
        let disjunction = Formula::any(ways_out);
        self.bad = self.reachable.select(&self.bad, &disjunction)?;
        self.nonlinear.disjunctions.push(disjunction.clone());
        Ok(disjunction)
    }
}
