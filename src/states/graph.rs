//! The graph without its markings, which is all that the walks need.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::labels::{Arrival, Label, Labels};
use crate::control::{Budget, Horizon, StopReason};

#[derive(Debug, Clone, Copy)]
pub struct Edge {
    pub transition: u32,
    pub to: u32,
}

#[derive(Debug, Clone, Copy)]
pub struct State {
    /// The fewest steps in which it has been reached.
    pub depth: u32,
    pub first_edge: u32,
    pub edge_count: u32,
    pub is_goal: bool,
}

impl State {
    /// Not yet expanded.
    pub fn at_depth(depth: u32) -> Self {
        Self { depth, first_edge: 0, edge_count: 0, is_goal: false }
    }
}

#[derive(Debug, Default)]
pub struct Graph {
    pub states: Vec<State>,
    /// `(source, state)`.
    pub roots: Vec<(usize, u32)>,
    pub edges: Vec<Edge>,
}

impl Graph {
    pub fn leaving(&self, state: usize) -> &[Edge] {
        let State { first_edge, edge_count, .. } = self.states[state];
        &self.edges[first_edge as usize..][..edge_count as usize]
    }

    /// Gives the state these edges, in place of any that it had.
    pub fn set_edges(&mut self, state: u32, edges: &[Edge]) {
        let state = &mut self.states[state as usize];
        state.first_edge = self.edges.len() as u32;
        state.edge_count = edges.len() as u32;
        self.edges.extend_from_slice(edges);
    }

    /// The same states with every edge reversed. It has no roots, and the depths are the old ones.
    pub fn reversed(&self, budget: &Budget) -> Result<Self, StopReason> {
        let mut states = budget.filled(State::at_depth(0), self.states.len())?;
        for from in 0..states.len() {
            budget.spend(self.work_at(from))?;
            for edge in self.leaving(from) {
                states[edge.to as usize].edge_count += 1;
            }
        }
        let mut total = 0;
        for (state, old) in states.iter_mut().zip(&self.states) {
            let first_edge = total;
            total += state.edge_count;
            *state = State { first_edge, edge_count: 0, ..*old };
        }
        let mut edges = budget.filled(Edge { transition: 0, to: 0 }, total as usize)?;
        for from in 0..states.len() {
            budget.spend(self.work_at(from))?;
            for edge in self.leaving(from) {
                let end = &mut states[edge.to as usize];
                edges[(end.first_edge + end.edge_count) as usize] =
                    Edge { transition: edge.transition, to: from as u32 };
                end.edge_count += 1;
            }
        }
        Ok(Self { states, roots: Vec::new(), edges })
    }

    /// The ticks for going over a state's edges once.
    pub fn work_at(&self, state: usize) -> usize {
        7 + 7 * self.states[state].edge_count as usize
    }

    /// By state, the fewest steps from any of `starts`; `u32::MAX` if there is no way.
    pub fn steps_from(&self, starts: impl Iterator<Item = usize>, budget: &Budget) -> Result<Vec<u32>, StopReason> {
        let mut steps = budget.filled(u32::MAX, self.states.len())?;
        let mut open = VecDeque::new();
        for start in starts {
            steps[start] = 0;
            open.push_back(start as u32);
        }
        while let Some(state) = open.pop_front() {
            budget.spend(self.work_at(state as usize))?;
            for edge in self.leaving(state as usize) {
                if steps[edge.to as usize] == u32::MAX {
                    steps[edge.to as usize] = steps[state as usize] + 1;
                    open.push_back(edge.to);
                }
            }
        }
        Ok(steps)
    }

    /// By state, the least cost from any of `starts` along the edges that it `follows`; `i64::MAX` if there is no cheaper way.
    pub fn costs_from(
        &self,
        starts: impl Iterator<Item = usize>,
        prices: &[i64],
        follows: impl Fn(Edge) -> bool,
        budget: &Budget,
    ) -> Result<Vec<i64>, StopReason> {
        let mut costs = budget.filled(i64::MAX, self.states.len())?;
        let mut open = BinaryHeap::new();
        for start in starts {
            costs[start] = 0;
            open.push((Reverse(0), start));
        }
        while let Some((Reverse(cost), state)) = open.pop() {
            budget.spend(30 + self.work_at(state))?;
            if cost > costs[state] {
                continue;
            }
            for &edge in self.leaving(state) {
                let through = cost.saturating_add(prices[edge.transition as usize]);
                if through < costs[edge.to as usize] && follows(edge) {
                    costs[edge.to as usize] = through;
                    open.push((Reverse(through), edge.to as usize));
                }
            }
        }
        Ok(costs)
    }

    /// The ways from `starts`, each a source and a state, that no other beats in both steps and cost. They are numbered in
    /// order of length. Without `prices` every way costs nothing, so each state has one.
    pub fn ways_from(
        &self,
        starts: impl Iterator<Item = (usize, u32)>,
        prices: Option<&[i64]>,
        follows: impl Fn(Edge) -> bool,
        horizon: &Horizon,
        budget: &Budget,
    ) -> Result<Labels, StopReason> {
        let mut ways = Labels::new(true);
        for (source, state) in starts {
            budget.spend(20)?;
            ways.add(Label { state, depth: 0, cost: 0 }, Arrival::at_source(source));
        }
        let mut next = 0;
        while (next as usize) < ways.len() {
            if let Some(label) = ways.get(next) {
                budget.spend(3 * self.work_at(label.state as usize))?;
                self.extend_way(&mut ways, (next, label), prices, &follows, horizon);
            }
            next += 1;
        }
        Ok(ways)
    }

    /// Adds what one more step makes of the way with this number and label.
    pub fn extend_way(
        &self,
        ways: &mut Labels,
        (number, label): (u32, Label),
        prices: Option<&[i64]>,
        follows: impl Fn(Edge) -> bool,
        horizon: &Horizon,
    ) {
        for &edge in self.leaving(label.state as usize).iter().filter(|&&edge| follows(edge)) {
            let cost = label.cost.saturating_add(prices.map_or(0, |prices| prices[edge.transition as usize]));
            let depth = label.depth + 1;
            if horizon.admits_cost(cost) && horizon.admits_length(depth as usize) {
                ways.add(Label { state: edge.to, depth, cost }, Arrival::after(number, edge.transition));
            }
        }
    }

    pub fn goals(&self) -> impl Iterator<Item = usize> {
        (0..self.states.len()).filter(|&state| self.states[state].is_goal)
    }

    pub fn bytes(&self) -> usize {
        self.states.capacity() * size_of::<State>() + self.edges.capacity() * size_of::<Edge>()
    }
}
