//! Text in a CSV file that a spreadsheet will open.

use std::borrow::Cow;

/// Keeps a spreadsheet from running a cell as a formula.
pub fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    let runs = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if runs { format!("'{text}").into() } else { text.into() }
}
