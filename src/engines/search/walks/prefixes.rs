//! The walk with single vectors.
//!
//! A *prefix* is a count vector with the state that it leads to. Each is stored and extended once,
//! however many orders lead to it. Only two lengths of prefixes are kept; of the earlier ones there
//! remain a parent and a transition each, from which a witness is read backwards.

use super::dominance::PrefixDominance;
use super::landmarks::RouteLandmarks;
use super::routes::Routes;
use super::sums::Fate;
use super::walk::{Phase, Slice, WalkContext};
use crate::collections::dominance::Dominance;
use crate::collections::key_set::KeySet;
use crate::collections::packed::Layout;
use crate::control::tuning::percent;
use crate::control::{StopReason, ticks};
use crate::engines::interface::task::Aim;
use crate::model::{Counts, Witness};

/// The solutions' set among the minimal vectors; class c has set c + 1.
const SOLUTIONS: usize = 0;

/// The prefixes of one length. A key has a field for each transition of the routes, then the state.
struct Layer {
    keys: KeySet,
    /// For each prefix; `None` if costs do not matter.
    costs: Option<Vec<i64>>,
    /// Where this layer's entries start in the trail.
    trail_start: usize,
}

impl Layer {
    fn new(words: usize, has_costs: bool, trail_start: usize) -> Self {
        Self { keys: KeySet::new(words), costs: if has_costs { Some(Vec::new()) } else { None }, trail_start }
    }

    fn cost(&self, prefix: u32) -> i64 {
        self.costs.as_ref().map_or(0, |costs| costs[prefix as usize])
    }

    fn push(&mut self, cost: i64) {
        if let Some(costs) = &mut self.costs {
            costs.push(cost);
        }
    }

    fn restart(&mut self, words: usize, trail_start: usize) {
        self.keys.clear(words);
        if let Some(costs) = &mut self.costs {
            costs.clear();
        }
        self.trail_start = trail_start;
    }

    fn bytes(&self) -> usize {
        let costs = self.costs.as_ref().map_or(0, Vec::capacity);
        self.keys.bytes() + costs * 8 + self.keys.len() * 4
    }
}

/// A step from a prefix, which waits with others to be looked up in the next layer.
struct Extension {
    prefix: u32,
    field: u32,
    cost: i64,
}

/// Room for this count of every transition, and for more if that takes no more words.
fn layout_for(routes: &Routes, count: u64) -> Layout {
    let holding =
        |most: u64| Layout::new(routes.transitions.iter().map(|_| most).chain([routes.steps_left.len() as u64]));
    let least = holding(count);
    let roomier = (1..20).map(|doublings| holding(count << doublings));
    roomier.take_while(|layout| layout.words() == least.words()).last().unwrap_or(least)
}

pub struct PrefixWalk<'a> {
    context: &'a WalkContext<'a>,
    pub length: usize,
    /// Of the present length, each vector once and in the order of the result.
    pub solutions: Vec<u32>,
    extensible: Vec<u32>,
    phase: Phase,
    layout: Layout,
    layer: Layer,
    next: Layer,
    extensions: Vec<Extension>,
    /// The keys that those lead to, end to end.
    extended_keys: Vec<u64>,
    /// For every prefix so far, its parent's index here and its last transition. The first entries
    /// stand for the roots, in their order.
    trail: Vec<(u32, u32)>,
    dominance: Option<PrefixDominance>,
    /// For `minimal`: the solutions, and the unbeaten prefixes of each class.
    minimal: Dominance,
    has_solutions: bool,
    /// Worked out once the walk is large enough to repay that.
    landmarks: std::cell::OnceCell<Option<RouteLandmarks>>,
    with_landmarks: Vec<(u32, u32)>,
    /// Of the prefix being judged.
    entries: Vec<(u32, u32)>,
    sums: Vec<i128>,
}

impl<'a> PrefixWalk<'a> {
    pub fn new(context: &'a WalkContext<'a>) -> Self {
        let routes = &context.routes;
        let has_costs = context.routes.cost_left.is_some();
        let layout = layout_for(routes, 3);
        let mut layer = Layer::new(layout.words(), has_costs, 0);
        let mut key = vec![0; layout.words()];
        for &(_, state) in &routes.roots {
            layout.set(&mut key, routes.transitions.len(), state.into());
            layer.keys.intern(&key);
            layer.push(0);
        }
        Self {
            context,
            length: 0,
            solutions: Vec::new(),
            extensible: Vec::new(),
            phase: Phase::Judging(0),
            next: Layer::new(layout.words(), has_costs, routes.roots.len()),
            extensions: Vec::new(),
            extended_keys: Vec::new(),
            layout,
            layer,
            trail: vec![(0, 0); routes.roots.len()],
            dominance: PrefixDominance::new(context.task, &context.sums),
            minimal: Dominance::new(context.task.problem.net.transition_count()),
            has_solutions: false,
            landmarks: Default::default(),
            with_landmarks: Vec::new(),
            entries: Vec::new(),
            sums: vec![0; context.sums.len()],
        }
    }

    pub fn prefixes_made(&self) -> usize {
        self.trail.len()
    }

    pub fn run_slice(&mut self) -> Slice {
        match self.phase {
            Phase::Judging(done) => {
                let end = self.layer.keys.len().min(done + self.context.tuning().prefix_slice);
                for prefix in done..end {
                    self.judge(prefix as u32);
                }
                if end < self.layer.keys.len() {
                    self.phase = Phase::Judging(end);
                    return Slice::Busy;
                }
                self.finish_length();
                self.phase = Phase::Extending(0);
                Slice::LengthDone
            }
            Phase::Extending(_) if self.extensible.is_empty() => Slice::Ended,
            Phase::Extending(done) => {
                let end = self.extensible.len().min(done + self.context.tuning().prefix_slice);
                if (done..end).try_for_each(|index| self.extend(self.extensible[index])).is_err() {
                    return Slice::GaveUp;
                }
                self.add_extensions();
                self.phase = Phase::Extending(end);
                if end == self.extensible.len() {
                    if self.next.keys.len() == 0 {
                        return Slice::Ended;
                    }
                    self.start_next_length();
                }
                Slice::Busy
            }
        }
    }

    fn state_field(&self) -> usize {
        self.context.routes.transitions.len()
    }

    fn state(&self, prefix: u32) -> usize {
        self.layout.get(self.layer.keys.key(prefix), self.state_field()) as usize
    }

    #[inline]
    fn judge(&mut self, prefix: u32) {
        ticks::spend(30);
        let context = self.context;
        let state = self.state(prefix);
        let compares_vectors = self.dominance.is_some() && context.task.aim == Aim::Minimal;
        let has_rivals = compares_vectors && context.routes.has_several_depths(state);
        if !self.sums.is_empty() || self.has_solutions || has_rivals {
            self.read_entries(prefix);
        }
        if !self.sums.is_empty() {
            self.sums.fill(0);
            for &(t, count) in &self.entries {
                context.sums.add(&mut self.sums, t, count);
            }
        }
        let fate = context.sums.judge(&mut self.sums, state, context.bound - self.length);
        if fate == Fate::Dropped || (self.has_solutions && self.ends_above_a_solution(state)) {
            return;
        }
        if let Some(dominance) = &mut self.dominance {
            let class = dominance.class(state, &self.sums);
            if dominance.is_outdone(class, self.length, self.layer.cost(prefix))
                || (has_rivals && !self.minimal.admit(class + 1, &self.entries))
            {
                return;
            }
        }
        let solves = fate == Fate::KeepsCounts && context.routes.steps_left[state] == 0;
        if solves {
            self.solutions.push(prefix);
        }
        if !solves || context.task.aim.wants_dominated() {
            self.extensible.push(prefix);
        }
    }

    fn ends_above_a_solution(&mut self, state: usize) -> bool {
        let Some(Some(landmarks)) = self.landmarks.get() else {
            return self.minimal.has_below(SOLUTIONS, &self.entries);
        };
        landmarks.added_to(&self.entries, state, &self.context.routes, &mut self.with_landmarks);
        self.minimal.has_below(SOLUTIONS, &self.with_landmarks)
    }

    fn finish_length(&mut self) {
        let keys = &self.layer.keys;
        let state_field = self.state_field();
        self.solutions.sort_unstable_by(|&a, &b| keys.key(b).cmp(keys.key(a)));
        self.solutions.dedup_by(|a, b| {
            let mut same_vector = true;
            self.layout.differences(keys.key(*a), keys.key(*b), |field| same_vector &= field == state_field);
            same_vector
        });
        if self.dominance.is_some() && self.context.task.aim == Aim::Minimal && !self.extensible.is_empty() {
            for index in 0..self.solutions.len() {
                self.read_entries(self.solutions[index]);
                self.minimal.insert(SOLUTIONS, &self.entries);
                self.has_solutions = true;
            }
        }
        let tuning = self.context.tuning();
        let routes = &self.context.routes;
        let is_large = self.trail.len() > percent(routes.step_count(), tuning.landmark_wake_percent);
        if self.has_solutions && tuning.route_landmarks && is_large {
            self.landmarks.get_or_init(|| RouteLandmarks::new(routes, tuning.most_landmark_words));
        }
    }

    fn read_entries(&mut self, prefix: u32) {
        let transitions = &self.context.routes.transitions;
        self.entries.clear();
        self.layout.entries(self.layer.keys.key(prefix), |field, count| {
            if field < transitions.len() {
                self.entries.push((transitions[field], count as u32));
            }
        });
        ticks::spend(10 * self.entries.len());
    }

    #[inline]
    fn extend(&mut self, prefix: u32) -> Result<(), StopReason> {
        let context = self.context;
        let state = self.state(prefix);
        let state_field = self.state_field();
        for step in context.routes.leaving(state) {
            if !context.is_in_time(self.length, step) {
                break;
            }
            let Some(cost) = context.cost_after(self.layer.cost(prefix), step) else { continue };
            let field = step.field as usize;
            let count = self.layout.get(self.layer.keys.key(prefix), field) + 1;
            if !self.layout.fits(field, count) {
                self.widen(count)?;
            }
            let start = self.extended_keys.len();
            self.extended_keys.extend_from_slice(self.layer.keys.key(prefix));
            self.layout.set(&mut self.extended_keys[start..], field, count);
            self.layout.set(&mut self.extended_keys[start..], state_field, step.to.into());
            self.extensions.push(Extension { prefix, field: step.field, cost });
            if self.extensions.len() == context.tuning().most_extensions {
                self.add_extensions();
            }
        }
        Ok(())
    }

    fn add_extensions(&mut self) {
        let routes = &self.context.routes;
        let mut new_ones = Vec::with_capacity(self.extensions.len());
        ticks::spend(25 * self.extensions.len() + 3 * self.extended_keys.len());
        self.next.keys.intern_all(&self.extended_keys, |new| new_ones.push(new));
        for new in new_ones {
            let Extension { prefix, field, cost } = self.extensions[new];
            let transition = routes.transitions[field as usize];
            self.trail.push((self.layer.trail_start as u32 + prefix, transition));
            self.next.push(cost);
        }
        self.extensions.clear();
        self.extended_keys.clear();
    }

    fn start_next_length(&mut self) {
        std::mem::swap(&mut self.layer, &mut self.next);
        self.next.restart(self.layout.words(), self.trail.len());
        self.solutions.clear();
        self.extensible.clear();
        self.length += 1;
        self.phase = Phase::Judging(0);
    }

    fn widen(&mut self, count: u64) -> Result<(), StopReason> {
        self.add_extensions();
        let wider = layout_for(&self.context.routes, count);
        self.layer.keys.repack(&self.layout, &wider, &self.context.task.budget)?;
        self.next.keys.repack(&self.layout, &wider, &self.context.task.budget)?;
        self.layout = wider;
        Ok(())
    }

    pub fn counts(&self, prefix: u32) -> Counts {
        Counts::of_sequence(&self.witness(prefix).sequence)
    }

    pub fn witness(&self, prefix: u32) -> Witness {
        let mut at = self.layer.trail_start + prefix as usize;
        let mut sequence = vec![0; self.length];
        for slot in sequence.iter_mut().rev() {
            (at, *slot) = (self.trail[at].0 as usize, self.trail[at].1);
        }
        Witness { source: self.context.routes.roots[at].0, sequence }
    }

    pub fn bytes(&self) -> usize {
        let pruning = self.dominance.as_ref().map_or(0, PrefixDominance::bytes) + self.minimal.bytes();
        let landmarks = self.landmarks.get().and_then(Option::as_ref).map_or(0, RouteLandmarks::bytes);
        self.layer.bytes() + self.next.bytes() + self.trail.capacity() * 8 + pruning + landmarks
    }
}
