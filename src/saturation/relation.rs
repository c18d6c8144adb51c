//! Some transitions as one relation between markings, in which they share what they do alike on the lower levels.

use hashbrown::HashMap;

use crate::control::{Budget, StopReason};
use crate::model::Transition;

/// What a transition asks of one place, and does to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Effect {
    pub level: usize,
    pub least: i64,
    pub most: i64,
    pub change: i64,
}

impl Effect {
    #[inline]
    pub fn allows(&self, tokens: i64) -> bool {
        self.least <= tokens && tokens <= self.most
    }

    pub fn reversed(&self) -> Self {
        let Self { level, least, most, change } = *self;
        Self { level, least: least + change, most: most.saturating_add(change), change: -change }
    }

    /// Those of one transition, from the top down.
    pub fn all_of(transition: &Transition, level_of: &[usize]) -> Vec<Self> {
        let neutral = |place: usize| Self { level: level_of[place], least: 0, most: i64::MAX, change: 0 };
        let mut effects = Vec::new();
        effects.extend(transition.pre.iter().map(|&(place, weight)| Self { least: weight, ..neutral(place) }));
        effects.extend(transition.inhibit.iter().map(|&(place, weight)| Self { most: weight - 1, ..neutral(place) }));
        effects.extend(transition.effect.iter().map(|&(place, change)| Self { change, ..neutral(place) }));
        effects.sort_unstable();
        effects.dedup_by(|next, first| {
            let is_same_place = next.level == first.level;
            if is_same_place {
                first.least = first.least.max(next.least);
                first.most = first.most.min(next.most);
                first.change += next.change;
            }
            is_same_place
        });
        effects
    }
}

/// The number of a [`Choice`]: what is left to do of some transitions.
pub type Rest = u32;

pub const NO_FIRING: Rest = 0;
/// The firing is done, and leaves the lower levels as they are.
pub const IDENTITY: Rest = 1;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Choice {
    pub level: usize,
    /// For those that touch this level.
    pub branches: Vec<(Effect, Rest)>,
    /// Those that touch only lower ones.
    pub others: Rest,
}

#[derive(Debug)]
pub struct Relation {
    pub choices: Vec<Choice>,
    pub root: Rest,
    /// By level, the choice of the transitions whose top it is.
    tops: Vec<Rest>,
    /// The levels from here on are the top of no transition.
    pub bottom: usize,
    /// From here on it has two numbers for each choice, by which the cache knows its operations.
    pub first_operation: u32,
}

impl Relation {
    pub fn new(
        mut transitions: Vec<Vec<Effect>>,
        levels: usize,
        first_operation: u32,
        budget: &Budget,
    ) -> Result<Self, StopReason> {
        transitions.retain(|effects| effects.iter().any(|effect| effect.change != 0));
        transitions.sort_unstable();
        let mut relation = Self {
            choices: vec![Choice::default(); 2],
            root: NO_FIRING,
            tops: vec![NO_FIRING; levels],
            bottom: 0,
            first_operation,
        };
        relation.root = relation.add(&transitions, 0, &mut HashMap::new(), budget)?;
        let mut rest = relation.root;
        while rest != NO_FIRING {
            let choice = &relation.choices[rest as usize];
            relation.tops[choice.level] = rest;
            relation.bottom = choice.level + 1;
            rest = choice.others;
        }
        Ok(relation)
    }

    /// The transitions are in order, and agree on their first `done` effects.
    fn add(
        &mut self,
        transitions: &[Vec<Effect>],
        done: usize,
        numbers: &mut HashMap<Choice, Rest>,
        budget: &Budget,
    ) -> Result<Rest, StopReason> {
        let (finished, open) = transitions.split_at(transitions.partition_point(|effects| effects.len() == done));
        let mut others = if finished.is_empty() { NO_FIRING } else { IDENTITY };
        for on_level in open.chunk_by(|a, b| a[done].level == b[done].level).rev() {
            let mut branches = Vec::new();
            for alike in on_level.chunk_by(|a, b| a[done] == b[done]) {
                budget.spend(200)?;
                branches.push((alike[0][done], self.add(alike, done + 1, numbers, budget)?));
            }
            let choice = Choice { level: on_level[0][done].level, branches, others };
            others = *numbers.entry(choice).or_insert_with_key(|choice| {
                self.choices.push(choice.clone());
                self.choices.len() as Rest - 1
            });
        }
        Ok(others)
    }

    /// Of the transitions whose top is this level.
    #[inline]
    pub fn branches_at(&self, level: usize) -> &[(Effect, Rest)] {
        &self.choices[self.tops[level] as usize].branches
    }

    #[inline]
    pub fn operation(&self, rest: Rest, saturates: bool) -> u32 {
        self.first_operation + 2 * rest + u32::from(saturates)
    }
}
