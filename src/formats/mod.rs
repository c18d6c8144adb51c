//! Everything that is read from or written to a file, one format to a module.

pub mod dot;
mod expression;
mod foreign;
mod greatspn;
mod grid;
mod inline_net;
pub mod json;
mod lola;
mod lola_formula;
pub mod lp;
mod matlab;
pub mod matrices;
pub mod mcc;
pub mod mps;
pub mod net_file;
mod number;
pub mod pnml;
pub mod predicate;
pub mod property;
pub mod result;
pub mod smt_lib;
pub mod source;
pub mod spec;
pub mod tina;
pub mod vectors;
mod vocabulary;
mod xml;

/// Keeps a spreadsheet from running a CSV cell as a formula.
pub fn spreadsheet_text(text: &str) -> std::borrow::Cow<'_, str> {
    let runs = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if runs { format!("'{text}").into() } else { text.into() }
}
