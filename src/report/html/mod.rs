//! Self-contained HTML pages. Each is fixed markup, style and script, plus one block of JSON data.
//! The scripts put that data in the page only as text, so no name can become markup.

mod drawing;
mod solve_page;
mod whole_set;

use std::io::{self, Write};

use serde_json::Value;

pub use solve_page::SolvePage;

pub fn write_batch_page(data: &Value, out: &mut impl Write) -> io::Result<()> {
    write_page(include_str!("batch.html"), data, &[include_str!("batch.js")], out)
}

fn write_page(body: &str, data: &Value, scripts: &[&str], out: &mut impl Write) -> io::Result<()> {
    // JSON has `<` only within strings, where the escape means the same and cannot end the element.
    let data = data.to_string().replace('<', "\\u003c");
    write!(
        out,
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>firecount</title>
<style>
{style}</style>
</head>
<body>
<noscript>This page needs JavaScript. It loads nothing from the network.</noscript>
{body}<script type="application/json" id="data">{data}</script>
<script>
{common}{scripts}</script>
</body>
</html>
"#,
        style = include_str!("page.css"),
        common = include_str!("common.js"),
        scripts = scripts.concat(),
    )
}
