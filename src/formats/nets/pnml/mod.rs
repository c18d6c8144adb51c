//! PNML: the standard's place/transition nets, and the dialects that editors save.

mod black_tokens;
mod contents;
mod known;
mod labels;
mod numbers;
mod reader;
mod unmodelled;

pub use reader::read;
