//! Lists the firing count vectors of a Petri net.

mod error;
mod model;
