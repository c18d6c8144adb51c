//! Lets two engine threads share one core by turns.
//!
//! Each has its own thread, so neither needs to be written as a coroutine, but only the one that
//! has used less time runs.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::sink::Control;

/// How far one engine may get ahead of the other before it hands over.
const LEAD: Duration = Duration::from_millis(10);

#[derive(Debug)]
struct Table {
    running: usize,
    since: Instant,
    /// The time that each has had; `None` once it has left.
    used: [Option<Duration>; 2],
}

#[derive(Debug)]
pub struct Seat {
    shared: Arc<(Mutex<Table>, Condvar)>,
    number: usize,
}

impl Seat {
    /// The first seat has the first turn.
    pub fn pair() -> [Self; 2] {
        let table = Table { running: 0, since: Instant::now(), used: [Some(Duration::ZERO); 2] };
        let shared = Arc::new((Mutex::new(table), Condvar::new()));
        [0, 1].map(|number| Self { shared: Arc::clone(&shared), number })
    }

    /// Hands over if this engine is ahead, and returns when it is its turn or the run has stopped.
    pub fn take_turns(&self, control: &Control) {
        let mut table = self.table();
        if table.running == self.number
            && let [Some(own), Some(other)] = [table.used[self.number], table.used[1 - self.number]]
            && own + table.since.elapsed() > other + LEAD
        {
            table.used[self.number] = Some(own + table.since.elapsed());
            self.hand_over(&mut table);
        }
        while table.running != self.number && !control.is_stopped() {
            table = self.shared.1.wait_timeout(table, 5 * LEAD).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    /// Gives up a turn, and says whether the other engine was there to take it.
    pub fn pass(&self, control: &Control) -> bool {
        let mut table = self.table();
        let Some(other) = table.used[1 - self.number] else { return false };
        table.used[self.number] = Some(other + 2 * LEAD);
        drop(table);
        self.take_turns(control);
        true
    }

    /// How long a call that cannot pause may take; `None` once the other engine has left. It grows
    /// with the time used, so a hard call gets through in the end at a constant overhead.
    pub fn longest_call(&self) -> Option<Duration> {
        let table = self.table();
        table.used[1 - self.number].map(|other| other + 10 * LEAD)
    }

    fn table(&self) -> MutexGuard<'_, Table> {
        self.shared.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn hand_over(&self, table: &mut Table) {
        table.running = 1 - self.number;
        table.since = Instant::now();
        self.shared.1.notify_all();
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let mut table = self.table();
        table.used[self.number] = None;
        self.hand_over(&mut table);
    }
}
