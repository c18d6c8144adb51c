//! Results, format 1: written as JSON, JSON Lines or CSV while they are found, and read back.

mod reader;
pub mod vectors;
mod writer;

pub use reader::{StoredMarking, StoredPlan, StoredReading, StoredReason, StoredResult, StoredSolution};
pub use writer::{CSV_COLUMNS, CSV_MARKING, CsvWriter, JsonWriter, csv_header};

/// The version of the result format. Every later release must read this one.
pub const FORMAT: u32 = 1;
