//! Which methods run side by side for a task.

use crate::engine::Engine;
use crate::engine::interface::sink::Sink;
use crate::engine::interface::task::{Aim, Halt, Proof, Task};
use crate::engine::methods::{ilp, plan, search, smt};

/// The interface of an engine: report to the sink until nothing is left.
pub type Method = fn(&Task, &Sink) -> Result<Proof, Halt>;

/// Where there is a core too few, the last two share one. A core to spare gets a search without
/// stubborn sets, which wins where they cost more than they save.
pub fn methods(task: &Task) -> Vec<Method> {
    let mut methods: Vec<Method> = match task.options.engine {
        Engine::Auto => vec![states, counts_after_head_start],
        Engine::Search => vec![states],
        Engine::SmtCounts => vec![counts],
        Engine::SmtBv => vec![smt::run_bit_vectors],
        Engine::SmtInt => vec![smt::run_integers],
        Engine::Ilp => vec![ilp::run],
    };
    if matches!(task.options.engine, Engine::Auto | Engine::Search) {
        let has_other_view = task.aim == Aim::LeastCost || task.problem.target.predicates.is_empty();
        if task.options.tuning.backward_helper && task.options.thread_count() > 1 && has_other_view {
            methods.push(other_view_after_delay);
        }
        if task.options.thread_count() > methods.len() {
            methods.push(unreduced_after_delay);
        }
    }
    methods
}

fn states(task: &Task, sink: &Sink) -> Result<Proof, Halt> {
    if task.aim == Aim::LeastCost { plan::states::run(task, sink) } else { search::run(task, sink) }
}

fn counts(task: &Task, sink: &Sink) -> Result<Proof, Halt> {
    if task.aim == Aim::LeastCost
        && let Some(proof) = plan::counts::run(task, sink)?
    {
        return Ok(proof);
    }
    sink.solver_checkpoint()?;
    if task.aim == Aim::LeastCost { smt::run_cheapest(task, sink) } else { smt::run_counts(task, sink) }
}

fn counts_after_head_start(task: &Task, sink: &Sink) -> Result<Proof, Halt> {
    sink.hold_solver(task.options.tuning.search_head_start);
    sink.pause(task.options.tuning.lp_head_start)?;
    counts(task, sink)
}

fn other_view_after_delay(task: &Task, sink: &Sink) -> Result<Proof, Halt> {
    help(task, sink, if task.aim == Aim::LeastCost { plan::states::run_other } else { search::run_backward })
}

fn unreduced_after_delay(task: &Task, sink: &Sink) -> Result<Proof, Halt> {
    let mut task = task.clone();
    task.options.tuning.stubborn_sets = false;
    help(&task, sink, states)
}

/// Runs a further search, in a small part of the memory. The run does not depend on it.
fn help(task: &Task, sink: &Sink, search: Method) -> Result<Proof, Halt> {
    sink.pause(task.options.tuning.helper_delay)?;
    sink.make_helper();
    match search(task, sink) {
        Err(Halt::OutOfMemory) => Err(Halt::Superfluous),
        ending => ending,
    }
}
