//! The engines, in five layers. Each uses only those before it.
//!
//! 1. [`interface`]: what an engine is given, and how it reports.
//! 2. [`methods`]: the engines themselves.
//! 3. [`run`]: what runs engines, and turns their reports into a result.
//! 4. [`questions`]: what is answered by way of runs.
//! 5. [`proofs`]: what lets someone else check an answer.

pub mod interface;
pub mod methods;
pub mod proofs;
pub mod questions;
pub mod run;

pub use interface::options::{Engine, Options};
pub use interface::outcome::Outcome;
pub use interface::threads::catching_panics;
pub use interface::work::Work;
pub use methods::smt::shortest_uncovered;
pub use methods::solver_versions;
pub use run::iterator::{Run, solve};
