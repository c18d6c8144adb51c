//! The statements that run when a script does, each with whether it is sure to.

use super::tokens::{Kind, Token};
use crate::formats::text::source::Mistake;

const OPENERS: [&str; 9] = ["if", "for", "parfor", "while", "do", "switch", "try", "unwind_protect", "spmd"];
/// Keywords that an expression follows.
const HEADERS: [&str; 9] = ["if", "elseif", "for", "parfor", "while", "until", "switch", "case", "catch"];

pub struct Statement<'t, 'a> {
    /// The keyword that it follows, as a condition does.
    pub keyword: Option<&'a str>,
    pub tokens: &'t [Token<'a>],
    pub offset: usize,
    /// False in a branch or a loop, and after a `return` in one.
    pub is_sure: bool,
}

#[derive(Default)]
pub struct Program<'t, 'a> {
    /// Those of the script, or in a file of functions those of the first.
    pub statements: Vec<Statement<'t, 'a>>,
    /// The names of the functions that the file defines.
    pub functions: Vec<&'a str>,
}

pub fn program<'t, 'a>(tokens: &'t [Token<'a>]) -> Result<Program<'t, 'a>, Mistake> {
    let all = split(tokens);
    let count = |is_counted: fn(&str) -> bool| all.iter().filter(|it| it.keyword.is_some_and(is_counted)).count();
    // Either every function of a file has an `end`, or none has.
    let functions_have_ends = count(closes) > count(|word| OPENERS.contains(&word));
    let has_main_function = all.first().is_some_and(|first| first.keyword == Some("function"));
    let (mut program, mut open) = (Program::default(), Vec::<(&str, usize)>::new());
    let (mut has_returned, mut may_have_returned) = (false, false);
    for (number, statement) in all.into_iter().enumerate() {
        let (keyword, offset) = (statement.keyword.unwrap_or(""), statement.offset);
        if keyword == "function" {
            program.functions.extend(function_name(statement.tokens));
            if !functions_have_ends {
                open.pop_if(|block| block.0 == "function");
            } else if has_main_function && program.functions.len() > 1 && is_in_main(&open, tokens) {
                return Err(Mistake::new(offset, "a nested function can change the variables around it"));
            }
        }
        if keyword == "classdef" {
            return Err(Mistake::new(offset, "this is a class, not a script"));
        } else if keyword == "function" || OPENERS.contains(&keyword) {
            open.push((keyword, offset));
        } else if closes(keyword) && open.pop().is_none() {
            return Err(Mistake::new(offset, format!("this {keyword} closes nothing")));
        } else if has_main_function && open.is_empty() && number > 0 && !closes(keyword) {
            return Err(Mistake::new(offset, "this statement stands outside the functions of a function file"));
        }
        let blocks = &open[usize::from(has_main_function).min(open.len())..];
        let is_in_other_function =
            if has_main_function { !is_in_main(&open, tokens) } else { open.iter().any(|it| it.0 == "function") };
        if is_in_other_function || has_returned {
            continue;
        }
        // Outside a loop, `break` and `continue` leave the script in some versions.
        let is_in_loop = blocks.iter().any(|block| ["for", "parfor", "while", "do"].contains(&block.0));
        if keyword == "return" || (["break", "continue"].contains(&keyword) && !is_in_loop) {
            (has_returned, may_have_returned) = (keyword == "return" && blocks.is_empty(), true);
        }
        let is_sure = blocks.is_empty() && !may_have_returned && statement.keyword.is_none();
        program.statements.push(Statement { is_sure, ..statement });
    }
    match open.last() {
        Some(&(keyword, offset)) if keyword != "function" || functions_have_ends => {
            Err(Mistake::new(offset, format!("this {keyword} has no end")))
        }
        _ => Ok(program),
    }
}

fn closes(keyword: &str) -> bool {
    keyword.starts_with("end") || keyword == "until"
}

/// Whether the outermost open block is the one that the file starts with.
fn is_in_main(open: &[(&str, usize)], tokens: &[Token]) -> bool {
    open.first().map(|block| block.1) == tokens.iter().find(|token| token.kind != Kind::Separator).map(|it| it.offset)
}

fn function_name<'a>(header: &[Token<'a>]) -> Option<&'a str> {
    let after_outputs = header.iter().position(|token| token.depth == 0 && token.assigns()).map_or(0, |at| at + 1);
    header.get(after_outputs).map(|name| name.text)
}

/// Every statement of the file. A keyword starts one, and so does an operand that follows a whole condition.
fn split<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<Statement<'t, 'a>> {
    let (mut statements, mut at) = (Vec::new(), 0);
    while let Some(first) = tokens.get(at) {
        let keyword = (first.kind == Kind::Keyword).then_some(first.text);
        let start = at + usize::from(matches!(first.kind, Kind::Keyword | Kind::Separator));
        let is_header = keyword.is_some_and(|word| HEADERS.contains(&word));
        let is_alone = first.kind == Kind::Separator
            || (!is_header && keyword.is_some_and(|word| !["function", "global", "persistent"].contains(&word)));
        at = start;
        while let Some(token) = tokens.get(at).filter(|_| !is_alone) {
            let starts_next = token.depth == 0 && token.kind == Kind::Name && token.follows_space;
            if matches!(token.kind, Kind::Keyword | Kind::Separator)
                || (is_header && starts_next && tokens[at - 1].ends_operand())
            {
                break;
            }
            at += 1;
        }
        if first.kind != Kind::Separator {
            statements.push(Statement { keyword, tokens: &tokens[start..at], offset: first.offset, is_sure: true });
        }
    }
    statements
}

impl Statement<'_, '_> {
    /// On one line, and without its comments.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for token in self.tokens {
            text += if token.follows_space && !text.is_empty() { " " } else { "" };
            text += if ["\n", "\r"].contains(&token.text) { ";" } else { token.text };
        }
        text
    }

    /// Every variable or field that it may set, wherever in it an assignment stands.
    pub fn targets(&self) -> Vec<String> {
        let (tokens, mut targets) = (self.tokens, Vec::new());
        for (at, token) in tokens.iter().enumerate() {
            let counts = token.kind == Kind::Operator && ["++", "--"].contains(&token.text);
            if counts {
                targets.extend(self.path_from(at + 1));
            }
            if !(counts || token.assigns()) || at == 0 {
                continue;
            }
            // Back over the indices and fields, to the name or the list of names that they belong to.
            let mut start = at - 1;
            while start > 0
                && tokens[start].text != "["
                && !(tokens[start].kind == Kind::Name && tokens[start - 1].text != ".")
            {
                let depth = tokens[start].depth;
                start = match tokens[start].kind {
                    Kind::Close => tokens[..start].iter().rposition(|it| it.depth == depth).unwrap_or(0),
                    Kind::Name | Kind::Open => start - 1,
                    _ if tokens[start].text == "." => start - 1,
                    _ => break,
                };
            }
            if tokens[start].kind == Kind::Name {
                targets.extend(self.path_from(start));
            } else {
                let listed =
                    (start + 1..at).filter(|&it| tokens[it].depth == token.depth + 1 && tokens[it - 1].text != ".");
                targets.extend(listed.filter_map(|it| self.path_from(it)));
            }
        }
        targets
    }

    /// `net.Pre` of `net.Pre(1, 2)`, if a name stands there.
    pub fn path_from(&self, start: usize) -> Option<String> {
        let mut path = self.tokens.get(start).filter(|token| token.kind == Kind::Name)?.text.to_owned();
        for pair in self.tokens[start + 1..].chunks_exact(2) {
            if pair[0].text != "." || pair[1].kind != Kind::Name {
                break;
            }
            path = format!("{path}.{}", pair[1].text);
        }
        Some(path)
    }
}
