//! The states met so far, packed, and their successors.

use crate::analysis::bits::Bits;
use crate::analysis::cursor::Cursor;
use crate::analysis::packed::{KeySet, Layout, Widener};
use crate::analysis::siphons::Largest;
use crate::analysis::stubborn::{Finish, Stubborn};
use crate::engine::interface::task::Task;
use crate::model::{Problem, Progress};

#[derive(Debug, Clone, Copy)]
pub struct Edge {
    pub transition: u32,
    pub to: u32,
}

/// States are numbered from zero in the order they are accepted.
pub struct Space<'a> {
    problem: &'a Problem,
    store: Store,
    cursor: Cursor<'a>,
    stubborn: Stubborn<'a>,
    /// The transitions that are not dead from the start.
    live: Bits,
}

/// One field for each place, then one for the progress.
struct Store {
    layout: Layout,
    states: KeySet,
    widener: Widener,
    /// The state that the cursor is at.
    current: Vec<u64>,
    scratch: Vec<u64>,
}

impl<'a> Space<'a> {
    pub fn new(task: &'a Task) -> Self {
        let (problem, net) = (&*task.problem, task.problem.net());
        let at_start = |place: usize| problem.most_at_start(place) as u64;
        let layout = Layout::new((0..net.place_count()).map(at_start).chain([problem.full_progress()]));
        let (states, current) = (KeySet::new(layout.words()), vec![0; layout.words()]);
        let empty = Largest::never_marked(net, &problem.sources);
        Self {
            problem,
            store: Store { layout, states, widener: Widener::default(), scratch: current.clone(), current },
            cursor: Cursor::new(net),
            stubborn: Stubborn::new(problem, task.options.switches.stubborn_sets),
            live: Bits::from_fn(net.transition_count(), |t| empty.holding_up(t).is_none()),
        }
    }

    /// Adds a source as the next state. Sources come before any expansion.
    pub fn add_source(&mut self, marking: &[i64]) -> u32 {
        let Store { layout, states, scratch, .. } = &mut self.store;
        marking.iter().enumerate().for_each(|(place, &tokens)| layout.set(scratch, place, tokens as u64));
        states.intern(scratch).0
    }

    /// Appends the state's edges. `accept` decides whether a state not seen before is kept.
    pub fn expand(&mut self, state: u32, edges: &mut Vec<Edge>, mut accept: impl FnMut(&[i64], Progress) -> bool) {
        let Self { problem, store, cursor, stubborn, live } = self;
        let progress = store.load(state, cursor);
        for t in stubborn.choose(cursor, progress, live, Finish::Target).iter() {
            let to = cursor.peek(t, |marking| {
                let progress = problem.advance(progress, marking);
                store.build_successor(state, &problem.net.arcs[t].effect, marking, progress);
                match store.states.find(&store.scratch) {
                    None if accept(marking, progress) => Some(store.states.intern(&store.scratch).0),
                    known => known,
                }
            });
            if let Some(to) = to {
                edges.push(Edge { transition: t as u32, to });
            }
        }
    }

    pub fn has_successor(&mut self, state: u32) -> bool {
        self.store.load(state, &mut self.cursor);
        self.cursor.enabled().iter().next().is_some()
    }

    pub fn bytes(&self) -> usize {
        self.store.states.bytes()
    }
}

impl Store {
    /// Moves the cursor to the state, touching only the places that differ, and gives its progress.
    fn load(&mut self, state: u32, cursor: &mut Cursor) -> Progress {
        let (key, places) = (self.states.key(state), cursor.marking().len());
        self.layout.differences(&self.current, key, |field| {
            if field < places {
                cursor.set(field, self.layout.get(key, field) as i64);
            }
        });
        self.current.copy_from_slice(key);
        self.layout.get(key, places)
    }

    /// Packs into `scratch` the marking that `effect` has made of the current state.
    fn build_successor(&mut self, current: u32, effect: &[(usize, i64)], marking: &[i64], progress: Progress) {
        for &(place, _) in effect {
            if !self.layout.fits(place, marking[place] as u64) {
                let wider = self.widener.widen(&self.layout, place, marking[place] as u64, self.states.len());
                self.states.repack(&self.layout, &wider);
                self.layout = wider;
                self.current = self.states.key(current).to_vec();
            }
        }
        self.scratch.clone_from(&self.current);
        effect.iter().for_each(|&(place, _)| self.layout.set(&mut self.scratch, place, marking[place] as u64));
        self.layout.set(&mut self.scratch, marking.len(), progress);
    }
}
