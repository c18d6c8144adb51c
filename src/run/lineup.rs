//! Which methods run side by side for a task.

use std::time::Duration;

use crate::control::tuning::microseconds;
use crate::control::{Exhausted, Halt};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::{Aim, Task};
use crate::engines::interface::time_share::{Clock, TimeShare};
use crate::engines::sweep::{self, reduction};
use crate::engines::{Engine, Options, ilp, plan, search, smt};
use crate::model::Problem;
use crate::saturation::race;

/// The interface of an engine: report to the sink until nothing is left.
type Run = fn(&Task, &Sink) -> Result<Exhausted, Halt>;

pub struct Method {
    /// For the statistics.
    pub name: &'static str,
    pub run: Run,
}

/// A core to spare gets a search without stubborn sets, which wins where they cost more than they save.
pub fn methods(task: &Task) -> Vec<Method> {
    let options = &task.options;
    let method = |name, run| Method { name, run };
    let mut methods = match options.settings.engine {
        Engine::Auto => vec![method("search", states), method("counts", counts_after_head_start)],
        Engine::Search => vec![method("search", states)],
        Engine::SmtCounts => vec![method("counts", counts)],
        Engine::SmtBv => vec![method("partition", smt::run_bit_vectors)],
        Engine::SmtInt => vec![method("partition", smt::run_integers)],
        Engine::Ilp => vec![method("partition", ilp::run)],
    };
    if matches!(options.settings.engine, Engine::Auto | Engine::Search) {
        let Problem { target, is_unbounded, .. } = &*task.problem;
        let has_other_view = task.aim == Aim::LeastCost || (target.predicates.is_empty() && !is_unbounded);
        if options.hooks.tuning.backward_helper && options.thread_count() > 1 && has_other_view {
            methods.push(method("search", other_view_after_delay));
        }
        if options.thread_count() > methods.len() {
            methods.push(method("search", unreduced_after_delay));
        }
        if task.aim != Aim::LeastCost {
            // The sweep rests on K.
            if !is_unbounded {
                methods.push(method("sweep", sweep_after_delay));
            }
        } else if task.tuning().saturation && race::suits(&task.problem) && task.max_cost.is_none() {
            methods.push(method("saturation", saturation_after_delay));
        }
        if task.aim == Aim::LeastCost
            && *is_unbounded
            && options.settings.engine == Engine::Auto
            && task.tuning().spacer
        {
            methods.push(method("spacer", smt::run_spacer));
        }
    }
    methods
}

/// Where there are too few cores, the last methods share one. `search` on one thread must repeat itself, so it goes by ticks.
pub fn time_shares(methods: usize, options: &Options) -> Vec<Option<TimeShare>> {
    let threads = options.thread_count();
    let on_their_own = if methods > threads { threads - 1 } else { methods };
    let clock = if options.settings.engine == Engine::Search && threads == 1 { Clock::Ticks } else { Clock::Time };
    let sharing = TimeShare::among(methods - on_their_own, clock, &options.hooks.tuning).map(Some);
    (0..on_their_own).map(|_| None).chain(sharing).collect()
}

/// How long the first method runs before the others get threads. A plan wants HiGHS at once, and turns by ticks need everyone there.
pub fn time_alone(task: &Task, time_shares: &[Option<TimeShare>]) -> Duration {
    let goes_by_ticks = time_shares.iter().flatten().any(|share| share.clock == Clock::Ticks);
    if goes_by_ticks || task.aim == Aim::LeastCost { Duration::ZERO } else { microseconds(task.tuning().time_alone) }
}

fn states(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    if task.aim == Aim::LeastCost {
        return plan::states::run(task, sink);
    }
    sink.start_after(task.tuning().search_delay)?;
    sink.run_reducible(task, |task| search::run(task, sink))
}

fn counts(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    if task.aim == Aim::LeastCost
        && let Some(proof) = plan::counts::run(task, sink)?
    {
        return Ok(proof);
    }
    sink.solver_checkpoint()?;
    if task.aim == Aim::LeastCost {
        smt::run_cheapest(task, sink)
    } else {
        sink.run_reducible(task, |task| smt::run_counts(task, sink))
    }
}

fn counts_after_head_start(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    sink.hold_solver(task.tuning().search_head_start);
    sink.pause(task.tuning().lp_head_start)?;
    counts(task, sink)
}

fn other_view_after_delay(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    let backward: Run = |task, sink| sink.run_reducible(task, |task| search::run_backward(task, sink));
    let run = if task.aim == Aim::LeastCost { plan::states::run_other } else { backward };
    help(task, sink, task.tuning().helper_delay, run)
}

fn unreduced_after_delay(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    let mut task = task.clone();
    task.options.hooks.tuning.stubborn_sets = false;
    help(&task, sink, task.tuning().helper_delay, states)
}

fn saturation_after_delay(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    help(task, sink, task.tuning().saturation_plan_delay, plan::unreachable::run)
}

fn sweep_after_delay(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    help(task, sink, task.tuning().sweep_delay, sweep_or_reduce)
}

fn sweep_or_reduce(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    match sweep::run(task, sink) {
        Err(Halt::Superfluous | Halt::OutOfMemory) if task.tuning().reduction => {}
        ending => return ending,
    }
    if let Some(problem) = reduction::reduced(task, sink)? {
        sink.control.reduced.get_or_init(|| problem.into());
    }
    Err(Halt::Superfluous)
}

/// Runs a further method after `delay` microseconds, in a small part of the memory. The run does not depend on it.
fn help(task: &Task, sink: &Sink, delay: usize, run: Run) -> Result<Exhausted, Halt> {
    sink.start_after(delay)?;
    sink.make_helper();
    match run(task, sink) {
        Err(Halt::OutOfMemory) => Err(Halt::Superfluous),
        ending => ending,
    }
}
