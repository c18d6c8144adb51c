//! The engines. Each is a function from a task and a sink to a proof that it has left nothing out.
//!
//! | Folder | Holds |
//! |---|---|
//! | [`interface`] | What an engine is given, and how it reports |
//! | [`partition`] | The paper's Property 1, over any solver that finds the best vector in a box |
//! | [`smt`] | Z3: the K-step encoding, and the encoding of the counts alone |
//! | [`ilp`] | The paper's integer linear programs |
//! | [`search`] | Native enumeration through the states |
//! | [`sweep`] | The set of solutions straight from the state equation |
//! | [`plan`] | One solution of the least cost |

pub mod ilp;
pub mod interface;
mod partition;
pub mod plan;
pub mod search;
pub mod smt;
pub mod sweep;

pub use interface::options::{Engine, Options};
pub use interface::outcome::Outcome;
