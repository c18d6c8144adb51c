//! Saturation beside an explicit search: on other threads if there are any, and else by turns with it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::race::Race;
use super::reachable::Reachable;
use crate::control::threads::STACK_BYTES;
use crate::control::tuning::percent;
use crate::control::{Budget, StopReason, ticks};
use crate::model::Problem;

/// More threads would only get orders that seldom win.
const MOST_THREADS: usize = 3;
/// The diagram gives way at this part of the memory, before the explicit search would have to. It has the whole if that fails.
const MEMORY_PERCENT: usize = 80;
const WAIT: Duration = Duration::from_millis(20);

type Question<T> = Arc<dyn Fn(&mut Reachable) -> Result<T, StopReason> + Send + Sync>;

enum Stage<T> {
    NotStarted,
    ByTurns(Box<Race>),
    OnThreads(mpsc::Receiver<Result<T, StopReason>>),
    Answered(T),
    /// It needed the memory that the explicit search holds.
    GaveWay,
    Over,
}

pub struct Rival<T> {
    problem: Arc<Problem>,
    question: Question<T>,
    budget: Budget,
    threads: usize,
    stage: Stage<T>,
    /// In ticks.
    next_poll: usize,
    is_called_off: Arc<AtomicBool>,
    helpers: Vec<JoinHandle<()>>,
}

impl<T: Send + 'static> Rival<T> {
    /// `threads` counts that of the explicit search too.
    pub fn new(problem: Arc<Problem>, question: Question<T>, threads: usize, budget: &Budget) -> Self {
        Self {
            problem,
            question,
            budget: budget.clone(),
            threads,
            stage: if budget.tuning().saturation { Stage::NotStarted } else { Stage::Over },
            next_poll: ticks::now() + budget.tuning().saturation_delay,
            is_called_off: Arc::default(),
            helpers: Vec::new(),
        }
    }

    /// The explicit search calls this at every step.
    #[inline]
    pub fn has_answer(&mut self) -> bool {
        while ticks::now() >= self.next_poll {
            self.advance(MEMORY_PERCENT, Duration::ZERO);
        }
        matches!(self.stage, Stage::Answered(_))
    }

    #[cold]
    fn advance(&mut self, memory_percent: usize, wait: Duration) {
        let began = ticks::now();
        let budget = self.budget.with_memory(memory_percent);
        let news = match &mut self.stage {
            Stage::NotStarted if self.threads > 1 => {
                self.spawn(&budget);
                Ok(None)
            }
            Stage::NotStarted => {
                self.stage = Stage::ByTurns(Race::new(Arc::clone(&self.problem)).into());
                Ok(None)
            }
            Stage::ByTurns(race) => race.step(&mut |reachable| (self.question)(reachable), &budget),
            Stage::OnThreads(receiver) => match receiver.recv_timeout(wait) {
                Ok(Err(StopReason::Memory)) | Err(mpsc::RecvTimeoutError::Timeout) => Ok(None),
                Ok(ending) => ending.map(Some),
                Err(mpsc::RecvTimeoutError::Disconnected) => Err(StopReason::Memory),
            },
            Stage::Answered(_) | Stage::GaveWay | Stage::Over => Ok(None),
        };
        match news {
            Ok(None) => {}
            Ok(Some(answer)) => self.stage = Stage::Answered(answer),
            Err(StopReason::Memory) => self.stage = Stage::GaveWay,
            Err(_) => self.stage = Stage::Over,
        }
        let tuning = budget.tuning();
        self.next_poll = match self.stage {
            Stage::ByTurns(_) => ticks::now() + percent(ticks::since(began), tuning.explicit_turn_percent),
            Stage::OnThreads(_) => ticks::now() + tuning.work_between_looks + 1,
            _ => usize::MAX,
        };
    }

    fn spawn(&mut self, budget: &Budget) {
        let (sender, receiver) = mpsc::channel();
        let races = (self.threads - 1).min(MOST_THREADS);
        for number in 0..races {
            let problem = Arc::clone(&self.problem);
            let question = Arc::clone(&self.question);
            let budget = budget.until(Arc::clone(&self.is_called_off));
            let sender = sender.clone();
            let work = move || {
                let ending = Race::among(problem, number, races).run(&mut |reachable| question(reachable), &budget);
                let _no_longer_wanted = sender.send(ending);
            };
            self.helpers.extend(thread::Builder::new().stack_size(STACK_BYTES).spawn(work));
        }
        self.stage = Stage::OnThreads(receiver);
    }

    /// The answer, once the explicit search has stopped for this reason and freed what it can. If the reason need not stop
    /// the diagram, this waits for it, and calls `meanwhile` often.
    pub fn finish(
        mut self,
        reason: StopReason,
        meanwhile: &mut dyn FnMut() -> Result<(), StopReason>,
    ) -> Result<T, StopReason> {
        let goes_on = reason == StopReason::Memory || reason.is_own_limit();
        let mut has_all_memory = false;
        loop {
            match std::mem::replace(&mut self.stage, Stage::Over) {
                Stage::Answered(answer) => return Ok(answer),
                _ if !goes_on => return Err(reason),
                Stage::GaveWay if !has_all_memory => {
                    has_all_memory = true;
                    self.stage = Stage::NotStarted;
                }
                Stage::GaveWay | Stage::Over => return self.budget.check_time().and(Err(reason)),
                running => self.stage = running,
            }
            meanwhile()?;
            self.advance(if has_all_memory { 100 } else { MEMORY_PERCENT }, WAIT);
        }
    }
}

impl<T> Drop for Rival<T> {
    fn drop(&mut self) {
        self.is_called_off.store(true, Relaxed);
        for helper in self.helpers.drain(..) {
            // One that has panicked has given no answer, and none rests on it.
            let _ = helper.join();
        }
    }
}
