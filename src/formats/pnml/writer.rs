//! Writing a net as standard PNML, with the usual extensions for inhibitor arcs and final markings.

use std::collections::HashSet;
use std::io::{self, Write};

use crate::model::{Net, Node, NodeKind, names};

pub fn write(net: &Net, out: &mut impl Write) -> io::Result<()> {
    let all_nodes = || net.nodes(NodeKind::Place).iter().chain(net.nodes(NodeKind::Transition));
    let forbidden = |c: char| (c < ' ' && !"\t\n\r".contains(c)) || matches!(c, '\u{fffe}' | '\u{ffff}');
    if let Some(name) =
        all_nodes().flat_map(|node| node.label.iter().chain([&node.id])).find(|name| name.contains(forbidden))
    {
        let cause = format!("the name {} has a character that XML cannot hold", names::quoted(name));
        return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    }
    let mut taken: HashSet<String> = all_nodes().map(|node| node.id.clone()).collect();
    let mut unused_id = |mut id: String| {
        while !taken.insert(id.clone()) {
            id.push('_');
        }
        escaped(&id)
    };
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">"#)?;
    writeln!(out, r#"  <net id="{}" type="http://www.pnml.org/version-2009/grammar/ptnet">"#, unused_id("net".into()))?;
    writeln!(out, r#"    <page id="{}">"#, unused_id("page".into()))?;
    let places: Vec<String> = net.places().map(escaped).collect();
    for ((node, id), &tokens) in net.nodes(NodeKind::Place).iter().zip(&places).zip(&net.initial) {
        let marking = if tokens > 0 { labelled("initialMarking", &tokens.to_string()) } else { String::new() };
        writeln!(out, r#"      <place id="{id}">{}{marking}</place>"#, appearance(node))?;
    }
    let place_ids: HashSet<&str> = net.places().collect();
    let mut arcs = 0;
    for (node, transition) in net.nodes(NodeKind::Transition).iter().zip(&net.arcs) {
        // PNML has one space of ids, so a transition that shares a place's name keeps it as its label.
        let id = if place_ids.contains(node.id.as_str()) { unused_id(node.id.clone()) } else { escaped(&node.id) };
        writeln!(out, r#"      <transition id="{id}">{}</transition>"#, appearance(node))?;
        let kinds = [
            (&transition.pre, true, ""),
            (&transition.post, false, ""),
            (&transition.inhibit, true, r#"<type value="inhibitor"/>"#),
        ];
        for (side, from_place, kind) in kinds {
            for &(place, weight) in side {
                let (source, target) = if from_place { (&places[place], &id) } else { (&id, &places[place]) };
                let weight = if weight == 1 { String::new() } else { labelled("inscription", &weight.to_string()) };
                arcs += 1;
                let arc = unused_id(format!("arc{arcs}"));
                writeln!(out, r#"      <arc id="{arc}" source="{source}" target="{target}">{weight}{kind}</arc>"#)?;
            }
        }
    }
    writeln!(out, "    </page>")?;
    if !net.finals.is_empty() {
        writeln!(out, "    <finalmarkings>")?;
        for marking in &net.finals {
            let marked = places.iter().zip(marking).filter(|&(_, &tokens)| tokens > 0);
            let entries: String =
                marked.map(|(id, tokens)| format!(r#"<place idref="{id}"><text>{tokens}</text></place>"#)).collect();
            writeln!(out, "      <marking>{entries}</marking>")?;
        }
        writeln!(out, "    </finalmarkings>")?;
    }
    writeln!(out, "  </net>\n</pnml>")
}

fn appearance(node: &Node) -> String {
    let position = node.position.map(|(x, y)| format!(r#"<graphics><position x="{x}" y="{y}"/></graphics>"#));
    labelled("name", &escaped(node.label.as_ref().unwrap_or(&node.id))) + &position.unwrap_or_default()
}

fn labelled(label: &str, text: &str) -> String {
    format!("<{label}><text>{text}</text></{label}>")
}

/// A reader turns literal tabs and line breaks in an attribute into spaces.
fn escaped(text: &str) -> String {
    quick_xml::escape::escape(text).replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;")
}
