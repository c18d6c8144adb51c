//! What a problem and a solution are. Nothing here reads a file or calls a solver.

mod counts;
mod fingerprint;
mod formula;
pub mod limits;
mod marking_set;
mod monitor;
pub mod names;
mod net;
mod net_draft;
mod problem;
pub mod program;
mod property;
mod replay;
mod script;
mod solution;
mod totals;

pub use counts::{Counts, Tally};
pub use fingerprint::hexadecimal;
pub use formula::{Atom, Comparison, Formula, Relation, describe_sum};
pub use marking_set::{MarkingSet, Predicate, distinct};
pub use net::{Arcs, Marking, Net, Node, NodeKind, Transition};
pub use net_draft::{ArcKind, NetBuilder, NetDraft};
pub use problem::{Mode, Problem, Progress, Start};
pub use property::{Demand, Property, Quantifier, Question};
pub use replay::Replayer;
pub use script::{Observation, Script};
pub use solution::{Solution, Witness};
pub use totals::{Totals, Usage};
