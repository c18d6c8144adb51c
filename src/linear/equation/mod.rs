//! The state equation in whole numbers, with the target, `counts` and the limits as further rows.
//!
//! Every solution of a problem satisfies one of its [`Equation`]s. All that is done to an equation here keeps its whole
//! solutions exactly as they are, but for [`Equation::keep_lowest`].

mod cases;
mod lowest;
mod narrowing;
mod range;
mod system;
mod waiting;

pub use cases::cases;
pub use lowest::Removable;
pub use range::Range;
pub use system::{COST, Equation, Infeasible, LENGTH, Row};
pub use waiting::never_gets_stuck;
