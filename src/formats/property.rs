//! Reachability properties, from the contest's XML or from a LoLA formula.

use super::source::Source;
use super::{lola_formula, mcc};
use crate::error::Result;
use crate::model::{Formula, Net, names};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Quantifier {
    /// EF: true if some reachable marking satisfies the predicate.
    Somewhere,
    /// AG: true if every reachable marking does.
    Everywhere,
}

/// A property as a question of reachability.
#[derive(Debug, Clone)]
pub struct Question {
    /// The markings that would decide the property: those that satisfy EF, or break AG.
    pub target: Formula,
    /// The property's truth if one of them is reachable.
    pub truth_if_reached: bool,
}

impl Question {
    pub fn new(quantifier: Quantifier, predicate: Formula) -> Self {
        let somewhere = quantifier == Quantifier::Somewhere;
        Self { target: if somewhere { predicate } else { predicate.negated() }, truth_if_reached: somewhere }
    }
}

/// The only property of the file, or the one that `wanted` names by its id or by the end of its id.
pub fn read_one(source: &Source, wanted: Option<&str>, net: &Net) -> Result<Question> {
    if !source.text.trim_start().starts_with('<') {
        if wanted.is_some() {
            return Err(source.error("a LoLA formula has no id; --property-id goes with the contest's XML"));
        }
        let (quantifier, predicate) =
            lola_formula::read(&source.text, net).map_err(|mistake| mistake.in_source(source))?;
        return Ok(Question::new(quantifier, predicate));
    }
    let mut properties = mcc::read(source, net)?;
    let ids: Vec<String> = properties.iter().map(|(id, _)| id.clone()).collect();
    if let Some(wanted) = wanted {
        let is_exact = ids.iter().any(|id| id == wanted);
        properties.retain(|(id, _)| id == wanted || (!is_exact && id.ends_with(&format!("-{wanted}"))));
    }
    match (properties.len(), wanted) {
        (1, _) => properties.remove(0).1,
        (0, None) => Err(source.error("it holds no property")),
        (0, Some(wanted)) => Err(source.error(names::unknown("property", wanted, ids.iter().map(String::as_str)))),
        (count, _) => {
            let example = names::quoted(&properties[0].0);
            Err(source.error(format!("it holds {count} properties; pick one with --property-id, such as {example}")))
        }
    }
}
