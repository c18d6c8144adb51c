//! The Model Checking Contest's XML for reachability properties.

use super::expression::{Expression, Form};
use crate::error::Result;
use crate::formats::text::source::{Mistake, Source};
use crate::formats::text::xml::{self, Element};
use crate::model::{Comparison, Demand, Formula, Net, NodeKind, Quantifier};

/// Each property's id, with what it demands or the reason why it cannot be read.
pub fn read(source: &Source, net: &Net) -> Result<Vec<(String, Result<Demand>)>> {
    let located = |mistake: Mistake| mistake.in_source(source);
    let root = xml::parse(&source.text).map_err(located)?;
    if root.name != "property-set" {
        return Err(located(root.mistake(format!("expected <property-set>, but found <{}>", root.name))));
    }
    let property = |property: &Element| {
        if property.name != "property" {
            return Err(located(property.mistake(format!("expected <property>, but found <{}>", property.name))));
        } else if let Some(second) = property.children_named("formula").nth(1) {
            return Err(located(second.mistake("this property has a second <formula>")));
        }
        let part =
            |name: &str| property.child(name).ok_or_else(|| property.mistake(format!("this property has no <{name}>")));
        let read = part("formula").and_then(|formula| quantified(only_child(formula)?, net));
        let demand = read.map(|(quantifier, predicate)| Demand::spelling(quantifier, predicate, net));
        Ok((part("id").map_err(located)?.text().into(), demand.map_err(located)))
    };
    root.children.iter().map(property).collect()
}

fn quantified(formula: &Element, net: &Net) -> Result<(Quantifier, Formula), Mistake> {
    let unsupported =
        || formula.mistake("only reachability properties are supported: EF, AG or AG EF before a state predicate");
    let inner = only_child(formula)?;
    let quantifier = match (formula.name.as_str(), inner.name.as_str()) {
        ("exists-path", "finally") => Quantifier::Somewhere,
        ("all-paths", "globally") if only_child(inner)?.name == "exists-path" => {
            return quantified(only_child(inner)?, net).map(|(_, predicate)| (Quantifier::AlwaysAgain, predicate));
        }
        ("all-paths", "globally") => Quantifier::Everywhere,
        ("negation", _) => {
            return match quantified(inner, net)? {
                (Quantifier::Somewhere, predicate) => Ok((Quantifier::Everywhere, predicate.negated())),
                (Quantifier::Everywhere, predicate) => Ok((Quantifier::Somewhere, predicate.negated())),
                (Quantifier::AlwaysAgain, _) => Err(unsupported()),
            };
        }
        _ => return Err(unsupported()),
    };
    Ok((quantifier, expression(only_child(inner)?)?.lower(net, NodeKind::Place)?))
}

fn only_child(element: &Element) -> Result<&Element, Mistake> {
    match &element.children[..] {
        [only] => Ok(only),
        _ => Err(element.mistake(format!("<{}> must hold exactly one element here", element.name))),
    }
}

fn expression(element: &Element) -> Result<Expression, Mistake> {
    let operands = || element.children.iter().map(expression).collect::<Result<Vec<_>, _>>();
    let pair = || {
        <[Expression; 2]>::try_from(operands()?)
            .map_err(|_| element.mistake(format!("<{}> needs two operands", element.name)))
    };
    let compare = |comparison| pair().map(|[left, right]| Form::Compare(Box::new(left), vec![(comparison, right)]));
    let form = match element.name.as_str() {
        "true" | "false" | "deadlock" | "integer-constant" | "place" if !element.children.is_empty() => {
            return Err(element.children[0].mistake(format!("<{}> cannot hold an element", element.name)));
        }
        "is-fireable" | "tokens-count" if !element.text().is_empty() => {
            return Err(element.mistake(format!("each name in <{}> needs an element of its own", element.name)));
        }
        "true" => Form::Truth(true),
        "false" => Form::Truth(false),
        "deadlock" => Form::Deadlock,
        "is-fireable" => Form::Enabled(element.children.iter().map(|t| (t.offset, t.text().into())).collect()),
        "negation" => Form::Not(Box::new(expression(only_child(element)?)?)),
        "conjunction" => Form::And(operands()?),
        "disjunction" => Form::Or(operands()?),
        "integer-le" => compare(Comparison::Le)?,
        "integer-lt" => compare(Comparison::Lt)?,
        "integer-ge" => compare(Comparison::Ge)?,
        "integer-gt" => compare(Comparison::Gt)?,
        "integer-eq" => compare(Comparison::Eq)?,
        "integer-ne" => compare(Comparison::Ne)?,
        "integer-constant" => Form::Number(element.text().into()),
        "place" => Form::Name(element.text().into()),
        "tokens-count" | "integer-sum" => Form::Sum(operands()?),
        "integer-product" => Form::Product(operands()?),
        "integer-difference" => pair().map(|[left, right]| Form::Sum(vec![left, right.flipped(1, Form::Negative)]))?,
        other => return Err(element.mistake(format!("<{other}> is not supported in a reachability property"))),
    };
    Ok(form.at(element.offset))
}
