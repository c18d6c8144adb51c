//! Turning bytes into text, and text into numbers, tables and trees that know their place in the file.

mod binary;
pub mod grid;
pub mod json;
pub mod lola_words;
pub mod number;
pub mod source;
pub mod spreadsheet;
pub mod xml;
