//! The one way to share out turns: whoever has done least work, by its own handicap, goes next.

use super::ticks;

#[derive(Debug)]
pub struct Entrant<T> {
    pub member: T,
    /// In ticks.
    pub spent: usize,
}

#[derive(Debug)]
pub struct Turns<T> {
    pub entrants: Vec<Entrant<T>>,
}

impl<T> Default for Turns<T> {
    fn default() -> Self {
        Self { entrants: Vec::new() }
    }
}

impl<T> Turns<T> {
    /// The others get `wait` ticks before its first turn.
    pub fn enter(&mut self, member: T, wait: usize) {
        self.entrants.push(Entrant { member, spent: wait });
    }

    pub fn members(&self) -> impl Iterator<Item = &T> {
        self.entrants.iter().map(|entrant| &entrant.member)
    }

    /// Whose turn it is. `handicap` says, by index, how many times an entrant's work counts; `None` if it sits out.
    pub fn next(&self, handicap: impl Fn(usize) -> Option<f64>) -> Option<usize> {
        let due = |index: usize| Some(((self.entrants[index].spent as f64 * handicap(index)?) as usize, index));
        (0..self.entrants.len()).filter_map(due).min().map(|(_, index)| index)
    }

    /// Lets the entrant work, and books that to it.
    pub fn take_turn<R>(&mut self, index: usize, work: impl FnOnce(&mut T) -> R) -> R {
        let began = ticks::now();
        // Even an idle turn counts, so that no entrant can keep it for ever.
        ticks::spend(100);
        let entrant = &mut self.entrants[index];
        let result = work(&mut entrant.member);
        entrant.spent += ticks::since(began);
        result
    }

    pub fn remove(&mut self, index: usize) -> T {
        self.entrants.remove(index).member
    }
}
