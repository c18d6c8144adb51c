//! Siphons and traps of the subnet that some transitions span.
//!
//! A *siphon* is a set of places that, once empty, stays empty: whatever feeds it also needs it.
//! A *trap* is a set of places that, once marked, stays marked: whatever needs it also feeds it.
//! A trap is a siphon of the reversed net, so one computation serves for both.

use crate::model::{Arcs, Net, Transition};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Siphon,
    Trap,
}

impl Shape {
    /// The arcs that a transition waits on, and those that it passes tokens on by.
    pub fn sides(self, transition: &Transition) -> (&Arcs, &Arcs) {
        match self {
            Self::Siphon => (&transition.pre, &transition.post),
            Self::Trap => (&transition.post, &transition.pre),
        }
    }
}

/// The largest siphon or trap within some places.
pub struct Largest<'a> {
    net: &'a Net,
    shape: Shape,
    members: Vec<bool>,
    /// By place, the subnet's transitions that pass tokens on to it.
    suppliers: Vec<Vec<usize>>,
}

impl<'a> Largest<'a> {
    /// Shrinks `members` until it is a siphon or trap of the subnet of `transitions`.
    pub fn new(net: &'a Net, shape: Shape, transitions: &[usize], mut members: Vec<bool>) -> Self {
        let mut waiters = vec![Vec::new(); net.place_count()];
        let mut suppliers = vec![Vec::new(); net.place_count()];
        let mut waiting_on = vec![0; net.transition_count()];
        for &t in transitions {
            let (waits, passes) = shape.sides(&net.arcs[t]);
            for &(place, _) in waits.iter().filter(|&&(place, _)| members[place]) {
                waiters[place].push(t);
                waiting_on[t] += 1;
            }
            for &(place, _) in passes {
                suppliers[place].push(t);
            }
        }
        let mut free: Vec<usize> = transitions.iter().copied().filter(|&t| waiting_on[t] == 0).collect();
        while let Some(t) = free.pop() {
            for &(place, _) in shape.sides(&net.arcs[t]).1 {
                if std::mem::take(&mut members[place]) {
                    for &waiter in &waiters[place] {
                        waiting_on[waiter] -= 1;
                        if waiting_on[waiter] == 0 {
                            free.push(waiter);
                        }
                    }
                }
            }
        }
        Self { net, shape, members, suppliers }
    }

    /// The largest siphon of the whole net that is empty in every one of `sources`.
    pub fn never_marked(net: &'a Net, sources: &[Vec<i64>]) -> Self {
        let empty = (0..net.place_count()).map(|p| sources.iter().all(|source| source[p] == 0)).collect();
        Self::new(net, Shape::Siphon, &Vec::from_iter(0..net.transition_count()), empty)
    }

    pub fn contains(&self, place: usize) -> bool {
        self.members[place]
    }

    /// A member that the transition waits on.
    pub fn holding_up(&self, transition: usize) -> Option<usize> {
        let waits = self.shape.sides(&self.net.arcs[transition]).0;
        waits.iter().map(|&(place, _)| place).find(|&place| self.members[place])
    }

    /// A small siphon or trap around one member, in order of place. Smaller ones say more.
    pub fn around(&self, seed: usize) -> Vec<usize> {
        let mut chosen = vec![false; self.members.len()];
        chosen[seed] = true;
        let mut open = vec![seed];
        while let Some(place) = open.pop() {
            for &supplier in &self.suppliers[place] {
                if !self.shape.sides(&self.net.arcs[supplier]).0.iter().any(|&(p, _)| chosen[p])
                    && let Some(next) = self.holding_up(supplier)
                {
                    chosen[next] = true;
                    open.push(next);
                }
            }
        }
        (0..chosen.len()).filter(|&place| chosen[place]).collect()
    }
}
