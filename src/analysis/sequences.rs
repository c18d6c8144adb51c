//! Every legal sequence of one count vector: listed, or counted without listing.
//!
//! A sequence that is legal from several sources is one sequence, so a *position* tracks all
//! sources at once: what is left to fire, and for each source its progress or that it has dropped out.

use std::ops::ControlFlow;

use num_bigint::BigUint;

use super::fireability::can_end_well;
use super::packed::{KeySet, Layout};
use crate::model::{Counts, Marking, Problem, Witness};

/// Positions between calls of `poll`.
const POLL_EVERY: usize = 1024;

pub struct Sequences<'a> {
    problem: &'a Problem,
    counts: &'a Counts,
    /// The sources from which the vector ends in the target.
    sources: Vec<usize>,
    /// A field for each transition of the vector, then "still legal" and the progress for each source.
    layout: Layout,
}

type Position = Vec<u64>;

impl<'a> Sequences<'a> {
    pub fn new(problem: &'a Problem, counts: &'a Counts) -> Self {
        let mut sources = Vec::new();
        if problem.check_vector(counts).is_ok() {
            sources.extend((0..problem.sources.len()).filter(|&source| can_end_well(problem, source, counts)));
        }
        let by_source = sources.iter().flat_map(|_| [1, problem.full_progress()]);
        let layout = Layout::new(counts.iter().map(|(_, count)| count.into()).chain(by_source));
        Self { problem, counts, sources, layout }
    }

    /// Visits the sequences in alphabetical order of transition. Positions that led to none are
    /// remembered, so dead ends cost once. `poll` is told the bytes in use, and can stop the listing.
    pub fn list<E>(
        &self,
        poll: &mut impl FnMut(usize) -> ControlFlow<E>,
        mut visit: impl FnMut(Witness) -> ControlFlow<E>,
    ) -> ControlFlow<E> {
        let mut dead_ends = KeySet::new(self.layout.words());
        let mut sequence: Vec<u32> = Vec::new();
        // Each position on the path, its untried moves, and the number of sequences listed before it.
        let mut path = Vec::new();
        let (mut next, mut listed) = (self.start(), 0u64);
        for step in 1.. {
            if let Some(position) = next.take().filter(|position| dead_ends.find(position).is_none()) {
                let moves = self.moves(&position).into_iter();
                path.push((position.clone(), moves, listed));
                if let Some(source) = self.finisher(&position).filter(|_| sequence.len() == self.counts.length()) {
                    listed += 1;
                    visit(Witness { source, sequence: sequence.clone() })?;
                }
            }
            let depth = path.len();
            let Some((position, moves, listed_before)) = path.last_mut() else { break };
            sequence.truncate(depth - 1);
            if let Some((transition, after)) = moves.next() {
                sequence.push(transition);
                next = Some(after);
            } else {
                if *listed_before == listed {
                    dead_ends.intern(position);
                }
                path.pop();
            }
            if step % POLL_EVERY == 0 {
                poll(dead_ends.bytes())?;
            }
        }
        ControlFlow::Continue(())
    }

    /// The exact number of sequences.
    pub fn count<E>(&self, poll: &mut impl FnMut(usize) -> ControlFlow<E>) -> ControlFlow<E, BigUint> {
        let parts = self.independent_parts();
        if parts.len() < 2 {
            return self.count_by_layers(poll);
        }
        // Parts that cannot affect each other interleave freely, in a multinomial number of ways.
        let (mut total, mut length) = (BigUint::from(1u8), 0);
        for counts in &parts {
            let layout = Layout::new(counts.iter().map(|(_, count)| count.into()).chain([1, 0]));
            total *= Sequences { problem: self.problem, counts, sources: self.sources.clone(), layout }
                .count_by_layers(poll)?;
            length += counts.length();
            total *= num_integer::binomial(BigUint::from(length), BigUint::from(counts.length()));
        }
        ControlFlow::Continue(total)
    }

    fn count_by_layers<E>(&self, poll: &mut impl FnMut(usize) -> ControlFlow<E>) -> ControlFlow<E, BigUint> {
        let mut layer = KeySet::new(self.layout.words());
        let mut ways: Vec<BigUint> =
            self.start().map(|start| layer.intern(&start)).map(|_| 1u8.into()).into_iter().collect();
        for _ in 0..self.counts.length() {
            let (mut next, mut next_ways) = (KeySet::new(self.layout.words()), Vec::new());
            for (number, ways) in (0..).zip(&ways) {
                if (number as usize).is_multiple_of(POLL_EVERY) {
                    poll(layer.bytes() + next.bytes() + (layer.len() + next.len()) * (48 + ways.bits() as usize / 8))?;
                }
                for (_, after) in self.moves(layer.key(number)) {
                    match next.intern(&after) {
                        (_, true) => next_ways.push(ways.clone()),
                        (known, false) => next_ways[known as usize] += ways,
                    }
                }
            }
            (layer, ways) = (next, next_ways);
        }
        let finished = (0..).zip(ways).filter(|&(number, _)| self.finisher(layer.key(number)).is_some());
        ControlFlow::Continue(finished.map(|(_, ways)| ways).sum())
    }

    /// The vector split into groups that share no place which any of them changes. Waypoints,
    /// `always` and several sources tie everything together.
    fn independent_parts(&self) -> Vec<Counts> {
        let (problem, arcs) = (self.problem, &self.problem.net.arcs);
        if self.sources.len() != 1 || !problem.waypoints.is_empty() || !problem.always.is_empty() {
            return Vec::new();
        }
        let affects = |a: usize, b: usize| {
            let mut reads = arcs[b].pre.iter().chain(&arcs[b].inhibit);
            reads.any(|arc| arcs[a].effect.binary_search_by_key(&arc.0, |change| change.0).is_ok())
        };
        let mut left: Vec<usize> = self.counts.iter().map(|(t, _)| t).collect();
        let mut parts = Vec::new();
        while let Some(first) = left.pop() {
            let (mut open, mut dense) = (vec![first], vec![0; arcs.len()]);
            while let Some(t) = open.pop() {
                dense[t] = self.counts.get(t);
                open.extend(left.extract_if(.., |&mut other| affects(t, other) || affects(other, t)));
            }
            parts.push(Counts::of_dense(dense));
        }
        parts
    }

    /// The field that says whether a source is still in; its progress is in the next one.
    fn legal_field(&self, slot: usize) -> usize {
        self.counts.entries().len() + 2 * slot
    }

    fn start(&self) -> Option<Position> {
        let mut start = vec![0; self.layout.words()];
        self.counts.iter().enumerate().for_each(|(field, (_, count))| self.layout.set(&mut start, field, count.into()));
        (0..self.sources.len()).for_each(|slot| self.layout.set(&mut start, self.legal_field(slot), 1));
        (!self.sources.is_empty()).then_some(start)
    }

    fn slots_in<'p>(&self, position: &'p [u64]) -> impl Iterator<Item = usize> + use<'_, 'p, 'a> {
        (0..self.sources.len()).filter(move |&slot| self.layout.get(position, self.legal_field(slot)) == 1)
    }

    /// A source from which every waypoint has been met.
    fn finisher(&self, position: &[u64]) -> Option<usize> {
        let is_through =
            |&slot: &usize| self.layout.get(position, self.legal_field(slot) + 1) == self.problem.full_progress();
        self.slots_in(position).find(is_through).map(|slot| self.sources[slot])
    }

    fn marking(&self, slot: usize, position: &[u64]) -> Marking {
        let mut marking = self.problem.sources[self.sources[slot]].clone();
        // Gains go first, so that no place dips out of range on the way.
        for sign in [1, -1] {
            for (field, (t, count)) in self.counts.iter().enumerate() {
                let times = i64::from(count) - self.layout.get(position, field) as i64;
                let changes = self.problem.net.arcs[t].effect.iter().filter(|change| change.1.signum() == sign);
                changes.for_each(|&(place, change)| marking[place] += change * times);
            }
        }
        marking
    }

    fn moves(&self, position: &[u64]) -> Vec<(u32, Position)> {
        let mut markings: Vec<(usize, Marking)> =
            self.slots_in(position).map(|slot| (slot, self.marking(slot, position))).collect();
        let mut moves = Vec::new();
        for (field, (t, _)) in self.counts.iter().enumerate().filter(|&(field, _)| self.layout.get(position, field) > 0)
        {
            let transition = &self.problem.net.arcs[t];
            if !markings.iter().any(|(_, marking)| transition.is_enabled(marking)) {
                continue;
            }
            let mut after = position.to_vec();
            self.layout.set(&mut after, field, self.layout.get(position, field) - 1);
            for (slot, marking) in &mut markings {
                let (legal_field, mut progress) = (self.legal_field(*slot), None);
                if transition.is_enabled(marking) {
                    transition.apply(marking, 1);
                    let before = self.layout.get(position, legal_field + 1);
                    progress = self.problem.keeps_always(marking).then(|| self.problem.advance(before, marking));
                    transition.apply(marking, -1);
                }
                self.layout.set(&mut after, legal_field, progress.is_some().into());
                self.layout.set(&mut after, legal_field + 1, progress.unwrap_or(0));
            }
            if self.slots_in(&after).next().is_some() {
                moves.push((t as u32, after));
            }
        }
        moves
    }
}
