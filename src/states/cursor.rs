//! A marking that knows its enabled transitions.
//!
//! Each transition counts the arcs that block it, and a change of one place revisits only that
//! place's arcs. Testing every transition in every marking costs the size of the net instead.

use crate::collections::bits::Bits;
use crate::control::ticks;
use crate::model::{Marking, Net};

#[derive(Debug, Clone, Copy)]
struct Watch {
    transition: u32,
    inhibits: bool,
    weight: i64,
}

pub struct Cursor<'a> {
    net: &'a Net,
    marking: Marking,
    watches: Vec<Vec<Watch>>,
    blocking_arcs: Vec<u32>,
    enabled: Bits,
}

impl<'a> Cursor<'a> {
    /// Starts at the empty marking.
    pub fn new(net: &'a Net) -> Self {
        let mut watches = vec![Vec::new(); net.place_count()];
        let mut blocking_arcs = vec![0; net.transition_count()];
        for (transition, arcs) in (0..).zip(&net.arcs) {
            for (inhibits, arcs) in [(false, &arcs.pre), (true, &arcs.inhibit)] {
                for &(place, weight) in arcs {
                    watches[place].push(Watch { transition, inhibits, weight });
                    blocking_arcs[transition as usize] += u32::from((0 >= weight) == inhibits);
                }
            }
        }
        let enabled = Bits::from_fn(net.transition_count(), |t| blocking_arcs[t] == 0);
        Self { net, marking: vec![0; net.place_count()], watches, blocking_arcs, enabled }
    }

    pub fn marking(&self) -> &[i64] {
        &self.marking
    }

    pub fn enabled(&self) -> &Bits {
        &self.enabled
    }

    pub fn set(&mut self, place: usize, tokens: i64) {
        let before = std::mem::replace(&mut self.marking[place], tokens);
        ticks::spend(10 + 2 * self.watches[place].len());
        for watch in &self.watches[place] {
            let reaches = tokens >= watch.weight;
            if reaches != (before >= watch.weight) {
                let blocking = &mut self.blocking_arcs[watch.transition as usize];
                *blocking = if reaches == watch.inhibits { *blocking + 1 } else { *blocking - 1 };
                self.enabled.set(watch.transition as usize, *blocking == 0);
            }
        }
    }

    pub fn move_to(&mut self, marking: &[i64]) {
        for (place, &tokens) in marking.iter().enumerate() {
            if self.marking[place] != tokens {
                self.set(place, tokens);
            }
        }
    }

    /// Fires the transition if `times` is 1, and undoes that if it is -1.
    pub fn fire(&mut self, transition: usize, times: i64) {
        for &(place, change) in &self.net.arcs[transition].effect {
            self.set(place, self.marking[place] + change * times);
        }
    }

    /// Looks at the marking after an enabled transition, without moving there.
    pub fn peek<T>(&mut self, transition: usize, look: impl FnOnce(&[i64]) -> T) -> T {
        let transition = &self.net.arcs[transition];
        transition.apply(&mut self.marking, 1);
        let seen = look(&self.marking);
        transition.apply(&mut self.marking, -1);
        seen
    }
}
