//! When a walk with sets looks for a better order of its levels.
//!
//! Sifting takes several times as long as building the same nodes. But an order that suits the short
//! prefixes mostly suits the long ones, so a walk sifts while its diagram is small, until its work for
//! that is used up. Sifting changes no set.

use crate::analysis::diagram::{Diagram, Set, Sifted, Sifting};
use crate::analysis::ticks;
use crate::analysis::tuning::Tuning;

pub struct Sifter<'a> {
    tuning: &'a Tuning,
    work_left: usize,
    /// The size at which the diagram is sifted next.
    due: usize,
    at_work: Option<Sifting>,
}

impl<'a> Sifter<'a> {
    pub fn new(work: usize, tuning: &'a Tuning) -> Self {
        Self { tuning, work_left: work, due: tuning.least_sifted_nodes, at_work: None }
    }

    pub fn is_due(&self, nodes: usize) -> bool {
        nodes >= self.due && self.work_left > 0
    }

    /// Begins, if it is due and enough work is left. The diagram must hold no dead nodes.
    pub fn begin(&mut self, diagram: &Diagram, roots: impl Iterator<Item = Set>, levels: usize) {
        if self.tuning.sifting_work_per_node * diagram.node_count() > self.work_left {
            self.work_left = 0;
        }
        if self.is_due(diagram.node_count()) {
            self.at_work = Some(Sifting::new(diagram, roots, levels));
        }
    }

    pub fn is_at_work(&self) -> bool {
        self.at_work.is_some()
    }

    pub fn bytes(&self) -> usize {
        self.at_work.as_ref().map_or(0, Sifting::bytes)
    }

    /// Moves one level, or else gives the outcome.
    pub fn work(&mut self) -> Option<Sifted> {
        let began = ticks::now();
        let has_moved = self.at_work.as_mut()?.move_next(self.tuning.sifting_growth_percent);
        self.work_left = self.work_left.saturating_sub(ticks::since(began));
        if has_moved && self.work_left > 0 {
            return None;
        }
        let sifted = self.at_work.take()?.finish();
        self.due = self.tuning.least_sifted_nodes.max(2 * sifted.diagram.node_count());
        Some(sifted)
    }
}
