//! The engines that use Z3. Each thread has its own Z3 context, and no term leaves it.

mod counts;
mod coverage;
mod cuts;
mod invariant;
mod k_step;
mod relaxation;
mod session;
mod terms;
mod unrolling;

pub use counts::run as run_counts;
pub use coverage::shortest_uncovered;
pub use invariant::broken_invariant;

use super::sink::Sink;
use super::task::{Halt, Proof, Task};
use terms::Sort;

pub fn run_bit_vectors(task: &Task, sink: &Sink) -> Result<Proof, Halt> {
    k_step::run(task, sink, Sort::BitVector)
}

pub fn run_integers(task: &Task, sink: &Sink) -> Result<Proof, Halt> {
    k_step::run(task, sink, Sort::Integer)
}

pub fn version() -> String {
    let numbers = z3::full_version().split_whitespace().find(|word| word.contains('.')).unwrap_or("unknown");
    numbers.split('.').take(3).collect::<Vec<_>>().join(".")
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_linked_z3_is_the_one_that_the_build_chose() {
        assert_eq!(super::version(), env!("FIRECOUNT_Z3_VERSION"));
    }
}
