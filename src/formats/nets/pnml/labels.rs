//! The many ways in which editors attach a value to a node or an arc.

use crate::formats::text::source::Mistake;
use crate::formats::text::xml::Element;
use crate::model::names;

pub const RESET: &str =
    "this is a reset arc, which firecount does not model: its effect is not a fixed number of tokens";

/// The text of `<label><text>`, `<label><value>`, `<label value>` or the label itself.
pub fn text_of(label: &Element) -> &str {
    let inner = label.child("text").or_else(|| label.child("value"));
    inner.map(Element::text).or_else(|| label.attribute("value")).unwrap_or_else(|| label.text())
}

/// The non-empty text of a label, whether that is a child or an attribute.
pub fn text<'a>(owner: &'a Element, name: &str) -> Option<&'a str> {
    let in_child = owner.child(name).map(text_of);
    in_child.into_iter().chain(owner.attribute(name).map(str::trim)).find(|text| !text.is_empty())
}

/// The name that the PNML export kept for a node whose name is no XML id.
pub fn original_name(node: &Element) -> Option<&str> {
    let own = node.children_named("toolspecific").find(|tool| tool.attribute("tool") == Some("firecount"))?;
    own.child("original")?.attribute("name")
}

/// ProM and pm4py say so in their own data, other editors in a label.
pub fn is_invisible(transition: &Element) -> bool {
    let is_set = |owner: &Element, name: &str| match text(owner, name) {
        Some(value) => value.trim().eq_ignore_ascii_case("true") || value.trim() == "1",
        None => owner.child(name).is_some(),
    };
    let mut owners = std::iter::once(transition).chain(transition.children_named("toolspecific"));
    owners.any(|owner| {
        owner.attribute("activity").is_some_and(|activity| activity.contains("$invisible$"))
            || is_set(owner, "invisible")
            || is_set(owner, "silent")
    })
}

/// TAPAAL puts an arc's time interval where others put its weight.
pub fn interval_inscription(arc: &Element) -> Option<&str> {
    arc.attribute("inscription").map(str::trim).filter(|text| text.starts_with(['[', '(']))
}

pub fn position(node: &Element) -> Option<(f64, f64)> {
    let point = node.child("graphics").and_then(|graphics| graphics.child("position"));
    let coordinate = |in_point: &str, in_node: &str| {
        let text = point.and_then(|point| point.attribute(in_point)).or_else(|| node.attribute(in_node))?;
        text.trim().parse().ok().filter(|value: &f64| value.abs() < 1e9)
    };
    coordinate("x", "positionX").zip(coordinate("y", "positionY"))
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ArcType {
    Normal,
    Inhibitor,
    Read,
    /// An arc in both directions.
    Biflow,
}

/// An unknown type is refused: reading it as a normal arc would change the net silently.
pub fn arc_type(arc: &Element) -> Result<ArcType, Mistake> {
    let mut written: Vec<&str> = ["type", "arctype"].iter().filter_map(|name| text(arc, name)).collect();
    if arc.name == "inhibitorArc" {
        written.push("inhibitor");
    }
    if let Some(inscription) = arc.child("inscription") {
        written.extend(["inhibitor", "test"].into_iter().filter(|name| inscription.child(name).is_some()));
    }
    // A tool's own data may use the word "type" for anything, such as the shape of the line.
    for tool in arc.children_named("toolspecific") {
        let in_tool = ["arctype", "type"].iter().filter_map(|name| text(tool, name));
        written.extend(in_tool.filter(|word| is_reset(word) || known_type(word).is_some()));
    }
    let mut found = ArcType::Normal;
    for word in written {
        match known_type(word) {
            None if is_reset(word) => return Err(arc.mistake(RESET)),
            None => return Err(arc.mistake(format!("arcs of the type {} are not supported", names::quoted(word)))),
            Some(ArcType::Normal) => {}
            Some(special) if found == ArcType::Normal || found == special => found = special,
            Some(_) => return Err(arc.mistake("this arc is given two different types")),
        }
    }
    Ok(found)
}

fn is_reset(word: &str) -> bool {
    ["reset", "clear", "flush"].contains(&word.to_lowercase().as_str())
}

fn known_type(word: &str) -> Option<ArcType> {
    match word.to_lowercase().as_str() {
        "normal" | "regular" | "ordinary" | "timed" | "transport" | "input" | "output" => Some(ArcType::Normal),
        "inhibitor" | "tapninhibitor" | "inhibition" | "inhibit" => Some(ArcType::Inhibitor),
        "read" | "test" => Some(ArcType::Read),
        "biflow" | "both" => Some(ArcType::Biflow),
        _ => None,
    }
}
