//! Every legal sequence of one count vector: listed, or counted without listing.
//!
//! A sequence that is legal from several sources is one sequence, so a *position* tracks all
//! sources at once: what is left to fire, and for each source its progress or that it has dropped out.

use std::sync::Arc;

use num_bigint::BigUint;

use super::fireability::can_end_well;
use crate::collections::key_set::KeySet;
use crate::collections::packed::Layout;
use crate::model::{Counts, Marking, Problem, Witness};

/// Positions between calls of `poll`.
const POLL_EVERY: usize = 1024;

pub struct Orders {
    problem: Arc<Problem>,
    counts: Counts,
    /// The sources from which the vector ends in the target.
    sources: Vec<usize>,
    /// A field for each transition of the vector, then "still legal" and the progress for each source.
    layout: Layout,
}

type Position = Vec<u64>;

/// A depth-first listing under way.
pub struct Listing {
    /// Positions that led to no sequence, so that dead ends cost once.
    dead_ends: KeySet,
    path: Vec<Visit>,
    sequence: Vec<u32>,
    /// The position that the last move led to, until it is visited.
    next: Option<Position>,
    listed: u64,
}

struct Visit {
    position: Position,
    untried: std::vec::IntoIter<(u32, Position)>,
    listed_before: u64,
}

impl Orders {
    pub fn new(problem: Arc<Problem>, counts: Counts) -> Self {
        let mut sources = Vec::new();
        if problem.check_vector(&counts).is_ok() {
            sources.extend((0..problem.sources.len()).filter(|&source| can_end_well(&problem, source, &counts)));
        }
        Self::from_sources(problem, counts, sources)
    }

    fn from_sources(problem: Arc<Problem>, counts: Counts, sources: Vec<usize>) -> Self {
        let by_source = sources.iter().flat_map(|_| [1, problem.full_progress()]);
        let layout = Layout::new(counts.iter().map(|(_, count)| count.into()).chain(by_source));
        Self { problem, counts, sources, layout }
    }

    pub fn listing(&self) -> Listing {
        let dead_ends = KeySet::new(self.layout.words());
        Listing { dead_ends, path: Vec::new(), sequence: Vec::new(), next: self.start(), listed: 0 }
    }

    /// The listing's next sequence, in alphabetical order of transition. `poll` is told the bytes in
    /// use, and can stop the search for it.
    pub fn next<E>(&self, listing: &mut Listing, poll: impl Fn(usize) -> Result<(), E>) -> Result<Option<Witness>, E> {
        let Listing { dead_ends, path, sequence, next, listed } = listing;
        for step in 0.. {
            if step % POLL_EVERY == 0 {
                poll(dead_ends.bytes())?;
            }
            if let Some(position) = next.take().filter(|position| dead_ends.find(position).is_none()) {
                let finisher = self.finisher(&position);
                path.push(Visit { untried: self.moves(&position).into_iter(), position, listed_before: *listed });
                if let Some(source) = finisher
                    && sequence.len() == self.counts.length()
                {
                    *listed += 1;
                    return Ok(Some(Witness { source, sequence: sequence.clone() }));
                }
            }
            sequence.truncate(path.len().saturating_sub(1));
            let Some(visit) = path.last_mut() else { break };
            if let Some((transition, after)) = visit.untried.next() {
                sequence.push(transition);
                *next = Some(after);
            } else {
                if visit.listed_before == *listed {
                    dead_ends.intern(&visit.position);
                }
                path.pop();
            }
        }
        Ok(None)
    }

    /// The exact number of sequences.
    pub fn count<E>(&self, poll: impl Fn(usize) -> Result<(), E>) -> Result<BigUint, E> {
        let Some(parts) = self.independent_parts() else { return self.count_by_layers(&poll) };
        // Parts that cannot affect each other interleave freely, in a multinomial number of ways.
        let mut total = BigUint::from(1u8);
        let mut length = 0;
        for counts in parts {
            length += counts.length();
            total *= num_integer::binomial(BigUint::from(length), BigUint::from(counts.length()));
            total *=
                Self::from_sources(Arc::clone(&self.problem), counts, self.sources.clone()).count_by_layers(&poll)?;
        }
        Ok(total)
    }

    fn count_by_layers<E>(&self, poll: &impl Fn(usize) -> Result<(), E>) -> Result<BigUint, E> {
        let Some(start) = self.start() else { return Ok(BigUint::ZERO) };
        let mut layer = KeySet::new(self.layout.words());
        let mut ways = vec![BigUint::from(1u8)];
        layer.intern(&start);
        for _ in 0..self.counts.length() {
            let mut next = KeySet::new(self.layout.words());
            let mut next_ways = Vec::new();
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
            layer = next;
            ways = next_ways;
        }
        let finished = (0..).zip(ways).filter(|&(number, _)| self.finisher(layer.key(number)).is_some());
        Ok(finished.map(|(_, ways)| ways).sum())
    }

    /// The vector split into groups that share no place which any of them changes. Waypoints,
    /// `always`, a script and several sources tie everything together.
    fn independent_parts(&self) -> Option<Vec<Counts>> {
        let problem = &self.problem;
        let arcs = &self.problem.net.arcs;
        if self.sources.len() != 1
            || !problem.script().is_blank()
            || !problem.waypoints.is_empty()
            || !problem.always.is_empty()
        {
            return None;
        }
        let affects = |a: usize, b: usize| {
            let mut reads = arcs[b].pre.iter().chain(&arcs[b].inhibit);
            reads.any(|arc| arcs[a].effect.binary_search_by_key(&arc.0, |change| change.0).is_ok())
        };
        let mut left: Vec<usize> = self.counts.iter().map(|(t, _)| t).collect();
        let mut parts = Vec::new();
        while let Some(first) = left.pop() {
            let mut open = vec![first];
            let mut dense = vec![0; arcs.len()];
            while let Some(t) = open.pop() {
                dense[t] = self.counts.get(t);
                open.extend(left.extract_if(.., |&mut other| affects(t, other) || affects(other, t)));
            }
            parts.push(Counts::of_dense(dense));
        }
        Some(parts)
    }

    /// The field that says whether a source is still in; its progress is in the next one.
    fn legal_field(&self, slot: usize) -> usize {
        self.counts.entries().len() + 2 * slot
    }

    fn start(&self) -> Option<Position> {
        if self.sources.is_empty() {
            return None;
        }
        let mut start = vec![0; self.layout.words()];
        for (field, (_, count)) in self.counts.iter().enumerate() {
            self.layout.set(&mut start, field, count.into());
        }
        for slot in 0..self.sources.len() {
            self.layout.set(&mut start, self.legal_field(slot), 1);
        }
        Some(start)
    }

    fn slots_in(&self, position: &[u64]) -> impl Iterator<Item = usize> {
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
                for &(place, change) in changes {
                    marking[place] += change * times;
                }
            }
        }
        marking
    }

    fn moves(&self, position: &[u64]) -> Vec<(u32, Position)> {
        let mut markings: Vec<(usize, Marking)> =
            self.slots_in(position).map(|slot| (slot, self.marking(slot, position))).collect();
        let script = self.problem.script();
        let mut firings = 0;
        let mut shown = 0;
        let mut moves = Vec::new();
        for (field, (t, count)) in self.counts.iter().enumerate() {
            let fired = count as usize - self.layout.get(position, field) as usize;
            firings += fired;
            shown += self.problem.observation.event_of(t).map_or(0, |_| fired);
        }
        for (field, (t, _)) in self.counts.iter().enumerate().filter(|&(field, _)| self.layout.get(position, field) > 0)
        {
            let transition = &self.problem.net.arcs[t];
            if script.next(script.position(firings, shown), t).is_none()
                || !markings.iter().any(|(_, marking)| transition.is_enabled(marking))
            {
                continue;
            }
            let mut after = position.to_vec();
            self.layout.set(&mut after, field, self.layout.get(position, field) - 1);
            for (slot, marking) in &mut markings {
                let legal_field = self.legal_field(*slot);
                let mut progress = None;
                if transition.is_enabled(marking) {
                    transition.apply(marking, 1);
                    if self.problem.keeps_always(marking) {
                        progress = Some(self.problem.advance(self.layout.get(position, legal_field + 1), marking));
                    }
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
