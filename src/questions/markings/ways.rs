//! Which states and firings of a finished graph lie on a solution.

use crate::control::{Budget, Horizon, StopReason};
use crate::model::Problem;
use crate::questions::observer::Fired;
use crate::states::breadth_first::Plant;
use crate::states::graph::{Edge, Graph};
use crate::states::labels::{Label, Labels};
use crate::states::safety::{Safety, safe_states};

/// The best ways from the sources to each state, and from there to a goal.
pub struct Ways<'a> {
    graph: &'a Graph,
    budget: &'a Budget,
    horizon: Horizon,
    /// Only under a cost limit.
    prices: Option<&'a [i64]>,
    /// Empty if every state will do.
    safety: Vec<Safety>,
    pub from_sources: Labels,
    to_goals: Labels,
}

impl<'a> Ways<'a> {
    pub fn new(
        plant: &'a Plant,
        problem: &'a Problem,
        only_safe: bool,
        budget: &'a Budget,
    ) -> Result<Self, StopReason> {
        let arriving = plant.graph.reversed(budget)?;
        let mut ways = Self {
            graph: &plant.graph,
            budget,
            horizon: Horizon::within_graph(problem),
            prices: problem.max_cost.map(|_| &problem.costs[..]),
            safety: if only_safe { safe_states(plant, &arriving, &[], problem, budget)? } else { Vec::new() },
            from_sources: Labels::default(),
            to_goals: Labels::default(),
        };
        let goals = plant.graph.goals().map(|goal| (0, goal as u32));
        ways.to_goals = ways.search(&arriving, goals, |_| true)?;
        drop(arriving);
        ways.from_sources = ways.search(&plant.graph, plant.graph.roots.iter().copied(), |_| true)?;
        Ok(ways)
    }

    fn search(
        &self,
        graph: &Graph,
        starts: impl Iterator<Item = (usize, u32)>,
        follows: impl Fn(Edge) -> bool,
    ) -> Result<Labels, StopReason> {
        let is_safe = |state: u32| self.safety.get(state as usize).is_none_or(|&safety| safety == Safety::Safe);
        let starts = starts.filter(|&(_, state)| is_safe(state));
        graph.ways_from(starts, self.prices, |edge| is_safe(edge.to) && follows(edge), &self.horizon, self.budget)
    }

    /// Whether a way from a source can be the start of a solution.
    pub fn can_finish(&self, way: Label) -> Result<bool, StopReason> {
        for rest in self.to_goals.of(way.state) {
            self.budget.spend(10)?;
            if self.horizon.admits_length(way.depth as usize + rest.depth as usize)
                && self.horizon.admits_cost(way.cost.saturating_add(rest.cost))
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// There must be a solution.
    pub fn firing_of(&self, t: usize) -> Result<Fired, StopReason> {
        if !self.fires_in_some(t)? {
            return Ok(Fired::Never);
        }
        let without =
            self.search(self.graph, self.graph.roots.iter().copied(), |edge| edge.transition as usize != t)?;
        let can_do_without = self.graph.goals().any(|goal| without.of(goal as u32).next().is_some());
        Ok(if can_do_without { Fired::Sometimes } else { Fired::Always })
    }

    fn fires_in_some(&self, t: usize) -> Result<bool, StopReason> {
        let price = self.prices.map_or(0, |prices| prices[t]);
        for state in 0..self.graph.states.len() {
            self.budget.spend(self.graph.work_at(state))?;
            let Some(edge) = self.graph.leaving(state).iter().find(|edge| edge.transition as usize == t) else {
                continue;
            };
            for way in self.from_sources.of(state as u32) {
                if self.can_finish(Label {
                    state: edge.to,
                    depth: way.depth + 1,
                    cost: way.cost.saturating_add(price),
                })? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
