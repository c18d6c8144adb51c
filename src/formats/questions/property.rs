//! Properties, from the contest's XML or from a LoLA formula.

use super::{lola_formula, mcc};
use crate::error::Result;
use crate::formats::nets::file;
use crate::formats::text::source::Source;
use crate::model::{Demand, Net, NodeKind, Predicate, Property, Question, names};

/// All properties of the file, or those that `wanted` names by their id or by the end of it. A LoLA formula is named after its file.
pub fn read(source: &Source, wanted: Option<&str>, net: &Net) -> Result<Vec<Property>> {
    let property = |(name, demand): (String, Result<Demand>)| Ok(Property { name, demand: demand? });
    selected(source, wanted, net)?.into_iter().map(property).collect()
}

/// The same where there must be just one, as a target.
pub fn read_one(source: &Source, wanted: Option<&str>, net: &Net) -> Result<Question> {
    let mut properties = selected(source, wanted, net)?;
    if properties.len() > 1 {
        let example = names::quoted(&properties[0].0);
        let count = properties.len();
        return Err(
            source.error(format!("it holds {count} properties; pick one with --property-id, such as {example}"))
        );
    }
    as_target(&properties.remove(0).1?, net).map_err(|cause| source.error(cause))
}

pub fn as_target(demand: &Demand, net: &Net) -> Result<Question, &'static str> {
    let question =
        demand.question().ok_or("only reachability formulas can be a target; `firecount check` decides AG EF")?;
    Ok(Question { target: Predicate::spelling(question.target.formula, net, NodeKind::Place), ..question })
}

/// At least one.
fn selected(source: &Source, wanted: Option<&str>, net: &Net) -> Result<Vec<(String, Result<Demand>)>> {
    if !source.text.trim_start().starts_with('<') {
        if wanted.is_some() {
            return Err(source.error("a LoLA formula has no id; --property-id goes with the contest's XML"));
        }
        let demand = lola_formula::read(&source.text, net).map_err(|mistake| mistake.in_source(source));
        return Ok(vec![(file::name_of(source), demand)]);
    }
    let mut properties = mcc::read(source, net)?;
    let ids: Vec<String> = properties.iter().map(|(id, _)| id.clone()).collect();
    if let Some(wanted) = wanted {
        let is_exact = ids.iter().any(|id| id == wanted);
        properties.retain(|(id, _)| id == wanted || (!is_exact && id.ends_with(&format!("-{wanted}"))));
    }
    match wanted {
        _ if !properties.is_empty() => Ok(properties),
        None => Err(source.error("it holds no property")),
        Some(wanted) => Err(source.error(names::unknown("property", wanted, ids.iter().map(String::as_str)))),
    }
}
