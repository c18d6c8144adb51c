//! Partial-order reduction that keeps every count vector: stubborn sets (Valmari).
//!
//! In each state a set S of transitions is closed so that every non-empty way to finish has a
//! first member t of S, and moving that t to the front gives another way to finish. The counts
//! are the same, so by induction firing only the legal members of S loses no vector.
//!
//! * **Some member occurs.** S starts from something that every way to finish must do: move a
//!   false atom of the target or of an awaited waypoint, or fire a transition that a given vector
//!   still owes. Where the state is already a goal nothing is certain, so `all`, which must go on
//!   past the target, fires everything there.
//! * **t is legal now.** For a blocked member, S holds all that could lift one of its blocks: the
//!   producers of a short place, the consumers of an inhibiting place, or the transitions that
//!   help an `always` constraint which it would break.
//! * **The overtaken firings stay legal.** For a legal member, S holds those that it could block:
//!   by raising a place that inhibits them, by harming an `always` constraint that they harm too,
//!   or by lowering a place that they need. In the last case the place's producers will do
//!   instead: without them the place only drains, and it had enough for all in the old order.
//! * **Waypoints are still met.** Only the markings before t change, by t's effect. With ordered
//!   waypoints S starts from the next one, so none is met before t. An unordered one that t cannot
//!   harm is met one step later; for one that it can, S also holds what must move to meet it. Where
//!   an awaited waypoint holds already, the next firing may meet it, and everything is fired.

use super::bits::{Bits, SparseBits, ones};
use super::cursor::Cursor;
use super::dependencies::{Dependencies, Goal};
use super::seed_records::SeedRecords;
use crate::model::{Problem, Progress};

/// Starting points tried in one state. More find smaller sets, at a cost in every state.
const SEEDS_TRIED: usize = 24;
/// A legal transition makes the search branch; a blocked one only costs closure work.
const LEGAL_WEIGHT: u32 = 16;

/// What it takes to finish once the waypoints are met.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Finish {
    /// Ending in the target set.
    Target,
    /// Firing each of the allowed transitions.
    AllAllowed,
}

/// Something that every way to finish must do, from which a set is closed.
#[derive(Clone, Copy)]
enum Seed<'a> {
    Meet(&'a Goal),
    Fire(usize),
}

pub struct Stubborn<'a> {
    problem: &'a Problem,
    dependencies: Dependencies,
    reduce: bool,
    records: SeedRecords,
    /// Seeds are numbered: the transitions, the conjuncts of each waypoint, those of the target. This has
    /// the first number of each waypoint, and then of the target.
    first_seeds: Vec<usize>,
    closure: Closure,
    best: Bits,
}

/// The set being closed.
#[derive(Default)]
struct Closure {
    /// Allowed, enabled and keeping `always`.
    legal: Bits,
    /// Allowed and not in the set yet.
    outside: Bits,
    open_legal: Vec<usize>,
    /// Blocked members whose enablers may be missing, and the words that may have any.
    open_blocked: Bits,
    open_words: Vec<usize>,
    /// Those that need an empty place whose producers are all in the set.
    explained: Bits,
    legal_members: u32,
}

impl<'a> Stubborn<'a> {
    /// Without `reduce`, every legal transition is chosen.
    pub fn new(problem: &'a Problem, reduce: bool) -> Self {
        let (dependencies, mut first_seeds, mut seeds) =
            (Dependencies::new(problem), Vec::new(), problem.net.transition_count());
        for goal in dependencies.waypoints.iter().chain([&dependencies.target]) {
            first_seeds.push(seeds);
            seeds += goal.conjuncts().len();
        }
        let (closure, best) = Default::default();
        Self { problem, dependencies, reduce, records: SeedRecords::new(seeds), first_seeds, closure, best }
    }

    /// The legal transitions, among `allowed`, that are enough to try from the cursor's marking.
    pub fn choose(&mut self, cursor: &mut Cursor, progress: Progress, allowed: &Bits, finish: Finish) -> &Bits {
        self.find_legal(cursor, allowed);
        self.best.0.clone_from(&self.closure.legal.0);
        let mut best_size: u32 = self.best.0.iter().map(|word| word.count_ones()).sum();
        let Self { problem, dependencies, closure, best, records, first_seeds, .. } = self;
        let state = State { problem, dependencies, cursor, progress };
        let marking = cursor.marking();
        if !self.reduce || best_size <= 1 || state.awaited().any(|waypoint| waypoint.holds(marking)) {
            return best;
        }
        records.next_state();
        let (mut seeds, mut winner) = ([(0, Seed::Fire(0)); SEEDS_TRIED], None);
        let count = state.find_seeds(allowed, finish, first_seeds, records, &mut seeds);
        for &(number, seed) in &seeds[..count] {
            records.tried(number);
            closure.restart(allowed);
            match seed {
                Seed::Meet(goal) => closure.add_landmark(goal, marking),
                Seed::Fire(t) => closure.add_word(t / 64, 1 << (t % 64)),
            }
            if closure.close(&state, best_size) {
                (winner, best_size) = (Some(number), closure.legal_members);
                let members = closure.legal.0.iter().zip(&closure.outside.0).map(|(legal, outside)| legal & !outside);
                best.0.iter_mut().zip(members).for_each(|(word, members)| *word = members);
                if best_size <= 1 {
                    break;
                }
            }
        }
        if let Some(winner) = winner {
            records.won(winner);
        }
        best
    }

    fn find_legal(&mut self, cursor: &mut Cursor, allowed: &Bits) {
        let Dependencies { guards, guards_at_risk, .. } = &self.dependencies;
        let legal = &mut self.closure.legal;
        legal.0.clear();
        legal.0.extend(cursor.enabled().0.iter().zip(&allowed.0).map(|(enabled, allowed)| enabled & allowed));
        if guards.is_empty() {
            return;
        }
        for word in 0..legal.0.len() {
            for t in ones(word, legal.0[word]).filter(|&t| !guards_at_risk[t].is_empty()) {
                legal.set(t, cursor.peek(t, |after| guards_at_risk[t].iter().all(|&g| guards[g].goal.holds(after))));
            }
        }
    }
}

struct State<'s> {
    problem: &'s Problem,
    dependencies: &'s Dependencies,
    cursor: &'s Cursor<'s>,
    progress: Progress,
}

impl<'s> State<'s> {
    fn awaited(&self) -> impl Iterator<Item = &'s Goal> {
        self.problem.awaited(self.progress).map(|w| &self.dependencies.waypoints[w])
    }

    /// Fills `seeds` from the start with those that are awake, each with its number, and says how many there are.
    fn find_seeds(
        &self,
        allowed: &Bits,
        finish: Finish,
        first_seeds: &[usize],
        records: &SeedRecords,
        seeds: &mut [(usize, Seed<'s>)],
    ) -> usize {
        let mut count = 0;
        let mut add = |found: &mut dyn Iterator<Item = (usize, Seed<'s>)>| {
            for (slot, seed) in seeds[count..].iter_mut().zip(found) {
                *slot = seed;
                count += 1;
            }
        };
        let (marking, Dependencies { waypoints, target, .. }) = (self.cursor.marking(), self.dependencies);
        let unmet = |goal: &'s Goal, first: usize| {
            let parts = (first..).zip(goal.conjuncts());
            parts
                .filter(|&(number, part)| records.is_awake(number) && !part.holds(marking))
                .map(|(number, part)| (number, Seed::Meet(part)))
        };
        add(&mut self.problem.awaited(self.progress).flat_map(|w| unmet(&waypoints[w], first_seeds[w])));
        // While an ordered waypoint is awaited, the set must start from that.
        if !self.problem.ordered || self.progress == self.problem.full_progress() {
            match finish {
                Finish::Target => add(&mut unmet(target, first_seeds[waypoints.len()])),
                Finish::AllAllowed => {
                    let owed = self.cursor.enabled().iter().filter(|&t| allowed.contains(t) && records.is_awake(t));
                    add(&mut owed.map(|t| (t, Seed::Fire(t))));
                }
            }
        }
        count
    }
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

    /// Closes the set, unless it comes to hold `too_many` legal transitions.
    fn close(&mut self, state: &State, too_many: u32) -> bool {
        let mut unguarded_waypoints = !state.progress;
        while self.legal_members < too_many {
            if let Some(t) = self.open_legal.pop() {
                self.add_victims(t, state);
                for w in ones(0, state.dependencies.waypoints_at_risk[t] & unguarded_waypoints) {
                    self.add_landmark(&state.dependencies.waypoints[w], state.cursor.marking());
                    unguarded_waypoints &= !(1 << w);
                }
            } else if let Some(t) = self.next_blocked() {
                self.add_enablers(t, state);
            } else {
                return true;
            }
        }
        false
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
            } else if self.price(&users.feed) > 0 {
                self.add(&users.need);
            }
        }
        guards_at_risk[t].iter().for_each(|&guard| self.add(&guards[guard].harm));
    }

    fn add_enablers(&mut self, t: usize, state: &State) {
        let Dependencies { places, guards, guards_at_risk, .. } = state.dependencies;
        let (arcs, marking) = (&state.problem.net.arcs[t], state.cursor.marking());
        let short = arcs.pre.iter().filter(|&&(p, weight)| marking[p] < weight).map(|&(p, _)| (p, &places[p].raise));
        let full =
            arcs.inhibit.iter().filter(|&&(p, weight)| marking[p] >= weight).map(|&(p, _)| (p, &places[p].lower));
        match cheapest(short.chain(full), |(_, enablers)| self.price(enablers)) {
            Some((place, enablers)) => {
                if marking[place] == 0 && std::ptr::eq(enablers, &places[place].raise) {
                    places[place].need.0.iter().for_each(|&(word, mask)| self.explained.0[word] |= mask);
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
        transitions.0.iter().for_each(|&(word, mask)| self.add_word(word, mask));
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
