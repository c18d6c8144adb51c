//! A* over the states, by cost. It loses no plan that is cheaper than the best one known:
//!
//! * Stubborn sets keep a permutation of each plan, which has the same cost and length.
//! * A way is dropped if its cost and a lower bound on the rest reach the cost of the best plan, or if it cannot end within K.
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
use crate::model::{Progress, Witness};
use crate::states::graph::Edge;
use crate::states::labels::{Arrival, Label, Labels};
use crate::states::search::{Frontier, Pause, Search, Verdict};
use crate::states::space::Space;

/// Which open way comes next.
#[derive(Debug, Clone, Copy)]
pub enum Order {
    /// By the least that its plans cost.
    Exact,
    /// By its cost and these multiples of what is left. That bounds nothing.
    Guided { per_cost: f64, per_step: f64 },
}

/// Of equal ranks the nearest to a goal comes first, so that a plateau is crossed and not flooded.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    rank: Reverse<i64>,
    distance: Reverse<u32>,
    label: u32,
}

pub struct BestFirst<'a> {
    search: Search<'a>,
    open: OpenList<'a>,
}

struct OpenList<'a> {
    view: &'a View,
    order: Order,
    labels: Labels,
    /// By state.
    left: Vec<Left>,
    heap: BinaryHeap<Open>,
    horizon: Horizon,
    surplus: Surplus,
}

/// The estimates are shared with the other searches on the view, so they are only lent for a turn.
struct Estimated<'r, 'a> {
    open: &'r mut OpenList<'a>,
    estimates: &'r mut Estimates<'a>,
}

impl<'a> BestFirst<'a> {
    pub fn new(view: &'a View, order: Order) -> Self {
        Self::with_labels(view, order, Labels::new(false))
    }

    fn with_labels(view: &'a View, order: Order, labels: Labels) -> Self {
        let problem = &view.task.problem;
        let mut space = view.space();
        let mut open = OpenList {
            view,
            order,
            labels,
            left: Vec::new(),
            heap: BinaryHeap::new(),
            horizon: Horizon::of(problem),
            surplus: Surplus::new(problem, view.task.tuning().surplus),
        };
        for (source, marking) in problem.legal_sources() {
            let state = space.add_source(marking);
            open.left.resize(open.left.len().max(state as usize + 1), Left::default());
            open.add(Label { state, cost: 0, depth: 0 }, Arrival::at_source(source), 0);
        }
        Self { search: Search::new(space), open }
    }

    pub fn live(&self) -> &Bits {
        self.search.space.live()
    }

    pub fn horizon(&self) -> &Horizon {
        &self.open.horizon
    }

    pub fn states(&self) -> usize {
        self.open.left.len()
    }

    /// In the exact order, the least that an open way's plans cost.
    pub fn least_open(&self) -> Option<i64> {
        self.open.heap.peek().map(|open| open.rank.0)
    }

    /// Works until the clock of ticks shows `until`, or a plan is found. `best_cost` is that of the best plan so far.
    pub fn run(
        &mut self,
        estimates: &mut Estimates<'a>,
        best_cost: Option<i64>,
        until: usize,
    ) -> Result<Pause<Witness>, StopReason> {
        loop {
            if let Some(cost) = best_cost {
                self.open.horizon.beat(cost);
            }
            match self.search.run(&mut Estimated { open: &mut self.open, estimates }, until)? {
                Pause::Reported((open, _)) => return Ok(Pause::Reported(self.open.labels.tree.witness(open.label))),
                _ if self.open.must_mind_depth() => {
                    *self = Self::with_labels(self.open.view, self.open.order, Labels::new(true))
                }
                Pause::OutOfTicks if !self.open.heap.is_empty() => return Ok(Pause::OutOfTicks),
                _ => return Ok(Pause::Exhausted),
            }
        }
    }

    pub fn bytes(&self) -> usize {
        let OpenList { left, heap, labels, .. } = &self.open;
        let own = left.capacity() * size_of::<Left>() + heap.capacity() * size_of::<Open>();
        own + self.search.space.bytes() + labels.bytes()
    }
}

impl Frontier for Estimated<'_, '_> {
    type Entry = (Open, Label);

    fn pop(&mut self) -> Option<(Self::Entry, u32)> {
        let list = &mut *self.open;
        while !list.must_mind_depth() {
            let open = *list.heap.peek()?;
            if list.is_exact() && !list.horizon.admits_cost(open.rank.0) {
                break;
            }
            list.heap.pop();
            ticks::spend(100);
            if let Some(label) = list.labels.get(open.label) {
                return Some(((open, label), label.state));
            }
        }
        None
    }

    fn judge(&mut self, (open, label): Self::Entry, space: &Space, allowed: &mut Bits) -> Verdict {
        let list = &mut *self.open;
        let problem = &*list.view.task.problem;
        let Reverse(rank) = open.rank;
        let steps_in_hand = problem.bound as u32 - label.depth;
        let cost = if list.is_exact() { rank } else { list.horizon.most_cost() } - label.cost;
        let steps = if problem.has_costs() { steps_in_hand } else { cost.clamp(0, steps_in_hand.into()) as u32 };
        let Some(left) = self.estimates.measure(space.marking(), space.progress(), Left { cost, steps }) else {
            return Verdict::Skip;
        };
        let left = left.max(list.left[label.state as usize]);
        list.left[label.state as usize] = left;
        let least_cost = label.cost.saturating_add(left.cost);
        if !list.horizon.admits_cost(least_cost) {
            Verdict::Skip
        } else if left.steps > steps_in_hand {
            list.horizon.cut_by_length(least_cost);
            Verdict::Skip
        } else if list.rank(label, left) > rank {
            list.queue(open.label, label, rank);
            Verdict::Skip
        } else if left.steps == 0 && space.is_goal() {
            Verdict::Report
        } else if steps_in_hand == 0 {
            // One more firing could pass the number limit, which holds only for K steps.
            if space.can_fire() {
                list.horizon.cut_by_length(rank.max(label.cost.saturating_add(self.estimates.least_price)));
            }
            Verdict::Skip
        } else {
            self.bar_unwanted(label, rank, space, allowed);
            Verdict::Expand
        }
    }

    fn accepts(&mut self, (_, label): Self::Entry, transition: usize, _: &[i64], progress: Progress) -> bool {
        let Some(left) = self.estimates.after(transition, progress) else { return false };
        let cost = label.cost + self.open.view.task.problem.costs[transition];
        let is_wanted = self.open.horizon.admits_cost(cost.saturating_add(left.cost));
        if is_wanted {
            self.open.left.push(left);
        }
        is_wanted
    }

    fn push_successors(&mut self, (open, label): Self::Entry, edges: &[Edge]) {
        let list = &mut *self.open;
        for &Edge { transition, to } in edges {
            let cost = label.cost + list.view.task.problem.costs[transition as usize];
            if list.horizon.admits_cost(cost.saturating_add(list.left[to as usize].cost)) {
                let next = Label { state: to, cost, depth: label.depth + 1 };
                list.add(next, Arrival::after(open.label, transition), open.rank.0);
            }
        }
    }
}

impl Estimated<'_, '_> {
    /// Leaves in `allowed` what a wanted plan may still fire.
    fn bar_unwanted(&self, label: Label, rank: i64, space: &Space, allowed: &mut Bits) {
        let OpenList { view, labels, horizon, surplus, .. } = &*self.open;
        let problem = &view.task.problem;
        self.estimates.bar_dearer(horizon.most_cost() - label.cost, allowed);
        if allowed != space.live() {
            horizon.cut_by_cost();
        }
        surplus.bar(space.marking(), label.cost, horizon, allowed);
        if !problem.is_unbounded && (labels.minds_depth() || !problem.has_costs()) {
            let affordable = allowed.clone();
            self.estimates.bar_longer(problem.bound as u32 - label.depth, allowed);
            if *allowed != affordable {
                horizon.cut_by_length(rank);
            }
        }
    }
}

impl OpenList<'_> {
    fn is_exact(&self) -> bool {
        matches!(self.order, Order::Exact)
    }

    fn must_mind_depth(&self) -> bool {
        let problem = &self.view.task.problem;
        let is_cut = self.is_exact() && self.horizon.cheapest_too_long().is_some();
        is_cut && !self.labels.minds_depth() && !problem.is_unbounded && problem.has_costs()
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
        let rank = if self.is_exact() { rank.max(rank_before) } else { rank };
        let distance = (left.cost.min(0xffff) as u32) << 16 | left.steps.min(0xffff);
        self.heap.push(Open { rank: Reverse(rank), distance: Reverse(distance), label: number });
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
