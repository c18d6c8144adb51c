//! Engine `ilp`: the paper's integer linear programs in HiGHS, with its branch and bound.
//!
//! It is the yardstick and the second opinion, so it stays literal: one full K-step program for
//! each node, on one thread, with no encoding or bound from the Z3 engines.

mod formulation;
mod rows;
mod solving;

pub use formulation::Formulation;
pub use solving::check_decidable;

use super::interface::sink::Sink;
use super::interface::task::{Aim, Task};
use super::partition::{self, BoxSolver, Region, Verdict};
use crate::control::{Exhausted, Halt};
use crate::model::Counts;
use crate::model::program::{Row, Sense};
use crate::structure::invariants;

pub fn run(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    let mut formulation = Formulation::new(&task.problem, task.max_cost, task.aim == Aim::LeastCost)?;
    if task.options.settings.invariant_rows {
        let ends = task.problem.complemented_ends("--alpha")?;
        formulation.add_invariant_rows(&invariants::of_transitions(task.problem.net(), Some(ends))?)?;
    }
    check_decidable(&formulation.program)?;
    partition::enumerate(task, sink, 1, |partition| {
        partition.drain(&mut NodeSolver { formulation: &formulation, sink })
    })
}

struct NodeSolver<'a> {
    formulation: &'a Formulation<'a>,
    sink: &'a Sink,
}

impl BoxSolver for NodeSolver<'_> {
    fn best(&mut self, region: &Region, _: &[Counts]) -> Result<Verdict, Halt> {
        let formulation = self.formulation;
        let row = |terms, sense, constant: usize| Row { family: "branch", terms, sense, constant: constant as i128 };
        let lower = region
            .at_least
            .iter()
            .map(|(&t, &least)| row(formulation.firings(t..t + 1), Sense::AtLeast, least as usize));
        let upper =
            region.at_most.iter().map(|(&t, &most)| row(formulation.firings(t..t + 1), Sense::AtMost, most as usize));
        let mut rows: Vec<Row> = lower.chain(upper).collect();
        let length = || formulation.firings(0..formulation.problem.net.transition_count());
        if region.min_length > 0 {
            rows.push(row(length(), Sense::AtLeast, region.min_length));
        }
        if region.max_length < formulation.problem.bound {
            rows.push(row(length(), Sense::AtMost, region.max_length));
        }
        let values = solving::minimise(&formulation.program, &rows, self.sink)?;
        Ok(values.map_or(Verdict::Empty, |values| Verdict::Best(formulation.witness(&values))))
    }
}
