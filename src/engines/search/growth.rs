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
use crate::control::{Halt, Horizon, ticks};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::Task;
use crate::engines::interface::work::count;
use crate::heuristics::Steps;
use crate::heuristics::heuristic::Heuristic;
use crate::model::{Counts, Progress};
use crate::states::graph::{Edge, Graph, State};
use crate::states::search::{Frontier, Pause, Search, Verdict};
use crate::states::space::Space;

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
    /// The level that is being completed, and those of its states that have been taken out of `levels`.
    level: u32,
    batch: std::vec::IntoIter<u32>,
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

/// The search for the graph of one task.
pub struct Growth<'a> {
    search: Search<'a>,
    frontier: ByLevel<'a>,
}

struct ByLevel<'a> {
    task: &'a Task,
    sink: &'a Sink,
    heuristic: Heuristic<'a>,
    spending: Spending<'a>,
    /// Once `minimal` has a solution.
    dominated: Option<DominatedStates<'a>>,
    graph: Graph,
    estimates: Vec<Estimate>,
    queue: Queue<'a>,
    /// A longer path through a solution is itself unwanted, unless `counts` rules the shorter out.
    expands_goals: bool,
    has_goal: bool,
}

impl<'a> Growth<'a> {
    pub fn new(task: &'a Task, sink: &'a Sink, horizon: &'a Horizon) -> Self {
        let problem = &*task.problem;
        let mut space = Space::new(problem, task.tuning(), &task.budget);
        let mut frontier = ByLevel {
            task,
            sink,
            heuristic: Heuristic::new(problem, task.bound(), space.live(), task.tuning()),
            spending: Spending::new(task, space.live()),
            dominated: None,
            graph: Graph::default(),
            estimates: Vec::new(),
            queue: Queue {
                levels: BTreeMap::new(),
                level: 0,
                batch: Default::default(),
                bound: task.bound() as u32,
                horizon,
            },
            expands_goals: task.aim.wants_dominated() || !problem.counts.is_empty(),
            has_goal: false,
        };
        for (source, marking) in problem.legal_sources() {
            let state = space.add_source(marking);
            frontier.graph.roots.push((source, state));
            frontier.graph.states.push(State::at_depth(0));
            frontier.estimates.push(Estimate { steps_left: Steps::ZERO, status: Status::Open });
            frontier.spending.add_state(true);
            frontier.queue.push(state, 0, Steps::ZERO);
        }
        Self { search: Search::new(space), frontier }
    }

    /// Levels must be completed in order.
    pub fn complete_level(&mut self, level: usize) -> Result<(), Halt> {
        let ByLevel { task, sink, .. } = self.frontier;
        self.frontier.queue.level = level as u32;
        loop {
            sink.checkpoint_using(self.bytes())?;
            let until = ticks::now() + task.tuning().growth_slice;
            if let Pause::Exhausted = self.search.run(&mut self.frontier, until)? {
                break;
            }
        }
        let ByLevel { queue, heuristic, spending, .. } = &mut self.frontier;
        queue.level += 1;
        if let Some(planted) = &task.options.hooks.planted {
            audit::check(&task.problem, planted, self.search.space.live(), heuristic, spending)?;
        }
        Ok(())
    }

    /// Nothing at or above these solutions, which have been reported, is wanted from now on.
    pub fn prune_above(&mut self, solutions: &[Counts]) {
        let ByLevel { task, dominated, graph, .. } = &mut self.frontier;
        let dominated = dominated.get_or_insert_with(|| DominatedStates::new(task));
        let mut has_changed = graph.states.len() != dominated.state_count();
        for counts in solutions {
            has_changed |= dominated.add_solution(counts);
        }
        if has_changed {
            let roots = graph.roots.len();
            dominated.forget_states();
            for state in 0..graph.states.len() {
                dominated.add_state(state < roots);
            }
            self.frontier.pass_on(Vec::from_iter(0..roots as u32));
        }
    }

    pub fn has_goal(&self) -> bool {
        self.frontier.has_goal
    }

    /// The lowest level that has a state.
    pub fn next_level(&self) -> Option<usize> {
        self.frontier.queue.levels.first_key_value().map(|(&level, _)| level as usize)
    }

    pub fn is_exhausted(&self) -> bool {
        self.frontier.queue.levels.is_empty()
    }

    pub fn graph(&self) -> &Graph {
        &self.frontier.graph
    }

    /// The marking of each goal, with its number.
    pub fn goal_markings(&mut self) -> Vec<(usize, Vec<i64>)> {
        let mut markings = Vec::new();
        for goal in self.frontier.graph.goals() {
            self.search.space.load(goal as u32);
            markings.push((goal, self.search.space.marking().to_vec()));
        }
        markings
    }

    pub fn into_graph(self) -> Graph {
        self.frontier.graph
    }

    /// The bytes reserved, with as much again for the edges as working out the routes takes.
    pub fn bytes(&self) -> usize {
        let ByLevel { heuristic, spending, dominated, graph, estimates, .. } = &self.frontier;
        let pruning = heuristic.bytes() + spending.bytes() + dominated.as_ref().map_or(0, DominatedStates::bytes);
        self.search.space.bytes() + 2 * graph.bytes() + estimates.capacity() * size_of::<Estimate>() + pruning
    }
}

impl Frontier for ByLevel<'_> {
    type Entry = u32;

    fn pop(&mut self) -> Option<(u32, u32)> {
        loop {
            let Some(state) = self.queue.batch.next() else {
                self.queue.batch = self.queue.levels.remove(&self.queue.level)?.into_iter();
                continue;
            };
            let Estimate { steps_left, status } = self.estimates[state as usize];
            if status == Status::Open && steps_left <= self.steps_due(state) {
                return Some((state, state));
            }
        }
    }

    fn judge(&mut self, number: u32, space: &Space, allowed: &mut Bits) -> Verdict {
        let state = number as usize;
        let depth = self.graph.states[state].depth;
        let due = self.steps_due(number);
        let steps_left =
            self.heuristic.measure(space.marking(), space.progress(), due).max(self.estimates[state].steps_left);
        self.estimates[state].steps_left = steps_left;
        if steps_left > due {
            self.queue.push(number, depth, steps_left);
            return Verdict::Skip;
        }
        let is_goal = steps_left == Steps::ZERO && space.is_goal();
        self.graph.states[state].is_goal = is_goal;
        self.has_goal |= is_goal;
        self.estimates[state].status = Status::Expanded;
        if is_goal && !self.expands_goals {
            return Verdict::Skip;
        } else if depth == self.queue.bound {
            // One more firing could pass the number limit, which holds only for K steps.
            if space.can_fire() {
                self.queue.horizon.cut_by_length(0);
            }
            return Verdict::Skip;
        }
        self.heuristic.bar_wasteful(self.queue.bound - depth, allowed);
        if allowed != space.live() {
            self.queue.horizon.cut_by_length(0);
        }
        if self.is_unwanted(state, space, allowed) {
            self.estimates[state].status = Status::Parked;
            return Verdict::Skip;
        }
        Verdict::Expand
    }

    fn accepts(&mut self, from: u32, transition: usize, _: &[i64], progress: Progress) -> bool {
        let steps_left = self.heuristic.after(transition, progress);
        if self.queue.level_of(self.graph.states[from as usize].depth + 1, steps_left).is_none() {
            return false;
        }
        // The depth is set with the edges, where states reached by a shorter way are queued too.
        self.graph.states.push(State::at_depth(u32::MAX));
        self.estimates.push(Estimate { steps_left, status: Status::Open });
        self.spending.add_state(false);
        if let Some(dominated) = &mut self.dominated {
            dominated.add_state(false);
        }
        true
    }

    fn push_successors(&mut self, from: u32, edges: &[Edge]) {
        // The edges of an earlier expansion stay, since the ways to known solutions may use them.
        let is_missing = |earlier: &&Edge| edges.iter().all(|edge| edge.transition != earlier.transition);
        let earlier = Vec::from_iter(self.graph.leaving(from as usize).iter().filter(is_missing).copied());
        if earlier.is_empty() {
            self.graph.set_edges(from, edges);
        } else {
            self.graph.set_edges(from, &[edges, &earlier].concat());
        }
        let depth = self.graph.states[from as usize].depth + 1;
        let mut new_states = 0;
        for edge in edges.iter().chain(&earlier) {
            let next = &mut self.graph.states[edge.to as usize];
            let estimate = &mut self.estimates[edge.to as usize];
            if depth < next.depth {
                new_states += usize::from(next.depth == u32::MAX);
                next.depth = depth;
                estimate.status = Status::Open;
                self.queue.push(edge.to, depth, estimate.steps_left);
            }
        }
        count(&self.sink.work.states, new_states);
        if self.dominated.is_some() || self.spending.is_in_use() {
            self.pass_on(vec![from]);
        }
    }
}

impl ByLevel<'_> {
    /// The most steps that may be left from a state of the present level.
    fn steps_due(&self, state: u32) -> Steps {
        Steps::AtLeast(self.queue.level.saturating_sub(self.graph.states[state as usize].depth))
    }

    fn is_unwanted(&mut self, state: usize, space: &Space, allowed: &Bits) -> bool {
        self.spending.is_overspent(state, space.marking(), space.progress())
            || self
                .dominated
                .as_mut()
                .is_some_and(|dominated| dominated.is_dominated(state, space, space.progress(), allowed))
    }

    /// Passes what the ways to these states have in common on along their edges, and wakes the parked
    /// states that it changes.
    fn pass_on(&mut self, changed: Vec<u32>) {
        let mut changed = std::collections::VecDeque::from(changed);
        while let Some(from) = changed.pop_front() {
            ticks::spend(10 * self.graph.leaving(from as usize).len());
            for edge in self.graph.leaving(from as usize) {
                let from = from as usize;
                let transition = edge.transition as usize;
                let to = edge.to as usize;
                let is_thriftier = self.spending.relax(from, transition, to);
                if !(self.dominated.as_mut().is_some_and(|dominated| dominated.relax(from, transition, to))
                    || is_thriftier)
                {
                    continue;
                }
                if self.estimates[to].status == Status::Parked {
                    self.estimates[to].status = Status::Open;
                    self.queue.push(edge.to, self.graph.states[to].depth, self.estimates[to].steps_left);
                }
                if self.graph.states[to].edge_count > 0 {
                    changed.push_back(edge.to);
                }
            }
        }
    }
}
