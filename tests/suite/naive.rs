//! A deliberately naive reading of the problem: try every sequence. It shares no code with the crate.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::Vector;

pub type Marking = Vec<i64>;

#[derive(Debug, Clone)]
pub struct Transition {
    /// By place. An inhibitor weight of `None` is no arc.
    pub pre: Vec<i64>,
    pub post: Vec<i64>,
    pub inhibit: Vec<Option<i64>>,
}

#[derive(Debug, Clone)]
pub enum Condition {
    Compare(Vec<i64>, &'static str, i64),
    Deadlock,
    Stuck,
    Enabled(Vec<usize>),
    Not(Box<Condition>),
    And(Vec<Condition>),
    Or(Vec<Condition>),
}

#[derive(Debug, Clone)]
pub enum Member {
    Exactly(Marking),
    Where(Condition),
}

#[derive(Debug, Clone)]
pub struct Case {
    pub places: Vec<String>,
    pub names: Vec<String>,
    pub transitions: Vec<Transition>,
    pub sources: Vec<Marking>,
    pub bound: usize,
    pub target: Vec<Member>,
    pub waypoints: Vec<Vec<Member>>,
    pub ordered: bool,
    pub always: Vec<Condition>,
    pub counts: Vec<Condition>,
    pub costs: Vec<i64>,
    pub max_cost: Option<i64>,
    pub mode: &'static str,
    pub after: Vec<usize>,
    /// If not, the spec leaves `bound` out.
    pub has_bound: bool,
    /// By transition; empty if all are silent.
    pub events: Vec<Option<&'static str>>,
    pub observed: Option<Vec<&'static str>>,
    pub uncontrollable: Vec<usize>,
    /// By place, the tokens that the spec writes for each token here: 1, or one large number. Empty if all are 1.
    pub units: Vec<i64>,
}

impl Transition {
    pub fn fire(&self, marking: &[i64]) -> Option<Marking> {
        let allows = |p: usize| marking[p] >= self.pre[p] && self.inhibit[p].is_none_or(|weight| marking[p] < weight);
        (0..marking.len())
            .all(allows)
            .then(|| (0..marking.len()).map(|p| marking[p] - self.pre[p] + self.post[p]).collect())
    }
}

impl Case {
    pub fn holds(&self, condition: &Condition, values: &[i64]) -> bool {
        match condition {
            Condition::Compare(weights, relation, constant) => {
                let sum: i128 = weights.iter().zip(values).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum();
                let constant = i128::from(*constant);
                match *relation {
                    "<=" => sum <= constant,
                    "<" => sum < constant,
                    "=" => sum == constant,
                    "!=" => sum != constant,
                    ">=" => sum >= constant,
                    _ => sum > constant,
                }
            }
            Condition::Deadlock => self.transitions.iter().all(|transition| transition.fire(values).is_none()),
            Condition::Stuck => {
                let mut successors = self.transitions.iter().filter_map(|transition| transition.fire(values));
                successors.all(|next| !self.always.iter().all(|condition| self.holds(condition, &next)))
            }
            Condition::Enabled(any) => any.iter().any(|&t| self.transitions[t].fire(values).is_some()),
            Condition::Not(inner) => !self.holds(inner, values),
            Condition::And(parts) => parts.iter().all(|part| self.holds(part, values)),
            Condition::Or(parts) => parts.iter().any(|part| self.holds(part, values)),
        }
    }

    pub fn contains(&self, set: &[Member], marking: &[i64]) -> bool {
        set.iter().any(|member| match member {
            Member::Exactly(exact) => exact == marking,
            Member::Where(condition) => self.holds(condition, marking),
        })
    }

    /// Tries every way of giving the waypoints from `first` on a step from `earliest` on.
    fn meets_waypoints(&self, markings: &[Marking], first: usize, earliest: usize) -> bool {
        first == self.waypoints.len()
            || (earliest..markings.len()).any(|step| {
                self.contains(&self.waypoints[first], &markings[step])
                    && self.meets_waypoints(markings, first + 1, if self.ordered { step + 1 } else { 1 })
            })
    }

    pub fn tally(&self, sequence: &[usize]) -> Vec<i64> {
        (0..self.transitions.len()).map(|t| sequence.iter().filter(|&&fired| fired == t).count() as i64).collect()
    }

    pub fn cost(&self, counts: &[i64]) -> i64 {
        counts.iter().zip(&self.costs).map(|(count, cost)| count.saturating_mul(*cost)).fold(0, i64::saturating_add)
    }

    pub fn keeps_always(&self, marking: &[i64]) -> bool {
        self.always.iter().all(|condition| self.holds(condition, marking))
    }

    /// How much of the word has been seen once the transition has fired. `None` if it shows another event.
    pub fn seen_after(&self, seen: usize, t: usize) -> Option<usize> {
        match (&self.observed, self.events.get(t)) {
            (Some(word), Some(Some(event))) => (word.get(seen) == Some(event)).then_some(seen + 1),
            _ => Some(seen),
        }
    }

    pub fn word_length(&self) -> usize {
        self.observed.as_ref().map_or(0, Vec::len)
    }

    pub fn unit(&self, place: usize) -> i64 {
        self.units.get(place).copied().unwrap_or(1)
    }

    /// Every sequence that solves the problem, by its counts.
    pub fn sequences(&self) -> BTreeMap<Vec<i64>, BTreeSet<Vec<usize>>> {
        let mut found = BTreeMap::<_, BTreeSet<_>>::new();
        let mut open: Vec<(Vec<usize>, Vec<Marking>)> =
            self.sources.iter().map(|source| (vec![], vec![source.clone()])).collect();
        while let Some((sequence, markings)) = open.pop() {
            let (last, counts) = (markings.last().unwrap(), self.tally(&sequence));
            if !self.keeps_always(last) {
                continue;
            }
            if sequence.starts_with(&self.after)
                && sequence.iter().try_fold(0, |seen, &t| self.seen_after(seen, t)) == Some(self.word_length())
                && self.contains(&self.target, last)
                && self.meets_waypoints(&markings, 0, 1)
                && self.allows(&counts)
            {
                found.entry(counts).or_default().insert(sequence.clone());
            }
            for (t, transition) in self.transitions.iter().enumerate().filter(|_| sequence.len() < self.bound) {
                if let Some(next) = transition.fire(last) {
                    open.push(([&sequence[..], &[t]].concat(), [&markings[..], &[next]].concat()));
                }
            }
        }
        found
    }

    /// The counts of `sequences`, for problems with too many of those. Sequences that agree in their
    /// counts, their marking and a choice of the waypoints met so far are tried once.
    pub fn vectors(&self) -> BTreeSet<Vec<i64>> {
        let start = |source: &Marking| (self.tally(&[]), source.clone(), vec![false; self.waypoints.len()], 0);
        let (mut found, mut layer) = (BTreeSet::new(), BTreeSet::from_iter(self.sources.iter().map(start)));
        for length in 0..=self.bound {
            let mut next = BTreeSet::new();
            for (counts, marking, met, seen) in layer {
                if !self.keeps_always(&marking) {
                    continue;
                }
                if length >= self.after.len()
                    && seen == self.word_length()
                    && self.contains(&self.target, &marking)
                    && !met.contains(&false)
                    && self.allows(&counts)
                {
                    found.insert(counts.clone());
                }
                for (t, transition) in self.transitions.iter().enumerate() {
                    let is_allowed = self.after.get(length).is_none_or(|&forced| forced == t);
                    let Some(after) = transition.fire(&marking).filter(|_| is_allowed) else { continue };
                    let Some(seen) = self.seen_after(seen, t) else { continue };
                    let mut counts = counts.clone();
                    counts[t] += 1;
                    let meets =
                        |w: usize| (!self.ordered || w == 0 || met[w - 1]) && self.contains(&self.waypoints[w], &after);
                    next.insert((
                        counts.clone(),
                        after.clone(),
                        (0..met.len()).map(|w| met[w] || meets(w)).collect(),
                        seen,
                    ));
                    next.insert((counts, after.clone(), met.clone(), seen));
                }
            }
            layer = next;
        }
        found
    }

    pub fn allows(&self, counts: &[i64]) -> bool {
        self.counts.iter().all(|condition| self.holds(condition, counts))
            && self.max_cost.is_none_or(|most| self.cost(counts) <= most)
    }

    /// The vectors that the mode picks, each with whether it is minimal, in the order of a result.
    pub fn answer(&self) -> Vec<(Vector, bool)> {
        let mut all: Vec<Vec<i64>> = self.vectors().into_iter().rev().collect();
        let length = |counts: &[i64]| counts.iter().sum::<i64>();
        all.sort_by_key(|counts| length(counts));
        let is_minimal = |counts: &Vec<i64>| {
            !all.iter().any(|other| other != counts && other.iter().zip(counts).all(|(a, b)| a <= b))
        };
        let is_picked = |counts: &&Vec<i64>| match self.mode {
            "minimal" => is_minimal(counts),
            "shortest" => all.iter().all(|other| length(other) >= length(counts)),
            "cheapest" => all.iter().all(|other| self.cost(other) >= self.cost(counts)),
            _ => true,
        };
        all.iter().filter(is_picked).map(|counts| (self.named(counts), is_minimal(counts))).collect()
    }

    pub fn named(&self, counts: &[i64]) -> Vector {
        self.names
            .iter()
            .zip(counts)
            .filter(|&(_, &count)| count > 0)
            .map(|(name, &count)| (name.clone(), count as u64))
            .collect()
    }
}
