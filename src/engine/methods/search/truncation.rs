//! Whether the bound K has kept anything out of a search.
//!
//! A search that K never stopped would have been the same for every larger K, so it has proved its
//! answer for them all. K can stop it in four places, and each of them notes it here:
//!
//! * the graph leaves out a state that is too deep, or too far from a goal;
//! * the routes leave out an edge from which no goal is near enough;
//! * the walk leaves out a step, because the prefix before it has used up too much of K;
//! * the pruning drops a prefix that has too few steps left to keep `counts`.
//!
//! Whatever is dropped for a reason that holds for every K, such as its cost, is not noted.

use std::cell::Cell;

use crate::engine::interface::task::Proof;

#[derive(Debug, Default)]
pub struct Truncation(Cell<bool>);

impl Truncation {
    pub fn note(&self) {
        self.0.set(true);
    }

    pub fn has_happened(&self) -> bool {
        self.0.get()
    }

    /// What a search that has ended has proved.
    pub fn proof(&self) -> Proof {
        if self.has_happened() { Proof::WithinBound } else { Proof::StateSpace }
    }
}
