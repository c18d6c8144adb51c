//! Tina's formats for nets: `.net` and `.ndr`.

mod declarations;
pub mod drawing;
pub mod text;
