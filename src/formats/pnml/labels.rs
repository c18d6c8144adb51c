//! The many ways in which editors attach a value to a node or an arc.

use crate::formats::number;
use crate::formats::source::Mistake;
use crate::formats::xml::Element;
use crate::model::names;

pub const COLOURED: &str = "this is a coloured net; firecount reads place/transition nets only, so unfold it first";

/// A label's non-empty text with its offset, whether it is an attribute, `<label value>`,
/// `<label><text>`, `<label><value>` or the label's own text.
pub fn label<'a>(owner: &'a Element, name: &str) -> Option<(&'a str, usize)> {
    let in_child = owner.child(name).map(|label| {
        let inner = label.child("text").or_else(|| label.child("value"));
        (inner.map(Element::text).or_else(|| label.attribute("value")).unwrap_or_else(|| label.text()), label.offset)
    });
    let in_attribute = owner.attribute(name).map(|text| (text.trim(), owner.offset));
    in_child.into_iter().chain(in_attribute).find(|(text, _)| !text.is_empty())
}

pub fn text<'a>(owner: &'a Element, name: &str) -> Option<&'a str> {
    label(owner, name).map(|(text, _)| text)
}

/// Reads token counts and weights, and notices when they come in more than one colour.
#[derive(Default)]
pub struct Numbers<'a> {
    colour: Option<&'a str>,
}

impl<'a> Numbers<'a> {
    /// A number, or PIPE's list of colours and numbers, as in `Default,1`.
    pub fn read(&mut self, owner: &'a Element, name: &str) -> Result<Option<i64>, Mistake> {
        let Some((text, offset)) = label(owner, name) else {
            let known = |part: &&Element| ["text", "value", "graphics", "toolspecific"].contains(&part.name.as_str());
            let strange = owner.child(name).and_then(|label| label.children.iter().find(|part| !known(part)));
            return strange
                .map_or(Ok(None), |part| Err(part.mistake(format!("cannot read <{}> as the {name}", part.name))));
        };
        let owner_name = owner.attribute("id").map_or(format!("this {}", owner.name), names::quoted);
        let natural = |text| {
            number::natural(text).map_err(|cause| Mistake::new(offset, format!("the {name} of {owner_name}: {cause}")))
        };
        let parts: Vec<&str> = text.split(',').map(str::trim).collect();
        if parts.len() % 2 == 1 || parts[0].starts_with(|c: char| c.is_ascii_digit()) {
            return natural(text).map(Some);
        }
        let mut total = 0;
        for pair in parts.chunks(2) {
            let count = natural(pair[1])?;
            if count > 0 && (total > 0 || *self.colour.get_or_insert(pair[0]) != pair[0]) {
                return Err(Mistake::new(offset, COLOURED));
            }
            total += count;
        }
        Ok(Some(total))
    }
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
    /// Yasper's arc in both directions.
    Biflow,
}

/// An unknown type is refused: reading it as a normal arc would change the net silently.
pub fn arc_type(arc: &Element) -> Result<ArcType, Mistake> {
    let by_tag = (arc.name == "inhibitorArc").then_some("inhibitor");
    let in_tool = || arc.children_named("toolspecific").find_map(|tool| text(tool, "arctype").or(text(tool, "type")));
    let written = by_tag.or(text(arc, "type")).or(text(arc, "arctype")).or_else(in_tool).unwrap_or("normal");
    match written.to_lowercase().as_str() {
        "normal" | "regular" | "timed" | "transport" | "input" | "output" => Ok(ArcType::Normal),
        "inhibitor" | "tapninhibitor" | "inhibition" | "inhibit" => Ok(ArcType::Inhibitor),
        "read" | "test" => Ok(ArcType::Read),
        "biflow" => Ok(ArcType::Biflow),
        "reset" => Err(arc.mistake(
            "this is a reset arc, which firecount does not model: its effect is not a fixed number of tokens",
        )),
        _ => Err(arc.mistake(format!("arcs of the type {} are not supported", names::quoted(written)))),
    }
}
