//! Scripts that set matrices. Nothing is run: literals, `zeros`, `ones`, `eye`, sums, transposes and
//! single entries are worked out, and a variable that is set in any other way is unreadable.

#![allow(clippy::redundant_closure, reason = "the grammar takes only a closure")]

use super::{Value, Variable, check_size, set, zeros};
use crate::formats::nets::reading::Remarks;
use crate::formats::text::number;
use crate::formats::text::source::Mistake;
use crate::model::{limits, names};

type Matrix = Vec<Vec<i64>>;

const OPENERS: [&str; 8] = ["for", "parfor", "while", "if", "switch", "try", "do", "unwind_protect"];
const HARMLESS: [&str; 12] =
    ["function", "clc", "close", "format", "disp", "display", "fprintf", "printf", "figure", "save", "tic", "toc"];
const TOO_HARD: &str = "firecount does not run scripts, and cannot work this value out; \
    run the script, then save('net.mat', 'Pre', 'Post', 'M0', '-v7')";

pub fn recognises(text: &str) -> bool {
    text.lines().any(|line| grammar::sets_matrix(line).is_ok())
}

pub fn read(text: &str, remarks: &mut Remarks) -> Result<Vec<Variable>, Mistake> {
    let statements = grammar::statements(text).map_err(|error| Mistake::of_grammar(&error, text))?;
    let (mut variables, mut depth): (Vec<Variable>, usize) = (Vec::new(), 0);
    for (offset, statement) in statements {
        let statement = statement.trim();
        let word = statement.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("");
        if OPENERS.contains(&word) {
            depth += 1;
        } else if word == "until" || (word.starts_with("end") && word == statement) {
            depth = depth.saturating_sub(1);
        } else if word == "clear" && depth == 0 && ["clear", "clear all"].contains(&statement) {
            variables.clear();
        } else if depth == 0 && word == "return" {
            break;
        } else if HARMLESS.contains(&word) {
            remarks.ignore("commands that only show or save");
        }
        let targets = if word == "function" { Vec::new() } else { grammar::targets(statement).unwrap_or_default() };
        for &name in &targets {
            // What a branch or a loop sets depends on running it.
            let value = if depth == 0 { grammar::assignment(statement, &variables).ok() } else { None };
            let value = value.unwrap_or(Err(TOO_HARD.into())).unwrap_or_else(Value::Unreadable);
            variables.retain(|variable| variable.name != name && !variable.name.starts_with(&format!("{name}.")));
            variables.push(Variable { name: name.into(), value, offset: Some(offset) });
        }
        let is_known = OPENERS.contains(&word)
            || HARMLESS.contains(&word)
            || ["", "else", "elseif", "case", "otherwise", "until", "return", "break", "continue"].contains(&word)
            || word.starts_with("end")
            || (word == "clear" && variables.is_empty())
            || variables.iter().any(|variable| variable.name == word);
        if targets.is_empty() && !is_known {
            remarks.warn(&format!("the command {} was not run", names::quoted(word)));
        }
    }
    Ok(variables)
}

fn lookup(variables: &[Variable], name: &str) -> Result<Matrix, String> {
    match variables.iter().find(|variable| variable.name == name) {
        Some(Variable { value: Value::Numbers(matrix), .. }) => Ok(matrix.clone()),
        _ => Err(format!("{} is not a known matrix or number; {TOO_HARD}", names::quoted(name))),
    }
}

fn width(matrix: &Matrix) -> usize {
    matrix.first().map_or(0, Vec::len)
}

fn size(number: Result<Matrix, String>) -> Result<usize, String> {
    match number?.concat()[..] {
        [number] if number >= 0 => Ok(number as usize),
        _ => Err(TOO_HARD.into()),
    }
}

fn filled(function: &str, rows: usize, columns: usize) -> Result<Matrix, String> {
    let mut matrix = zeros(rows, columns)?;
    for (index, row) in matrix.iter_mut().enumerate() {
        for (column, entry) in row.iter_mut().enumerate() {
            *entry = (function == "ones" || (function == "eye" && column == index)).into();
        }
    }
    Ok(matrix)
}

fn transposed(matrix: &Matrix) -> Matrix {
    (0..width(matrix)).map(|column| matrix.iter().map(|row| row[column]).collect()).collect()
}

fn added(mut sum: Matrix, other: &Matrix, sign: i64) -> Result<Matrix, String> {
    if (sum.len(), width(&sum)) != (other.len(), width(other)) {
        return Err(TOO_HARD.into());
    }
    for (entry, more) in sum.iter_mut().flatten().zip(other.iter().flatten()) {
        let total = entry.checked_add(sign * more).filter(|total| total.unsigned_abs() <= limits::NUMBER as u64);
        *entry = total.ok_or("a sum is above the limit of 2^62")?;
    }
    Ok(sum)
}

/// The blocks of each line side by side, and the lines one below the other.
fn joined(lines: Vec<Vec<Result<Matrix, String>>>) -> Result<Matrix, String> {
    let mut matrix = Matrix::new();
    for line in lines {
        let mut rows = Matrix::new();
        for block in line {
            let block = block?;
            if rows.is_empty() {
                rows = block;
            } else if block.len() == rows.len() {
                rows.iter_mut().zip(block).for_each(|(row, more)| row.extend(more));
            } else if !block.is_empty() {
                return Err("blocks of different heights stand side by side".into());
            }
            check_size(matrix.len() + rows.len(), width(&rows))?;
        }
        if !matrix.is_empty() && !rows.is_empty() && width(&rows) != width(&matrix) {
            let (number, own, first) = (matrix.len() + 1, width(&rows), width(&matrix));
            return Err(format!("row {number} has {own} numbers, but the first row has {first}"));
        }
        matrix.extend(rows);
    }
    Ok(matrix)
}

/// `indices` are from one. A single index counts down the columns.
fn with_entry(mut matrix: Matrix, indices: &[usize], entry: &Matrix) -> Result<Value, String> {
    let (row, column) = match *indices {
        [row, column] if row > 0 && column > 0 => (row - 1, column - 1),
        [index] if index > 0 && !matrix.is_empty() => ((index - 1) % matrix.len(), (index - 1) / matrix.len()),
        _ => return Err(TOO_HARD.into()),
    };
    let [entry] = entry.concat()[..] else { return Err(TOO_HARD.into()) };
    set(&mut matrix, row, column, entry)?;
    Ok(Value::Numbers(matrix))
}

peg::parser! {
    grammar grammar() for str {
        #[no_eof]
        pub rule sets_matrix() = _ (("clc" / "clear" " all"? / "close all") _ [';' | ','] _)* name() _ "=" _ ("[" / "zeros" / "ones" / "eye" / "sparse")

        pub rule statements() -> Vec<(usize, &'input str)>
            = between() all:(at:position!() text:$(piece()+) between() { (at, text) })* { all }

        rule between() = quiet!{([c if c.is_whitespace()] / [';' | ','] / comment())*}
        rule piece() = brackets() / quiet!{continuation() / word() / text() {} / [c if !"\n\r;,%#[({])}".contains(c)]}

        // Counted rather than nested, so that no depth can overflow the stack.
        rule brackets() = #{|text, at| after_brackets(text, at)} / expected!("a closing bracket")

        // A quote straight after a name is a transpose.
        rule word() = quiet!{[c if c.is_alphanumeric() || c == '_']+ ("."? "'")*}

        // The variables that a statement sets.
        #[no_eof]
        pub rule targets() -> Vec<&'input str>
            = ("if" / "for" / "while" / "else" / "elseif" / "try") !['a'..='z' | 'A'..='Z' | '0'..='9' | '_'] names:one_liner() { names }
            / assigned()

        // A statement may follow a condition with nothing but a space between them.
        rule one_liner() -> Vec<&'input str>
            = found:(names:assigned() { names } / (brackets() / word() / [_]) { Vec::new() })* { found.concat() }

        rule assigned() -> Vec<&'input str>
            = "[" _ names:(name() / $("~")) ++ ([' ' | ',' | '\t']+) _ "]" _ "=" { names }
            / name:name() (_ brackets())* _ (['+' | '-' | '*' | '/' | '.' | '|' | '&']* "=" !"=" / "++" / "--") { vec![name] }

        pub rule assignment(known: &[Variable]) -> Result<Value, String>
            = name() _ "=" _ "{" gap() texts:text() ** gap() gap() "}" "'"? _ { Ok(Value::Texts(texts)) }
            / name() _ "=" _ value:sum(known) { value.map(Value::Numbers) }
            / name:name() _ "(" _ indices:sum(known) ++ ("," _) ")" _ "=" _ entry:sum(known) {
                let indices = indices.into_iter().map(size).collect::<Result<Vec<_>, _>>();
                indices.and_then(|indices| with_entry(lookup(known, name)?, &indices, &entry?))
            }

        rule sum(known: &[Variable]) -> Result<Matrix, String>
            = first:term(known) _ rest:(sign:['+' | '-'] _ term:term(known) _ { (sign, term) })* {
                rest.into_iter().fold(first, |sum, (sign, term)| added(sum?, &term?, if sign == '+' { 1 } else { -1 }))
            }

        rule term(known: &[Variable]) -> Result<Matrix, String>
            = value:operand(known) turns:("."? "'")* { value.map(|it| if turns.len() % 2 == 1 { transposed(&it) } else { it }) }

        rule operand(known: &[Variable]) -> Result<Matrix, String>
            = text:$(['+' | '-']? (['0'..='9']+ ("." !".." ['0'..='9']*)? / "." ['0'..='9']+) (['e' | 'E'] ['+' | '-']? ['0'..='9']+)?) {
                number::integer(text).map(|number| vec![vec![number]])
            }
            / "[" lines:line(known) ** (";" / comment()? ['\n' | '\r']) "]" { joined(lines) }
            / function:$("zeros" / "ones" / "eye") _ "(" _ rows:sum(known) columns:("," _ it:sum(known) { it })? ")" {
                size(rows).and_then(|rows| filled(function, rows, columns.map_or(Ok(rows), size)?))
            }
            / name:name() { lookup(known, name) }

        // Only a space or a comma parts two entries, so `1-1` and `1 - 1` are not taken for two.
        rule line(known: &[Variable]) -> Vec<Result<Matrix, String>>
            = _ entries:term(known) ** (_ "," _ / space()+) _ ("," _)? { entries }

        rule name() -> &'input str = $(identifier() ++ ".")
        rule identifier() = ['a'..='z' | 'A'..='Z'] ['a'..='z' | 'A'..='Z' | '0'..='9' | '_']*

        rule text() -> String
            = "'" text:$(([^'\'' | '\n' | '\r'] / "''")*) "'" { text.replace("''", "'") }
            / "\"" text:$([^'"' | '\n' | '\r']*) "\"" { text.into() }

        rule comment()
            = ['%' | '#'] "{" [' ' | '\t']* ['\n' | '\r'] (!(['%' | '#'] "}") [_])* ['%' | '#'] "}"
            / ['%' | '#'] [^'\n' | '\r']*
        rule continuation() = "..." [^'\n' | '\r']* ("\r\n" / ['\n' | '\r'])
        rule gap() = ([c if c.is_whitespace()] / [',' | ';'] / continuation() / comment())*
        rule space() = [' ' | '\t' | '\u{a0}'] / continuation()
        rule _ = quiet!{space()*}
    }
}

/// Matches from an opening bracket to its closing one and any transposes, past comments and quoted text.
fn after_brackets(text: &str, start: usize) -> peg::RuleResult<()> {
    let (bytes, mut at, mut depth) = (text.as_bytes(), start, 0usize);
    let until =
        |from: usize, ends: &[u8]| (from..bytes.len()).find(|&at| ends.contains(&bytes[at])).unwrap_or(bytes.len());
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'[' | b'(' | b'{' => depth += 1,
            _ if depth == 0 => break,
            b']' | b')' | b'}' => depth -= 1,
            b'%' | b'#' => at = until(at, b"\n\r"),
            b'\'' if bytes[at - 1].is_ascii_alphanumeric() || b"_.)]}".contains(&bytes[at - 1]) => {}
            b'\'' | b'"' => at = until(at + 1, &[byte, b'\n', b'\r']),
            _ => {}
        }
        at += 1;
        if depth > limits::NESTING {
            break;
        } else if depth == 0 {
            return peg::RuleResult::Matched(at + bytes[at..].iter().take_while(|&&byte| byte == b'\'').count(), ());
        }
    }
    peg::RuleResult::Failed
}
