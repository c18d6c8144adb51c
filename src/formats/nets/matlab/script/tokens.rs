//! A script as tokens. A quote, a comment and a line end each mean what MATLAB's context makes of them,
//! which no grammar without state can say. Where MATLAB and Octave would disagree, the script is refused.

use crate::formats::text::source::Mistake;
use crate::model::limits;

const KEYWORDS: [&str; 37] = [
    "if",
    "elseif",
    "else",
    "for",
    "parfor",
    "while",
    "do",
    "until",
    "switch",
    "case",
    "otherwise",
    "try",
    "catch",
    "unwind_protect",
    "unwind_protect_cleanup",
    "spmd",
    "function",
    "return",
    "break",
    "continue",
    "global",
    "persistent",
    "classdef",
    "end",
    "endif",
    "endfor",
    "endparfor",
    "endwhile",
    "endswitch",
    "end_try_catch",
    "end_unwind_protect",
    "endspmd",
    "endfunction",
    "endclassdef",
    "endproperties",
    "endmethods",
    "endarguments",
];
/// Of several characters; the longer first.
const OPERATORS: [&str; 22] = [
    ".**=", "**=", ".*=", "./=", ".\\=", ".^=", "==", "~=", "!=", "<=", ">=", "+=", "-=", "*=", "/=", "\\=", "^=",
    "|=", "&=", "++", "--", ".'",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Name,
    Keyword,
    Number,
    Text,
    Open,
    Close,
    Operator,
    /// A line end, a comma or a semicolon outside all brackets.
    Separator,
}

#[derive(Debug, Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub offset: usize,
    /// The brackets around it, not counting itself.
    pub depth: usize,
    pub follows_space: bool,
}

impl Token<'_> {
    pub fn ends_operand(&self) -> bool {
        matches!(self.kind, Kind::Name | Kind::Number | Kind::Text | Kind::Close) || ["'", ".'"].contains(&self.text)
    }

    pub fn assigns(&self) -> bool {
        self.kind == Kind::Operator && self.text.ends_with('=') && !["==", "~=", "!=", "<=", ">="].contains(&self.text)
    }
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
    tokens: Vec<Token<'a>>,
    /// The brackets that are open.
    brackets: Vec<Token<'a>>,
    /// In a statement such as `disp it's`, whose words are text.
    is_in_command: bool,
    follows_space: bool,
}

/// Inside brackets, a line end is an operator like the semicolon that it stands for.
pub fn read(text: &str) -> Result<Vec<Token<'_>>, Mistake> {
    let mut lexer =
        Lexer { text, at: 0, tokens: Vec::new(), brackets: Vec::new(), is_in_command: false, follows_space: false };
    while let Some(next) = lexer.rest().chars().next() {
        lexer.step(next)?;
    }
    match lexer.brackets.last() {
        Some(open) => Err(Mistake::new(open.offset, "this bracket is never closed")),
        None => Ok(lexer.tokens),
    }
}

fn is_line_end(c: char) -> bool {
    c == '\n' || c == '\r'
}

fn in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn rest_of_line(&self) -> &'a str {
        self.rest().split(is_line_end).next().unwrap_or("")
    }

    fn go_to_next_line(&mut self) {
        self.at += self.rest_of_line().len();
        self.at += if self.rest().starts_with("\r\n") { 2 } else { self.rest().len().min(1) };
    }

    fn step(&mut self, next: char) -> Result<(), Mistake> {
        let rest = self.rest();
        match next {
            '%' | '#' => return self.skip_comment(),
            '.' if rest.starts_with("...") => return self.skip_continuation(),
            '\n' | '\r' | ',' | ';' if self.brackets.is_empty() => self.push(Kind::Separator, 1),
            '\n' | '\r' => self.push(Kind::Operator, 1),
            _ if next.is_whitespace() => (self.at, self.follows_space) = (self.at + next.len_utf8(), true),
            '\'' if self.is_transpose() => self.push(Kind::Operator, 1),
            '\'' | '"' => self.push(Kind::Text, self.length_of_text(next)?),
            '(' | '[' | '{' if self.brackets.len() == limits::NESTING => {
                return Err(Mistake::new(
                    self.at,
                    format!("the nesting is deeper than the limit of {}", limits::NESTING),
                ));
            }
            '(' | '[' | '{' => {
                self.push(Kind::Open, 1);
                self.brackets.extend(self.tokens.last());
            }
            ')' | ']' | '}' => match self.brackets.pop() {
                Some(open) if ["()", "[]", "{}"].contains(&&*format!("{}{next}", open.text)) => {
                    self.push(Kind::Close, 1)
                }
                _ => return Err(Mistake::new(self.at, "this bracket closes none")),
            },
            _ if next.is_ascii_digit() => self.push(Kind::Number, rest.find(|c| !in_word(c)).unwrap_or(rest.len())),
            _ if in_word(next) => self.push_word(),
            _ => {
                let operator = OPERATORS.iter().find(|operator| rest.starts_with(**operator) && !self.is_in_command);
                self.push(Kind::Operator, operator.map_or(next.len_utf8(), |operator| operator.len()));
            }
        }
        Ok(())
    }

    fn push(&mut self, kind: Kind, length: usize) {
        let (text, follows_space) = (&self.rest()[..length], std::mem::take(&mut self.follows_space));
        self.tokens.push(Token { kind, text, offset: self.at, depth: self.brackets.len(), follows_space });
        self.at += length;
        self.is_in_command &= kind != Kind::Separator;
    }

    fn push_word(&mut self) {
        let (word, after) = self.rest().split_at(self.rest().find(|c| !in_word(c)).unwrap_or(self.rest().len()));
        let last = self.tokens.last().copied();
        let is_field = last.is_some_and(|last| last.text == "." && !self.follows_space);
        if KEYWORDS.contains(&word) && self.brackets.is_empty() && !is_field && !self.is_in_command {
            return self.push(Kind::Keyword, word.len());
        }
        let starts_statement = last.is_none_or(|last| {
            last.kind == Kind::Separator
                || (last.kind == Kind::Keyword && ["else", "otherwise", "try"].contains(&last.text))
        });
        let argument = after.trim_start_matches([' ', '\t']);
        self.is_in_command |= starts_statement
            && argument.len() < after.len()
            && argument.starts_with(|c: char| in_word(c) || c == '\'' || c == '"');
        self.push(Kind::Name, word.len());
    }

    /// After an operand, a quote starts text only where a space can start a new operand.
    fn is_transpose(&self) -> bool {
        let is_in_list = self.brackets.last().is_some_and(|open| open.text != "(");
        !self.is_in_command
            && self.tokens.last().is_some_and(Token::ends_operand)
            && !(self.follows_space && is_in_list)
    }

    fn length_of_text(&self, quote: char) -> Result<usize, Mistake> {
        let mut characters = self.rest().char_indices().skip(1).peekable();
        while let Some((at, c)) = characters.next().filter(|&(_, c)| !is_line_end(c)) {
            if c == quote && characters.next_if(|&(_, next)| next == quote).is_none() {
                return Ok(at + 1);
            } else if quote == '"'
                && c == '\\'
                && characters.next_if(|it| "\\\"".contains(it.1)).is_some_and(|it| it.1 == '"')
            {
                return Err(Mistake::new(self.at + at, "MATLAB ends the text at this quote, and Octave does not"));
            }
        }
        Err(Mistake::new(self.at, "this text has no closing quote"))
    }

    fn skip_comment(&mut self) -> Result<(), Mistake> {
        let opens = |line: &str| ["%{", "#{"].contains(&line.trim());
        let before = self.text[..self.at].trim_end_matches([' ', '\t']);
        if !opens(self.rest_of_line()) {
            self.at += self.rest_of_line().len();
            return Ok(());
        } else if !before.is_empty() && !before.ends_with(is_line_end) {
            return Err(Mistake::new(self.at, "Octave starts a block comment here, and MATLAB does not"));
        }
        let mut depth = 0;
        while !self.rest().is_empty() {
            depth += usize::from(opens(self.rest_of_line()));
            depth -= usize::from(["%}", "#}"].contains(&self.rest_of_line().trim()));
            if depth == 0 {
                self.at += self.rest_of_line().len();
                break;
            }
            self.go_to_next_line();
        }
        Ok(())
    }

    fn skip_continuation(&mut self) -> Result<(), Mistake> {
        self.go_to_next_line();
        self.follows_space = true;
        // Octave goes on past a line of comment, and MATLAB need not. That is the same only between two rows.
        if !self.rest_of_line().trim_start().starts_with(['%', '#']) {
            return Ok(());
        }
        match self.tokens.last() {
            Some(last) if last.kind == Kind::Separator || [";", "[", "{"].contains(&last.text) => {}
            Some(_) if self.brackets.is_empty() => {
                return Err(Mistake::new(self.at, "MATLAB and Octave differ on a comment inside a continued line"));
            }
            // No value with this in it is worked out.
            _ => self.tokens.push(Token {
                kind: Kind::Operator,
                text: "...",
                offset: self.at,
                depth: 1,
                follows_space: true,
            }),
        }
        Ok(())
    }
}
