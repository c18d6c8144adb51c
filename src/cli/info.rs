//! `firecount info`.

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::arguments::TextOrJson;
use super::exit::{Exit, Outcome};
use super::problem_arguments::Reading;
use super::terminal::Output;
use crate::formats::nets::inline;
use crate::formats::text::json::big_number;
use crate::model::{Arcs, NodeKind, Transition, names};

/// Show what was read from a net: sizes, arc kinds, the initial marking, and what was ignored
#[derive(Args)]
#[command(after_help = "\
Examples:
  firecount info model.pnml
  firecount info protocol.net --ignore time --format json
  firecount info pre.csv --post post.csv --initial m0.csv")]
pub struct Arguments {
    /// A net in PNML, Tina, GreatSPN, LoLA, MATLAB, CSV or JSON, or a spec; - for standard input
    #[arg(value_name = "NET|SPEC")]
    file: PathBuf,
    /// How to print it
    #[arg(long, value_enum, default_value_t)]
    format: TextOrJson,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Outcome {
    let spec = arguments.reading.spec(&arguments.file)?;
    let net = spec.problem.net();
    let remarks = &spec.remarks;
    let tokens: i128 = net.initial.iter().map(|&tokens| i128::from(tokens)).sum();
    let arcs = |side: fn(&Transition) -> &Arcs| net.arcs.iter().flat_map(side);
    let [input, output, inhibitor] =
        [arcs(|t| &t.pre).count(), arcs(|t| &t.post).count(), arcs(|t| &t.inhibit).count()];
    let weighted =
        net.arcs.iter().flat_map(|t| t.pre.iter().chain(&t.post).chain(&t.inhibit)).filter(|arc| arc.1 != 1).count();
    let loops =
        |t: &Transition| t.pre.iter().filter(|arc| t.post.binary_search_by_key(&arc.0, |back| back.0).is_ok()).count();
    let self_loops: usize = net.arcs.iter().map(loops).sum();
    let enabled = || (0..net.transition_count()).filter(|&t| net.arcs[t].is_enabled(&net.initial));
    if arguments.format == TextOrJson::Json {
        let marking = |marking: &Vec<i64>| Value::from(inline::named(net, NodeKind::Place, marking, 0));
        let data = json!({
            "file_format": spec.net_format.name(),
            "places": net.place_count(),
            "transitions": net.transition_count(),
            "tokens": big_number(&tokens.into()),
            "arcs": {"input": input, "output": output, "inhibitor": inhibitor, "weighted": weighted, "self_loops": self_loops},
            "initial_marking": marking(&net.initial),
            "final_markings": net.finals.iter().map(marking).collect::<Value>(),
            "enabled": enabled().map(|t| net.id(NodeKind::Transition, t)).collect::<Value>(),
            "translated": remarks.translated,
            "ignored": remarks.ignored,
            "warnings": remarks.warnings,
        });
        writeln!(out, "{data:#}")?;
        return Ok(Exit::Finished);
    }
    let enabled: Vec<_> = enabled().map(|t| names::word(net.shown(NodeKind::Transition, t))).collect();
    let lines = [
        ("format", spec.net_format.name().into()),
        ("places", net.place_count().to_string()),
        ("transitions", net.transition_count().to_string()),
        (
            "arcs",
            format!(
                "{input} input, {output} output, {inhibitor} inhibitor; {weighted} weighted; {}",
                names::plural(self_loops, "self-loop")
            ),
        ),
        ("tokens", tokens.to_string()),
        ("initial", net.describe(&net.initial)),
        ("final", net.finals.iter().map(|marking| net.describe(marking)).collect::<Vec<_>>().join(" or ")),
        ("enabled", if enabled.is_empty() { "nothing".into() } else { enabled.join(" ") }),
        ("translated", remarks.translated.join("; ")),
        ("ignored", remarks.ignored.join("; ")),
        ("warnings", remarks.warnings.join("; ")),
    ];
    for (title, text) in lines.iter().filter(|(_, text)| !text.is_empty()) {
        writeln!(out, "{title:12} {text}")?;
    }
    Ok(Exit::Finished)
}
