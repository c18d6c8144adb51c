//! The states met so far, packed, and their successors.

use std::hash::{Hash, Hasher};

use super::cursor::Cursor;
use super::graph::Edge;
use super::monitors::Cap;
use super::stubborn::{Finish, Stubborn};
use crate::collections::bits::Bits;
use crate::collections::key_set::KeySet;
use crate::collections::packed::{Layout, Widener};
use crate::control::tuning::Tuning;
use crate::control::{Budget, StopReason, ticks};
use crate::model::{Marking, Problem, Progress, Script};
use crate::structure::siphons::Largest;

/// States are numbered from zero in the order they are accepted.
pub struct Space<'a> {
    problem: &'a Problem,
    script: Script<'a>,
    store: Store<'a>,
    cursor: Cursor<'a>,
    stubborn: Stubborn<'a>,
    /// The transitions that are not dead from the start.
    live: Bits,
    /// The state that the cursor is at, and its progress.
    loaded: (u32, Progress),
    /// The ticks for holding a marking against the target, and against the waypoints.
    target_work: usize,
    waypoint_work: usize,
}

/// The markings of a search that has ended, by state.
#[derive(Debug, Clone)]
pub struct PackedMarkings {
    layout: Layout,
    states: KeySet,
}

impl PackedMarkings {
    /// The tokens in the first so many places.
    pub fn marking(&self, state: u32, places: usize) -> Marking {
        (0..places).map(|place| self.layout.get(self.states.key(state), place) as i64).collect()
    }
}

/// One field for each place, one for the progress, and one for the position in the script.
struct Store<'a> {
    layout: Layout,
    states: KeySet,
    widener: Widener,
    /// The state that the cursor is at.
    current: Vec<u64>,
    scratch: Vec<u64>,
    /// Successors that are not looked up yet, each with the state and the transition that it comes from.
    waiting: (Vec<u64>, Vec<(u32, u32)>),
    /// More tokens than a cap's are stored as that many.
    caps: &'a [Cap],
    budget: &'a Budget,
}

impl<'a> Space<'a> {
    pub fn new(problem: &'a Problem, tuning: &'a Tuning, budget: &'a Budget) -> Self {
        let net = problem.net();
        ticks::spend(100 * net.size());
        let at_start = |place: usize| problem.most_at_start(place) as u64;
        let layout = Layout::new(
            (0..net.place_count()).map(at_start).chain([problem.full_progress(), problem.script().end() as u64]),
        );
        let states = KeySet::new(layout.words());
        let current = vec![0; layout.words()];
        let empty = Largest::never_marked(net, &problem.sources);
        Self {
            problem,
            script: problem.script(),
            store: Store {
                layout,
                states,
                widener: Widener::new(tuning.spare_repacking),
                scratch: current.clone(),
                current,
                waiting: Default::default(),
                caps: &[],
                budget,
            },
            cursor: Cursor::new(net),
            stubborn: Stubborn::new(problem, tuning.stubborn_sets, tuning),
            loaded: (0, 0),
            target_work: problem.target.size(),
            waypoint_work: problem.waypoints.iter().map(|set| 5 + set.size() / 8).sum(),
            live: Bits::from_fn(net.transition_count(), |t| empty.holding_up(t).is_none()),
        }
    }

    /// For places in which no firing and no goal can tell more tokens from so many. No source has more.
    pub fn with_caps(mut self, caps: &'a [Cap]) -> Self {
        self.store.caps = caps;
        self
    }

    /// Adds a source as the next state. Sources come before any expansion.
    pub fn add_source(&mut self, marking: &[i64]) -> u32 {
        let Store { layout, states, scratch, .. } = &mut self.store;
        for (place, &tokens) in marking.iter().enumerate() {
            layout.set(scratch, place, tokens as u64);
        }
        states.intern(scratch).0
    }

    /// Moves to the state.
    pub fn load(&mut self, state: u32) {
        self.loaded = (state, self.store.load(state, &mut self.cursor));
    }

    pub fn marking(&self) -> &[i64] {
        self.cursor.marking()
    }

    /// The tokens of any state in the first so many places.
    pub fn marking_of(&self, state: u32, places: usize) -> Marking {
        ticks::spend(3 * places);
        (0..places).map(|place| self.store.layout.get(self.store.states.key(state), place) as i64).collect()
    }

    /// Whether the loaded state is at the end of the script.
    pub fn is_through(&self) -> bool {
        self.position() == self.script.end()
    }

    pub fn is_goal(&self) -> bool {
        if !self.is_through() || self.loaded.1 != self.problem.full_progress() {
            return false;
        }
        // Most markings fail at one of the first terms.
        ticks::spend(self.target_work / 8);
        self.problem.target.contains(self.marking())
    }

    /// A hash of the tokens in the first so many places, which no widening changes.
    pub fn marking_hash(&self, state: u32, places: usize, hasher: &mut impl Hasher) {
        self.store.layout.entries(self.store.states.key(state), |field, tokens| {
            if field < places {
                ticks::spend(5);
                (field, tokens).hash(hasher);
            }
        });
    }

    pub fn have_same_marking(&self, a: u32, b: u32, places: usize) -> bool {
        let Store { layout, states, .. } = &self.store;
        let mut are_same = true;
        layout.differences(states.key(a), states.key(b), |field| are_same &= field >= places);
        are_same
    }

    pub fn position(&self) -> usize {
        self.store.layout.get(&self.store.current, self.marking().len() + 1) as usize
    }

    pub fn enabled(&self) -> &Bits {
        self.cursor.enabled()
    }

    /// Whether the loaded state enables anything.
    pub fn can_fire(&self) -> bool {
        self.enabled().0.iter().any(|&word| word != 0)
    }

    pub fn progress(&self) -> Progress {
        self.loaded.1
    }

    pub fn budget(&self) -> &'a Budget {
        self.store.budget
    }

    pub fn live(&self) -> &Bits {
        &self.live
    }

    /// Appends the edges of the loaded state, for ways that fire only `allowed` transitions. `accept`
    /// is told the transition that leads to a state not seen before, and decides whether that is kept.
    pub fn expand(
        &mut self,
        allowed: &Bits,
        edges: &mut Vec<Edge>,
        mut accept: impl FnMut(usize, &[i64], Progress) -> bool,
    ) -> Result<(), StopReason> {
        let script = self.script;
        let position = self.position();
        let Self { problem, store, cursor, stubborn, loaded: (state, progress), waypoint_work, .. } = self;
        let state = *state;
        let progress = *progress;
        for t in stubborn.choose_at(cursor, (script, position), progress, allowed, Finish::Target).iter() {
            store.budget.spend(60 + 5 * store.current.len() + *waypoint_work)?;
            let effect = &problem.net.arcs[t].effect;
            let progress = progress_after(problem, cursor, progress, t);
            while let Err(too_large) =
                store.build_successor(effect, cursor.marking(), progress, script.next(position, t))
            {
                store.widen(state, too_large)?;
            }
            if store.is_overspent() {
                continue;
            }
            let to = match store.states.find(&store.scratch) {
                Some(known) => known,
                None if cursor.peek(t, |marking| accept(t, marking, progress)) => {
                    store.states.reserve(1, store.budget)?;
                    store.states.intern(&store.scratch).0
                }
                None => continue,
            };
            edges.push(Edge { transition: t as u32, to });
        }
        // Edges are numbered in 32 bits.
        if edges.len() >= 1 << 31 { Err(StopReason::Memory) } else { Ok(()) }
    }

    /// For a search that wants every state and no edge. The successors wait to be looked up many at a time, which hides
    /// the wait for memory. `arrive` is then told, for each new state, the state and the transition that it comes from.
    pub fn expand_in_bulk(&mut self, allowed: &Bits, arrive: &mut impl FnMut(u32, u32)) -> Result<(), StopReason> {
        const MOST_WAITING: usize = 256;
        let script = self.script;
        let position = self.position();
        let Self { problem, store, cursor, stubborn, loaded: (state, progress), waypoint_work, .. } = self;
        for t in stubborn.choose_at(cursor, (script, position), *progress, allowed, Finish::Target).iter() {
            let effect = &problem.net.arcs[t].effect;
            let progress = progress_after(problem, cursor, *progress, t);
            while let Err(too_large) =
                store.build_successor(effect, cursor.marking(), progress, script.next(position, t))
            {
                store.add_waiting(arrive)?;
                store.widen(*state, too_large)?;
            }
            if store.is_overspent() {
                continue;
            }
            // Keys are a word or two, for which a call to memcpy costs more than the copy.
            for &word in &store.scratch {
                store.waiting.0.push(word);
            }
            store.waiting.1.push((*state, t as u32));
            store.budget.spend(40 + 5 * store.current.len() + *waypoint_work)?;
            if store.waiting.1.len() >= MOST_WAITING {
                store.add_waiting(arrive)?;
            }
        }
        Ok(())
    }

    /// Looks up the successors that still wait.
    pub fn finish_bulk(&mut self, arrive: &mut impl FnMut(u32, u32)) -> Result<(), StopReason> {
        self.store.add_waiting(arrive)
    }

    pub fn into_markings(self) -> PackedMarkings {
        PackedMarkings { layout: self.store.layout, states: self.store.states }
    }

    pub fn bytes(&self) -> usize {
        self.store.states.bytes()
    }
}

fn progress_after(problem: &Problem, cursor: &mut Cursor, progress: Progress, transition: usize) -> Progress {
    if problem.waypoints.is_empty() {
        return progress;
    }
    cursor.peek(transition, |marking| problem.advance(progress, marking))
}

/// More tokens than the layout has room for.
struct TooLarge {
    place: usize,
    tokens: u64,
}

impl Store<'_> {
    /// Moves the cursor to the state, touching only the places that differ, and gives its progress.
    fn load(&mut self, state: u32, cursor: &mut Cursor) -> Progress {
        let key = self.states.key(state);
        let places = cursor.marking().len();
        self.layout.differences(&self.current, key, |field| {
            if field < places {
                cursor.set(field, self.layout.get(key, field) as i64);
            }
        });
        self.current.copy_from_slice(key);
        self.layout.get(key, places)
    }

    /// Packs into `scratch` what `effect` makes of the current state, which has this marking.
    #[inline]
    fn build_successor(
        &mut self,
        effect: &[(usize, i64)],
        marking: &[i64],
        progress: Progress,
        position: Option<usize>,
    ) -> Result<(), TooLarge> {
        let Self { layout, scratch, current, .. } = self;
        match (&mut scratch[..], &current[..]) {
            ([to], [from]) => *to = *from,
            (to, from) => to.copy_from_slice(from),
        }
        for &(place, change) in effect {
            let tokens = (marking[place] + change) as u64;
            if !layout.fits(place, tokens) {
                return Err(TooLarge { place, tokens });
            }
            layout.set(scratch, place, tokens);
        }
        for &Cap { place, tokens, .. } in self.caps {
            let tokens = layout.get(scratch, place).min(tokens as u64);
            layout.set(scratch, place, tokens);
        }
        layout.set(scratch, marking.len(), progress);
        if let Some(position) = position {
            layout.set(scratch, marking.len() + 1, position as u64);
        }
        Ok(())
    }

    /// Whether the successor in `scratch` has passed a limit of `counts` for good.
    #[inline]
    fn is_overspent(&self) -> bool {
        self.caps.iter().any(|cap| cap.is_fatal && self.layout.get(&self.scratch, cap.place) == cap.tokens as u64)
    }

    #[cold]
    fn widen(&mut self, current: u32, TooLarge { place, tokens }: TooLarge) -> Result<(), StopReason> {
        let wider = self.widener.widen(&self.layout, place, tokens, self.states.len());
        self.states.repack(&self.layout, &wider, self.budget)?;
        self.layout = wider;
        self.current = self.states.key(current).to_vec();
        self.scratch = self.current.clone();
        Ok(())
    }

    fn add_waiting(&mut self, arrive: &mut impl FnMut(u32, u32)) -> Result<(), StopReason> {
        let (keys, ways) = &mut self.waiting;
        self.states.reserve(ways.len(), self.budget)?;
        self.states.intern_all(keys, |index| arrive(ways[index].0, ways[index].1));
        keys.clear();
        ways.clear();
        Ok(())
    }
}
