//! Lists the firing count vectors of a Petri net.

mod analysis;
mod error;
mod model;
