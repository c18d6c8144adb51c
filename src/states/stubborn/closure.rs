//! Closes one set under the rules at the top of the module.

use crate::collections::bits::{Bits, SparseBits, ones};
use crate::control::ticks;
use crate::model::{Problem, Progress};
use crate::states::cursor::Cursor;
use crate::structure::dependencies::{Dependencies, Goal};

/// A legal transition makes the search branch; a blocked one only costs closure work.
const LEGAL_WEIGHT: u32 = 16;

pub struct State<'s> {
    pub problem: &'s Problem,
    pub dependencies: &'s Dependencies,
    pub cursor: &'s Cursor<'s>,
    pub progress: Progress,
}

/// Something that every way to finish must do, from which a set is closed.
#[derive(Clone, Copy)]
pub enum Seed<'a> {
    Meet(&'a Goal),
    Fire(usize),
}

/// How to choose where the rules leave a choice. Each is sound, and none is best on every net.
#[derive(Debug, Clone, Copy, Default)]
pub struct Strategy {
    pub scapegoat: Scapegoat,
    /// Whether a place's producers are added in place of those that need it, where that is cheaper.
    pub takes_producers: bool,
}

/// Which of the places that block a member must change first. One that adds nothing is always preferred.
#[derive(Debug, Clone, Copy, Default)]
pub enum Scapegoat {
    #[default]
    Cheapest,
    /// A fixed order makes the members agree on their scapegoats.
    First,
    Last,
}

/// The set being closed.
#[derive(Default)]
pub struct Closure {
    /// Allowed, enabled and keeping `always`.
    pub legal: Bits,
    /// Allowed and not in the set yet.
    outside: Bits,
    open_legal: Vec<usize>,
    /// Blocked members whose enablers may be missing, and the words that may have any.
    open_blocked: Bits,
    open_words: Vec<usize>,
    /// Those that need an empty place whose producers are all in the set.
    explained: Bits,
    legal_members: u32,
    strategy: Strategy,
}

impl Closure {
    fn restart(&mut self, allowed: &Bits) {
        self.outside.0.clone_from(&allowed.0);
        self.open_legal.clear();
        self.open_words.clear();
        for bits in [&mut self.open_blocked, &mut self.explained] {
            bits.0.clear();
            bits.0.resize(allowed.0.len(), 0);
        }
        self.legal_members = 0;
    }

    /// Gives the number of legal members, unless that comes to `too_many`.
    pub fn close(
        &mut self,
        state: &State,
        allowed: &Bits,
        seed: Seed,
        strategy: Strategy,
        too_many: u32,
    ) -> Option<u32> {
        ticks::spend(50 + 3 * allowed.0.len());
        self.restart(allowed);
        self.strategy = strategy;
        match seed {
            Seed::Meet(goal) => self.add_landmark(goal, state.cursor.marking()),
            Seed::Fire(t) => self.add_word(t / 64, 1 << (t % 64)),
        }
        let mut unguarded_waypoints = !state.progress;
        while self.legal_members < too_many {
            ticks::spend(40);
            if let Some(t) = self.open_legal.pop() {
                self.add_victims(t, state);
                for w in ones(0, state.dependencies.waypoints_at_risk[t] & unguarded_waypoints) {
                    self.add_landmark(&state.dependencies.waypoints[w], state.cursor.marking());
                    unguarded_waypoints &= !(1 << w);
                }
            } else if let Some(t) = self.next_blocked() {
                self.add_enablers(t, state);
            } else {
                return Some(self.legal_members);
            }
        }
        None
    }

    pub fn copy_legal_members(&self, into: &mut Bits) {
        let members = self.legal.0.iter().zip(&self.outside.0).map(|(legal, outside)| legal & !outside);
        for (word, members) in into.0.iter_mut().zip(members) {
            *word = members;
        }
    }

    fn next_blocked(&mut self) -> Option<usize> {
        loop {
            let word = *self.open_words.last()?;
            let open = self.open_blocked.0[word] & !self.explained.0[word];
            if let Some(bit) = open.checked_ilog2() {
                self.open_blocked.0[word] = open & !(1 << bit);
                return Some(64 * word + bit as usize);
            }
            self.open_blocked.0[word] = 0;
            self.open_words.pop();
        }
    }

    fn add_victims(&mut self, t: usize, state: &State) {
        let Dependencies { places, guards, guards_at_risk, .. } = state.dependencies;
        for &(place, change) in &state.problem.net.arcs[t].effect {
            let users = &places[place];
            if change > 0 {
                self.add(&users.inhibited);
            } else if let feed_price @ 1.. = self.price(&users.feed) {
                let takes_producers = self.strategy.takes_producers && feed_price < self.price(&users.need);
                self.add(if takes_producers { &users.feed } else { &users.need });
            }
        }
        for &guard in &guards_at_risk[t] {
            self.add(&guards[guard].harm);
        }
    }

    fn add_enablers(&mut self, t: usize, state: &State) {
        let Dependencies { places, guards, guards_at_risk, .. } = state.dependencies;
        let arcs = &state.problem.net.arcs[t];
        let marking = state.cursor.marking();
        let short = arcs.pre.iter().filter(|&&(p, weight)| marking[p] < weight).map(|&(p, _)| (p, &places[p].raise));
        let full =
            arcs.inhibit.iter().filter(|&&(p, weight)| marking[p] >= weight).map(|&(p, _)| (p, &places[p].lower));
        let rank = |(place, enablers): (usize, &SparseBits)| match (self.price(enablers), self.strategy.scapegoat) {
            (0, _) => 0,
            (price, Scapegoat::Cheapest) => price,
            (_, Scapegoat::First) => 1 + place as u32,
            (_, Scapegoat::Last) => u32::MAX - place as u32,
        };
        match cheapest(short.chain(full), rank) {
            Some((place, enablers)) => {
                if marking[place] == 0 && std::ptr::eq(enablers, &places[place].raise) {
                    for &(word, mask) in &places[place].need.0 {
                        self.explained.0[word] |= mask;
                    }
                }
                self.add(enablers);
            }
            None => guards_at_risk[t].iter().for_each(|&guard| self.add(&guards[guard].help)),
        }
    }

    /// Adds transitions of which one must fire before the false `goal` can hold.
    fn add_landmark(&mut self, goal: &Goal, marking: &[i64]) {
        match goal {
            Goal::Atom { atom, lower, raise } => {
                self.add(if atom.sum(marking) > atom.constant { lower } else { raise })
            }
            Goal::Or(parts) => parts.iter().for_each(|part| self.add_landmark(part, marking)),
            Goal::And(parts) => {
                let unmet = parts.iter().filter(|part| !part.holds(marking));
                if let Some(part) = cheapest(unmet, |part| self.landmark_price(part, marking)) {
                    self.add_landmark(part, marking);
                }
            }
        }
    }

    fn landmark_price(&self, goal: &Goal, marking: &[i64]) -> u32 {
        match goal {
            Goal::Atom { atom, lower, raise } => {
                self.price(if atom.sum(marking) > atom.constant { lower } else { raise })
            }
            Goal::Or(parts) => parts.iter().map(|part| self.landmark_price(part, marking)).fold(0, u32::saturating_add),
            // A guess: pricing nested conjunctions exactly would cost more than it saves.
            Goal::And(_) => LEGAL_WEIGHT,
        }
    }

    /// What adding these transitions would cost; zero if the set has them all.
    fn price(&self, transitions: &SparseBits) -> u32 {
        let price = |&(word, mask): &(usize, u64)| {
            let fresh = mask & self.outside.0[word];
            if fresh == 0 { 0 } else { fresh.count_ones() + LEGAL_WEIGHT * (fresh & self.legal.0[word]).count_ones() }
        };
        transitions.0.iter().map(price).sum()
    }

    fn add(&mut self, transitions: &SparseBits) {
        for &(word, mask) in &transitions.0 {
            self.add_word(word, mask);
        }
    }

    fn add_word(&mut self, word: usize, mask: u64) {
        let fresh = mask & self.outside.0[word];
        self.outside.0[word] &= !fresh;
        for t in ones(word, fresh & self.legal.0[word]) {
            self.legal_members += 1;
            self.open_legal.push(t);
        }
        let blocked = fresh & !self.legal.0[word] & !self.explained.0[word];
        if blocked != 0 {
            self.open_words.push(word);
        }
        self.open_blocked.0[word] |= blocked;
    }
}

/// The first of the cheapest options; a free one ends the look.
fn cheapest<T: Copy>(options: impl Iterator<Item = T>, price: impl Fn(T) -> u32) -> Option<T> {
    let mut best: Option<(u32, T)> = None;
    for option in options {
        match price(option) {
            0 => return Some(option),
            price if best.is_none_or(|(least, _)| price < least) => best = Some((price, option)),
            _ => {}
        }
    }
    best.map(|(_, option)| option)
}
