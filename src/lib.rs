//! Lists the firing count vectors of a Petri net.

mod analysis;
mod builder;
mod engine;
mod error;
mod formats;
mod memory;
mod model;
