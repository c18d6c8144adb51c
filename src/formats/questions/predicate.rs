//! The predicate language of specs and flags.

use super::expression::{Expression, Form, check_nesting};
use crate::formats::text::source::Mistake;
use crate::model::{Comparison, Net, NodeKind, Predicate, names};

/// Reads a predicate over the net's places, or over its transitions.
pub fn parse(text: &str, net: &Net, variables: NodeKind) -> Result<Predicate, Mistake> {
    check_nesting(text, Some('\''))?;
    let expression = grammar::predicate(text).map_err(|error| Mistake::of_grammar(&error, text))?;
    Ok(Predicate { text: text.into(), formula: expression.lower(net, variables)? })
}

peg::parser! {
    grammar grammar() for str {
        use peg::ParseLiteral;

        pub rule predicate() -> Expression = _ whole:disjunction() { whole }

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
            = parts:product() ++ (sign("+") / &sign("-")) { Expression::chain(parts, Form::Sum) }

        rule product() -> Expression
            = parts:signed() ++ sign("*") { Expression::chain(parts, Form::Product) }

        rule signed() -> Expression
            = sign("+")? minuses:sign("-")* inner:primary() { inner.flipped(minuses.len(), Form::Negative) }

        rule primary() -> Expression
            = sign("(") inner:disjunction() ")" _ { inner }
            / offset:position!() form:leaf() { form.at(offset) }

        rule leaf() -> Form
            = digits:$(quiet!{['0'..='9']+ ("." ['0'..='9']*)?}) _ { Form::Number(digits.into()) }
            / word("true") { Form::Truth(true) }
            / word("false") { Form::Truth(false) }
            / word("deadlock") { Form::Deadlock }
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
