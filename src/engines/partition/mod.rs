//! Enumeration by Property 1 of Cordone, Basile and Piroddi, over "the best solution in this box".
//!
//! Given a shortest vector s of a box, the rest of the box splits into one part for each
//! transition j, with fewer firings of j than s and at least s of every earlier transition, and one
//! part above s. Leaving out that last part keeps every minimal vector. It also lets through
//! vectors that one from another branch dominates, which the driver drops.
//!
//! Open nodes are taken shortest first, so that lengths settle in order. The parts are disjoint,
//! so several threads solve them at once.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::interface::sink::Sink;
use super::interface::task::{Aim, Task};
use super::interface::tree::{Branch, TreeNode};
use super::interface::work::count;
use super::plan::findings::Findings;
use crate::control::threads::{STACK_BYTES, catching_panics};
use crate::control::{Exhausted, Halt};
use crate::model::{Counts, Witness};

/// A box of count vectors.
#[derive(Debug, Clone, Default)]
pub struct Region {
    /// By transition; no entry means no constraint.
    pub at_least: BTreeMap<usize, u32>,
    pub at_most: BTreeMap<usize, u32>,
    pub min_length: usize,
    pub max_length: usize,
    /// No solution in the box is shorter. Unlike `min_length` this is knowledge, not a constraint.
    pub lower_bound: usize,
    /// How often a solver has raised the lower bound of this very box.
    pub attempts: u32,
}

pub enum Verdict {
    Empty,
    /// A shortest solution, or for [`Aim::LeastCost`] a cheapest one.
    Best(Witness),
    /// Nothing in the box is shorter than this; ask again when it is that length's turn.
    NoneBelow(usize),
}

pub trait BoxSolver {
    /// `blocked` are solutions, found anywhere, that nothing wanted lies above.
    fn best(&mut self, region: &Region, blocked: &[Counts]) -> Result<Verdict, Halt>;
}

struct Node {
    region: Region,
    parent: Option<(usize, Branch)>,
}

struct Frontier {
    /// By lower bound, then by number.
    open: BTreeMap<(usize, usize), Node>,
    being_solved: BTreeSet<(usize, usize)>,
    nodes_made: usize,
    max_length: usize,
    blocked: Vec<Counts>,
    halt: Option<Halt>,
}

pub struct Partition<'a> {
    task: &'a Task,
    sink: &'a Sink,
    frontier: Mutex<Frontier>,
    changed: Condvar,
}

/// Runs `worker` on each of `threads` threads. It makes its solver and calls [`Partition::drain`].
pub fn enumerate(
    task: &Task,
    sink: &Sink,
    threads: usize,
    worker: impl Fn(&Partition) -> Result<(), Halt> + Sync,
) -> Result<Exhausted, Halt> {
    let frontier = Frontier {
        open: BTreeMap::from([((0, 1), Node { region: Region::default(), parent: None })]),
        being_solved: BTreeSet::new(),
        nodes_made: 1,
        max_length: task.bound(),
        blocked: Vec::new(),
        halt: None,
    };
    let partition = Partition { task, sink, frontier: Mutex::new(frontier), changed: Condvar::new() };
    let work = || {
        if let Err(halt) = catching_panics(|| worker(&partition)).map_err(Halt::from).flatten() {
            partition.frontier().halt.get_or_insert(halt);
            partition.changed.notify_all();
        }
    };
    thread::scope(|scope| {
        // A recorded tree must be numbered the same on every run.
        let threads = if task.options.settings.record_tree { 1 } else { threads };
        for _ in 1..threads {
            let _fewer_threads_will_do = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        }
        work();
    });
    match partition.frontier().halt.take() {
        Some(halt) => Err(halt),
        None => Ok(Exhausted::within_limits(&task.problem)?),
    }
}

impl Partition<'_> {
    /// Solves nodes until none is left.
    pub fn drain(&self, solver: &mut impl BoxSolver) -> Result<(), Halt> {
        let mut blocked = Vec::new();
        while let Some((key, node)) = self.next_node(&mut blocked) {
            self.sink.checkpoint()?;
            let verdict = solver.best(&node.region, &blocked)?;
            let mut frontier = self.frontier();
            self.apply(&mut frontier, key.1, node, verdict)?;
            frontier.being_solved.remove(&key);
            let lower_bounds =
                frontier.open.keys().take(1).chain(frontier.being_solved.first()).map(|&(lower_bound, _)| lower_bound);
            if let Some(lower_bound) = lower_bounds.min() {
                self.sink.settle_below(lower_bound)?;
            }
            self.changed.notify_all();
        }
        Ok(())
    }

    fn next_node(&self, blocked: &mut Vec<Counts>) -> Option<((usize, usize), Node)> {
        let mut frontier = self.frontier();
        while frontier.halt.is_none() {
            if let Some((key, mut node)) = frontier.open.pop_first() {
                node.region.max_length = frontier.max_length;
                if node.region.lower_bound > frontier.max_length {
                    self.record(key.1, &node, None);
                    continue;
                }
                frontier.being_solved.insert(key);
                blocked.extend_from_slice(&frontier.blocked[blocked.len()..]);
                return Some((key, node));
            } else if frontier.being_solved.is_empty() {
                break;
            }
            frontier = self.changed.wait(frontier).unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    fn apply(&self, frontier: &mut Frontier, number: usize, mut node: Node, verdict: Verdict) -> Result<(), Halt> {
        let witness = match verdict {
            Verdict::Best(witness) => witness,
            Verdict::Empty => {
                self.record(number, &node, None);
                return Ok(());
            }
            Verdict::NoneBelow(lower_bound) => {
                node.region.lower_bound = lower_bound;
                frontier.open.insert((lower_bound, number), Node { region: node.region.retried(), ..node });
                return Ok(());
            }
        };
        let best = Counts::of_sequence(&witness.sequence);
        node.region.check_holds(&best)?;
        if self.task.aim == Aim::LeastCost {
            return Findings::new(self.task, self.sink).report(witness);
        }
        self.sink.found(witness)?;
        match self.task.aim {
            Aim::Shortest => frontier.max_length = frontier.max_length.min(best.length()),
            Aim::Minimal => frontier.blocked.push(best.clone()),
            Aim::All | Aim::Cheapest | Aim::LeastCost => {}
        }
        for (branch, region) in node.region.split(&best, self.task.aim.wants_dominated()) {
            frontier.nodes_made += 1;
            frontier
                .open
                .insert((region.lower_bound, frontier.nodes_made), Node { region, parent: Some((number, branch)) });
        }
        self.record(number, &node, Some(best));
        Ok(())
    }

    fn record(&self, number: usize, node: &Node, solution: Option<Counts>) {
        count(&self.sink.work.nodes, 1);
        if self.task.options.settings.record_tree && self.task.aim != Aim::LeastCost {
            let mut tree = self.sink.work.tree.lock().unwrap_or_else(PoisonError::into_inner);
            tree.push(TreeNode { number, parent: node.parent, solution });
        }
    }

    fn frontier(&self) -> MutexGuard<'_, Frontier> {
        self.frontier.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Region {
    pub fn lower(&self, transition: usize) -> u32 {
        self.at_least.get(&transition).copied().unwrap_or(0)
    }

    fn retried(self) -> Self {
        Self { attempts: self.attempts + 1, ..self }
    }

    /// The parts of Property 1, without those that are empty on their face.
    fn split(&self, best: &Counts, with_dominated: bool) -> Vec<(Branch, Self)> {
        let mut rest = Self { lower_bound: best.length(), attempts: 0, ..self.clone() };
        let mut parts = Vec::new();
        for (t, count) in best.iter().filter(|&(t, count)| count > self.lower(t)) {
            let mut part = rest.clone();
            part.at_most.insert(t, count - 1);
            parts.push((Branch::Below(t), part));
            rest.at_least.insert(t, count);
        }
        if with_dominated {
            parts.push((
                Branch::NonMinimal,
                Self { min_length: best.length() + 1, lower_bound: best.length() + 1, ..rest },
            ));
        }
        parts
    }

    /// Optimisers have been seen to return models that are not optimal or break a constraint.
    fn check_holds(&self, counts: &Counts) -> Result<(), Halt> {
        let inside = self.at_least.iter().all(|(&t, &least)| counts.get(t) >= least)
            && self.at_most.iter().all(|(&t, &most)| counts.get(t) <= most);
        if inside && counts.length() >= self.lower_bound {
            return Ok(());
        }
        Err(Halt::failure("the solver returned a vector outside its node, or missed a shorter one before"))
    }
}
