//! Every state that can still be reached within the bound, with what it takes to finish from there.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::engine::interface::budget::Budget;
use crate::model::{Counts, Marking, Predicate, Problem, Progress};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Move {
    pub transition: usize,
    /// The least of each, on its own, with the move itself.
    pub steps_left: usize,
    pub cost_left: i64,
}

/// All that the future depends on, besides the steps and the cost that are left.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct Key {
    marking: Marking,
    progress: Progress,
    /// Of the transitions that `counts` looks at.
    firings: Vec<i64>,
}

#[derive(Debug)]
pub struct Table {
    /// What had fired when it was made.
    after: Vec<u32>,
    /// The transitions that `counts` looks at, in order.
    counted: Vec<usize>,
    numbers: HashMap<Key, usize>,
    /// By state, `(transition, state)`.
    edges: Vec<Vec<(usize, usize)>>,
    /// By state, the ways to finish that no other beats in both `(steps, cost)`; the shortest first.
    ways: Vec<Vec<(usize, i64)>>,
}

impl Table {
    /// `None` if it would be too large, or a limit comes first. `states` are those that `after` leads to.
    pub fn new(problem: &Problem, after: &[u32], states: &[(Marking, Progress)], budget: &Budget) -> Option<Self> {
        let (net, constraint) = (problem.net(), Predicate::conjunction(&problem.counts));
        let mut counted: Vec<usize> =
            constraint.atoms().iter().flat_map(|atom| &atom.terms).map(|term| term.0).collect();
        counted.sort_unstable();
        counted.dedup();
        let mut table =
            Self { after: after.to_vec(), counted, numbers: HashMap::new(), edges: Vec::new(), ways: Vec::new() };
        let mut open: Vec<(Key, usize)> = table.keys(after, states).map(|key| (key, after.len())).collect();
        table.numbers.extend(open.iter().map(|(key, _)| key.clone()).zip(0..));
        let (mut work, mut counts) = (0, vec![0; net.transition_count()]);
        while let Some((key, depth)) = open.get(table.edges.len()).cloned() {
            let mut leaving = Vec::new();
            for (t, transition) in net.arcs.iter().enumerate() {
                if depth == problem.bound || !transition.is_enabled(&key.marking) {
                    continue;
                }
                let mut next = key.clone();
                transition.apply(&mut next.marking, 1);
                work += 30 + net.place_count();
                if problem.keeps_always(&next.marking) {
                    next.progress = problem.advance(key.progress, &next.marking);
                    if let Ok(field) = table.counted.binary_search(&t) {
                        next.firings[field] += 1;
                    }
                    let number = *table.numbers.entry(next.clone()).or_insert(open.len());
                    if number == open.len() {
                        open.push((next, depth + 1));
                    }
                    leaving.push((t, number));
                }
            }
            table.counted.iter().zip(&key.firings).for_each(|(&t, &count)| counts[t] = count);
            let is_goal = key.progress == problem.full_progress() && problem.target.contains(&key.marking);
            table.ways.push(if is_goal && constraint.holds(&counts) { vec![(0, 0)] } else { Vec::new() });
            table.edges.push(leaving);
            work += net.transition_count();
            if work > budget.tuning().most_table_work
                || budget.check(open.len() * (16 * net.place_count() + 200)).is_err()
            {
                return None;
            }
        }
        table.find_ways(problem, problem.bound - after.len(), budget.tuning().most_table_work).then_some(table)
    }

    /// Works back from the goals one step at a time. Says whether that was within the limit.
    fn find_ways(&mut self, problem: &Problem, most_steps: usize, most_work: usize) -> bool {
        let mut arriving = vec![Vec::new(); self.edges.len()];
        for (from, leaving) in self.edges.iter().enumerate() {
            leaving.iter().for_each(|&(t, to)| arriving[to].push((t, from)));
        }
        let goals = (0..self.ways.len()).filter(|&state| !self.ways[state].is_empty());
        let (mut improved, mut work): (BTreeMap<usize, i64>, _) = (goals.map(|goal| (goal, 0)).collect(), 0);
        for steps in 1..=most_steps {
            for (state, cost) in std::mem::take(&mut improved) {
                work += arriving[state].len();
                for &(t, from) in &arriving[state] {
                    let through = cost + problem.costs[t];
                    if self.ways[from].last().is_none_or(|&(_, least)| through < least) {
                        improved.entry(from).and_modify(|least| *least = through.min(*least)).or_insert(through);
                    }
                }
            }
            improved.iter().for_each(|(&state, &cost)| self.ways[state].push((steps, cost)));
            if improved.is_empty() || work > most_work {
                break;
            }
        }
        work <= most_work
    }

    pub fn covers(&self, after: &[u32]) -> bool {
        after.starts_with(&self.after)
    }

    /// `None` unless it covers `after`, which leads to `states` and is shorter than the bound.
    pub fn moves(&self, problem: &Problem, after: &[u32], states: &[(Marking, Progress)]) -> Option<Vec<Move>> {
        if !self.covers(after) {
            return None;
        }
        let (spent, mut moves) = (problem.cost(&Counts::of_sequence(after)), BTreeMap::new());
        for key in self.keys(after, states) {
            for &(transition, to) in &self.edges[*self.numbers.get(&key)?] {
                for &(steps, cost) in self.ways[to].iter().take_while(|way| after.len() + way.0 < problem.bound) {
                    let (steps_left, cost_left) = (steps + 1, cost + problem.costs[transition]);
                    if problem.max_cost.is_none_or(|most| spent + cost_left <= most) {
                        let best = moves.entry(transition).or_insert(Move { transition, steps_left, cost_left });
                        (best.steps_left, best.cost_left) =
                            (steps_left.min(best.steps_left), cost_left.min(best.cost_left));
                    }
                }
            }
        }
        Some(moves.into_values().collect())
    }

    fn keys(&self, after: &[u32], states: &[(Marking, Progress)]) -> impl Iterator<Item = Key> {
        let fired = Counts::of_sequence(after);
        let firings: Vec<i64> = self.counted.iter().map(|&t| fired.get(t).into()).collect();
        states.iter().map(move |(marking, progress)| Key {
            marking: marking.clone(),
            progress: *progress,
            firings: firings.clone(),
        })
    }
}
