//! PNML: the standard's place/transition nets, and the dialects that editors save.

mod labels;
mod reader;
mod unmodelled;
mod writer;

pub use labels::COLOURED;
pub use reader::read;
pub use writer::write;
