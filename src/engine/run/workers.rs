//! Runs the engines of one pass on their own threads, so that the deadline stays outside any solver.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::engine::Engine;
use crate::engine::interface::control::Control;
use crate::engine::interface::sink::{Event, Message, Sink};
use crate::engine::interface::task::{Halt, Proof, Task};
use crate::engine::interface::threads::{STACK_BYTES, catching_panics};
use crate::engine::interface::turns::TimeShare;
use crate::engine::interface::work::Work;
use crate::engine::methods::{ilp, search, smt};

/// Events that may wait for a slow reader before the engines pause.
const QUEUE: usize = 32;
/// A solver that ignores its interrupt for this long is left to end by itself.
const PATIENCE: Duration = Duration::from_secs(2);

/// The interface of an engine: report to the sink until nothing is left.
type Method = fn(&Task, &Sink) -> Result<Proof, Halt>;

/// Where there is a core too few, the last two share one. A core to spare gets a search without
/// stubborn sets, which wins where they cost more than they save.
fn methods(task: &Task) -> Vec<Method> {
    let (threads, mut methods) = (task.options.thread_count(), single_methods(task.options.engine));
    if matches!(task.options.engine, Engine::Auto | Engine::Search) && !task.unbounded {
        if task.options.tuning.backward_helper && threads > 1 && task.problem.target.predicates.is_empty() {
            methods.push(backward_after_delay);
        }
        if threads > methods.len() {
            methods.push(unreduced_after_delay);
        }
    }
    methods
}

fn single_methods(engine: Engine) -> Vec<Method> {
    match engine {
        Engine::Auto => vec![search_beside_solver, solver_after_head_start],
        Engine::Search => vec![search::run],
        Engine::SmtCounts => vec![smt::run_counts],
        Engine::SmtBv => vec![smt::run_bit_vectors],
        Engine::SmtInt => vec![smt::run_integers],
        Engine::Ilp => vec![ilp::run],
    }
}

/// A search that has only come to the largest bound has not ended a question about every K.
fn search_beside_solver(task: &Task, sink: &Sink) -> Result<Proof, Halt> {
    match search::run(task, sink)? {
        Proof::WithinBound if task.unbounded && task.bound() == task.problem.bound => Err(Halt::AtLargestBound),
        proof => Ok(proof),
    }
}

fn backward_after_delay(task: &Task, sink: &Sink) -> Result<Proof, Halt> {
    help(task, sink, search::run_backward)
}

fn unreduced_after_delay(task: &Task, sink: &Sink) -> Result<Proof, Halt> {
    let mut task = task.clone();
    task.options.tuning.stubborn_sets = false;
    help(&task, sink, search::run)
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

fn solver_after_head_start(task: &Task, sink: &Sink) -> Result<Proof, Halt> {
    sink.hold_solver(task.options.tuning.search_head_start);
    sink.solver_checkpoint()?;
    smt::run_counts(task, sink)
}

pub struct Workers {
    pub events: Receiver<Message>,
    pub control: Arc<Control>,
    pub running: usize,
    threads: Vec<JoinHandle<()>>,
}

impl Workers {
    pub fn start(task: &Task, control: Control, work: &Arc<Work>) -> Self {
        let (sender, events) = mpsc::sync_channel(QUEUE);
        let methods = methods(task);
        let mut time_shares: Vec<Option<TimeShare>> = methods.iter().map(|_| None).collect();
        if methods.len() > 1 && methods.len() > task.options.thread_count() {
            time_shares.splice(methods.len() - 2.., TimeShare::pair(&task.options.tuning).map(Some));
        }
        control.settled_below.store(task.none_below, Relaxed);
        let mut workers = Self { events, control: Arc::new(control), running: methods.len(), threads: Vec::new() };
        for (method, time_share) in methods.into_iter().zip(time_shares) {
            let sink = Sink::new(
                sender.clone(),
                Arc::clone(&workers.control),
                Arc::clone(work),
                task.options.tuning,
                time_share,
            );
            let task = task.clone();
            let spawned = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
                let ending = catching_panics(|| method(&task, &sink)).map_err(Halt::from).flatten();
                sink.end(ending);
            });
            match spawned {
                Ok(thread) => workers.threads.push(thread),
                Err(_) => drop(sender.try_send((Event::Ended(Err(Halt::OutOfMemory)), 0))),
            }
        }
        workers
    }
}

impl Drop for Workers {
    /// Waits for the threads, because a solver that runs while the process exits can crash it.
    fn drop(&mut self) {
        self.control.stop();
        let started = Instant::now();
        while self.threads.iter().any(|thread| !thread.is_finished()) && started.elapsed() < PATIENCE {
            self.events.try_iter().for_each(drop);
            thread::sleep(Duration::from_micros(100));
        }
        self.threads.drain(..).filter(JoinHandle::is_finished).for_each(|thread| drop(thread.join()));
    }
}
