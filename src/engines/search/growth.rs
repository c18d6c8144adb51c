//! Grows the graph of states in order of depth plus steps left, as in A*.
//!
//! Once *level* n is complete, the graph holds a permutation of every wanted solution of up to n steps.
//! The bound on the steps left grows stronger with time, so a state is measured again when its turn
//! comes, and may go back to a later level. It is expanded again if a shorter way to it turns up.

use std::collections::BTreeMap;

use super::audit;
use super::dominated::DominatedStates;
use super::spending::Spending;
use crate::collections::bits::Bits;
use crate::control::{Halt, Horizon, StopReason, ticks};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::Task;
use crate::engines::interface::work::count;
use crate::heuristics::Steps;
use crate::heuristics::heuristic::Heuristic;
use crate::model::{Counts, Progress};
use crate::states::graph::{Edges, State};
use crate::states::space::Space;

/// States taken from the queue between checkpoints.
pub const CHECK_EVERY: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Status {
    Open,
    /// No wanted solution passes through it by any of the ways to it so far.
    Parked,
    Expanded,
}

/// What is known of a state while the graph grows.
#[derive(Debug, Clone, Copy)]
struct Estimate {
    steps_left: Steps,
    status: Status,
}

/// The states to expand, by level.
struct Queue<'a> {
    levels: BTreeMap<u32, Vec<u32>>,
    level: u32,
    bound: u32,
    horizon: &'a Horizon,
}

impl Queue<'_> {
    /// `None` if no goal is within the bound.
    fn level_of(&self, depth: u32, steps_left: Steps) -> Option<u32> {
        let Steps::AtLeast(steps_left) = steps_left else { return None };
        if depth + steps_left > self.bound {
            self.horizon.cut_by_length(0);
            return None;
        }
        Some(self.level.max(depth + steps_left))
    }

    fn push(&mut self, state: u32, depth: u32, steps_left: Steps) {
        if let Some(level) = self.level_of(depth, steps_left) {
            self.levels.entry(level).or_default().push(state);
        }
    }
}

pub struct Graph<'a> {
    task: &'a Task,
    sink: &'a Sink,
    space: Space<'a>,
    heuristic: Heuristic<'a>,
    spending: Spending<'a>,
    /// Once `minimal` has a solution.
    dominated: Option<DominatedStates<'a>>,
    edges: Edges,
    estimates: Vec<Estimate>,
    queue: Queue<'a>,
    /// A longer path through a solution is itself unwanted, unless `counts` rules the shorter out.
    expands_goals: bool,
    has_goal: bool,
    allowed: Bits,
}

impl<'a> Graph<'a> {
    pub fn new(task: &'a Task, sink: &'a Sink, horizon: &'a Horizon) -> Self {
        let (problem, tuning) = (&*task.problem, &task.options.tuning);
        let space = Space::new(problem, tuning, &task.budget);
        let mut graph = Self {
            task,
            sink,
            heuristic: Heuristic::new(problem, task.bound(), space.live(), tuning),
            spending: Spending::new(task, space.live()),
            dominated: None,
            edges: Edges::default(),
            estimates: Vec::new(),
            queue: Queue { levels: BTreeMap::new(), level: 0, bound: task.bound() as u32, horizon },
            expands_goals: task.aim.wants_dominated() || !problem.counts.is_empty(),
            has_goal: false,
            allowed: space.live().clone(),
            space,
        };
        for (source, marking) in problem.legal_sources() {
            let number = graph.space.add_source(marking);
            graph.edges.roots.push((source, number));
            graph.edges.states.push(State::at_depth(0));
            graph.estimates.push(Estimate { steps_left: Steps::ZERO, status: Status::Open });
            graph.spending.add_state(true);
            graph.queue.push(number, 0, Steps::ZERO);
        }
        graph
    }

    /// Levels must be completed in order.
    pub fn complete_level(&mut self, level: usize) -> Result<(), Halt> {
        let mut taken = 0;
        self.queue.level = level as u32;
        while let Some(batch) = self.queue.levels.remove(&(level as u32)) {
            for number in batch {
                if taken % CHECK_EVERY == 0 {
                    self.sink.checkpoint_using(self.bytes())?;
                }
                taken += 1;
                self.visit(number)?;
            }
        }
        self.queue.level += 1;
        if let Some(planted) = &self.task.options.planted {
            audit::check(&self.task.problem, planted, self.space.live(), &mut self.heuristic, &mut self.spending)?;
        }
        Ok(())
    }

    /// Nothing at or above these solutions, which have been reported, is wanted from now on.
    pub fn prune_above(&mut self, solutions: &[Counts]) {
        let dominated = self.dominated.get_or_insert_with(|| DominatedStates::new(self.task));
        if solutions.iter().filter(|counts| dominated.add_solution(counts)).count() == 0
            && self.estimates.len() == dominated.state_count()
        {
            return;
        }
        dominated.forget_states();
        (0..self.estimates.len()).for_each(|state| dominated.add_state(state < self.edges.roots.len()));
        self.pass_on(Vec::from_iter(0..self.edges.roots.len() as u32));
    }

    fn visit(&mut self, number: u32) -> Result<(), StopReason> {
        let (depth, Estimate { steps_left, status }) =
            (self.edges.states[number as usize].depth, self.estimates[number as usize]);
        let due = Steps::AtLeast(self.queue.level.saturating_sub(depth));
        if status != Status::Open || steps_left > due {
            return Ok(());
        }
        self.task.budget.spend(100)?;
        let progress = self.space.load(number);
        let steps_left = self.heuristic.measure(self.space.marking(), progress, due).max(steps_left);
        self.estimates[number as usize].steps_left = steps_left;
        if steps_left > due {
            self.queue.push(number, depth, steps_left);
            return Ok(());
        }
        let is_goal = steps_left == Steps::ZERO && self.space.is_goal();
        self.edges.states[number as usize].is_goal = is_goal;
        self.has_goal |= is_goal;
        self.estimates[number as usize].status = Status::Expanded;
        if is_goal && !self.expands_goals {
            return Ok(());
        } else if depth == self.queue.bound {
            // One more firing could pass the number limit, which holds only for K steps.
            if self.space.enabled().iter().next().is_some() {
                self.queue.horizon.cut_by_length(0);
            }
            return Ok(());
        }
        self.allowed.0.copy_from_slice(&self.space.live().0);
        self.heuristic.bar_wasteful(self.queue.bound - depth, &mut self.allowed);
        if self.allowed != *self.space.live() {
            self.queue.horizon.cut_by_length(0);
        }
        if self.is_unwanted(number as usize, progress) {
            self.estimates[number as usize].status = Status::Parked;
        } else {
            self.expand(number)?;
        }
        Ok(())
    }

    fn is_unwanted(&mut self, state: usize, progress: Progress) -> bool {
        self.spending.is_overspent(state, self.space.marking(), progress)
            || self
                .dominated
                .as_mut()
                .is_some_and(|dominated| dominated.is_dominated(state, &self.space, progress, &self.allowed))
    }

    fn expand(&mut self, number: u32) -> Result<(), StopReason> {
        let Self {
            space, heuristic, spending, dominated, edges: Edges { states, edges, .. }, estimates, queue, ..
        } = self;
        let (state, first_edge, known) = (states[number as usize], edges.len(), states.len());
        let depth = state.depth + 1;
        space.expand(&self.allowed, edges, |transition, _, progress| {
            let steps_left = heuristic.after(transition, progress);
            if queue.level_of(depth, steps_left).is_none() {
                return false;
            }
            // The depth is set below, where states reached by a shorter way are queued too.
            states.push(State::at_depth(u32::MAX));
            estimates.push(Estimate { steps_left, status: Status::Open });
            spending.add_state(false);
            dominated.iter_mut().for_each(|dominated| dominated.add_state(false));
            true
        })?;
        // The edges of an earlier expansion stay, since the ways to known solutions may use them.
        for earlier in state.first_edge as usize..(state.first_edge + state.edge_count) as usize {
            if edges[first_edge..].iter().all(|edge| edge.transition != edges[earlier].transition) {
                edges.push(edges[earlier]);
            }
        }
        states[number as usize].first_edge = first_edge as u32;
        states[number as usize].edge_count = (edges.len() - first_edge) as u32;
        for edge in &edges[first_edge..] {
            let (next, estimate) = (&mut states[edge.to as usize], &mut estimates[edge.to as usize]);
            if depth < next.depth {
                (next.depth, estimate.status) = (depth, Status::Open);
                queue.push(edge.to, depth, estimate.steps_left);
            }
        }
        count(&self.sink.work.states, states.len() - known);
        if self.dominated.is_some() || self.spending.is_in_use() {
            self.pass_on(vec![number]);
        }
        Ok(())
    }

    /// Passes what the ways to these states have in common on along their edges, and wakes the parked
    /// states that it changes.
    fn pass_on(&mut self, changed: Vec<u32>) {
        let mut changed = std::collections::VecDeque::from(changed);
        while let Some(from) = changed.pop_front() {
            ticks::spend(10 * self.edges.leaving(from as usize).len());
            for edge in self.edges.leaving(from as usize) {
                let (from, transition, to) = (from as usize, edge.transition as usize, edge.to as usize);
                let is_thriftier = self.spending.relax(from, transition, to);
                if !(self.dominated.as_mut().is_some_and(|dominated| dominated.relax(from, transition, to))
                    || is_thriftier)
                {
                    continue;
                }
                if self.estimates[to].status == Status::Parked {
                    self.estimates[to].status = Status::Open;
                    self.queue.push(edge.to, self.edges.states[to].depth, self.estimates[to].steps_left);
                }
                if self.edges.states[to].edge_count > 0 {
                    changed.push_back(edge.to);
                }
            }
        }
    }

    pub fn has_goal(&self) -> bool {
        self.has_goal
    }

    pub fn is_exhausted(&self) -> bool {
        self.queue.levels.is_empty()
    }

    pub fn edges(&self) -> &Edges {
        &self.edges
    }

    /// The marking of each goal, with its number.
    pub fn goal_markings(&mut self) -> Vec<(usize, Vec<i64>)> {
        let marking = |goal: usize| {
            self.space.load(goal as u32);
            (goal, self.space.marking().to_vec())
        };
        self.edges.goals().map(marking).collect()
    }

    pub fn into_edges(self) -> Edges {
        self.edges
    }

    /// The bytes reserved, with as much again for the edges as working out the routes takes.
    pub fn bytes(&self) -> usize {
        let pruning =
            self.heuristic.bytes() + self.spending.bytes() + self.dominated.as_ref().map_or(0, DominatedStates::bytes);
        self.space.bytes() + 2 * self.edges.bytes() + self.estimates.capacity() * size_of::<Estimate>() + pruning
    }
}
