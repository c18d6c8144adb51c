//! When a walk with sets looks for a better order of its levels.
//!
//! Sifting takes several times as long as building the same nodes. But an order that suits the short
//! prefixes mostly suits the long ones, so a walk sifts while its diagram is small, until its time for
//! that is used up. Sifting changes no set.

use std::time::{Duration, Instant};

use crate::analysis::diagram::{Diagram, Set, Sifted, Sifting};

const LEAST_NODES: usize = 1000;
/// About what sifting takes for each node; it is not begun with less.
const TIME_PER_NODE: Duration = Duration::from_micros(4);

pub struct Sifter {
    time_left: Duration,
    /// The size at which the diagram is sifted next.
    due: usize,
    /// Tests ask for this: after every length.
    is_eager: bool,
    at_work: Option<Sifting>,
}

impl Sifter {
    pub fn new(time: Duration, is_eager: bool) -> Self {
        Self { time_left: time, due: LEAST_NODES, is_eager, at_work: None }
    }

    pub fn is_due(&self, nodes: usize) -> bool {
        self.is_eager || (nodes >= self.due && !self.time_left.is_zero())
    }

    /// Begins, if it is due and there is time. The diagram must hold no dead nodes.
    pub fn begin(&mut self, diagram: &Diagram, roots: impl Iterator<Item = Set>, levels: usize) {
        if TIME_PER_NODE.mul_f64(diagram.node_count() as f64) > self.time_left {
            self.time_left = Duration::ZERO;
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
        let began = Instant::now();
        let has_moved = self.at_work.as_mut()?.move_next();
        self.time_left = self.time_left.saturating_sub(began.elapsed());
        if has_moved && (self.is_eager || !self.time_left.is_zero()) {
            return None;
        }
        let sifted = self.at_work.take()?.finish();
        self.due = LEAST_NODES.max(2 * sifted.diagram.node_count());
        Some(sifted)
    }
}
