//! Token counts and weights, wherever and however an editor has put them.

use hashbrown::HashMap;

use super::black_tokens;
use super::labels::{interval_inscription, text_of};
use crate::formats::nets::reading::COLOURED;
use crate::formats::text::number;
use crate::formats::text::source::Mistake;
use crate::formats::text::xml::Element;
use crate::model::names;

/// The children of a label in which SNAKES writes tokens.
const TERMS: [&str; 8] = ["multiset", "multiarc", "test", "inhibitor", "variable", "expression", "tuple", "object"];

pub struct Numbers<'a> {
    /// The one colour that a PIPE net may use.
    colour: Option<&'a str>,
    constants: HashMap<&'a str, &'a str>,
    /// TAPAAL saves both a plain and a high-level number, and says which of the two it goes by.
    goes_by_high_level: Option<bool>,
}

impl<'a> Numbers<'a> {
    pub fn new(root: &'a Element) -> Self {
        let constant = |constant: &'a Element| Some((constant.attribute("name")?, constant.attribute("value")?));
        let is_coloured = root.child("feature").and_then(|feature| feature.attribute("isColored"));
        Self {
            colour: None,
            constants: root.children_named("constant").filter_map(constant).collect(),
            goes_by_high_level: is_coloured.map(|flag| flag == "true"),
        }
    }

    pub fn initial_tokens(&mut self, place: &'a Element) -> Result<i64, Mistake> {
        // Where there are both, `marking` is the state of a simulation.
        let plain = match self.read(place, "initialMarking")? {
            None => self.read(place, "marking")?,
            tokens => tokens,
        };
        Ok(self.reconcile(plain, place.child("hlinitialMarking"))?.unwrap_or(0))
    }

    pub fn weight(&mut self, arc: &'a Element) -> Result<i64, Mistake> {
        // Beside its `weight` attribute, TAPAAL uses the inscription for other things.
        let skips_inscription = arc.attribute("weight").is_some() || interval_inscription(arc).is_some();
        let mut plain = None;
        for name in ["weight", "inscription", "value", "multiplicity"] {
            if name != "inscription" || !skips_inscription {
                plain = agreed(plain, self.read(arc, name)?, arc, "weight")?;
            }
        }
        Ok(self.reconcile(plain, arc.child("hlinscription"))?.unwrap_or(1))
    }

    /// The number under `name`. If it is given more than once, it must be the same each time.
    pub fn read(&mut self, owner: &'a Element, name: &str) -> Result<Option<i64>, Mistake> {
        let mut found = None;
        if let Some(text) = owner.attribute(name).map(str::trim).filter(|text| !text.is_empty()) {
            found = Some(self.of_text(text).map_err(|cause| about(owner, name, owner.offset, &cause))?);
        }
        let mut in_brackets = 0;
        for label in owner.children.iter().filter(|child| child.name == name) {
            // Renew gives each token a label of its own.
            if let Some(tokens) = black_tokens::of_brackets(text_of(label)) {
                in_brackets += tokens;
                continue;
            }
            let number = self.of_label(label).map_err(|wrong| about(owner, name, wrong.offset, &wrong.cause))?;
            found = agreed(found, number, owner, name)?;
        }
        if in_brackets > 0 { agreed(found, Some(in_brackets), owner, name) } else { Ok(found) }
    }

    fn of_label(&mut self, label: &'a Element) -> Result<Option<i64>, Mistake> {
        let mut colours = label.children_named("colors").flat_map(|list| &list.children);
        if let Some(colour) = colours.find(|colour| colour.text() != "black") {
            return Err(colour.mistake(COLOURED));
        }
        let mut found = None;
        for part in &label.children {
            let number = match part.name.as_str() {
                "flush" => return Err(part.mistake(super::labels::RESET)),
                "value" if !part.children.is_empty() => black_tokens::of_term(part)?,
                "text" | "value" if !part.text().is_empty() => {
                    self.of_text(part.text()).map_err(Mistake::at(label.offset))?
                }
                name if TERMS.contains(&name) => black_tokens::of_term(part)?,
                _ => continue,
            };
            found = agreed(found, Some(number), label, "number")?;
        }
        if found.is_some() {
            return Ok(found);
        }
        let own_text = label.attribute("value").unwrap_or(label.text()).trim();
        if !own_text.is_empty() {
            return self.of_text(own_text).map(Some).map_err(Mistake::at(label.offset));
        }
        let is_known = |part: &&Element| ["text", "value", "graphics", "toolspecific"].contains(&part.name.as_str());
        match label
            .children
            .iter()
            .find(|part| !(is_known(part) || (part.name == "colors" && part.children.is_empty())))
        {
            Some(strange) => Err(strange.mistake(format!("cannot read <{}> as a number", strange.name))),
            None => Ok(None),
        }
    }

    /// A number, one of TAPAAL's constants, or PIPE's list of colours and numbers, as in `Default,1`.
    fn of_text(&mut self, text: &'a str) -> Result<i64, String> {
        let text = self.constants.get(text).copied().unwrap_or(text);
        let parts: Vec<&str> = text.split(',').map(str::trim).collect();
        if parts.len() % 2 == 1 || parts[0].starts_with(|c: char| c.is_ascii_digit()) {
            return number::natural(text);
        }
        let mut total = 0;
        for pair in parts.chunks(2) {
            let count = number::natural(pair[1])?;
            if count > 0 && (total > 0 || *self.colour.get_or_insert(pair[0]) != pair[0]) {
                return Err(COLOURED.into());
            }
            total += count;
        }
        Ok(total)
    }

    fn reconcile(&self, plain: Option<i64>, high_level: Option<&Element>) -> Result<Option<i64>, Mistake> {
        let Some(label) = high_level else { return Ok(plain) };
        let tokens = Some(black_tokens::of_high_level_label(label)?);
        match self.goes_by_high_level {
            Some(true) => Ok(tokens),
            Some(false) => Ok(plain.or(tokens)),
            None => agreed(plain, tokens, label, "number of tokens"),
        }
    }
}

fn agreed(first: Option<i64>, second: Option<i64>, owner: &Element, what: &str) -> Result<Option<i64>, Mistake> {
    match (first, second) {
        (Some(first), Some(second)) if first != second => {
            Err(owner.mistake(format!("the {what} is given twice, as {first} and as {second}")))
        }
        _ => Ok(first.or(second)),
    }
}

fn about(owner: &Element, name: &str, offset: usize, cause: &str) -> Mistake {
    let owner = owner.attribute("id").map_or(format!("this {}", owner.name), names::quoted);
    Mistake::new(offset, format!("the {name} of {owner}: {cause}"))
}
