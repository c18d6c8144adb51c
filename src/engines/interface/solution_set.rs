//! All the solutions of one length, reported at once.

use std::sync::Arc;

use crate::diagrams::VectorSet;
use crate::model::{Counts, Witness};

/// Finds most witnesses faster than a search in the net would.
pub trait WitnessFinder: Send + Sync {
    /// `None` if it gave up, which says nothing about the vector.
    fn find(&self, counts: &Counts) -> Option<Witness>;
}

pub struct SolutionSet {
    /// Not empty.
    pub vectors: VectorSet,
    /// Its minimal members; `None` if all are, or if the task does not ask.
    pub minimal: Option<VectorSet>,
    pub witnesses: Arc<dyn WitnessFinder>,
}
