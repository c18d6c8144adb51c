//! `table.md` and `table.tex`: the seconds of specs by engines.

use super::record::Status;
use super::scores::{Cell, Scores, seconds_text};
use crate::model::names;

/// The letters beyond ASCII that LaTeX sets without a package. Any other character stops it.
const LATEX_LETTERS: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĞğİıŁłŃńŒœŘřŚśŞşŠšŹźŻżŽž";

#[rustfmt::skip]
const GREEK: [(char, &str); 50] = [
    ('α', r"\alpha"), ('β', r"\beta"), ('γ', r"\gamma"), ('δ', r"\delta"), ('ε', r"\varepsilon"),
    ('ζ', r"\zeta"), ('η', r"\eta"), ('θ', r"\theta"), ('ι', r"\iota"), ('κ', r"\kappa"),
    ('λ', r"\lambda"), ('μ', r"\mu"), ('ν', r"\nu"), ('ξ', r"\xi"), ('ο', r"o"),
    ('π', r"\pi"), ('ρ', r"\rho"), ('ς', r"\varsigma"), ('σ', r"\sigma"), ('τ', r"\tau"),
    ('υ', r"\upsilon"), ('φ', r"\varphi"), ('χ', r"\chi"), ('ψ', r"\psi"), ('ω', r"\omega"),
    ('Α', r"\mathrm{A}"), ('Β', r"\mathrm{B}"), ('Γ', r"\Gamma"), ('Δ', r"\Delta"), ('Ε', r"\mathrm{E}"),
    ('Ζ', r"\mathrm{Z}"), ('Η', r"\mathrm{H}"), ('Θ', r"\Theta"), ('Ι', r"\mathrm{I}"), ('Κ', r"\mathrm{K}"),
    ('Λ', r"\Lambda"), ('Μ', r"\mathrm{M}"), ('Ν', r"\mathrm{N}"), ('Ξ', r"\Xi"), ('Ο', r"\mathrm{O}"),
    ('Π', r"\Pi"), ('Ρ', r"\mathrm{P}"), ('Σ', r"\Sigma"), ('Τ', r"\mathrm{T}"), ('Υ', r"\Upsilon"),
    ('Φ', r"\Phi"), ('Χ', r"\mathrm{X}"), ('Ψ', r"\Psi"), ('Ω', r"\Omega"), ('µ', r"\mu"),
];

/// How one language writes a table.
struct Style {
    escape: fn(&str) -> String,
    bold: fn(&str) -> String,
}

fn key(scores: &Scores) -> String {
    let has_doubts = scores.columns.iter().any(|column| !column.doubts().is_empty());
    let doubts =
        if has_doubts { "WRONG: refuted. DISPUTED: at odds with another, and neither is refuted. " } else { "" };
    format!(
        "{} seconds, the median of any repeats, with the fastest in bold. TO: out of time. MO: out of memory. \
        ERR: refused, failed or crashed. {doubts}PAR-2 is the mean time, with twice the time limit for what is not solved.",
        scores.clock.title()
    )
}

/// The header, the rows, and two rows of totals.
fn cells(scores: &Scores, style: &Style) -> Vec<Vec<String>> {
    let line = |first: &str, bound: String, rest: Vec<String>| [vec![(style.escape)(first), bound], rest].concat();
    let columns = || scores.columns.iter();
    let mut lines = vec![line("Spec", "K".into(), columns().map(|column| (style.escape)(&column.name)).collect())];
    for (row, (spec, bound)) in scores.rows.iter().enumerate() {
        let least = columns().filter_map(|column| column.cells[row].seconds).reduce(f64::min);
        let text = |(index, cell): (usize, Cell)| match (cell.seconds, cell.status) {
            (Some(seconds), _) if cell.seconds == least && index + 1 < scores.columns.len() => {
                (style.bold)(&seconds_text(seconds))
            }
            (Some(seconds), _) => seconds_text(seconds),
            (None, Status::Timeout | Status::Hung) => "TO".into(),
            (None, Status::OutOfMemory) => "MO".into(),
            (None, Status::Wrong | Status::Disputed) => cell.status.to_string(),
            (None, Status::Missing) => String::new(),
            (None, _) => "ERR".into(),
        };
        let times = columns().map(|column| column.cells[row]).enumerate().map(text).collect();
        lines.push(line(spec, bound.map_or(String::new(), |bound| bound.to_string()), times));
    }
    let solved = columns().map(|column| column.times().len().to_string()).collect();
    lines.push(line(&format!("Solved, of {}", scores.rows.len()), String::new(), solved));
    lines.push(line("PAR-2", String::new(), columns().map(|column| column.par_2_text()).collect()));
    lines
}

pub fn markdown(scores: &Scores, settings: &str) -> String {
    let style = Style { escape: markdown_text, bold: |text| format!("**{text}**") };
    let mut lines: Vec<String> =
        cells(scores, &style).iter().map(|cells| format!("| {} |", cells.join(" | "))).collect();
    lines.insert(1, format!("|---|--:|{}", "--:|".repeat(scores.columns.len())));
    format!("{}\n\n{} {}\n", lines.join("\n"), key(scores), markdown_text(settings))
}

/// A bare `tabular`, which needs no package.
pub fn latex(scores: &Scores, settings: &str) -> String {
    let style = Style { escape: latex_text, bold: |text| format!("\\textbf{{{text}}}") };
    let mut lines: Vec<String> =
        cells(scores, &style).iter().map(|cells| format!("{} \\\\", cells.join(" & "))).collect();
    for before in [lines.len(), lines.len() - 2, 1, 0] {
        lines.insert(before, "\\hline".into());
    }
    let (columns, lines) = ("r".repeat(scores.columns.len()), lines.join("\n"));
    format!(
        "% {}\n% {}\n\\begin{{tabular}}{{lr{columns}}}\n{lines}\n\\end{{tabular}}\n",
        key(scores),
        names::printable(settings)
    )
}

fn markdown_text(text: &str) -> String {
    let escaped = |c: char| if "\\`*_[]<>|&~$#!".contains(c) { format!("\\{c}") } else { c.into() };
    names::printable(text).chars().map(escaped).collect()
}

fn latex_text(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // At the start of a row, these would be read as part of the `\\` before it.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        _ if c.is_ascii() || LATEX_LETTERS.contains(c) => c.into(),
        _ => match GREEK.iter().find(|(letter, _)| *letter == c) {
            Some((_, symbol)) => format!("\\ensuremath{{{symbol}}}"),
            None => format!("(U+{:04X})", u32::from(c)),
        },
    };
    names::printable(text).chars().map(escaped).collect::<String>().replace("--", "-{}-")
}
