//! Reachability properties, from the contest's XML or from a LoLA formula.

use super::question::Question;
use super::{lola_formula, mcc};
use crate::error::Result;
use crate::formats::text::source::Source;
use crate::model::{Net, names};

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
