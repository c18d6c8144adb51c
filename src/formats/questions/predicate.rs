//! The predicate language of specs and flags.

use super::expression::{Expression, Form, check_nesting};
use crate::error::Error;
use crate::formats::text::source::Mistake;
use crate::model::{Comparison, Demand, Formula, Net, NodeKind, Predicate, Problem, Property, Quantifier, names};

/// Reads a predicate over the net's places, or over its transitions.
pub fn parse(text: &str, net: &Net, variables: NodeKind) -> Result<Predicate, Mistake> {
    check_nesting(text, Some('\''))?;
    let expression = grammar::predicate(text).map_err(|error| Mistake::of_grammar(&error, text))?;
    Ok(Predicate { text: text.into(), formula: expression.lower(net, variables)? })
}

/// Reads a property. Its operator covers the whole rest of the text.
pub fn parse_property(text: &str, net: &Net) -> Result<Demand, Mistake> {
    match text.trim() {
        "bounded" => return Ok(Demand::Bounded),
        "live" => return Ok(Demand::Live),
        "reversible" => return Ok(Demand::Reversible),
        _ => check_nesting(text, Some('\''))?,
    }
    let (quantifier, start, expression) = grammar::property(text).map_err(|error| {
        let mut mistake = Mistake::of_grammar(&error, text);
        let words = text.split(|c: char| !names::continues_name(c)).filter(|word| !word.is_empty());
        if words.skip(1).any(|word| ["AG", "EF", "AF", "EG", "AX", "EX"].contains(&word)) {
            mistake.cause += "; a property has one of AG, EF and AG EF, at its start and without parentheses";
        }
        mistake
    })?;
    let predicate =
        Predicate { text: text[start..].trim_end().into(), formula: expression.lower(net, NodeKind::Place)? };
    Ok(Demand::Temporal(quantifier, predicate))
}

/// Gives each `stuck()` its meaning, which is known only once all `always` constraints are.
pub fn bind_stuck(problem: &mut Problem) -> Result<(), Error> {
    if problem.always.iter().any(|predicate| with_stuck(predicate).is_some()) {
        return Err(Error::Input(
            "always: stuck() is defined by the always constraints, so it cannot be one of them".into(),
        ));
    }
    let always = Predicate::conjunction(&problem.always);
    for predicate in problem.waypoints.iter_mut().chain([&mut problem.target]).flat_map(|set| &mut set.predicates) {
        bind(predicate, &problem.net, &always)?;
    }
    Ok(())
}

/// The same in a property of the problem's net.
pub fn bind_stuck_in(property: &mut Property, problem: &Problem) -> Result<(), Error> {
    let Demand::Temporal(_, predicate) = &mut property.demand else { return Ok(()) };
    bind(predicate, &problem.net, &Predicate::conjunction(&problem.always))
}

fn bind(predicate: &mut Predicate, net: &Net, always: &Formula) -> Result<(), Error> {
    if let Some(expression) = with_stuck(predicate) {
        let lowered = expression.lower_under(net, NodeKind::Place, always);
        predicate.formula = lowered.map_err(|mistake| Error::Limit(mistake.cause))?;
    }
    Ok(())
}

pub fn asks_for_stuck(problem: &Problem) -> bool {
    let mut predicates = problem.waypoints.iter().chain([&problem.target]).flat_map(|set| &set.predicates);
    predicates.any(|predicate| with_stuck(predicate).is_some())
}

fn with_stuck(predicate: &Predicate) -> Option<Expression> {
    expression_with(predicate, "stuck", |form| matches!(form, Form::Stuck))
}

/// A warning if the question asks for `deadlock` under `always`, where `stuck()` is most likely meant.
pub fn deadlock_warning(problem: &Problem, properties: &[Property]) -> Option<&'static str> {
    let mut predicates =
        Vec::from_iter(problem.waypoints.iter().chain([&problem.target]).flat_map(|set| &set.predicates));
    for property in properties {
        if let Demand::Temporal(_, predicate) = &property.demand {
            predicates.push(predicate);
        }
    }
    let asks =
        predicates.iter().any(|it| expression_with(it, "deadlock", |form| matches!(form, Form::Deadlock)).is_some());
    (asks && !problem.always.is_empty())
        .then_some("deadlock ignores the always constraints; stuck() also finds where they forbid every firing")
}

fn expression_with(predicate: &Predicate, word: &str, is_wanted: fn(&Form) -> bool) -> Option<Expression> {
    if !predicate.text.contains(word) {
        return None;
    }
    grammar::predicate(&predicate.text).ok().filter(|expression| expression.mentions(is_wanted))
}

fn implying(mut parts: Vec<Expression>) -> Form {
    let conclusion = parts.pop();
    Form::Or(parts.into_iter().map(|premise| premise.flipped(1, Form::Not)).chain(conclusion).collect())
}

peg::parser! {
    grammar grammar() for str {
        use peg::ParseLiteral;

        pub rule predicate() -> Expression = _ whole:implication() { whole }

        // With where its predicate starts. A place may be called EF.
        pub rule property() -> (Quantifier, usize, Expression)
            = _ word("AG") word("EF") at:position!() inner:implication() ![_] { (Quantifier::AlwaysAgain, at, inner) }
            / _ word("AG") at:position!() inner:implication() { (Quantifier::Everywhere, at, inner) }
            / _ word("EF") at:position!() inner:implication() { (Quantifier::Somewhere, at, inner) }
            / _ none:no_property() { none }

        rule no_property() -> (Quantifier, usize, Expression) = expected!("AG, EF, AG EF, bounded, live or reversible")

        // `a -> b -> c` is `a -> (b -> c)`.
        rule implication() -> Expression
            = parts:disjunction() ++ sign("->") { Expression::chain(parts, implying) }

        rule disjunction() -> Expression
            = parts:conjunction() ++ (word("or") / sign("||")) { Expression::chain(parts, Form::Or) }

        rule conjunction() -> Expression
            = parts:negation() ++ (word("and") / sign("&&")) { Expression::chain(parts, Form::And) }

        rule negation() -> Expression
            = nots:(word("not") / sign("!"))* inner:comparison() { inner.flipped(nots.len(), Form::Not) }

        rule comparison() -> Expression
            = first:sum() rest:(relation:relation() right:sum() { (relation, right) })* { first.compared(rest) }

        rule relation() -> Comparison
            = (sign("<=") / sign("≤")) { Comparison::Le }
            / (sign(">=") / sign("≥")) { Comparison::Ge }
            / (sign("!=") / sign("≠")) { Comparison::Ne }
            / (sign("==") / sign("=")) { Comparison::Eq }
            / sign("<") { Comparison::Lt }
            / sign(">") { Comparison::Gt }
            / expected!("an operator")

        // A minus between terms is read as the sign of the next product.
        rule sum() -> Expression
            = parts:product() ++ (sign("+") / !sign("->") &sign("-")) { Expression::chain(parts, Form::Sum) }

        rule product() -> Expression
            = parts:signed() ++ sign("*") { Expression::chain(parts, Form::Product) }

        rule signed() -> Expression
            = sign("+")? minuses:sign("-")* inner:primary() { inner.flipped(minuses.len(), Form::Negative) }

        rule primary() -> Expression
            = sign("(") inner:implication() ")" _ { inner }
            / offset:position!() form:leaf() { form.at(offset) }

        rule leaf() -> Form
            = digits:$(quiet!{['0'..='9']+ ("." ['0'..='9']*)?}) _ { Form::Number(digits.into()) }
            / word("true") { Form::Truth(true) }
            / word("false") { Form::Truth(false) }
            / word("deadlock") { Form::Deadlock }
            / word("stuck") "(" _ ")" _ { Form::Stuck }
            / word("enabled") "(" _ names:(at:position!() name:name() { (at, name) }) ++ ("," _) ")" _ { Form::Enabled(names) }
            / name:name() { Form::Name(name) }
            / expected!("a number")

        rule name() -> String
            = quiet!{"'"} text:$(quiet!{([^'\''] / "''")*}) "'" _ { text.replace("''", "'") }
            / quiet!{text:identifier() {? if names::KEYWORDS.contains(&text) { Err("") } else { Ok(text.into()) } }}
            / expected!("a name")

        rule identifier() -> &'input str
            = text:$([c if c.is_alphabetic() || c == '_'] [c if names::continues_name(c) || c == '.']*) _ { text }

        rule word(wanted: &str) -> () = quiet!{text:identifier() {? if text == wanted { Ok(()) } else { Err("") } }}
        rule sign(wanted: &'static str) -> () = quiet!{#{|input, at| input.parse_string_literal(at, wanted)}} _
        rule _ = quiet!{[c if c.is_whitespace()]*}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<String, String> {
        let net = Net::builder()
            .place("a", 0)
            .place("b", 0)
            .place("it's", 0)
            .transition("t", [("a", 2)], [])
            .build()
            .unwrap();
        let formula = parse(text, &net, NodeKind::Place).map_err(|mistake| mistake.cause)?.formula;
        Ok(Predicate::spelling(formula, &net, NodeKind::Place).text)
    }

    #[test]
    fn follows_the_usual_precedence() {
        for (text, meaning) in [
            ("a - b - 1 > -2*(b - a)", "a - b <= -2"),
            ("a = 1 || b == 2 && !a <= 3", "a = 1 or b = 2 and a >= 4"),
            ("not (a = 1 or 'it''s' < 2)", "(a <= 0 or a >= 2) and 'it''s' >= 2"),
            ("1 <= a*2 < 7", "a >= 1 and a <= 3"),
            ("deadlock or enabled(t, t)", "a <= 1 or a >= 2"),
            ("2*a = 3", "false"),
            ("a = 1 or a >= 5->b - 1 >= 1 -> (true -> b <= 7)", "(a <= 0 or a >= 2) and a <= 4 or b <= 1 or b <= 7"),
        ] {
            assert_eq!(read(text).as_deref(), Ok(meaning), "{text}");
        }
    }

    #[test]
    fn says_what_is_wrong() {
        let deep = "(".repeat(100_000);
        for (text, cause) in [
            ("a*b > 1", "not linear"),
            ("a", "comparison"),
            ("a >", "found the end"),
            ("t > 1", "is a transition"),
            (&deep, "nesting"),
        ] {
            assert!(read(text).unwrap_err().contains(cause), "{cause}");
        }
    }
}
