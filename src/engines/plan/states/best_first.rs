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
use super::surplus::Surplus;
use super::view::View;
use crate::collections::bits::Bits;
use crate::control::{Horizon, StopReason, ticks};
use crate::model::Witness;
use crate::states::graph::Edge;
use crate::states::labels::{Arrival, Label, Labels};
use crate::states::space::Space;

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
    pub horizon: Horizon,
    surplus: Surplus,
    allowed: Bits,
    edges: Vec<Edge>,
}

impl<'a> BestFirst<'a> {
    pub fn new(view: &'a View, order: Order) -> Self {
        Self::with_labels(view, order, Labels::new(false))
    }

    fn with_labels(view: &'a View, order: Order, labels: Labels) -> Self {
        let problem = &view.task.problem;
        let space = view.space();
        let mut search = Self {
            view,
            order,
            allowed: space.live().clone(),
            space,
            labels,
            left: Vec::new(),
            open: BinaryHeap::new(),
            horizon: Horizon::of(problem),
            surplus: Surplus::new(problem, view.task.options.tuning.surplus),
            edges: Vec::new(),
        };
        for (source, marking) in problem.legal_sources() {
            let state = search.space.add_source(marking);
            search.left.resize(search.left.len().max(state as usize + 1), Left::default());
            search.add(Label { state, cost: 0, depth: 0 }, Arrival::at_source(source), 0);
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

    /// Works until the clock of ticks shows `until`. `best_cost` is that of the best plan so far.
    pub fn run(
        &mut self,
        estimates: &mut Estimates,
        best_cost: Option<i64>,
        until: usize,
    ) -> Result<Pause, StopReason> {
        let is_exact = matches!(self.order, Order::Exact);
        loop {
            if let Some(cost) = best_cost {
                self.horizon.beat(cost);
            }
            if is_exact && self.must_mind_depth() {
                *self = Self::with_labels(self.view, self.order, Labels::new(true));
            } else if self.least_open().is_none_or(|least| is_exact && !self.horizon.admits_cost(least)) {
                return Ok(Pause::Exhausted);
            } else if ticks::now() > until {
                return Ok(Pause::OutOfTicks);
            } else if let Some(open) = self.open.pop()
                && self.visit(&open, estimates)?
            {
                return Ok(Pause::Goal(self.labels.tree.witness(open.label)));
            }
        }
    }

    pub fn bytes(&self) -> usize {
        let own = self.left.capacity() * size_of::<Left>() + self.open.capacity() * size_of::<Open>();
        own + self.space.bytes() + self.labels.bytes()
    }

    fn must_mind_depth(&self) -> bool {
        let problem = &self.view.task.problem;
        let is_cut = self.horizon.cheapest_too_long().is_some();
        is_cut && !self.labels.minds_depth() && !problem.is_unbounded && problem.has_costs()
    }

    /// Says whether the way ends in a goal.
    fn visit(&mut self, open: &Open, estimates: &mut Estimates) -> Result<bool, StopReason> {
        ticks::spend(200);
        let problem = &*self.view.task.problem;
        let Reverse(rank) = open.rank;
        let Some(label) = self.labels.get(open.label) else { return Ok(false) };
        let progress = self.space.load(label.state);
        let steps_in_hand = problem.bound as u32 - label.depth;
        let cost = if matches!(self.order, Order::Exact) { rank } else { self.horizon.most_cost() } - label.cost;
        let steps = if problem.has_costs() { steps_in_hand } else { cost.clamp(0, steps_in_hand.into()) as u32 };
        let Some(left) = estimates.measure(self.space.marking(), progress, Left { cost, steps }) else {
            return Ok(false);
        };
        let left = left.max(self.left[label.state as usize]);
        self.left[label.state as usize] = left;
        let least_cost = label.cost.saturating_add(left.cost);
        if !self.horizon.admits_cost(least_cost) {
            return Ok(false);
        } else if left.steps > steps_in_hand {
            self.horizon.cut_by_length(least_cost);
            return Ok(false);
        } else if self.rank(label, left) > rank {
            self.queue(open.label, label, rank);
            return Ok(false);
        } else if left.steps == 0 && self.space.is_goal() {
            return Ok(true);
        } else if steps_in_hand == 0 {
            // One more firing could pass the number limit, which holds only for K steps.
            if self.space.enabled().iter().next().is_some() {
                self.horizon.cut_by_length(rank.max(label.cost.saturating_add(estimates.least_price)));
            }
            return Ok(false);
        }
        self.choose_allowed(label, rank, estimates);
        self.expand(open.label, label, rank, estimates)?;
        Ok(false)
    }

    /// Leaves in `allowed` what a wanted plan may still fire.
    fn choose_allowed(&mut self, label: Label, rank: i64, estimates: &Estimates) {
        let problem = &self.view.task.problem;
        self.allowed.0.copy_from_slice(&self.space.live().0);
        estimates.bar_dearer(self.horizon.most_cost() - label.cost, &mut self.allowed);
        if self.allowed != *self.space.live() {
            self.horizon.cut_by_cost();
        }
        self.surplus.bar(self.space.marking(), label.cost, &self.horizon, &mut self.allowed);
        if !problem.is_unbounded && (self.labels.minds_depth() || !problem.has_costs()) {
            let affordable = self.allowed.clone();
            estimates.bar_longer(problem.bound as u32 - label.depth, &mut self.allowed);
            if self.allowed != affordable {
                self.horizon.cut_by_length(rank);
            }
        }
    }

    fn expand(&mut self, number: u32, label: Label, rank: i64, estimates: &Estimates) -> Result<(), StopReason> {
        let costs = &self.view.task.problem.costs;
        let mut edges = std::mem::take(&mut self.edges);
        let Self { space, left, allowed, horizon, .. } = self;
        space.expand(allowed, &mut edges, |t, _, progress| {
            let Some(new) = estimates.after(t, progress) else { return false };
            let is_wanted = horizon.admits_cost((label.cost + costs[t]).saturating_add(new.cost));
            if is_wanted {
                left.push(new);
            }
            is_wanted
        })?;
        for Edge { transition, to } in edges.drain(..) {
            let cost = label.cost + costs[transition as usize];
            if self.horizon.admits_cost(cost.saturating_add(self.left[to as usize].cost)) {
                self.add(Label { state: to, cost, depth: label.depth + 1 }, Arrival::after(number, transition), rank);
            }
        }
        self.edges = edges;
        Ok(())
    }

    fn add(&mut self, label: Label, arrival: Arrival, rank_before: i64) {
        ticks::spend(40);
        if let Some(number) = self.labels.add(label, arrival) {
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
}
