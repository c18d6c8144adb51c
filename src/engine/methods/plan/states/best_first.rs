//! A* over the states, by cost. It loses no plan that is cheaper than the best one known:
//!
//! * Stubborn sets keep a permutation of each plan, which has the same cost and length.
//! * A way is dropped if its cost and a lower bound on the rest pass the ceiling, or if it cannot end within K.
//! * A way is dropped if another to the same state is no dearer and no longer. Until K has cut something
//!   it is as good as absent, and only the cost is compared; at the first cut the search starts again.
//!
//! So each such plan has a way that is still open, and the least estimate among those is a bound.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::estimates::{Estimates, Left};
use super::labels::{Label, Labels};
use super::view::View;
use crate::analysis::bits::Bits;
use crate::analysis::ticks;
use crate::engine::methods::search::graph::space::{Edge, Space};
use crate::model::Witness;

/// Which open way comes next.
#[derive(Debug, Clone, Copy)]
pub enum Order {
    /// By the least that its plans cost.
    Exact,
    /// By its cost and these multiples of what is left. That bounds nothing.
    Guided { per_cost: f64, per_step: f64 },
}

/// Why a search has handed back.
pub enum Pause {
    OutOfTicks,
    Goal(Witness),
    /// Nothing is open that could cost no more than the ceiling.
    Exhausted,
}

/// Of equal ranks the nearest to a goal comes first, so that a plateau is crossed and not flooded.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    rank: Reverse<i64>,
    distance: Reverse<u32>,
    label: u32,
}

pub struct BestFirst<'a> {
    view: &'a View,
    order: Order,
    space: Space<'a>,
    labels: Labels,
    /// By state.
    left: Vec<Left>,
    open: BinaryHeap<Open>,
    /// The least that a plan may cost which K has kept out.
    pub cut_at: Option<i64>,
    allowed: Bits,
    edges: Vec<Edge>,
}

impl<'a> BestFirst<'a> {
    pub fn new(view: &'a View, order: Order) -> Self {
        let (problem, space) = (&view.task.problem, view.space());
        let (allowed, (labels, left, open, edges)) = (space.live().clone(), Default::default());
        let mut search = Self { view, order, space, labels, left, open, cut_at: None, allowed, edges };
        for (source, marking) in (0..).zip(&problem.sources).filter(|(_, marking)| problem.keeps_always(marking)) {
            let state = search.space.add_source(marking);
            search.left.resize(search.left.len().max(state as usize + 1), Left::default());
            search.add(Label { state, cost: 0, depth: 0, from: 0, by: source }, 0);
        }
        search
    }

    pub fn live(&self) -> &Bits {
        self.space.live()
    }

    pub fn states(&self) -> usize {
        self.left.len()
    }

    /// In the exact order, the least that an open way's plans cost.
    pub fn least_open(&self) -> Option<i64> {
        self.open.peek().map(|open| open.rank.0)
    }

    /// Works until the clock of ticks shows `until`.
    pub fn run(&mut self, estimates: &mut Estimates, ceiling: i64, until: usize) -> Pause {
        let is_exact = matches!(self.order, Order::Exact);
        loop {
            if is_exact && self.cut_at.is_some() && !self.labels.minds_depth && self.has_depth_to_mind() {
                *self = Self::new(self.view, self.order);
                self.labels.minds_depth = true;
            }
            if self.least_open().is_none_or(|least| is_exact && least > ceiling) {
                return Pause::Exhausted;
            } else if ticks::now() > until {
                return Pause::OutOfTicks;
            } else if let Some(open) = self.open.pop()
                && let Some(goal) = self.visit(&open, estimates, ceiling)
            {
                return Pause::Goal(self.labels.witness(goal));
            }
        }
    }

    pub fn bytes(&self) -> usize {
        let own = self.left.capacity() * size_of::<Left>() + self.open.capacity() * size_of::<Open>();
        own + self.space.bytes() + self.labels.bytes()
    }

    fn has_depth_to_mind(&self) -> bool {
        !self.view.task.unbounded && self.view.task.problem.has_costs()
    }

    /// Gives the label if it is a goal's.
    fn visit(&mut self, open: &Open, estimates: &mut Estimates, ceiling: i64) -> Option<Label> {
        ticks::spend(200);
        let (problem, Reverse(rank)) = (&*self.view.task.problem, open.rank);
        let label = self.labels.get(open.label)?;
        let (progress, steps_in_hand) = (self.space.load(label.state), problem.bound as u32 - label.depth);
        let cost = if matches!(self.order, Order::Exact) { rank } else { ceiling } - label.cost;
        let steps = if problem.has_costs() { steps_in_hand } else { cost.clamp(0, steps_in_hand.into()) as u32 };
        let left = estimates.measure(self.space.marking(), progress, Left { cost, steps })?;
        let left = left.max(self.left[label.state as usize]);
        self.left[label.state as usize] = left;
        if label.cost.saturating_add(left.cost) > ceiling {
            return None;
        } else if left.steps > steps_in_hand {
            self.note_cut(label.cost.saturating_add(left.cost));
            return None;
        } else if self.rank(label, left) > rank {
            self.queue(open.label, label, rank);
            return None;
        }
        let is_done = left.steps == 0 && self.space.is_through() && progress == problem.full_progress();
        if is_done && problem.target.contains(self.space.marking()) {
            return Some(label);
        } else if steps_in_hand == 0 {
            // One more firing could pass the number limit, which holds only for K steps.
            if self.space.enabled().iter().next().is_some() {
                self.note_cut(rank);
            }
            return None;
        }
        self.allowed.0.copy_from_slice(&self.space.live().0);
        estimates.bar_dearer(ceiling - label.cost, &mut self.allowed);
        if !self.view.task.unbounded && (self.labels.minds_depth || !problem.has_costs()) {
            let affordable = self.allowed.clone();
            estimates.bar_longer(steps_in_hand, &mut self.allowed);
            if self.allowed != affordable {
                self.note_cut(rank);
            }
        }
        self.expand(open.label, label, rank, estimates, ceiling);
        None
    }

    fn expand(&mut self, number: u32, label: Label, rank: i64, estimates: &Estimates, ceiling: i64) {
        let (costs, mut edges) = (&self.view.task.problem.costs, std::mem::take(&mut self.edges));
        let Self { space, left, allowed, .. } = self;
        space.expand(allowed, &mut edges, |t, _, progress| {
            let is_affordable = |left: &Left| (label.cost + costs[t]).saturating_add(left.cost) <= ceiling;
            estimates.after(t, progress).filter(is_affordable).map(|new| left.push(new)).is_some()
        });
        for Edge { transition, to } in edges.drain(..) {
            let cost = label.cost + costs[transition as usize];
            if cost.saturating_add(self.left[to as usize].cost) <= ceiling {
                self.add(Label { state: to, cost, depth: label.depth + 1, from: number, by: transition }, rank);
            }
        }
        self.edges = edges;
    }

    fn add(&mut self, label: Label, rank_before: i64) {
        ticks::spend(40);
        if let Some(number) = self.labels.add(label) {
            self.queue(number, label, rank_before);
        }
    }

    fn queue(&mut self, number: u32, label: Label, rank_before: i64) {
        let left = self.left[label.state as usize];
        let rank = self.rank(label, left);
        // A way's plans are among those of the way before it.
        let rank = if matches!(self.order, Order::Exact) { rank.max(rank_before) } else { rank };
        let distance = (left.cost.min(0xffff) as u32) << 16 | left.steps.min(0xffff);
        self.open.push(Open { rank: Reverse(rank), distance: Reverse(distance), label: number });
    }

    fn rank(&self, label: Label, left: Left) -> i64 {
        /// Keeps the fractions of a guided rank apart.
        const FINENESS: f64 = 256.0;
        match self.order {
            Order::Exact => label.cost.saturating_add(left.cost),
            Order::Guided { per_cost, per_step } => {
                (FINENESS * (label.cost as f64 + per_cost * left.cost as f64 + per_step * f64::from(left.steps))) as i64
            }
        }
    }

    fn note_cut(&mut self, least_cost: i64) {
        self.cut_at = Some(self.cut_at.map_or(least_cost, |earlier| earlier.min(least_cost)));
    }
}
