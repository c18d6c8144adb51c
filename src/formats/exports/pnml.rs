//! Writing a net as standard PNML, with the usual extensions for inhibitor arcs and final markings.

use std::collections::HashSet;
use std::io::{self, Write};

use crate::formats::text::xml::escaped;
use crate::model::{Net, Node, NodeKind, names};

const PLAIN_TYPE: &str = "http://www.pnml.org/version-2009/grammar/ptnet";
const INHIBITOR_TYPE: &str = "http://www.pnml.org/version-2009/extensions/inhibitorptnet";
/// Tools look for one or the other.
const INHIBITOR_LABELS: &str = r#"<arctype><text>inhibitor</text></arctype><type value="inhibitor"/>"#;

pub fn write(net: &Net, out: &mut impl Write) -> io::Result<()> {
    let all_nodes = || net.nodes(NodeKind::Place).iter().chain(net.nodes(NodeKind::Transition));
    let forbidden = |c: char| (c < ' ' && !"\t\n\r".contains(c)) || matches!(c, '\u{fffe}' | '\u{ffff}');
    if let Some(name) =
        all_nodes().flat_map(|node| node.label.iter().chain([&node.id])).find(|name| name.contains(forbidden))
    {
        let cause = format!("the name {} has a character that XML cannot hold", names::quoted(name));
        return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    }
    let mut taken = HashSet::new();
    // Valid names go first, so that no made-up id takes one of them.
    let keeps_name: Vec<bool> =
        all_nodes().map(|node| xml_id(&node.id) == node.id && taken.insert(node.id.clone())).collect();
    let mut unused_id = |mut id: String| {
        while !taken.insert(id.clone()) {
            id.push('_');
        }
        id
    };
    let ids: Vec<String> = (all_nodes().zip(keeps_name))
        .map(|(node, keeps_name)| if keeps_name { node.id.clone() } else { unused_id(xml_id(&node.id)) })
        .collect();
    let (places, transitions) = ids.split_at(net.place_count());
    let kind =
        if net.arcs.iter().all(|transition| transition.inhibit.is_empty()) { PLAIN_TYPE } else { INHIBITOR_TYPE };
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">"#)?;
    writeln!(out, r#"  <net id="{}" type="{kind}">"#, unused_id("net".into()))?;
    writeln!(out, r#"    <page id="{}">"#, unused_id("page".into()))?;
    for ((node, id), &tokens) in net.nodes(NodeKind::Place).iter().zip(places).zip(&net.initial) {
        let marking = if tokens > 0 { labelled("initialMarking", &tokens.to_string()) } else { String::new() };
        writeln!(out, r#"      <place id="{id}">{}{marking}</place>"#, appearance(node, id))?;
    }
    let mut arcs = 0;
    for ((node, id), transition) in net.nodes(NodeKind::Transition).iter().zip(transitions).zip(&net.arcs) {
        writeln!(out, r#"      <transition id="{id}">{}</transition>"#, appearance(node, id))?;
        let kinds =
            [(&transition.pre, true, ""), (&transition.post, false, ""), (&transition.inhibit, true, INHIBITOR_LABELS)];
        for (side, from_place, kind) in kinds {
            for &(place, weight) in side {
                let (source, target) = if from_place { (&places[place], id) } else { (id, &places[place]) };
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

/// The name, with `_` for each character that an XML id cannot have there.
fn xml_id(name: &str) -> String {
    let is_letter = |c: char| {
        c.is_alphabetic()
            && matches!(c, 'A'..='z' | '\u{c0}'..='\u{2af}' | '\u{386}'..='\u{481}' | '\u{4e00}'..='\u{9fa5}')
    };
    let id: String =
        name.chars().map(|c| if is_letter(c) || c.is_ascii_digit() || "-.".contains(c) { c } else { '_' }).collect();
    if id.starts_with(|c| is_letter(c) || c == '_') { id } else { format!("_{id}") }
}

fn appearance(node: &Node, id: &str) -> String {
    let mut labels = labelled("name", &escaped(node.label.as_ref().unwrap_or(&node.id)));
    if let Some((x, y)) = node.position {
        labels += &format!(r#"<graphics><position x="{x}" y="{y}"/></graphics>"#);
    }
    if id != node.id {
        let name = escaped(&node.id);
        labels += &format!(r#"<toolspecific tool="firecount" version="1"><original name="{name}"/></toolspecific>"#);
    }
    labels
}

fn labelled(label: &str, text: &str) -> String {
    format!("<{label}><text>{text}</text></{label}>")
}
