//! From the layers to the sets that the task wants, one for each length.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::orders::Swept;
use crate::control::Halt;
use crate::diagrams::{Diagram, EMPTY, Set, VectorSet, with_stack_for};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::solution_set::{SolutionSet, WitnessFinder};
use crate::engines::interface::task::{Aim, Task};
use crate::model::{Counts, Start, Witness};
use crate::states::fireability::can_end_well;
use crate::states::ordering::Orderer;

pub struct Answer {
    diagram: Diagram,
    /// By level.
    transitions: Arc<[u32]>,
    by_length: Vec<(usize, Set)>,
    /// Their minimal members, by length; `None` if all are, or if the task does not ask.
    minimal: Option<BTreeMap<usize, Set>>,
}

impl Answer {
    /// What is below a vector is no longer and no dearer, so solutions past the limits hide no minimal one within them.
    pub fn new(swept: Swept, task: &Task, bound: usize, sink: &Sink) -> Result<Self, Halt> {
        let Swept { transitions, layers } = swept;
        let mut diagram = Diagram::new();
        let mut all = EMPTY;
        let poll = &mut |bytes| sink.checkpoint_using(bytes);
        with_stack_for(transitions.len() + bound, || {
            for layers in layers {
                let set = layers.into_set(&mut diagram, sink)?;
                all = diagram.see_through(poll, |diagram, allowance| diagram.union(all, set, allowance))?;
            }
            let flags_some = task.flags_minimal && task.aim.wants_dominated();
            let mut minimal = EMPTY;
            if task.aim == Aim::Minimal || flags_some {
                diagram.keep_only([&mut all].into_iter());
                minimal = diagram.minimal(all, poll)?;
            }
            let costs = Vec::from_iter(transitions.iter().map(|&t| task.problem.costs[t as usize]));
            let mut sets = if flags_some {
                [all, minimal]
            } else if task.aim == Aim::Minimal {
                [minimal, EMPTY]
            } else {
                [all, EMPTY]
            };
            diagram.keep_only(sets.iter_mut());
            if let Some(budget) = task.max_cost {
                sets[0] = diagram.within_budget(sets[0], &costs, budget, poll)?;
                diagram.keep_only(sets.iter_mut());
            }
            let shortest = if task.aim == Aim::Shortest { diagram.least_length(sets[0]) } else { None };
            let by_length = diagram.by_length(sets[0], bound.min(shortest.unwrap_or(bound)), poll)?;
            let minimal = if flags_some { Some(diagram.by_length(sets[1], bound, poll)?) } else { None };
            Ok(Self { diagram, transitions: transitions.into(), by_length, minimal: minimal.map(BTreeMap::from_iter) })
        })
    }

    pub fn is_empty(&self) -> bool {
        self.by_length.is_empty()
    }

    pub fn report(self, task: &Task, sink: &Sink) -> Result<(), Halt> {
        let witnesses = Arc::new(Greedy { starts: task.problem.starts(), orderer: Orderer::new(task.problem.clone()) });
        // A length must come from one method alone.
        let _turn = sink.control.turn_to_report();
        for &(length, set) in self.by_length.iter().filter(|(length, _)| *length >= sink.control.settled_below()) {
            let vectors = |set| VectorSet::new(&self.diagram, set, Arc::clone(&self.transitions), length);
            let minimal = self.minimal.as_ref().map(|minimal| minimal.get(&length).copied().unwrap_or(EMPTY));
            let minimal = minimal.filter(|&minimal| minimal != set).map(vectors);
            sink.settle_below(length)?;
            sink.set(Box::new(SolutionSet { vectors: vectors(set), minimal, witnesses: witnesses.clone() }))?;
            sink.settle_below(length + 1)?;
        }
        Ok(())
    }
}

/// Where no run gets stuck, any order will do. Where only fused steps never do, this mostly finds one too.
struct Greedy {
    starts: Vec<Start>,
    orderer: Orderer,
}

impl WitnessFinder for Greedy {
    fn find(&self, counts: &Counts) -> Option<Witness> {
        let problem = &self.orderer.problem;
        let mut rest = counts.clone();
        if !problem.after.is_empty() {
            let fired = Counts::of_sequence(&problem.after);
            rest = Counts::of_dense((0..problem.net.transition_count()).map(|t| counts.get(t) - fired.get(t)));
        }
        let fits = |start: &&Start| self.starts.len() == 1 || can_end_well(problem, start.source, counts);
        self.starts.iter().filter(fits).find_map(|start| self.orderer.greedily(start, std::slice::from_ref(&rest)))
    }
}
