//! Phase two: the count vectors along the routes, one length at a time.
//!
//! A *prefix* is a count vector with the state that it leads to. Each is stored and extended once,
//! however many orders lead to it. Only two lengths of prefixes are kept; of the earlier ones there
//! remain a parent and a transition each, from which a witness is read backwards.

use super::pruning::{Fate, Prefix, Pruning};
use super::routes::Routes;
use super::sleep::SleepSets;
use super::truncation::Truncation;
use crate::analysis::packed::{KeySet, Layout};
use crate::engine::interface::sink::Sink;
use crate::engine::interface::task::{Aim, Halt, Task};
use crate::model::Witness;

/// Prefixes between checkpoints.
const CHECK_EVERY: usize = 1024;

/// The prefixes of one length. A key has a field for each transition of the routes, then the state.
struct Layer {
    keys: KeySet,
    /// For each prefix; `None` if costs do not matter.
    costs: Option<Vec<i64>>,
    /// For each prefix, the steps from its state that it need not take.
    asleep: Vec<u64>,
    /// Where this layer's entries start in the trail.
    trail_start: usize,
}

impl Layer {
    fn cost(&self, prefix: u32) -> i64 {
        self.costs.as_ref().map_or(0, |costs| costs[prefix as usize])
    }

    fn push(&mut self, cost: i64, asleep: u64) {
        if let Some(costs) = &mut self.costs {
            costs.push(cost);
        }
        self.asleep.push(asleep);
    }

    fn clear(&mut self, words: usize) {
        self.keys.clear(words);
        if let Some(costs) = &mut self.costs {
            costs.clear();
        }
        self.asleep.clear();
    }

    fn bytes(&self) -> usize {
        let costs = self.costs.as_ref().map_or(0, Vec::capacity);
        self.keys.bytes() + (costs + self.asleep.capacity()) * 8 + self.keys.len() * 4
    }
}

/// Room for this count of every transition, and for more if that takes no more words.
fn layout_for(routes: &Routes, count: u64) -> Layout {
    let holding =
        |most: u64| Layout::new(routes.transitions.iter().map(|_| most).chain([routes.steps_left.len() as u64]));
    let least = holding(count);
    let roomier = (1..20).map(|doublings| holding(count << doublings));
    roomier.take_while(|layout| layout.words() == least.words()).last().unwrap_or(least)
}

pub struct Walk<'a> {
    task: &'a Task,
    routes: &'a Routes,
    bound: usize,
    other_bytes: usize,
    layout: Layout,
    layer: Layer,
    next: Layer,
    /// For every prefix so far, its parent's index here and its last transition. The first entries
    /// stand for the roots, in their order.
    trail: Vec<(u32, u32)>,
    pruning: Pruning<'a>,
    sleep: SleepSets,
    truncation: &'a Truncation,
}

impl<'a> Walk<'a> {
    pub fn new(
        task: &'a Task,
        routes: &'a Routes,
        bound: usize,
        truncation: &'a Truncation,
        other_bytes: usize,
    ) -> Self {
        let layout = layout_for(routes, 3);
        let costs = routes.cost_left.is_some().then(Vec::new);
        let empty_layer =
            || Layer { keys: KeySet::new(layout.words()), costs: costs.clone(), asleep: Vec::new(), trail_start: 0 };
        let (mut layer, next) = (empty_layer(), empty_layer());
        let mut key = vec![0; layout.words()];
        for &(_, state) in &routes.roots {
            layout.set(&mut key, routes.transitions.len(), state.into());
            layer.keys.intern(&key);
            layer.push(0, 0);
        }
        let (trail, pruning) = (vec![(0, 0); routes.roots.len()], Pruning::new(task, routes, bound, truncation));
        Self {
            task,
            routes,
            bound,
            other_bytes,
            layout,
            layer,
            next,
            trail,
            pruning,
            sleep: SleepSets::default(),
            truncation,
        }
    }

    pub fn cost(&self, prefix: u32) -> i64 {
        self.layer.cost(prefix)
    }

    fn state_field(&self) -> usize {
        self.routes.transitions.len()
    }

    /// The layer's solutions, each vector once and in the order of the result, and the prefixes to extend.
    pub fn sort_out(&mut self, length: usize, sink: &Sink) -> Result<(Vec<u32>, Vec<u32>), Halt> {
        let (mut solutions, mut extensible, mut entries) = (Vec::new(), Vec::new(), Vec::new());
        for prefix in 0..self.layer.keys.len() as u32 {
            if (prefix as usize).is_multiple_of(CHECK_EVERY) {
                sink.checkpoint_using(self.bytes())?;
            }
            let state = self.layout.get(self.layer.keys.key(prefix), self.state_field()) as usize;
            let has_rivals = self.routes.has_several_depths(state);
            if self.pruning.reads_entries(has_rivals) {
                self.read_entries(prefix, &mut entries);
            }
            let (cost, steps_left) = (self.layer.cost(prefix), self.bound - length);
            let view = Prefix { entries: &entries, state, has_rivals, cost, steps_left };
            let fate = self.pruning.fate(&view);
            let solves = fate == Fate::KeepsCounts && self.routes.steps_left[state] == 0;
            if solves {
                solutions.push(prefix);
            }
            if fate != Fate::Dropped && (!solves || self.task.aim.wants_dominated()) {
                extensible.push(prefix);
            }
        }
        let keys = &self.layer.keys;
        solutions.sort_unstable_by(|&a, &b| keys.key(b).cmp(keys.key(a)));
        solutions.dedup_by(|a, b| {
            let mut same_vector = true;
            self.layout.differences(keys.key(*a), keys.key(*b), |field| same_vector &= field == self.state_field());
            same_vector
        });
        if self.task.aim == Aim::Minimal && !extensible.is_empty() {
            for &solution in &solutions {
                self.read_entries(solution, &mut entries);
                self.pruning.note_solution(&entries);
            }
        }
        Ok((solutions, extensible))
    }

    fn read_entries(&self, prefix: u32, entries: &mut Vec<(u32, u32)>) {
        entries.clear();
        self.layout.entries(self.layer.keys.key(prefix), |field, count| {
            if field != self.state_field() {
                entries.push((self.routes.transitions[field], count as u32));
            }
        });
    }

    /// Makes the next layer the current one.
    pub fn extend(&mut self, extensible: &[u32], length: usize, ceiling: Option<i64>, sink: &Sink) -> Result<(), Halt> {
        let (routes, state_field) = (self.routes, self.state_field());
        self.next.clear(self.layout.words());
        if self.task.options.switches.sleep_sets {
            self.sleep.wake_if_worthwhile(routes, self.trail.len());
        }
        self.next.trail_start = self.trail.len();
        let mut key = Vec::new();
        for (done, &prefix) in extensible.iter().enumerate() {
            if done % CHECK_EVERY == 0 {
                sink.checkpoint_using(self.bytes())?;
            }
            let state = self.layout.get(self.layer.keys.key(prefix), state_field) as usize;
            let asleep = self.layer.asleep[prefix as usize];
            for (index, step) in routes.leaving(state).iter().enumerate() {
                if length + 1 + step.left as usize > self.bound {
                    self.truncation.note();
                    break;
                }
                if asleep >> index.min(63) & 1 == 1 {
                    continue;
                }
                let (field, transition) = (step.field as usize, routes.transitions[step.field as usize]);
                let cost = self.layer.cost(prefix) + self.task.problem.costs[transition as usize];
                if let (Some(cost_left), Some(ceiling)) = (&routes.cost_left, ceiling)
                    && cost.saturating_add(cost_left[step.to as usize]) > ceiling
                {
                    continue;
                }
                let count = self.layout.get(self.layer.keys.key(prefix), field) + 1;
                if !self.layout.fits(field, count) {
                    self.widen(count);
                }
                key.clear();
                key.extend_from_slice(self.layer.keys.key(prefix));
                self.layout.set(&mut key, field, count);
                self.layout.set(&mut key, state_field, step.to.into());
                if self.next.keys.intern(&key).1 {
                    self.trail.push((self.layer.trail_start as u32 + prefix, transition));
                    self.next.push(cost, self.sleep.after(routes, state, index));
                }
            }
        }
        std::mem::swap(&mut self.layer, &mut self.next);
        Ok(())
    }

    fn widen(&mut self, count: u64) {
        let wider = layout_for(self.routes, count);
        self.layer.keys.repack(&self.layout, &wider);
        self.next.keys.repack(&self.layout, &wider);
        self.layout = wider;
    }

    pub fn witness(&self, prefix: u32, length: usize) -> Witness {
        let mut at = self.layer.trail_start + prefix as usize;
        let mut sequence = vec![0; length];
        for slot in sequence.iter_mut().rev() {
            (at, *slot) = (self.trail[at].0 as usize, self.trail[at].1);
        }
        Witness { source: self.routes.roots[at].0, sequence }
    }

    fn bytes(&self) -> usize {
        let layers = self.layer.bytes() + self.next.bytes();
        self.other_bytes + layers + self.trail.capacity() * 8 + self.pruning.bytes() + self.sleep.bytes()
    }
}
