//! Every state that can be reached within the problem's limits, nearest first. No reduction is used, so none is hidden.
//!
//! This is a second loop beside that of [`search`](super::search). It needs no open list, and looks the successors of many states
//! up at once, which `cargo bench --bench states` shows to pay.

use super::graph::{Graph, State};
use super::labels::{Arrival, Label, Labels, Tree};
use super::monitors::{Cap, Monitored, monitored};
use super::pump::{Pump, PumpSearch};
use super::space::Space;
use crate::collections::bits::Bits;
use crate::control::tuning::Tuning;
use crate::control::{Budget, Horizon, Proof, StopReason};
use crate::model::Problem;

/// The depth of a state that no way within the cost limit has come to.
const UNVISITED: u32 = u32::MAX;

/// A problem as an [`Explorer`] needs it.
pub struct Explorable {
    /// With the monitors of `counts` after the net's own places.
    monitored: Monitored,
    places: usize,
    has_users_bound: bool,
    /// By source, what the way to it has cost. `None` unless a cost limit is kept by more than the length.
    spent: Option<Vec<i64>>,
    tuning: Tuning,
}

impl Explorable {
    pub fn new(problem: &Problem, tuning: &Tuning) -> Result<Self, StopReason> {
        // Only `max_cost` is ever added up to, so the costs need not lower the greatest bound.
        let mut free = Problem { costs: vec![1; problem.costs.len()], ..problem.clone() };
        if problem.is_unbounded {
            free = free.without_bound();
        }
        if let Some(most) = problem.max_cost
            && !problem.has_costs()
            && most < free.bound as i64
        {
            free = Problem { bound: most as usize, is_unbounded: false, ..free };
        }
        let mut monitored = monitored(&free).ok_or(StopReason::GreatestNumber)?;
        monitored.problem.costs.clone_from(&problem.costs);
        Ok(Self {
            monitored,
            places: problem.net.place_count(),
            has_users_bound: !free.is_unbounded,
            spent: if problem.max_cost.is_some() && problem.has_costs() {
                Some(vec![0; problem.sources.len()])
            } else {
                None
            },
            tuning: Tuning { stubborn_sets: false, ..*tuning },
        })
    }

    /// Goes on from sources that have been reached at these costs. The problem has no `counts`, its bound is passed over,
    /// and its last places have these caps.
    pub fn resumed(problem: Problem, spent: Vec<i64>, caps: Vec<Cap>, tuning: &Tuning) -> Self {
        Self {
            places: problem.net.place_count() - caps.len(),
            has_users_bound: problem.max_cost.is_some(),
            spent: problem.max_cost.map(|_| spent),
            monitored: Monitored {
                problem: Problem { bound: problem.largest_bound(), is_unbounded: true, ..problem },
                caps,
            },
            tuning: Tuning { stubborn_sets: false, ..*tuning },
        }
    }
}

/// The states and their edges, with what a supervisor must prevent.
#[derive(Debug, Default)]
pub struct Plant {
    pub graph: Graph,
    /// `(state, transition)` for the firings that are enabled but not legal, in order. Only where some are uncontrollable.
    pub illegal: Vec<(u32, u32)>,
}

pub enum Step {
    /// The next state, with the number of a shortest way to it.
    State { state: u32, way: u32, is_goal: bool },
    /// The states will not run out. This comes once at most, and the search can go on.
    Unbounded(Pump),
    /// Only the user's own limits have kept a state out.
    Done,
}

pub struct Explorer<'a> {
    problem: &'a Problem,
    budget: &'a Budget,
    pub space: Space<'a>,
    live: Bits,
    horizon: Horizon,
    keeps_edges: bool,
    /// Empty unless the edges are kept.
    pub plant: Plant,
    /// Under a cost limit a state has several ways, since a longer one may be cheaper. Otherwise it has one, of its own
    /// number, and only their tree is kept.
    ways: Labels,
    has_cost_limit: bool,
    next_way: u32,
    /// Without a cost limit: the depth of the ways that are being visited, and the first way that is longer.
    depth: u32,
    next_depth_from: u32,
    pumps: Option<PumpSearch<'a>>,
}

impl<'a> Explorer<'a> {
    pub fn new(explorable: &'a Explorable, keeps_edges: bool, budget: &'a Budget) -> Self {
        let Monitored { problem, caps } = &explorable.monitored;
        let space = Space::new(problem, &explorable.tuning, budget).with_caps(caps);
        let has_cost_limit = explorable.spent.is_some();
        let mut explorer = Self {
            problem,
            budget,
            live: space.live().clone(),
            space,
            horizon: Horizon::of(problem),
            keeps_edges: keeps_edges || has_cost_limit || !explorable.tuning.bulk_lookups,
            plant: Plant::default(),
            ways: Labels::new(true),
            has_cost_limit,
            next_way: 0,
            depth: 0,
            next_depth_from: 0,
            pumps: None,
        };
        if !explorable.has_users_bound {
            explorer.pumps = Some(PumpSearch::new(&explorable.monitored, explorable.places, &explorable.tuning));
        }
        for (source, marking) in problem.legal_sources() {
            let state = explorer.space.add_source(marking);
            explorer.plant.graph.roots.push((source, state));
            explorer.plant.graph.states.push(State::at_depth(UNVISITED));
            if let Some(spent) = &explorable.spent {
                explorer.ways.add(Label { state, depth: 0, cost: spent[source] }, Arrival::at_source(source));
            } else {
                explorer.ways.tree.0.push(Arrival::at_source(source));
            }
            explorer.next_depth_from += 1;
        }
        explorer
    }

    pub fn tree(&self) -> &Tree {
        &self.ways.tree
    }

    /// Of the ways to the state so far. It is zero without a cost limit.
    pub fn least_cost(&self, state: u32) -> i64 {
        self.ways.of(state).map(|way| way.cost).min().unwrap_or(0)
    }

    /// Whether a state has been left unexpanded for its depth.
    pub fn is_cut(&self) -> bool {
        self.horizon.cheapest_too_long().is_some()
    }

    pub fn take_tree(&mut self) -> Tree {
        std::mem::take(&mut self.ways).tree
    }

    pub fn step(&mut self) -> Result<Step, StopReason> {
        loop {
            self.budget.spend(30)?;
            if let Some(pump) = self.pumps.as_mut().and_then(|pumps| pumps.look_if_due(&self.ways.tree, self.budget)) {
                self.pumps = None;
                return Ok(Step::Unbounded(pump));
            }
            let Some((way, label)) = self.take_way()? else {
                return self.horizon.conclude(Proof::StateSpace).map(|_| Step::Done);
            };
            let state = label.state;
            let mut first_visit = None;
            if !self.has_cost_limit || self.plant.graph.states[state as usize].depth == UNVISITED {
                first_visit = Some(Step::State { state, way, is_goal: self.visit(label)? });
            }
            if self.has_cost_limit {
                let Self { plant, ways, problem, horizon, .. } = self;
                plant.graph.extend_way(ways, (way, label), Some(&problem.costs), |_| true, horizon);
            }
            if let Some(step) = first_visit {
                return Ok(step);
            }
        }
    }

    fn take_way(&mut self) -> Result<Option<(u32, Label)>, StopReason> {
        if self.has_cost_limit {
            while (self.next_way as usize) < self.ways.len() {
                self.next_way += 1;
                if let Some(label) = self.ways.get(self.next_way - 1) {
                    return Ok(Some((self.next_way - 1, label)));
                }
            }
            return Ok(None);
        }
        let way = self.next_way;
        if way == self.next_depth_from {
            let arrivals = &mut self.ways.tree.0;
            self.space.finish_bulk(&mut |from, by| arrivals.push(Arrival::after(from, by)))?;
            if way as usize == arrivals.len() {
                return Ok(None);
            }
            self.depth += 1;
            self.next_depth_from = arrivals.len() as u32;
        }
        self.next_way += 1;
        Ok(Some((way, Label { state: way, depth: self.depth, cost: 0 })))
    }

    /// Expands the state, and says whether it is a goal.
    fn visit(&mut self, Label { state, depth, .. }: Label) -> Result<bool, StopReason> {
        self.space.load(state);
        let is_goal = self.space.is_goal();
        let first_edge = self.plant.graph.edges.len();
        if self.space.can_fire() && self.horizon.admits_length(depth as usize + 1) {
            self.expand(state)?;
        }
        if self.keeps_edges {
            let edge_count = (self.plant.graph.edges.len() - first_edge) as u32;
            self.plant.graph.states[state as usize] =
                State { depth, first_edge: first_edge as u32, edge_count, is_goal };
            // What has fired cannot go wrong any more.
            if !self.problem.uncontrollable.is_empty() && depth as usize >= self.problem.after.len() {
                self.note_illegal_firings(state);
            }
        }
        Ok(is_goal)
    }

    fn expand(&mut self, state: u32) -> Result<(), StopReason> {
        let arrivals = &mut self.ways.tree.0;
        if !self.keeps_edges {
            return self.space.expand_in_bulk(&self.live, &mut |from, by| arrivals.push(Arrival::after(from, by)));
        }
        let Graph { states, edges, .. } = &mut self.plant.graph;
        self.space.expand(&self.live, edges, |t, _, _| {
            states.push(State::at_depth(UNVISITED));
            if !self.has_cost_limit {
                arrivals.push(Arrival::after(state, t as u32));
            }
            true
        })
    }

    fn note_illegal_firings(&mut self, state: u32) {
        let mut legal = self.plant.graph.leaving(state as usize).iter().peekable();
        for t in self.space.enabled().iter() {
            if legal.next_if(|edge| edge.transition as usize == t).is_none() {
                self.plant.illegal.push((state, t as u32));
            }
        }
    }
}
