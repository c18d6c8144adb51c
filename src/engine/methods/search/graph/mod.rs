//! Phase one: the graph of states. [`growth`] builds it, and the other files keep it small.

mod audit;
pub mod backward;
pub mod bounds;
mod dominated;
pub mod edges;
pub mod growth;
pub mod labels;
mod landmarks;
pub mod space;
mod spending;
