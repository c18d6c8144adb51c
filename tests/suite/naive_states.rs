//! The naive reading of a problem that may have no bound: all its states, with whatever a sequence can be judged by.

use std::collections::{BTreeMap, BTreeSet};

use crate::naive::{Case, Marking};

const MOST_STATES: usize = 150;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct State {
    pub marking: Marking,
    met: Vec<bool>,
    seen: usize,
    /// Without a bound, only those of `after`.
    firings: usize,
    /// These two stay zero unless the problem limits them.
    counts: Vec<i64>,
    cost: i64,
}

/// What a supervisor knows: the states that fit what has fired.
pub type Knowledge = BTreeSet<State>;

/// What the supervisor knows, and where the plant is.
type Situation = (Knowledge, State);

/// Each transition with its fewest steps and its least cost to a goal.
pub type Moves = Vec<(usize, u128, u128)>;

pub struct Reference<'a> {
    case: &'a Case,
    pub states: BTreeSet<State>,
}

impl Case {
    pub fn first_states(&self) -> Knowledge {
        let first = |source: &Marking| State {
            marking: source.clone(),
            met: vec![false; self.waypoints.len()],
            seen: 0,
            firings: 0,
            counts: self.tally(&[]),
            cost: 0,
        };
        self.sources.iter().filter(|source| self.keeps_always(source)).map(first).collect()
    }

    /// `None` if the firing is not legal.
    pub fn step(&self, state: &State, t: usize) -> Option<State> {
        let mut next = state.clone();
        next.marking = self.transitions[t].fire(&state.marking)?;
        next.seen = self.seen_after(state.seen, t)?;
        for w in 0..next.met.len() {
            let is_due = !self.ordered || w == 0 || state.met[w - 1];
            next.met[w] |= is_due && self.contains(&self.waypoints[w], &next.marking);
        }
        next.firings += usize::from(self.has_bound || state.firings < self.after.len());
        next.counts[t] += i64::from(!self.counts.is_empty());
        next.cost = self.max_cost.map_or(0, |_| state.cost.saturating_add(self.costs[t]));
        let is_legal = self.keeps_always(&next.marking)
            && self.after.get(state.firings).is_none_or(|&forced| forced == t)
            && (!self.has_bound || next.firings <= self.bound)
            && self.max_cost.is_none_or(|most| next.cost <= most);
        is_legal.then_some(next)
    }

    pub fn is_goal(&self, state: &State) -> bool {
        self.contains(&self.target, &state.marking)
            && !state.met.contains(&false)
            && state.seen == self.word_length()
            && state.firings >= self.after.len()
            && self.counts.iter().all(|condition| self.holds(condition, &state.counts))
    }

    /// The members from which the firing is legal, moved on.
    pub fn known_after(&self, known: &Knowledge, t: usize) -> Knowledge {
        known.iter().filter_map(|state| self.step(state, t)).collect()
    }
}

/// The least total of `price` from `starts` to each node, by going over the edges until nothing changes.
fn least<N: Ord + Clone>(starts: Vec<N>, edges: &[(N, usize, N)], price: impl Fn(usize) -> u128) -> BTreeMap<N, u128> {
    let mut least = BTreeMap::from_iter(starts.into_iter().map(|start| (start, 0)));
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (from, t, to) in edges {
            let Some(total) = least.get(from).map(|before| before + price(*t)) else { continue };
            if least.get(to).is_none_or(|&known| total < known) {
                least.insert(to.clone(), total);
                has_changed = true;
            }
        }
    }
    least
}

fn reversed<N>(edges: Vec<(N, usize, N)>) -> Vec<(N, usize, N)> {
    edges.into_iter().rev().map(|(from, t, to)| (to, t, from)).collect()
}

impl<'a> Reference<'a> {
    /// `None` if the states are too many.
    pub fn of(case: &'a Case) -> Option<Self> {
        let mut states = BTreeSet::new();
        let mut open = Vec::from_iter(case.first_states());
        while let Some(state) = open.pop() {
            if states.len() > MOST_STATES {
                return None;
            } else if states.insert(state.clone()) {
                open.extend((0..case.names.len()).filter_map(|t| case.step(&state, t)));
            }
        }
        Some(Self { case, states })
    }

    fn edges(&self) -> Vec<(State, usize, State)> {
        let mut edges = Vec::new();
        for from in &self.states {
            for t in 0..self.case.names.len() {
                let to = self.case.step(from, t).filter(|to| self.states.contains(to));
                edges.extend(to.map(|to| (from.clone(), t, to)));
            }
        }
        edges
    }

    fn goals(&self) -> Vec<State> {
        self.states.iter().filter(|state| self.case.is_goal(state)).cloned().collect()
    }

    fn reached(&self, edges: &[(State, usize, State)], price: impl Fn(usize) -> u128) -> BTreeMap<State, u128> {
        least(self.case.first_states().intersection(&self.states).cloned().collect(), edges, price)
    }

    fn least_of_solutions(&self, price: impl Fn(usize) -> u128) -> Option<u128> {
        let reached = self.reached(&self.edges(), price);
        self.goals().iter().map(|goal| reached[goal]).min()
    }

    pub fn least_length(&self) -> Option<u128> {
        self.least_of_solutions(|_| 1)
    }

    pub fn least_cost(&self) -> Option<u128> {
        self.least_of_solutions(|t| self.case.costs[t] as u128)
    }

    /// Whether some solution fires the transition, and whether some does not.
    pub fn uses(&self, transition: usize) -> (bool, bool) {
        let finishing = least(self.goals(), &reversed(self.edges()), |_| 1);
        let in_some = self.edges().iter().any(|(_, t, to)| *t == transition && finishing.contains_key(to));
        (in_some, self.least_of_solutions(|t| (t == transition).into()) == Some(0))
    }

    /// Each with the fewest firings that lead there.
    pub fn markings(&self, on_the_way: bool) -> BTreeMap<Marking, usize> {
        let finishing = least(self.goals(), &reversed(self.edges()), |_| 1);
        let mut markings = BTreeMap::new();
        for (state, depth) in self.reached(&self.edges(), |_| 1) {
            if self.case.is_goal(&state) || (on_the_way && finishing.contains_key(&state)) {
                let known = markings.entry(state.marking).or_insert(usize::MAX);
                *known = (depth as usize).min(*known);
            }
        }
        markings
    }

    /// The states that are safe for a supervisor who sees the state.
    pub fn safe_part(&self) -> Self {
        let singly = self.states.iter().map(|state| BTreeSet::from([state.clone()])).collect();
        Self { case: self.case, states: self.safe_among(singly).into_iter().flatten().collect() }
    }

    /// What a firing leads to. `None` if it is enabled in no member, and `Some(None)` if it is illegal from one in which it is.
    fn outcome(&self, known: &Knowledge, t: usize) -> Option<Option<Knowledge>> {
        let enabling = known.iter().filter(|state| self.case.transitions[t].fire(&state.marking).is_some());
        let next = Vec::from_iter(enabling.map(|state| self.case.step(state, t)));
        (!next.is_empty()).then(|| next.into_iter().collect())
    }

    /// The firings of each member that keep to these sets.
    fn edges_within(&self, sets: &BTreeSet<Knowledge>) -> Vec<(Situation, usize, Situation)> {
        let mut edges = Vec::new();
        for known in sets {
            for t in 0..self.case.names.len() {
                let Some(next) = self.outcome(known, t).flatten().filter(|next| sets.contains(next)) else { continue };
                for state in known {
                    edges.extend(
                        self.case.step(state, t).map(|to| ((known.clone(), state.clone()), t, (next.clone(), to))),
                    );
                }
            }
        }
        edges
    }

    fn left_within(
        &self,
        sets: &BTreeSet<Knowledge>,
        price: impl Fn(usize) -> u128,
    ) -> BTreeMap<(Knowledge, State), u128> {
        let members = sets.iter().flat_map(|known| known.iter().map(|state| (known.clone(), state.clone())));
        least(
            members.filter(|member| self.case.is_goal(&member.1)).collect(),
            &reversed(self.edges_within(sets)),
            price,
        )
    }

    /// The definition: the largest family that no uncontrollable firing leaves, and in which every member can finish.
    fn safe_among(&self, mut sets: BTreeSet<Knowledge>) -> BTreeSet<Knowledge> {
        loop {
            let finishing = self.left_within(&sets, |_| 1);
            let is_safe = |known: &&Knowledge| {
                let is_past = known.iter().any(|state| state.firings < self.case.after.len());
                let mut outcomes = self.case.uncontrollable.iter().filter_map(|&t| self.outcome(known, t));
                (is_past || outcomes.all(|next| next.is_some_and(|next| sets.contains(&next))))
                    && known.iter().all(|state| finishing.contains_key(&((*known).clone(), state.clone())))
            };
            let safe: BTreeSet<Knowledge> = sets.iter().filter(is_safe).cloned().collect();
            if safe == sets {
                return safe;
            }
            sets = safe;
        }
    }

    /// Whether that is safe, where some firings cannot be stopped, and the moves. `None` if the sets are too many.
    pub fn moves(&self, known: &Knowledge) -> Option<(Option<bool>, Moves)> {
        let cost = |t: usize| self.case.costs[t] as u128;
        let is_supervised = !self.case.uncontrollable.is_empty();
        let mut sets = BTreeSet::new();
        let mut open = vec![known.clone()];
        if !is_supervised {
            open = known.iter().map(|state| BTreeSet::from([state.clone()])).collect();
        }
        let roots = open.clone();
        while let Some(set) = open.pop() {
            if sets.len() > MOST_STATES {
                return None;
            } else if sets.insert(set.clone()) {
                open.extend((0..self.case.names.len()).filter_map(|t| self.outcome(&set, t).flatten()));
            }
        }
        if is_supervised {
            sets = self.safe_among(sets);
        }
        let (steps_left, cost_left) = (self.left_within(&sets, |_| 1), self.left_within(&sets, cost));
        let mut moves = BTreeMap::new();
        for ((from, _), t, to) in self.edges_within(&sets) {
            if roots.contains(&from) && steps_left.contains_key(&to) {
                let best = moves.entry(t).or_insert((t, u128::MAX, u128::MAX));
                *best = (t, best.1.min(steps_left[&to] + 1), best.2.min(cost_left[&to] + cost(t)));
            }
        }
        Some((is_supervised.then(|| !known.is_empty() && sets.contains(known)), moves.into_values().collect()))
    }
}
