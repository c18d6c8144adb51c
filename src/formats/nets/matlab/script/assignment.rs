//! The assignments that are understood. They are read from a statement's text, in which spaces matter.

#![allow(clippy::redundant_closure, reason = "the grammar takes only a closure")]

use super::arithmetic::{self, Worked};
use super::workspace::Workspace;
use crate::formats::nets::matlab::variables::Value;

pub use grammar::{assignment, sets_matrix};

pub enum Assignment<'a> {
    Whole(&'a str, Value),
    Entry { name: &'a str, indices: Vec<Worked>, entry: Worked },
}

peg::parser! {
    grammar grammar() for str {
        #[no_eof]
        pub rule sets_matrix() = _ (([^';' | ',' | '[' | '%' | '#']* [';' | ','] _))*
            name() _ "=" _ ("[" / "zeros" / "ones" / "eye" / "sparse")

        pub rule assignment(known: &Workspace) -> Assignment<'input>
            = name:name() _ "=" _ "{" gap() texts:text() ** gap() gap() "}" "'"? ![_] {
                Assignment::Whole(name, Value::Texts(texts.into()))
            }
            / name:name() _ "=" _ other:name() ![_] {?
                let copy = known.get(other).filter(|value| !matches!(value, Value::Unreadable(_)));
                copy.map(|value| Assignment::Whole(name, value.clone())).ok_or("a known variable")
            }
            / name:name() _ "=" _ value:sum(known) { Assignment::Whole(name, value.map_or_else(Value::Unreadable, Value::Numbers)) }
            / name:name() _ "(" _ indices:sum(known) ++ ("," _) ")" _ "=" _ entry:sum(known) {
                Assignment::Entry { name, indices, entry }
            }

        rule sum(known: &Workspace) -> Worked
            = first:term(known) _ rest:(sign:['+' | '-'] !['+' | '-'] _ term:term(known) _ { (sign, term) })* {
                let add = |sum: Worked, (sign, term): (char, Worked)| {
                    arithmetic::added(&*sum?, &*term?, if sign == '+' { 1 } else { -1 }, known)
                };
                rest.into_iter().fold(first, add)
            }

        rule term(known: &Workspace) -> Worked
            = value:operand(known) turns:("."? "'")* {
                if turns.len() % 2 == 0 { value } else { value.and_then(|matrix| arithmetic::transposed(&matrix, known)) }
            }

        rule operand(known: &Workspace) -> Worked
            = text:$(['+' | '-']? (['0'..='9']+ ("." !".." ['0'..='9']*)? / "." ['0'..='9']+) (['e' | 'E'] ['+' | '-']? ['0'..='9']+)?) {
                arithmetic::literal(text)
            }
            / "[" lines:line(known) ** ";" "]" { arithmetic::joined(lines, known) }
            / function:$("zeros" / "ones" / "eye" / "sparse" / "full" / "double") _ "(" _ arguments:sum(known) ++ ("," _) ")" {
                arithmetic::call(function, arguments, known)
            }
            / name:name() { arithmetic::variable(name, known) }

        // Only a space or a comma parts two entries, so `1-1` and `1 - 1` are not taken for two.
        rule line(known: &Workspace) -> Vec<Worked>
            = _ entries:term(known) ** (_ "," _ / " ") _ ("," _)? { entries }

        rule name() -> &'input str = $(identifier() ++ ".")
        rule identifier() = ['a'..='z' | 'A'..='Z'] ['a'..='z' | 'A'..='Z' | '0'..='9' | '_']*

        // Octave reads a backslash between double quotes as an escape, and MATLAB does not.
        rule text() -> String
            = "'" text:$(([^'\''] / "''")*) "'" { text.replace("''", "'") }
            / "\"" text:$(([^'"' | '\\'] / "\"\"")*) "\"" { text.replace("\"\"", "\"") }

        rule gap() = [' ' | ',' | ';']*
        rule _ = [' ' | '\t' | '\u{a0}']*
    }
}
