//! The proof over the states: a set closed under firing, except where a potential shows that the
//! target is out of reach.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use super::claim::Claim;
use crate::collections::dominance::Dominance;
use crate::control::Budget;
use crate::control::tuning::Tuning;
use crate::linear::lp::Lp;
use crate::linear::potential::{self, SCALE, Stop};
use crate::model::{Marking, Mode, Problem, Progress};
use crate::states::graph::{Edge, Edges, State};

/// A weighted sum of the tokens that no firing lowers by more than `step`.
pub struct Potential {
    pub weights: Vec<i64>,
    pub step: i64,
    /// Its greatest value on its alternative.
    ceiling: i64,
}

impl Potential {
    fn bars(&self, marking: &[i64], steps: usize) -> bool {
        let terms = self.weights.iter().zip(marking).map(|(&weight, &tokens)| i128::from(weight) * i128::from(tokens));
        terms.sum::<i128>() - i128::from(self.ceiling) > i128::from(self.step) * steps as i128
    }
}

/// A state, with how much of `after` has fired.
pub type Position = (Marking, Progress, usize);

pub struct StateProof {
    pub states: Vec<Position>,
    pub potentials: Vec<Potential>,
}

/// One part of the target's union, as bounds on single places.
struct Alternative {
    stop: Stop,
    lp: Option<Lp>,
    potentials: Vec<Potential>,
}

struct Fence<'a> {
    problem: &'a Problem,
    tuning: &'a Tuning,
    /// By transition: 1, or 0 where only an invariant will do.
    prices: Vec<Option<i64>>,
    step: i64,
    alternatives: Vec<Alternative>,
    potential_count: usize,
    next_lp: usize,
}

impl<'a> Fence<'a> {
    fn new(claim: &'a Claim, tuning: &'a Tuning) -> Self {
        let (problem, net, target) = (&claim.problem, claim.problem.net(), claim.problem.target.formula());
        let price = i64::from(!claim.for_every_bound);
        let (prices, penalty) = (
            vec![Some(price); net.transition_count()],
            (price * problem.bound as i64 + 1).min(tuning.most_lp_penalty as i64),
        );
        let is_small = (1..=tuning.most_proof_lp_size).contains(&net.size());
        let alternative = |part: &crate::model::Formula| {
            let stop = Stop { atoms: Vec::new(), ..Stop::new(part.required_atoms(), net.place_count()) };
            let has_lp =
                is_small && net.place_count() > 0 && target.disjuncts().len() <= tuning.most_proof_alternatives;
            let lp =
                if has_lp { Lp::new(net, &prices, std::slice::from_ref(&stop), penalty as f64, tuning) } else { None };
            Alternative { stop, lp, potentials: Vec::new() }
        };
        let alternatives =
            target.disjuncts().iter().take(tuning.most_proof_alternatives + 1).map(alternative).collect();
        Self { problem, tuning, prices, step: price * SCALE, alternatives, potential_count: 0, next_lp: 0 }
    }

    /// Whether no goal is within `steps`. It may learn a potential for that; `states` have been kept so far.
    fn bars(&mut self, marking: &[i64], steps: usize, states: usize) -> bool {
        for Alternative { stop, lp, potentials } in &mut self.alternatives {
            if potentials.iter().any(|potential| potential.bars(marking, steps)) {
                continue;
            } else if states < self.next_lp || self.potential_count == self.tuning.most_proof_potentials {
                return false;
            }
            let legs =
                lp.as_mut().and_then(|lp| lp.solve(&Vec::from_iter(marking.iter().map(|&tokens| tokens as f64))));
            let stops = std::slice::from_ref(stop);
            let checked =
                legs.and_then(|legs| potential::Potential::checked(self.problem.net(), &self.prices, stops, &legs, 1));
            match checked.map(|it| Potential { weights: it.weights, step: self.step, ceiling: it.ceiling }) {
                Some(potential) if potential.bars(marking, steps) => potentials.push(potential),
                _ => {
                    self.next_lp = states + states / self.tuning.proof_lp_spacing;
                    return false;
                }
            }
            self.potential_count += 1;
        }
        // Without any potential, the checker does not look at the target at all.
        self.potential_count > 0
    }
}

/// `None` if the checker would need more than `most_work`, or a limit comes first.
pub fn find(claim: &Claim, most_work: usize, budget: &Budget) -> Option<StateProof> {
    let (problem, net, firing_work) = (&claim.problem, claim.problem.net(), claim.firing_work());
    let (mut fence, mut graph, mut work) = (Fence::new(claim, budget.tuning()), Edges::default(), 0);
    let mut states: Vec<Position> = Vec::new();
    for source in problem.sources.iter().filter(|source| problem.keeps_always(source)) {
        graph.roots.push((0, states.len() as u32));
        graph.states.push(State::at_depth(0));
        states.push((source.clone(), 0, 0));
    }
    let mut numbers: HashMap<Position, u32> = states.iter().cloned().zip(0..).collect();
    let (script, mut next) = (problem.script(), 0);
    while let Some((marking, progress, fired)) = states.get(next).cloned() {
        let (depth, first_edge) = (graph.states[next].depth, graph.edges.len() as u32);
        let is_goal = fired == script.end() && progress == problem.full_progress() && problem.target.contains(&marking);
        let steps_after = problem.bound.checked_sub(depth as usize + 1);
        work += 3 * firing_work + net.place_count() + 5 * net.transition_count();
        if work > most_work || (claim.for_every_bound && (is_goal || steps_after.is_none())) {
            return None;
        }
        budget.check(states.len() * 100).ok()?;
        for (t, transition) in net.arcs.iter().enumerate() {
            let Some(position) = script.next(fired, t) else { continue };
            let Some(steps) = steps_after.filter(|_| transition.is_enabled(&marking)) else { continue };
            budget.spend(50 + 4 * marking.len()).ok()?;
            let mut after = marking.clone();
            transition.apply(&mut after, 1);
            work += firing_work;
            if !problem.keeps_always(&after) {
                continue;
            }
            let progress = problem.advance(progress, &after);
            let state = (after, progress, position);
            if !numbers.contains_key(&state) {
                if fence.bars(&state.0, steps, states.len()) {
                    work += fence.potential_count.div_ceil(2) * (8 + net.place_count() / 2);
                    continue;
                }
                numbers.insert(state.clone(), states.len() as u32);
                graph.states.push(State::at_depth(depth + 1));
                states.push(state.clone());
            }
            graph.edges.push(Edge { transition: t as u32, to: numbers[&state] });
        }
        graph.states[next] = State { depth, first_edge, edge_count: graph.edges.len() as u32 - first_edge, is_goal };
        next += 1;
    }
    let potentials = fence.alternatives.into_iter().flat_map(|alternative| alternative.potentials).collect();
    can_walk(claim, &graph, most_work - work.min(most_work), budget).then_some(StateProof { states, potentials })
}

/// Whether the checker can follow all ways along the edges with this much work.
fn can_walk(claim: &Claim, graph: &Edges, most_work: usize, budget: &Budget) -> bool {
    let problem = &claim.problem;
    let steps_left = graph.turned_round(budget).and_then(|arriving| arriving.steps_from(graph.goals(), budget));
    let Ok(steps_left) = steps_left else { return false };
    let comparing_work = 1 + problem.net.transition_count() / 100;
    // Set 0 has the listed solutions, and set s + 1 the earlier vectors of state s.
    let (mut below, mut earlier_counts) = (Dominance::new(problem.net.transition_count()), vec![0; graph.states.len()]);
    claim.listed.iter().for_each(|counts| below.insert(0, counts.entries()));
    let mut layer: HashSet<(usize, Vec<(u32, u32)>)> =
        graph.roots.iter().map(|root| (root.1 as usize, Vec::new())).collect();
    let (mut length, mut work) = (0, 0);
    while !layer.is_empty() {
        for (state, entries) in std::mem::take(&mut layer) {
            if problem.mode == Mode::Minimal {
                work += 15 + (claim.listed.len() + earlier_counts[state]) * comparing_work;
                if below.has_below(0, &entries) || (problem.counts.is_empty() && !below.admit(state + 1, &entries)) {
                    continue;
                }
                earlier_counts[state] += usize::from(problem.counts.is_empty());
            }
            let cost: i64 = entries.iter().map(|&(t, count)| problem.costs[t as usize] * i64::from(count)).sum();
            for edge in graph.leaving(state) {
                work += 2;
                if length + 1 + steps_left[edge.to as usize] as usize <= problem.bound
                    && problem.max_cost.is_none_or(|most| cost + problem.costs[edge.transition as usize] <= most)
                {
                    let mut counts = BTreeMap::from_iter(entries.iter().copied());
                    *counts.entry(edge.transition).or_default() += 1;
                    layer.insert((edge.to as usize, counts.into_iter().collect()));
                    work += 5 + 2 * comparing_work;
                }
            }
            if work > most_work || budget.check(layer.len() * (64 + 8 * entries.len())).is_err() {
                return false;
            }
        }
        length += 1;
    }
    true
}
