//! What a PNML net may hold that changes legality and that firecount does not model.

use super::black_tokens;
use super::labels::{interval_inscription, text};
use crate::formats::nets::reading::{COLOURED, Feature, ReadOptions, Remarks};
use crate::formats::text::source::Mistake;
use crate::formats::text::xml::Element;
use crate::model::names;

/// Labels that give tokens values, or test them.
const ABOUT_VALUES: [&str; 6] = ["valueTokens", "binding", "condition", "colors", "colortype", "colorinterval"];

pub fn refuse_colours(net: &Element, objects: &[&Element]) -> Result<(), Mistake> {
    let kind = net.attribute("type").unwrap_or("").to_lowercase();
    let kind = kind.rsplit('/').next().unwrap_or("");
    if ["symmetricnet", "highlevel", "hlpng", "colo"].iter().any(|word| kind.contains(word)) {
        return Err(net.mistake(COLOURED));
    }
    for object in objects {
        for label in &object.children {
            let has_values = ABOUT_VALUES.contains(&label.name.as_str()) && says_something(label);
            if has_values || (label.name == "type" && !black_tokens::is_plain_sort(label)) {
                return Err(label.mistake(format!("its <{}> gives tokens values: {COLOURED}", label.name)));
            }
        }
    }
    Ok(())
}

/// Whether a label holds anything but its drawing and the word "true", in whatever notation.
fn says_something(label: &Element) -> bool {
    let is_void = |text: &str| text.is_empty() || text.eq_ignore_ascii_case("true");
    match label.name.as_str() {
        "graphics" | "toolspecific" => false,
        _ if !is_void(label.text()) || !is_void(label.attribute("value").unwrap_or("")) => true,
        "text" | "value" | "expression" | "structure" | "guard" | "booleanconstant" => {
            label.children.iter().any(says_something)
        }
        name => !ABOUT_VALUES.contains(&name) || label.children.iter().any(says_something),
    }
}

/// `objects` are the places, transitions and arcs.
pub fn check(objects: &[&Element], options: &ReadOptions, remarks: &mut Remarks) -> Result<(), Mistake> {
    for object in objects {
        if object.attribute("urgent") == Some("true") {
            remarks.unmodelled(Feature::Time, "urgent transitions", object.offset, options)?;
        }
        if object.child("uplink").or(object.child("downlink")).is_some() {
            remarks.unmodelled(Feature::Guards, "synchronous channels", object.offset, options)?;
        }
        if has_time_interval(object) {
            remarks.unmodelled(Feature::Time, "time intervals", object.offset, options)?;
        }
        let in_attribute = object.attribute("guard").map(str::trim).filter(|guard| !guard.is_empty());
        if in_attribute.is_some_and(|guard| !guard.eq_ignore_ascii_case("true"))
            || object.children_named("guard").any(says_something)
        {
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
        || text(object, "invariant").is_some_and(|invariant| compact(invariant) != "<inf")
        || delay.is_some_and(|interval| !allows_any_delay(interval))
        || object.attribute("delay").is_some_and(|delay| delay.trim().parse() != Ok(0.0))
}
