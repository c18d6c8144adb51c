//! Graphviz DOT. Node ids are numbers; the user's text appears only in quoted labels.

use std::io::{self, Write};

use crate::model::{Net, NodeKind, names};

/// A quoted label of several lines.
pub fn label<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    // Graphviz expands entities even in plain labels.
    let escaped = |line: &str| names::printable(line).replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.into_iter().map(escaped).collect::<Vec<_>>().join(r"\n"))
}

pub fn write_net(net: &Net, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "digraph net {{\n  rankdir=LR;")?;
    for (place, tokens) in net.initial.iter().enumerate() {
        let tokens = if *tokens > 0 { tokens.to_string() } else { String::new() };
        let name = label([net.shown(NodeKind::Place, place)]);
        writeln!(out, "  p{place} [shape=circle, label=\"{tokens}\", xlabel={name}];")?;
    }
    for (t, transition) in net.arcs.iter().enumerate() {
        writeln!(out, "  t{t} [shape=box, label={}];", label([net.shown(NodeKind::Transition, t)]))?;
        let weighed = |weight: i64| if weight == 1 { "label=\"\"".into() } else { format!("label=\"{weight}\"") };
        transition.pre.iter().try_for_each(|&(p, weight)| writeln!(out, "  p{p} -> t{t} [{}];", weighed(weight)))?;
        transition.post.iter().try_for_each(|&(p, weight)| writeln!(out, "  t{t} -> p{p} [{}];", weighed(weight)))?;
        transition
            .inhibit
            .iter()
            .try_for_each(|&(p, weight)| writeln!(out, "  p{p} -> t{t} [{}, arrowhead=odot];", weighed(weight)))?;
    }
    writeln!(out, "}}")
}
