//! The assignments that are understood. They are read from a statement's text, in which spaces matter.

#![allow(clippy::redundant_closure, reason = "the grammar takes only a closure")]

use super::arithmetic::{self, Worked};
use super::workspace::Workspace;
use crate::formats::nets::matlab::variables::{Role, Value};

pub use grammar::{assignment, sets_matrix};

pub enum Assignment<'a> {
    Whole(&'a str, Value),
    Entry { name: &'a str, indices: Vec<Worked>, entry: Worked },
}

const NESTED_LIST: &str =
    "Python means this as nested rows, and MATLAB joins them side by side; write [1 0; 0 1] for two rows";
const BLANK_IN_CALL: &str = "between brackets, a blank parts a function from its arguments; remove it";

/// In the order in which MATLAB numbers them: down the columns. Rows of unequal length have only the order of the text.
fn in_cell_order(mut rows: Vec<Vec<String>>, is_transposed: bool) -> Vec<String> {
    rows.retain(|row| !row.is_empty());
    let width = rows.first().map_or(0, Vec::len);
    if is_transposed || rows.iter().any(|row| row.len() != width) {
        return rows.concat();
    }
    let mut texts = Vec::new();
    for column in 0..width {
        texts.extend(rows.iter().map(|row| row[column].clone()));
    }
    texts
}

peg::parser! {
    grammar grammar() for str {
        #[no_eof]
        pub rule sets_matrix() = _ (([^';' | ',' | '[' | '%' | '#']* [';' | ','] _))*
            name() _ "=" _ ("[" / "zeros" / "ones" / "eye" / "sparse")

        pub rule assignment(known: &Workspace) -> Assignment<'input>
            = name:name() _ "=" _ "{" rows:texts() ** ";" "}" turn:"'"? ![_] {
                Assignment::Whole(name, Value::Texts(in_cell_order(rows, turn.is_some()).into()))
            }
            // A marking is the same either way.
            / name:name() _ "=" _ !one_row_a_line() python_list(<python_list(<(number() {})>)>) ![_] {?
                let is_marking = Role::of(name) == Some(Role::Initial);
                if is_marking { Err("a matrix") } else { Ok(Assignment::Whole(name, Value::Unreadable(NESTED_LIST.into()))) }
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
            = text:number() { arithmetic::literal(text) }
            / "[" lines:line(known) ** ";" "]" { arithmetic::joined(lines, known) }
            / function:function() _ "(" _ arguments:sum(known) ++ ("," _) ")" {
                arithmetic::call(function, arguments, known)
            }
            / name:name() { arithmetic::variable(name, known) }

        // Only a space or a comma parts two entries, so `1-1` and `1 - 1` are not taken for two.
        rule line(known: &Workspace) -> Vec<Worked>
            = _ entries:entry(known) ** (_ "," _ / " ") _ ("," _)? { entries }

        rule entry(known: &Workspace) -> Worked
            = &(function() " " _ "(") term(known) { Err(BLANK_IN_CALL.into()) }
            / term(known)

        rule function() -> &'input str = $("zeros" / "ones" / "eye" / "sparse" / "full" / "double")

        rule number() -> &'input str
            = $(['+' | '-']? (['0'..='9']+ ("." !".." ['0'..='9']*)? / "." ['0'..='9']+) (['e' | 'E'] ['+' | '-']? ['0'..='9']+)?)

        // A line break stands as a semicolon here.
        rule python_list(item: rule<()>) -> () = "[" gap() item() ++ (_ "," gap()) gap() "]"
        rule one_row_a_line() = "[" gap() ("[" [^';' | ']']* "]") ++ (_ "," _ ";" gap()) gap() "]"

        rule texts() -> Vec<String> = [' ' | ',']* texts:text() ** ([' ' | ',']*) [' ' | ',']* { texts }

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
