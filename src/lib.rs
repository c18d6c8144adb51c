//! Lists the firing count vectors of a Petri net.

mod analysis;
mod builder;
mod error;
mod formats;
mod memory;
mod model;
