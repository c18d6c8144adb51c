//! Every state that can still be reached within the bound, with what it takes to finish from there.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::beliefs::Beliefs;
use crate::control::{Budget, Horizon, StopReason};
use crate::model::{Counts, Problem};
use crate::states::breadth_first::{Explorable, Explorer, Plant, Step};
use crate::states::graph::{Edge, Graph};
use crate::states::labels::Labels;
use crate::states::pump::Pump;
use crate::states::safety::{Safety, safe_states};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Move {
    pub transition: usize,
    /// The least of each, on its own, with the move itself. The cost saturates.
    pub steps_left: usize,
    pub cost_left: i64,
}

#[derive(Debug)]
pub struct Table {
    /// What had fired when it was made, and the states that this leads to.
    after: Vec<u32>,
    start: Vec<u32>,
    /// Where a supervisor cannot know the state, each of these stands for a member of a belief.
    graph: Graph,
    /// By state; empty unless some firings cannot be stopped. The ways below keep to the safe states.
    safety: Vec<Safety>,
    /// The ways to finish that no other beats in both steps and cost.
    ways: Labels,
    /// Where neither is limited, the least cost is kept apart, and `ways` has only the shortest.
    least_costs: Option<Vec<i64>>,
}

impl Table {
    /// `on_pump` says whether to go on with an unbounded net.
    pub fn new(
        problem: &Problem,
        after: &[u32],
        budget: &Budget,
        on_pump: &mut dyn FnMut(Pump) -> ControlFlow<()>,
    ) -> Result<Self, StopReason> {
        let problem = &Problem { after: after.to_vec(), ..problem.clone() };
        let mut plant = explore(problem, budget, on_pump)?;
        let mut start = follow(&plant.graph, plant.graph.roots.iter().map(|root| root.1).collect(), after);
        let mut groups = Vec::new();
        if !problem.uncontrollable.is_empty() && start.len() > 1 {
            let beliefs = Beliefs::new(&plant, start.clone(), budget)?;
            start = Vec::from_iter(0..start.len() as u32);
            plant = beliefs.plant;
            groups = beliefs.first_nodes;
        }
        let arriving = plant.graph.reversed(budget)?;
        let mut safety = Vec::new();
        if !problem.uncontrollable.is_empty() {
            safety = safe_states(&plant, &arriving, &groups, problem, budget)?;
        }
        let is_safe = |state: usize| safety.get(state).is_none_or(|&safety| safety == Safety::Safe);
        let stays_safe = |edge: Edge| is_safe(edge.to as usize);
        let goals = || plant.graph.goals().filter(|&goal| is_safe(goal));
        let mut prices = Some(&problem.costs[..]);
        let mut least_costs = None;
        if problem.is_unbounded && problem.max_cost.is_none() && problem.has_costs() {
            least_costs = Some(arriving.costs_from(goals(), &problem.costs, stays_safe, budget)?);
            prices = None;
        }
        let ends = goals().map(|goal| (0, goal as u32));
        let ways = arriving.ways_from(ends, prices, stays_safe, &Horizon::within_graph(problem), budget)?;
        Ok(Self { after: after.to_vec(), start, graph: plant.graph, safety, ways, least_costs })
    }

    /// The states that `after` leads to; `None` if the table does not cover it.
    pub fn states_after(&self, after: &[u32]) -> Option<Vec<u32>> {
        let later = after.strip_prefix(&self.after[..])?;
        let states = follow(&self.graph, self.start.clone(), later);
        // A plant that has done what a supervisor forbids may be in a belief that was never made.
        if states.is_empty() && !later.is_empty() { None } else { Some(states) }
    }

    /// Of the belief in these states. Some firings must be uncontrollable.
    pub fn safety(&self, states: &[u32]) -> Safety {
        states.first().map_or(Safety::CannotFinish, |&state| self.safety[state as usize])
    }

    /// Of where each legal transition leads.
    pub fn safety_after(&self, states: &[u32]) -> BTreeMap<usize, Safety> {
        self.leaving(states).map(|edge| (edge.transition as usize, self.safety[edge.to as usize])).collect()
    }

    /// From the states that `after` has led to.
    pub fn moves(&self, states: &[u32], problem: &Problem, after: &[u32]) -> Vec<Move> {
        let horizon = Horizon::within_graph(problem);
        let spent = problem.cost(&Counts::of_sequence(after));
        let mut moves = BTreeMap::new();
        for edge in self.leaving(states) {
            let transition = edge.transition as usize;
            for way in self.ways.of(edge.to) {
                let steps_left = way.depth as usize + 1;
                let cost_beyond = self.least_costs.as_ref().map_or(way.cost, |least| least[edge.to as usize]);
                let cost_left = cost_beyond.saturating_add(problem.costs[transition]);
                let is_affordable = problem.max_cost.is_none() || horizon.admits_cost(spent.saturating_add(cost_left));
                if is_affordable && horizon.admits_length(after.len() + steps_left) {
                    let best = moves.entry(transition).or_insert(Move { transition, steps_left, cost_left });
                    best.steps_left = best.steps_left.min(steps_left);
                    best.cost_left = best.cost_left.min(cost_left);
                }
            }
        }
        moves.into_values().collect()
    }

    fn leaving(&self, states: &[u32]) -> impl Iterator<Item = &Edge> {
        states.iter().flat_map(|&state| self.graph.leaving(state as usize))
    }
}

fn explore(
    problem: &Problem,
    budget: &Budget,
    on_pump: &mut dyn FnMut(Pump) -> ControlFlow<()>,
) -> Result<Plant, StopReason> {
    budget.check(0)?;
    let explorable = Explorable::new(problem, budget.tuning())?;
    let mut explorer = Explorer::new(&explorable, true, budget);
    loop {
        match explorer.step()? {
            Step::State { .. } => {}
            Step::Unbounded(pump) => on_pump(pump).continue_value().ok_or(StopReason::Unbounded)?,
            Step::Done => return Ok(explorer.plant),
        }
    }
}

/// Those of the states from which the firings are legal, moved on. Each is there once.
fn follow(graph: &Graph, mut states: Vec<u32>, firings: &[u32]) -> Vec<u32> {
    for &t in firings {
        let next = |&state: &u32| graph.leaving(state as usize).iter().find(|edge| edge.transition == t);
        states = states.iter().filter_map(next).map(|edge| edge.to).collect();
    }
    states.sort_unstable();
    states.dedup();
    states
}
