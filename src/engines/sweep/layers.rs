//! Sweeping one equation in one order, as in the frontier-based search of Graphillion.
//!
//! Each *layer* decides the count of one transition. A row is *open* from its first transition to its last, and what can
//! follow a choice of counts depends only on the sums of the open rows. Choices with the same sums share a state.
//!
//! The length and the cost are no part of a state. A choice is dropped only if it is past a limit even on the shortest and
//! the cheapest way to its state. So the result holds every solution within the limits, and perhaps some beyond them.

use crate::collections::key_set::KeySet;
use crate::collections::packed::Layout;
use crate::control::{Halt, ticks};
use crate::diagrams::{Diagram, EMPTY, Set, ZERO_VECTOR};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::Task;
use crate::linear::equation::{Equation, Range, Row};

/// Choices between checkpoints.
const CHECK_EVERY: usize = 1 << 14;

/// What one transition does to one row. A state holds each sum as its distance from the least that is possible.
struct Entry {
    field: usize,
    weight: i64,
    least_before: i64,
    /// The sums after it from which the row can still be kept.
    possible: Range,
    /// Those from which it is kept whatever follows. The least of them stands for all.
    safe: Range,
}

#[derive(Debug, Clone, Copy, Default)]
struct Spent {
    length: i64,
    cost: i64,
}

struct Level {
    counts: Range,
    cost: i64,
    entries: Vec<Entry>,
    /// The most that may be spent up to here, so that the later transitions can fire as often as they must.
    most_spent: Spent,
}

/// The choices of one state: a count from `least` on for each of its targets.
#[derive(Clone, Copy)]
struct Fan {
    least: u32,
    targets_end: u32,
}

pub struct Layers {
    levels: Vec<Level>,
    layout: Layout,
    /// The states of the next layer, each with the least that a way to it has spent.
    states: KeySet,
    spent: Vec<Spent>,
    /// Of all layers so far, one after the other. A target is a state's number in its own layer.
    fans: Vec<Fan>,
    targets: Vec<u32>,
    layer_ends: Vec<usize>,
}

impl Layers {
    /// `order` has every transition that can fire.
    pub fn new(task: &Task, equation: &Equation, order: &[u32], bound: usize) -> Self {
        let counts = equation.counts();
        let mut level_of = vec![usize::MAX; task.problem.net.transition_count()];
        let mut levels = Vec::new();
        let mut most_spent = Spent { length: bound as i64, cost: task.max_cost.unwrap_or(0) };
        for (level, &t) in order.iter().enumerate().rev() {
            let counts = counts[t as usize];
            let cost = task.max_cost.map_or(0, |_| task.problem.costs[t as usize]);
            levels.push(Level { counts, cost, entries: Vec::new(), most_spent });
            most_spent =
                Spent { length: most_spent.length - counts.least, cost: most_spent.cost - cost * counts.least };
            level_of[t as usize] = level;
        }
        levels.reverse();
        let mut rows = equation.constraints();
        for (row, _) in &mut rows {
            row.terms.retain(|&(t, _)| counts[t].most > 0);
            for (t, _) in &mut row.terms {
                *t = level_of[*t];
            }
            row.terms.sort_unstable();
        }
        let layout = add_entries(&mut levels, &mut rows);
        let mut states = KeySet::new(layout.words());
        if most_spent.length >= 0
            && rows.iter().all(|(row, range)| !row.terms.is_empty() || range.contains(row.constant))
        {
            states.intern(&vec![0; layout.words()]);
        }
        let spent = vec![Spent::default(); states.len()];
        let (fans, targets, layer_ends) = Default::default();
        Self { levels, layout, states, spent, fans, targets, layer_ends }
    }

    pub fn is_done(&self) -> bool {
        self.layer_ends.len() == self.levels.len()
    }

    pub fn bytes(&self) -> usize {
        3 * self.states.bytes() + 8 * self.fans.capacity() + 4 * self.targets.capacity()
    }

    /// Decides the next transition. False if that gives more than `most_width` states, after which these layers are of no use.
    pub fn advance(&mut self, most_width: usize, other_bytes: usize, sink: &Sink) -> Result<bool, Halt> {
        let level = &self.levels[self.layer_ends.len()];
        let layout = &self.layout;
        let mut next = KeySet::new(layout.words());
        let mut next_spent = Vec::<Spent>::new();
        let mut key = vec![0; layout.words()];
        let mut sums = Vec::new();
        for (state, spent) in (0..).zip(&self.spent) {
            key.copy_from_slice(self.states.key(state));
            sums.clear();
            sums.extend(level.entries.iter().map(|it| it.least_before + layout.get(&key, it.field) as i64));
            let counts = level.choices(&sums, *spent);
            for count in counts.least..=counts.most {
                for (entry, sum) in level.entries.iter().zip(&sums) {
                    layout.set(&mut key, entry.field, entry.stored(sum + entry.weight * count));
                }
                let (target, is_new) = next.intern(&key);
                let more = Spent { length: spent.length + count, cost: spent.cost + level.cost * count };
                if is_new {
                    next_spent.push(more);
                }
                let least = &mut next_spent[target as usize];
                *least = Spent { length: least.length.min(more.length), cost: least.cost.min(more.cost) };
                self.targets.push(target);
                if self.targets.len().is_multiple_of(CHECK_EVERY) {
                    sink.checkpoint_using(other_bytes + self.bytes() + next.bytes())?;
                }
            }
            ticks::spend((2 + counts.span().max(-1)) as usize * (25 + 3 * key.len() + 3 * sums.len()));
            let least = if counts.is_empty() { 0 } else { counts.least as u32 };
            self.fans.push(Fan { least, targets_end: self.targets.len().try_into().map_err(|_| Halt::OutOfMemory)? });
            if next.len() > most_width {
                return Ok(false);
            }
        }
        self.states = next;
        self.spent = next_spent;
        self.layer_ends.push(self.fans.len());
        Ok(true)
    }

    /// The set of all ways through the finished layers, whose numbers are its levels.
    pub fn into_set(self, diagram: &mut Diagram, sink: &Sink) -> Result<Set, Halt> {
        let mut below = vec![ZERO_VECTOR; self.states.len()];
        let mut unchecked = 0;
        for (level, &end) in self.layer_ends.iter().enumerate().rev() {
            let mut sets = Vec::new();
            for number in level.checked_sub(1).map_or(0, |before| self.layer_ends[before])..end {
                let Fan { least, targets_end } = self.fans[number];
                let start = number.checked_sub(1).map_or(0, |before| self.fans[before].targets_end);
                let rests = self.targets[start as usize..targets_end as usize].iter().map(|&it| below[it as usize]);
                unchecked += 1 + least as usize + rests.len();
                sets.push(diagram.with_firings(level as u32, least as usize, rests));
                if unchecked > CHECK_EVERY {
                    ticks::spend(30 * std::mem::take(&mut unchecked));
                    sink.checkpoint_using(self.bytes() + diagram.bytes())?;
                }
            }
            below = sets;
        }
        Ok(below.first().copied().unwrap_or(EMPTY))
    }
}

impl Level {
    /// The counts that keep every row possible, given its sum so far.
    fn choices(&self, sums: &[i64], spent: Spent) -> Range {
        let mut counts = self.counts;
        for (entry, &sum) in self.entries.iter().zip(sums) {
            counts = counts.within(entry.possible.plus(Range::exactly(-sum)).divided_by(entry.weight));
        }
        counts.most = counts.most.min(self.most_spent.length - spent.length);
        if self.cost > 0 {
            counts.most = counts.most.min((self.most_spent.cost - spent.cost).div_euclid(self.cost));
        }
        counts
    }
}

impl Entry {
    fn stored(&self, sum: i64) -> u64 {
        let sum = if self.safe.contains(sum) { self.safe.least.max(self.possible.least) } else { sum };
        (sum - self.possible.least) as u64
    }
}

/// The rows' terms are by level. After its last term every sum is safe and is stored as zero, so another row can take the field.
fn add_entries(levels: &mut [Level], rows: &mut [(Row, Range)]) -> Layout {
    rows.sort_by_key(|(row, _)| row.terms.first().map(|term| term.0));
    // By field, the most that it holds.
    let mut maxima = Vec::<u64>::new();
    // Each field with the last level of its row, earliest first.
    let mut in_use = std::collections::BTreeSet::new();
    for (row, range) in rows {
        let (Some(&(first, _)), Some(&(last, _))) = (row.terms.first(), row.terms.last()) else { continue };
        ticks::spend(100 * row.terms.len());
        let field = match in_use.first() {
            Some(&(until, field)) if until < first => {
                in_use.pop_first();
                field
            }
            _ => {
                maxima.push(0);
                maxima.len() - 1
            }
        };
        in_use.insert((last, field));
        let added = |levels: &[Level], &(level, weight): &(usize, i64)| levels[level].counts.times(weight);
        let mut rest = row.terms.iter().fold(Range::exactly(0), |rest, term| rest.plus(added(levels, term)));
        let mut possible = Range::exactly(row.constant);
        for term in &row.terms {
            let own = added(levels, term);
            let least_before = possible.least;
            rest = Range { least: rest.least - own.least, most: rest.most - own.most };
            possible = possible.plus(own).within(range.plus(rest.times(-1)));
            let safe = Range { least: range.least - rest.least, most: range.most - rest.most };
            maxima[field] = maxima[field].max(possible.span().max(0) as u64);
            levels[term.0].entries.push(Entry { field, weight: term.1, least_before, possible, safe });
        }
    }
    Layout::new(maxima)
}
