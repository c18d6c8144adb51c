//! Runs the engines of one pass on their own threads, so that the deadline stays outside any solver.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, PoisonError};
use std::task::Poll;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::lineup::{Method, methods, time_alone, time_shares};
use crate::control::threads::{STACK_BYTES, catching_panics};
use crate::control::{Budget, Exhausted, Halt, StopReason};
use crate::engines::interface::control::Control;
use crate::engines::interface::sink::{Message, Report, Sink};
use crate::engines::interface::task::Task;
use crate::engines::interface::time_share::TimeShare;
use crate::engines::interface::work::{Work, count};
use crate::error::{Error, Result};

/// How often the budget is looked at.
pub const TICK: Duration = Duration::from_millis(20);
/// Reports that may wait for a slow reader before the engines pause.
const QUEUE: usize = 32;
/// A solver that ignores its interrupt for this long is left to end by itself.
const PATIENCE: Duration = Duration::from_millis(500);
const MOMENT: Duration = Duration::from_micros(200);

pub enum Event {
    /// Anything but the end of an engine.
    Reported(Report),
    Finished(Exhausted),
    Stopped(StopReason),
}

struct Unstarted {
    method: Method,
    task: Task,
    time_share: Option<TimeShare>,
    reports: SyncSender<Message>,
}

pub struct Workers {
    reports: Receiver<Message>,
    control: Arc<Control>,
    budget: Budget,
    work: Arc<Work>,
    leaves_threads: bool,
    threads: Vec<JoinHandle<()>>,
    /// The methods that have no thread yet, and when they get one.
    unstarted: Vec<Unstarted>,
    others_due: Instant,
    /// Those that the system has refused a thread, and that are still counted as running.
    failed_to_start: usize,
    last_tick: Instant,
    /// The most that any engine has said to be settled.
    furthest: usize,
    /// Why an engine gave up while its rival goes on.
    setback: Option<Halt>,
}

impl Workers {
    pub fn start(task: &Task, work: &Arc<Work>) -> Self {
        let control = Control::new(&task.budget);
        let stoppable = Task { budget: control.budget.clone(), ..task.clone() };
        let (sender, reports) = mpsc::sync_channel(QUEUE);
        let methods = methods(task);
        let time_shares = time_shares(methods.len(), &task.options);
        control.settled_below.store(task.none_below, Relaxed);
        control.running.store(methods.len(), Relaxed);
        let others_due = Instant::now() + time_alone(task, &time_shares);
        let unstarted =
            |(method, time_share)| Unstarted { method, task: stoppable.clone(), time_share, reports: sender.clone() };
        let mut workers = Self {
            reports,
            control: Arc::new(control),
            budget: task.budget.clone(),
            work: Arc::clone(work),
            leaves_threads: task.options.settings.leaves_threads,
            threads: Vec::new(),
            unstarted: methods.into_iter().zip(time_shares).map(unstarted).collect(),
            others_due,
            failed_to_start: 0,
            last_tick: Instant::now(),
            furthest: 0,
            setback: None,
        };
        let first = workers.unstarted.remove(0);
        workers.spawn(first);
        workers.start_others_if_due();
        workers
    }

    fn spawn(&mut self, Unstarted { method: Method { name, run }, task, time_share, reports }: Unstarted) {
        let control = Arc::clone(&self.control);
        let work = Arc::clone(&self.work);
        let sink = Sink::new(name, reports, control, work, task.options.hooks.tuning, time_share);
        let spawned = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let ending = catching_panics(|| run(&task, &sink)).map_err(Halt::from).flatten();
            sink.end(ending);
        });
        match spawned {
            Ok(thread) => self.threads.push(thread),
            Err(_) => self.failed_to_start += 1,
        }
    }

    fn start_others_if_due(&mut self) {
        if !self.unstarted.is_empty() && Instant::now() >= self.others_due {
            for other in std::mem::take(&mut self.unstarted) {
                self.spawn(other);
            }
        }
    }

    pub fn stop(&self) {
        self.control.stop();
    }

    /// The next event, or `Pending` about every [`TICK`] so that a caller can show progress.
    pub fn poll(&mut self) -> Result<Poll<Event>> {
        while self.last_tick.elapsed() < TICK {
            self.start_others_if_due();
            while self.failed_to_start > 0 {
                self.failed_to_start -= 1;
                if let Some(event) = self.event_of(Report::Ended(Err(Halt::OutOfMemory)))? {
                    return Ok(Poll::Ready(event));
                }
            }
            let until = |time: Instant| time.saturating_duration_since(Instant::now());
            let left = self.budget.time_left().unwrap_or(TICK);
            let to_others = if self.unstarted.is_empty() { TICK } else { until(self.others_due) };
            let event = match self.reports.recv_timeout(left.min(to_others).min(TICK)) {
                Ok(Message { report, method, ticks }) => {
                    count(&self.work.ticks, ticks);
                    self.give_credit(&report, method);
                    self.event_of(report)?
                }
                Err(_) if left.is_zero() => Some(Event::Stopped(StopReason::Timeout)),
                Err(RecvTimeoutError::Timeout) => None,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::Failure("the engine ended without a word".into()));
                }
            };
            if let Some(event) = event {
                return Ok(Poll::Ready(event));
            }
        }
        self.last_tick = Instant::now();
        Ok(match self.budget.check(0) {
            Ok(()) => Poll::Pending,
            Err(reason) => Poll::Ready(Event::Stopped(reason)),
        })
    }

    fn give_credit(&mut self, report: &Report, method: &'static str) {
        match *report {
            Report::SettledBelow(length) if length > self.furthest => self.furthest = length,
            Report::Ended(Ok(_)) => {}
            _ => return,
        }
        *self.work.method.lock().unwrap_or_else(PoisonError::into_inner) = Some(method);
    }

    fn event_of(&mut self, report: Report) -> Result<Option<Event>> {
        let halt = match report {
            Report::Ended(Ok(exhausted)) => return Ok(Some(Event::Finished(exhausted))),
            Report::Ended(Err(Halt::Stopped)) => {
                return Ok(Some(Event::Stopped(self.budget.check_time().err().unwrap_or(StopReason::Interrupted))));
            }
            Report::Ended(Err(halt)) => halt,
            said => return Ok(Some(Event::Reported(said))),
        };
        let others = self.control.running.fetch_sub(1, Relaxed) - 1;
        // A failure says more than running out of memory does.
        let worst = match (self.setback.take(), halt) {
            (Some(earlier @ Halt::Failed(_)), _) | (Some(earlier), Halt::Superfluous) => earlier,
            (_, halt) => halt,
        };
        match worst {
            _ if others > 0 => self.setback = Some(worst),
            Halt::Failed(error) => return Err(error),
            Halt::AtOwnLimit(reason) => return Ok(Some(Event::Stopped(reason))),
            _ => return Ok(Some(Event::Stopped(StopReason::Memory))),
        }
        Ok(None)
    }
}

impl Drop for Workers {
    /// Waits for the threads, because a solver that runs while the process exits can crash it.
    fn drop(&mut self) {
        self.control.stop();
        if self.leaves_threads {
            return;
        }
        let started = Instant::now();
        while self.threads.iter().any(|thread| !thread.is_finished()) && started.elapsed() < PATIENCE {
            self.reports.try_iter().for_each(drop);
            // Most have all but ended, and the shortest sleep would be a twentieth of a small query.
            if started.elapsed() < MOMENT { thread::yield_now() } else { thread::sleep(MOMENT) }
        }
        for thread in self.threads.drain(..).filter(JoinHandle::is_finished) {
            drop(thread.join());
        }
    }
}
