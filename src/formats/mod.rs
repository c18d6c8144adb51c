//! Everything that is read from or written to a file. Each group uses only those before it.
//!
//! 1. [`text`]: turning bytes into text, numbers, tables and trees.
//! 2. [`nets`]: the readers of nets.
//! 3. [`questions`]: specs, predicates and properties.
//! 4. [`results`]: firecount's results, and other people's lists of vectors.
//! 5. [`exports`]: problems and nets for other tools.

pub mod exports;
pub mod nets;
pub mod questions;
pub mod results;
pub mod text;
