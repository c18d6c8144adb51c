//! The readers of nets. [`mod@file`] picks one, and [`reading`] has what they share.

mod constant_arithmetic;
pub mod file;
pub mod foreign;
mod greatspn;
pub mod inline;
mod lola;
mod matlab;
pub mod matrices;
mod pnml;
pub mod reading;
mod tina;
mod vocabulary;
