//! The walk with sets of vectors.
//!
//! Prefixes of one length with the same *label*, which is their state, their sums and their cost,
//! take the same steps. So they move as one set in a diagram: a step adds a firing to every member,
//! and sets that arrive at one label are united. The pruning is that of the other walk, set by set.

use std::sync::Arc;

use super::dominance::PrefixDominance;
use super::routes::Step;
use super::sums::Fate;
use super::walk::{Phase, Slice, WalkContext};
use crate::collections::key_set::KeySet;
use crate::control::ticks;
use crate::diagrams::{Allowance, Diagram, EMPTY, Set, VectorSet, ZERO_VECTOR, with_stack_for};
use crate::engines::interface::solution_set::SolutionSet;
use crate::engines::interface::task::Aim;

/// What a label or a step counts for besides its calls.
const OVERHEAD: usize = 2;
/// The most that one call can add to the diagram and its tables.
const BYTES_PER_CALL: usize = 40;

#[derive(Clone, Default)]
struct Label {
    state: usize,
    cost: i64,
    sums: Vec<i128>,
}

/// The sets of one length, by the number of their label.
struct Layer {
    labels: KeySet,
    sets: Vec<Set>,
    fates: Vec<Fate>,
    key: Vec<u64>,
}

impl Layer {
    fn new(sums: usize) -> Self {
        Self { labels: KeySet::new(2 + 2 * sums), sets: Vec::new(), fates: Vec::new(), key: Vec::new() }
    }

    fn set_of(&mut self, label: &Label, fate: Fate) -> &mut Set {
        self.key.clear();
        self.key.extend([label.state as u64, label.cost as u64]);
        self.key.extend(label.sums.iter().flat_map(|&sum| [sum as u64, (sum >> 64) as u64]));
        let (number, is_new) = self.labels.intern(&self.key);
        if is_new {
            self.sets.push(EMPTY);
            self.fates.push(fate);
        }
        &mut self.sets[number as usize]
    }

    fn read(&self, number: usize, label: &mut Label) {
        let key = self.labels.key(number as u32);
        label.state = key[0] as usize;
        label.cost = key[1] as i64;
        label.sums.clear();
        label.sums.extend(key[2..].chunks(2).map(|halves| i128::from(halves[1] as i64) << 64 | i128::from(halves[0])));
    }

    fn bytes(&self) -> usize {
        self.labels.bytes() + self.sets.capacity() * 5
    }
}

pub struct SetWalk<'a> {
    context: &'a WalkContext<'a>,
    pub length: usize,
    phase: Phase,
    /// While extending, the steps of the next label that have been taken.
    steps_taken: usize,
    diagram: Diagram,
    live_nodes: usize,
    /// What the next slice may do. It doubles whenever one operation needs more.
    allowance: usize,
    /// By field of the routes, its level; and by level, its transition.
    levels: Vec<u32>,
    transitions: Arc<[u32]>,
    layer: Layer,
    next: Layer,
    dominance: Option<PrefixDominance>,
    /// For `minimal`: by class, the unbeaten prefixes so far.
    unbeaten: Vec<Set>,
    /// The solutions of the present length, and the minimal ones among them.
    solutions: Set,
    minimal: Set,
    /// The minimal solutions of the shorter lengths.
    earlier: Set,
    dearest_step: i64,
    /// The label at hand, and the one that a step leads to.
    label: Label,
    after: Label,
    /// The levels of the steps at hand.
    firings: Vec<u32>,
}

impl<'a> SetWalk<'a> {
    /// `order` has the fields of the routes, from the top level down.
    pub fn new(context: &'a WalkContext<'a>, order: &[u32]) -> Self {
        let levels = positions(order);
        let transitions: Arc<[u32]> = order.iter().map(|&field| context.routes.transitions[field as usize]).collect();
        let mut layer = Layer::new(context.sums.len());
        for &(_, state) in &context.routes.roots {
            let mut label = Label { state: state as usize, cost: 0, sums: vec![0; context.sums.len()] };
            let fate = context.sums.judge(&mut label.sums, label.state, context.bound);
            if fate != Fate::Dropped {
                *layer.set_of(&label, fate) = ZERO_VECTOR;
            }
        }
        Self {
            context,
            length: 0,
            phase: Phase::Judging(0),
            steps_taken: 0,
            diagram: Diagram::new(),
            live_nodes: 0,
            allowance: context.tuning().diagram_slice,
            levels,
            dearest_step: transitions.iter().map(|&t| context.task.problem.costs[t as usize]).max().unwrap_or(0),
            transitions,
            layer,
            next: Layer::new(context.sums.len()),
            dominance: PrefixDominance::new(context.task, &context.sums),
            unbeaten: Vec::new(),
            solutions: EMPTY,
            minimal: EMPTY,
            earlier: EMPTY,
            label: Label::default(),
            after: Label::default(),
            firings: Vec::new(),
        }
    }

    /// `room` is the memory that it may still take.
    pub fn run_slice(&mut self, room: usize) -> Slice {
        with_stack_for(self.levels.len() + self.length, || self.work_through_slice(room))
    }

    fn work_through_slice(&mut self, room: usize) -> Slice {
        let tuning = self.context.tuning();
        let usual = self.context.tuning().diagram_slice;
        if self.allowance > usual && self.allowance * BYTES_PER_CALL > room {
            return Slice::GaveUp;
        }
        // After an operation was broken off, the cache holds the part of it that is done.
        if self.allowance == usual && self.diagram.node_count() > 2 * self.live_nodes + tuning.spare_nodes {
            self.free_dead_nodes();
        }
        let mut left = Allowance(self.allowance);
        let mut has_advanced = false;
        // Each piece of work changes nothing unless it ends, so one that is broken off is just done again.
        while let Some(slice) = self.advance(&mut left) {
            self.allowance = usual;
            has_advanced = true;
            left.0 = left.0.min(usual).saturating_sub(OVERHEAD);
            if slice != Slice::Busy || left.0 < usual / 2 {
                return slice;
            }
        }
        if !has_advanced {
            self.allowance *= 2;
        }
        Slice::Busy
    }

    /// The solutions of the present length, if there are any.
    pub fn solutions(&self) -> Option<SolutionSet> {
        let copy = |set: Set| VectorSet::new(&self.diagram, set, Arc::clone(&self.transitions), self.length);
        if self.solutions == EMPTY {
            return None;
        }
        Some(SolutionSet {
            vectors: copy(self.solutions),
            minimal: if self.minimal == self.solutions { None } else { Some(copy(self.minimal)) },
            witnesses: self.context.routes.clone(),
        })
    }

    pub fn bytes(&self) -> usize {
        let pruning = self.dominance.as_ref().map_or(0, PrefixDominance::bytes) + self.unbeaten.capacity() * 4;
        self.diagram.bytes() + self.layer.bytes() + self.next.bytes() + pruning
    }

    /// Does one piece of work; `None` if the allowance ran out in it.
    fn advance(&mut self, allowance: &mut Allowance) -> Option<Slice> {
        ticks::spend(50);
        match self.phase {
            Phase::Judging(number) if number < self.layer.sets.len() => {
                self.judge(number, allowance)?;
                self.phase = Phase::Judging(number + 1);
            }
            Phase::Judging(_) => {
                self.find_minimal(allowance)?;
                self.phase = Phase::Extending(0);
                return Some(Slice::LengthDone);
            }
            Phase::Extending(number) if number < self.layer.sets.len() => {
                if !self.take_step(number, allowance)? {
                    self.phase = Phase::Extending(number + 1);
                    self.steps_taken = 0;
                }
            }
            Phase::Extending(_) if self.next.sets.is_empty() => return Some(Slice::Ended),
            Phase::Extending(_) => {
                self.layer = std::mem::replace(&mut self.next, Layer::new(self.context.sums.len()));
                self.length += 1;
                self.phase = Phase::Judging(0);
                self.solutions = EMPTY;
            }
        }
        Some(Slice::Busy)
    }

    /// Leaves in the layer what is to be extended.
    fn judge(&mut self, number: usize, allowance: &mut Allowance) -> Option<()> {
        let Self { context, diagram, label, .. } = self;
        self.layer.read(number, label);
        let aim = context.task.aim;
        let mut set = self.layer.sets[number];
        let mut class = None;
        if let Some(dominance) = &mut self.dominance {
            let own = dominance.class(label.state, &label.sums);
            if dominance.is_outdone(own, self.length, label.cost) {
                set = EMPTY;
            } else if aim == Aim::Minimal && context.routes.has_several_depths(label.state) {
                self.unbeaten.resize(self.unbeaten.len().max(own + 1), EMPTY);
                class = Some(own);
            }
        }
        let solves = self.layer.fates[number] == Fate::KeepsCounts && context.routes.steps_left[label.state] == 0;
        let is_dominated_by_solutions = aim == Aim::Minimal && (solves || self.dominance.is_some());
        // A rival of this length that is already among the unbeaten has the same future, so dropping its twin loses nothing.
        let mut unbeaten = class.map_or(EMPTY, |class| self.unbeaten[class]);
        let mut solutions = self.solutions;
        set = diagram.not_above(set, unbeaten, allowance)?;
        if is_dominated_by_solutions {
            set = diagram.not_above(set, self.earlier, allowance)?;
        }
        if class.is_some() {
            unbeaten = diagram.union(unbeaten, set, allowance)?;
        }
        if solves {
            solutions = diagram.union(solutions, set, allowance)?;
        }
        if let Some(class) = class {
            self.unbeaten[class] = unbeaten;
        }
        self.solutions = solutions;
        self.layer.sets[number] = if solves && !aim.wants_dominated() { EMPTY } else { set };
        Some(())
    }

    fn find_minimal(&mut self, allowance: &mut Allowance) -> Option<()> {
        let task = self.context.task;
        let solutions = self.solutions;
        let earlier = self.earlier;
        let sifts = task.aim.wants_dominated() && task.flags_minimal;
        let minimal = if sifts { self.diagram.not_above(solutions, earlier, allowance)? } else { solutions };
        if sifts || task.aim == Aim::Minimal {
            self.earlier = self.diagram.union(earlier, minimal, allowance)?;
        }
        self.minimal = minimal;
        Some(())
    }

    /// Takes the label's next step, with the others that lead to the same label, and says whether there was one.
    fn take_step(&mut self, number: usize, allowance: &mut Allowance) -> Option<bool> {
        let Self { context, label, after, .. } = self;
        let set = self.layer.sets[number];
        if set == EMPTY {
            return Some(false);
        } else if self.steps_taken == 0 {
            self.layer.read(number, label);
        }
        let step = context.routes.leaving(label.state).get(self.steps_taken);
        let Some(step) = step.filter(|step| context.is_in_time(self.length, step)) else { return Some(false) };
        let cost_after = |step: &Step| context.cost_after(label.cost, step);
        let is_twin =
            |other: &&Step| other.to == step.to && label.sums.is_empty() && cost_after(other) == cost_after(step);
        let twins = context.routes.leaving(label.state)[self.steps_taken + 1..].iter().take_while(is_twin);
        self.firings.clear();
        self.firings.extend([step].into_iter().chain(twins).map(|step| self.levels[step.field as usize]));
        self.firings.sort_unstable();
        if let Some(cost) = cost_after(step) {
            let steps_left = context.bound - self.length - 1;
            // A cost that can no longer pass the limit would only keep labels apart.
            let is_safe = context.task.aim != Aim::Cheapest
                && context.task.max_cost.is_none_or(|most| cost + self.dearest_step * steps_left as i64 <= most);
            after.state = step.to as usize;
            after.cost = if is_safe { 0 } else { cost };
            after.sums.clone_from(&label.sums);
            context.sums.add(&mut after.sums, context.routes.transitions[step.field as usize], 1);
            let fate = context.sums.judge(&mut after.sums, after.state, steps_left);
            if fate != Fate::Dropped {
                let arrived = self.next.set_of(after, fate);
                let singles = self.diagram.singles(&self.firings);
                *arrived = self.diagram.extend_into(*arrived, set, singles, allowance)?;
            }
        }
        self.steps_taken += self.firings.len();
        Some(true)
    }

    fn free_dead_nodes(&mut self) {
        if let Phase::Extending(done) = self.phase {
            self.layer.sets[..done].fill(EMPTY);
        }
        let lists = self.layer.sets.iter_mut().chain(&mut self.next.sets).chain(&mut self.unbeaten);
        self.diagram.keep_only(lists.chain([&mut self.solutions, &mut self.minimal, &mut self.earlier]));
        self.live_nodes = self.diagram.node_count();
    }
}

/// Where each number stands in the order.
fn positions(order: &[u32]) -> Vec<u32> {
    let mut positions = vec![0; order.len()];
    for (position, &number) in (0..).zip(order) {
        positions[number as usize] = position;
    }
    positions
}
