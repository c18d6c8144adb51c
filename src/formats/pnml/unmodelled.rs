//! What a PNML net may hold that firecount does not model: refused, dropped on request, or harmless.

use super::labels::{COLOURED, text};
use crate::formats::net_file::{Feature, ReadOptions, Remarks};
use crate::formats::source::Mistake;
use crate::formats::xml::Element;
use crate::model::names;

/// Elements and attributes that have no bearing on which sequences are legal.
const HARMLESS: [(&str, &str); 6] = [
    ("graphics", "graphics"),
    ("positionX", "graphics"),
    ("rate", "rates"),
    ("toolspecific", "tool-specific data"),
    ("readVariable", "data variables"),
    ("writeVariable", "data variables"),
];

pub fn refuse_colours(net: &Element, objects: &[&Element]) -> Result<(), Mistake> {
    let kind = net.attribute("type").unwrap_or("").to_lowercase();
    if ["symmetricnet", "highlevel", "hlpng", "colo"]
        .iter()
        .any(|word| kind.rsplit('/').next().is_some_and(|end| end.contains(word)))
    {
        return Err(net.mistake(COLOURED));
    }
    let high_level = |object: &&Element| {
        ["hlinitialMarking", "hlinscription", "condition"].iter().any(|name| object.child(name).is_some())
    };
    objects.iter().copied().find(high_level).map_or(Ok(()), |object| Err(object.mistake(COLOURED)))
}

/// `objects` are the places, transitions and arcs.
pub fn check(objects: &[&Element], options: &ReadOptions, remarks: &mut Remarks) -> Result<(), Mistake> {
    for object in objects {
        for (name, what) in HARMLESS {
            if object.child(name).is_some() || object.attribute(name).is_some() {
                remarks.ignore(what);
            }
        }
        if has_time_interval(object) {
            remarks.unmodelled(Feature::Time, "time intervals", object.offset, options)?;
        }
        if text(object, "guard").is_some_and(|guard| !guard.eq_ignore_ascii_case("true")) {
            remarks.unmodelled(Feature::Guards, "data guards", object.offset, options)?;
        }
    }
    let transitions: Vec<&Element> = objects.iter().copied().filter(|object| object.name == "transition").collect();
    for transition in &transitions {
        if let Some(kind) = text(transition, "type").filter(|kind| kind.eq_ignore_ascii_case("xor")) {
            return Err(
                transition.mistake(format!("transitions of the type {} are not supported", names::quoted(kind)))
            );
        }
    }
    if let Some(odd) = first_to_differ(&transitions, is_timed) {
        remarks.unmodelled(Feature::Time, "both immediate and timed transitions", odd.offset, options)?;
    }
    if let Some(odd) = first_to_differ(&transitions, priority) {
        remarks.unmodelled(Feature::Priorities, "unequal priorities", odd.offset, options)?;
    }
    Ok(())
}

fn first_to_differ<'a, T: PartialEq>(
    transitions: &[&'a Element],
    key: impl Fn(&'a Element) -> T,
) -> Option<&'a Element> {
    let first = key(transitions.first()?);
    transitions.iter().copied().find(|&transition| key(transition) != first)
}

/// ProM and pm4py keep their stochastic data as tool-specific properties.
fn property<'a>(transition: &'a Element, key: &str) -> Option<&'a str> {
    let mut properties = transition.children_named("toolspecific").flat_map(|tool| tool.children_named("property"));
    properties.find(|property| property.attribute("key") == Some(key)).map(Element::text)
}

fn is_timed(transition: &Element) -> bool {
    text(transition, "timed").is_some_and(|timed| timed.eq_ignore_ascii_case("true"))
        || property(transition, "distributionType").is_some_and(|kind| !kind.eq_ignore_ascii_case("immediate"))
}

fn priority(transition: &Element) -> Option<&str> {
    text(transition, "priority").or(property(transition, "priority")).map(|level| level.trim_end_matches(".0"))
}

/// TAPAAL's intervals on arcs and invariants on places, and Tina's delays, unless they allow any time.
fn has_time_interval(object: &Element) -> bool {
    let compact = |text: &str| text.split_whitespace().collect::<String>();
    let delay = object.child("delay").map(|delay| delay.child("interval").unwrap_or(delay));
    let allows_any_delay = |interval: &Element| {
        let ends: Vec<&str> =
            interval.children.iter().map(|end| if end.name == "infinity" { "infty" } else { end.text() }).collect();
        ends == ["0", "infty"] && interval.attribute("closure").is_none_or(|closure| closure.starts_with("closed"))
    };
    interval_inscription(object).is_some_and(|interval| !compact(interval).starts_with("[0,inf)"))
        || object.attribute("invariant").is_some_and(|invariant| compact(invariant) != "<inf")
        || delay.is_some_and(|interval| !allows_any_delay(interval))
}

pub fn interval_inscription(arc: &Element) -> Option<&str> {
    arc.attribute("inscription").map(str::trim).filter(|text| text.starts_with(['[', '(']))
}
