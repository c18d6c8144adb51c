//! LoLA's reachability formulas.

use super::expression::{Expression, Form, check_nesting};
use crate::formats::text::lola_words::{after_blanks, in_name};
use crate::formats::text::source::Mistake;
use crate::model::{Comparison, Demand, Net, NodeKind, Quantifier};

const TEMPORAL: [&str; 17] = [
    "EF",
    "AG",
    "EG",
    "AF",
    "EX",
    "AX",
    "AGEF",
    "EFAG",
    "EXPATH",
    "ALLPATH",
    "ALWAYS",
    "EVENTUALLY",
    "UNTIL",
    "NEXTSTATE",
    "REACHABLE",
    "INVARIANT",
    "IMPOSSIBLE",
];

const LOOSE_OPERATOR: &str = "in LoLA, EF and AG bind tighter than this operator, so what follows it would be about \
    the initial marking; put parentheses around the whole predicate, as in EF (a AND b)";

/// A bare predicate is read as one to be reached.
pub fn read(text: &str, net: &Net) -> Result<Demand, Mistake> {
    check_nesting(text, None)?;
    let (quantifier, expression) = grammar::formula(text, net).map_err(|error| {
        if let Ok(offset) = grammar::loose_operator(text, net) {
            return Mistake::new(offset, LOOSE_OPERATOR);
        }
        let word = text[error.location.offset..].split(|c| !in_name(c)).next().unwrap_or("");
        if TEMPORAL.contains(&word) {
            let cause = "only reachability formulas are supported: EF, AG or AG EF before a state predicate";
            return Mistake::new(error.location.offset, cause);
        }
        Mistake::of_grammar(&error, text)
    })?;
    Ok(Demand::spelling(quantifier, expression.lower(net, NodeKind::Place)?, net))
}

fn not(expression: Expression) -> Expression {
    expression.flipped(1, Form::Not)
}

fn iff(a: Expression, b: Expression) -> Expression {
    let offset = a.offset;
    Form::Iff(Box::new(a), Box::new(b)).at(offset)
}

peg::parser! {
    grammar grammar(net: &Net) for str {
        use peg::ParseLiteral;

        pub rule formula() -> (Quantifier, Expression) = _ word("FORMULA")? whole:quantified() (sign(";") / sign("."))? { whole }

        // Where an operator follows a whole quantified formula.
        #[no_eof]
        pub rule loose_operator() -> usize
            = _ word("FORMULA")? sign("(")* (!loosest() temporal() {} / token() _ sign("(")+ path_operator() negation() {}) (")" _)*
              at:position!() (word("AND") / word("OR") / word("XOR") / sign("->") / sign("<->")) { at }

        rule quantified() -> (Quantifier, Expression)
            = temporal()
            / inner:predicate() { (Quantifier::Somewhere, inner) }
            / sign("(") inner:quantified() ")" _ { inner }

        rule temporal() -> (Quantifier, Expression)
            = word("EF") inner:negation() { (Quantifier::Somewhere, inner) }
            / (word("AGEF") / word("AG") word("EF")) inner:negation() { (Quantifier::AlwaysAgain, inner) }
            / word("AG") sign("(") word("EF") inner:negation() ")" _ { (Quantifier::AlwaysAgain, inner) }
            / word("AG") inner:negation() { (Quantifier::Everywhere, inner) }
            // These three bind loosest of all.
            / word("REACHABLE") inner:predicate() { (Quantifier::Somewhere, inner) }
            / word("INVARIANT") inner:predicate() { (Quantifier::Everywhere, inner) }
            / word("IMPOSSIBLE") inner:predicate() { (Quantifier::Everywhere, not(inner)) }
            / (word("EXPATH") / word("E")) inner:eventually() { (Quantifier::Somewhere, inner) }
            / (word("ALLPATH") / word("A")) inner:always() { (Quantifier::Everywhere, inner) }

        rule eventually() -> Expression
            = (word("EVENTUALLY") / word("F")) inner:negation() { inner } / sign("(") inner:eventually() ")" _ { inner }

        rule always() -> Expression
            = (word("ALWAYS") / word("G")) inner:negation() { inner } / sign("(") inner:always() ")" _ { inner }

        rule loosest() = word("REACHABLE") / word("INVARIANT") / word("IMPOSSIBLE")
        rule path_operator() = word("EVENTUALLY") / word("F") / word("ALWAYS") / word("G")

        // XOR and the arrows join two operands only. Mixed with others they need parentheses, so
        // that no guess at their precedence can change a formula.
        rule predicate() -> Expression
            = first:negation() join:(
                word("XOR") second:negation() { Box::new(|first| not(iff(first, second))) as Box<dyn FnOnce(Expression) -> Expression> }
                / sign("<->") second:negation() { Box::new(|first| iff(first, second)) as _ }
                / sign("->") second:negation() { Box::new(|first| Expression::chain(vec![not(first), second], Form::Or)) as _ }
                / ands:(word("AND") next:negation() { next })* ors:(word("OR") next:conjunction() { next })* {
                    Box::new(|first| {
                        let first = Expression::chain([first].into_iter().chain(ands).collect(), Form::And);
                        Expression::chain([first].into_iter().chain(ors).collect(), Form::Or)
                    }) as _
                }
            ) { join(first) }

        rule conjunction() -> Expression = parts:negation() ++ word("AND") { Expression::chain(parts, Form::And) }

        rule negation() -> Expression = nots:word("NOT")* inner:comparison() { inner.flipped(nots.len(), Form::Not) }

        rule comparison() -> Expression
            = first:sum() rest:(relation:relation() right:sum() { (relation, right) })? { first.compared(Vec::from_iter(rest)) }

        rule relation() -> Comparison
            = (sign("!=") / sign("<>") / sign("#")) { Comparison::Ne }
            / sign("<=") { Comparison::Le }
            / sign(">=") { Comparison::Ge }
            / !sign("<->") sign("<") { Comparison::Lt }
            / sign(">") { Comparison::Gt }
            / sign("=") { Comparison::Eq }
            / expected!("an operator")

        rule sum() -> Expression = parts:product() ++ (sign("+") / &minus()) { Expression::chain(parts, Form::Sum) }
        rule product() -> Expression = parts:signed() ++ sign("*") { Expression::chain(parts, Form::Product) }
        rule signed() -> Expression = minuses:minus()* inner:primary() { inner.flipped(minuses.len(), Form::Negative) }
        rule minus() -> () = !sign("->") sign("-")

        rule primary() -> Expression
            = sign("(") inner:predicate() ")" _ { inner }
            / offset:position!() form:leaf() { form.at(offset) }

        rule leaf() -> Form
            = word("TRUE") { Form::Truth(true) }
            / word("FALSE") { Form::Truth(false) }
            / word("DEADLOCK") { Form::Deadlock }
            / word("INITIAL") { Form::Initial }
            / word("FIREABLE") "(" _ at:position!() name:token() _ ")" _ { Form::Enabled(vec![(at, name.into())]) }
            / text:operand() _ { if text.bytes().all(|b| b.is_ascii_digit()) { Form::Number(text.into()) } else { Form::Name(text.into()) } }
            / expected!("a place or a number")

        // Names may hold operator signs, so `a+b` is split only if no place is called that.
        rule operand() -> &'input str
            = quiet!{text:token() {? net.lookup(NodeKind::Place, text).map(|_| text).ok_or("") }}
            / quiet!{text:$([c if in_name(c) && !"<>=!#+-*".contains(c)]+) {? if TEMPORAL.contains(&text) { Err("") } else { Ok(text) } }}

        rule word(wanted: &str) -> () = quiet!{text:token() _ {? if text == wanted { Ok(()) } else { Err("") } }}
        rule sign(wanted: &'static str) = quiet!{#{|text, at| text.parse_string_literal(at, wanted)}} _
        rule token() -> &'input str = $(quiet!{[c if in_name(c)]+})
        rule _ = #{|text, at| peg::RuleResult::Matched(after_blanks(text, at), ())}
    }
}
