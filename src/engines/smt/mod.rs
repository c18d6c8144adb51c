//! The engines that use Z3. Each thread has its own Z3 context, and no term leaves it.

mod cheapest;
mod context;
mod counts;
mod coverage;
mod cuts;
mod exhaustion;
mod horn;
mod invariant;
mod k_step;
mod reading;
mod relaxation;
mod session;
mod stuck;
mod terms;

pub use cheapest::run as run_cheapest;
pub use counts::run as run_counts;
pub use coverage::shortest_uncovered;
pub use cuts::Learnt;
pub use exhaustion::exhaust;
pub use horn::{inductive_invariant, run as run_spacer};
pub use invariant::broken_invariant;
pub use stuck::never_gets_stuck;

use super::interface::sink::Sink;
use super::interface::task::Task;
use crate::control::{Exhausted, Halt};
use terms::Sort;

pub fn run_bit_vectors(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    k_step::run(task, sink, Sort::BitVector)
}

pub fn run_integers(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    k_step::run(task, sink, Sort::Integer)
}
