//! Lists every firing count vector of a Petri net that reaches a target within K steps, each with
//! a witness.
//!
//! Build a [`Net`] and a [`Problem`], or read them from files. [`solve`] gives a [`Run`], an
//! iterator over [`Solution`]s in order of length, and [`Run::finish`] tells a complete list from
//! an interrupted one.
//!
//! ```
//! use firecount::{Net, Options, Outcome, Problem};
//!
//! let net = Net::builder()
//!     .place("raw", 2)
//!     .place("done", 0)
//!     .transition("mill", [("raw", 1)], [("done", 1)])
//!     .transition("turn", [("raw", 1)], [("done", 1)])
//!     .build()?;
//! let problem = Problem::builder(net, 10).target("done = 2").build()?;
//!
//! let mut run = firecount::solve(&problem, &Options::new());
//! let witnesses: Vec<String> = run.by_ref().map(|s| s.sequence().collect::<Vec<_>>().join(" ")).collect();
//! assert_eq!(witnesses.len(), 3);
//! assert_eq!(witnesses[0], "mill mill");
//! match run.finish()? {
//!     Outcome::Complete => println!("that is all of them"),
//!     Outcome::Partial { complete_to_length, .. } => println!("complete to {complete_to_length:?}"),
//!     _ => {}
//! }
//! # Ok::<(), firecount::Error>(())
//! ```

mod api;
mod atomic_file;
mod batch;
mod builder;
mod check;
mod cli;
mod collections;
mod control;
mod diagrams;
mod engines;
mod error;
mod formats;
mod heuristics;
mod linear;
mod memory;
mod model;
mod proofs;
mod questions;
mod report;
mod run;
mod saturation;
mod solvers;
mod states;
mod structure;
mod system;

pub use api::analysis::{Analysis, AnalysisQuery, Flaw, analyse};
pub use api::answer::{Answer, answer};
pub use api::certificate::{Certificate, prove, prove_plan};
pub use api::count::{Count, TransitionUse, count};
pub use api::cross_check::CrossCheck;
pub use api::explanation::{Explanation, explain};
pub use api::export::{Export, ExportFormat, export};
pub use api::invariants::{Invariant, InvariantKind, Invariants, invariants};
pub use api::least_bound::{LeastBound, least_bound};
pub use api::markings::{Fired, MarkingList, MarkingQuery, markings};
pub use api::observer::Observer;
pub use api::plan::{Improvements, Plan, improvements, plan};
pub use api::pump::Pump;
pub use api::sequences::{Sequences, sequences};
pub use api::suite::{Suite, Verdict, Verdicts, check};
pub use api::supervision::{Supervision, supervise};
pub use api::supervisor::{Move, Moves, Supervisor};
pub use api::verification::{Verification, verify};
pub use builder::{Markings, ProblemBuilder};
pub use control::StopReason;
pub use engines::{Engine, Options, Outcome};
pub use error::Error;
pub use model::{Mode, Net, NetBuilder, Problem, Solution};
pub use num_bigint::BigUint;
pub use report::comparison::Comparison;
pub use report::difference::Difference;
pub use run::{Run, solve};

/// The command-line program, for this crate's binary; not part of the stable interface.
#[doc(hidden)]
pub use cli::{ReportingAllocator, main as command_line};

/// For this crate's tests; not part of the stable interface.
#[doc(hidden)]
pub use control::tuning::Tuning;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;
