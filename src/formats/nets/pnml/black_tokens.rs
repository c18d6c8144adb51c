//! High-level notations that can also say "so many plain tokens". Anything else in them is a colour.

use crate::formats::nets::reading::COLOURED;
use crate::formats::text::number;
use crate::formats::text::source::Mistake;
use crate::formats::text::xml::Element;
use crate::model::limits;

/// Whether a place's `<type>` allows plain tokens only.
pub fn is_plain_sort(sort: &Element) -> bool {
    let Some(structure) = sort.child("structure") else { return true };
    structure.children.iter().all(|part| part.name == "dot" || part.attribute("declaration") == Some("dot"))
}

/// The value of `<hlinitialMarking>` or `<hlinscription>`.
pub fn of_high_level_label(label: &Element) -> Result<i64, Mistake> {
    if let Some(structure) = label.child("structure") {
        return of_term(structure);
    }
    let text = label.child("text").unwrap_or(label).text().replace(['(', ')', ' '], "");
    let term = |term: &str| {
        let (count, colour) = term.split_once(['\'', '`']).unwrap_or(("1", term));
        let count = if ["dot", "dot.all"].contains(&colour) { number::natural(count).ok() } else { None };
        count.ok_or_else(|| label.mistake(COLOURED))
    };
    total(label, text.split('+').filter(|term| !term.is_empty() || text.is_empty()).map(term))
}

/// The value of a term of the standard's high-level nets, or of SNAKES.
pub fn of_term(term: &Element) -> Result<i64, Mistake> {
    let natural = |text: &str| number::natural(text).map_err(Mistake::at(term.offset));
    match term.name.as_str() {
        "dotconstant" => Ok(1),
        "token" if term.children.is_empty() && term.text().is_empty() => Ok(1),
        "useroperator" if term.attribute("declaration") == Some("dot") => Ok(1),
        "all"
            if term.children.iter().all(|sort| sort.name == "dot" || sort.attribute("declaration") == Some("dot")) =>
        {
            Ok(1)
        }
        "structure" | "add" | "subterm" | "value" | "multiarc" | "multiset" | "annotation" | "test" => {
            total(term, term.children.iter().map(of_term))
        }
        "numberof" => {
            let (mut times, mut rest) = (1, &term.children[..]);
            if let Some(constant) = rest.first().and_then(|first| first.child("numberconstant")) {
                (times, rest) = (natural(constant.required("value")?)?, &rest[1..]);
            }
            within_limit(term, total(term, rest.iter().map(of_term))?.checked_mul(times))
        }
        "item" => {
            let times = term.child("multiplicity").map_or(Ok(1), |times| natural(times.text()))?;
            within_limit(term, total(term, term.children_named("value").map(of_term))?.checked_mul(times))
        }
        "inhibitor" => {
            let condition = term.child("condition").and_then(|condition| condition.child("expression"));
            if condition.is_some_and(|condition| condition.text() != "True") {
                return Err(term.mistake(COLOURED));
            }
            total(term, term.children_named("annotation").map(of_term))
        }
        _ => Err(term.mistake(COLOURED)),
    }
}

/// Renew writes a plain token as `[]`, and several with `;` between them.
pub fn of_brackets(text: &str) -> Option<i64> {
    let tokens: Vec<&str> = text.split(';').map(str::trim).filter(|token| !token.is_empty()).collect();
    (!tokens.is_empty() && tokens.iter().all(|&token| token == "[]")).then_some(tokens.len() as i64)
}

fn total(owner: &Element, parts: impl Iterator<Item = Result<i64, Mistake>>) -> Result<i64, Mistake> {
    let mut total = 0i64;
    for part in parts {
        total = within_limit(owner, total.checked_add(part?))?;
    }
    Ok(total)
}

fn within_limit(owner: &Element, number: Option<i64>) -> Result<i64, Mistake> {
    number.filter(|&number| number <= limits::NUMBER).ok_or_else(|| owner.mistake("this is above the limit of 2^62"))
}
