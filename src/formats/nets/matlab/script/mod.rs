//! Scripts that set matrices. Nothing is run: a variable has a value only if every statement that could touch
//! it is understood and is sure to run. Any other is unreadable, which is an error if the net needs it.
//!
//! A function that is given arguments is taken not to reach into its caller's variables, unless it is one of
//! those that are known to, or the file itself has one of them inside a function.

mod arithmetic;
mod assignment;
mod statements;
mod tokens;
mod workspace;

use std::rc::Rc;

use super::variables::{Value, Variable};
use crate::formats::nets::reading::Remarks;
use crate::formats::text::source::Mistake;
use crate::model::names;
use arithmetic::{Worked, unknown_value};
use assignment::Assignment;
use statements::Statement;
use tokens::Kind;
use workspace::{Workspace, too_hard};

const HARMLESS: [&str; 32] = [
    "clc", "clf", "cla", "close", "format", "disp", "display", "fprintf", "printf", "puts", "figure", "save", "tic",
    "toc", "hold", "grid", "axis", "box", "drawnow", "pause", "beep", "more", "echo", "diary", "warning", "assert",
    "who", "whos", "pkg", "addpath", "rng", "home",
];
/// They can set any variable, wherever they are called.
const EVALUATING: [&str; 5] = ["eval", "evalc", "evalin", "assignin", "keyboard"];
/// They can too, as a statement of their own.
const LOADING: [&str; 7] = ["load", "run", "source", "uiimport", "uiopen", "syms", "v2struct"];
/// They call a function by its name.
const INDIRECT: [&str; 5] = ["feval", "builtin", "cellfun", "arrayfun", "str2func"];

pub fn recognises(text: &str) -> bool {
    text.lines().any(|line| assignment::sets_matrix(line).is_ok())
}

pub fn read(text: &str, remarks: &mut Remarks) -> Result<Vec<Variable>, Mistake> {
    let with_advice = |mistake: Mistake| Mistake { cause: too_hard(&mistake.cause), ..mistake };
    let tokens = tokens::read(text).map_err(with_advice)?;
    let program = statements::program(&tokens).map_err(with_advice)?;
    let mut workspace = Workspace::default();
    workspace.functions = program.functions;
    let has_reaching_functions = tokens.iter().any(|token| ["evalin", "assignin"].contains(&token.text));
    let mut run = Run { workspace, has_reaching_functions, remarks };
    for statement in &program.statements {
        run.follow(statement)?;
    }
    Ok(run.workspace.into_variables())
}

struct Run<'a> {
    workspace: Workspace<'a>,
    /// Whether the file's own functions may set their caller's variables.
    has_reaching_functions: bool,
    remarks: &'a mut Remarks,
}

impl Run<'_> {
    fn follow(&mut self, statement: &Statement) -> Result<(), Mistake> {
        let names = || statement.tokens.iter().filter(|token| token.kind == Kind::Name).map(|token| token.text);
        match statement.keyword {
            Some("global" | "persistent") => {
                self.workspace.globals.extend(names().map(String::from));
                names().for_each(|name| self.workspace.spoil(name, &too_hard("a global may change"), statement.offset));
                return Ok(());
            }
            Some("function") => {
                let arguments = statement.tokens.iter().skip_while(|token| token.text != "(");
                for argument in arguments.filter(|token| token.kind == Kind::Name) {
                    self.workspace.spoil(argument.text, &too_hard("does not know this argument"), argument.offset);
                }
                return Ok(());
            }
            _ if statement.is_sure && self.assign(statement) => return Ok(()),
            _ => {}
        }
        let targets = statement.targets();
        let cause =
            if statement.is_sure { unknown_value() } else { too_hard("cannot tell whether or how often this runs") };
        targets.iter().for_each(|target| self.workspace.spoil(target, &cause, statement.offset));
        if let Some(name) = self.evaluating_name(statement) {
            self.spoil_all(name, statement);
        } else if let (None, Some(first)) = (statement.keyword, statement.tokens.first())
            && first.kind == Kind::Name
            && (targets.is_empty() || !self.workspace.has(first.text))
        {
            self.command(first.text, statement)?;
        }
        Ok(())
    }

    /// Says whether the statement is an assignment that is understood.
    fn assign(&mut self, statement: &Statement) -> bool {
        if self.evaluating_name(statement).is_some() {
            return false;
        }
        match assignment::assignment(&statement.text(), &self.workspace) {
            Ok(Assignment::Whole(name, Value::Unreadable(cause))) => {
                self.workspace.spoil(name, &cause, statement.offset)
            }
            Ok(Assignment::Whole(name, value)) => self.workspace.set(name, value, statement.offset),
            // The statement that made it unreadable is the one to name.
            Ok(Assignment::Entry { name, .. }) if matches!(self.workspace.get(name), Some(Value::Unreadable(_))) => {}
            Ok(Assignment::Entry { name, indices, entry }) => match self.with_entry(name, indices, entry) {
                Ok(matrix) => self.workspace.set(name, Value::Numbers(matrix), statement.offset),
                Err(cause) => self.workspace.spoil(name, &cause, statement.offset),
            },
            Err(_) => return false,
        }
        true
    }

    fn with_entry(&mut self, name: &str, indices: Vec<Worked>, entry: Worked) -> Worked {
        let indices = indices.into_iter().collect::<Result<Vec<_>, _>>()?;
        let entry = entry?.as_scalar().ok_or_else(unknown_value)?;
        let is_new = self.workspace.is_surely_absent(name);
        // Taken out of the workspace, the matrix can be changed in place.
        match self.workspace.remove(name).map(|variable| variable.value) {
            Some(Value::Numbers(matrix)) => arithmetic::with_entry(matrix, &indices, entry, &self.workspace),
            None if is_new => arithmetic::with_entry(Rc::default(), &indices, entry, &self.workspace),
            _ => Err(unknown_value()),
        }
    }

    /// A name in the statement by which it can set any variable.
    fn evaluating_name<'s>(&self, statement: &Statement<'_, 's>) -> Option<&'s str> {
        let is_indirect = statement.tokens.iter().any(|token| INDIRECT.contains(&token.text));
        for (at, token) in statement.tokens.iter().enumerate() {
            let name = token.text.trim_matches(['\'', '"']);
            let before = at.checked_sub(1).map(|before| statement.tokens[before].text);
            let is_called = token.kind == Kind::Name && before != Some(".") && !self.workspace.has(name);
            let is_passed = (token.kind == Kind::Text && is_indirect) || before == Some("@");
            let reaches = EVALUATING.contains(&name)
                || (self.has_reaching_functions && self.workspace.functions.contains(&name))
                || (is_passed && (LOADING.contains(&name) || name.starts_with("clear")));
            let is_set = statement.tokens.get(at + 1).is_some_and(tokens::Token::assigns);
            if reaches && (is_called || is_passed) && !is_set {
                return Some(name);
            }
        }
        None
    }

    /// A statement that starts with a name, and does not assign to that.
    fn command(&mut self, name: &str, statement: &Statement) -> Result<(), Mistake> {
        let has_arguments = statement.tokens[1..].iter().any(|token| !["(", ")"].contains(&token.text));
        if self.workspace.has(name) || self.workspace.functions.contains(&name) || HARMLESS.contains(&name) {
            self.remarks.ignore("commands that only show or save");
        } else if name == "clear" || name == "clearvars" {
            self.clear(name, statement);
        } else if ["error", "exit", "quit"].contains(&name) && statement.is_sure {
            return Err(Mistake::new(statement.offset, too_hard(&format!("this one ends here, with {name}"))));
        } else if LOADING.contains(&name) || !has_arguments {
            // A name alone may be another script.
            self.spoil_all(name, statement);
        } else {
            self.remarks.warn(&format!("the command {} was not run", names::quoted(name)));
        }
        Ok(())
    }

    fn clear(&mut self, command: &str, statement: &Statement) {
        let arguments = &statement.tokens[1..];
        let words: Vec<&str> = arguments.iter().map(|token| token.text).collect();
        let are_variables = arguments.iter().all(|token| token.kind == Kind::Name)
            && !words.iter().any(|word| ["all", "variables", "classes", "global", "java"].contains(word));
        match words[..] {
            [] | ["all" | "variables"] | ["-", "all"] if statement.is_sure => self.workspace.clear_all(),
            [_, ..] if are_variables && statement.is_sure => words.iter().for_each(|name| self.workspace.clear(name)),
            [_, ..] if are_variables => {
                let cause = too_hard("cannot tell whether this runs");
                words.iter().for_each(|name| self.workspace.spoil(name, &cause, statement.offset));
            }
            _ => self.spoil_all(command, statement),
        }
    }

    fn spoil_all(&mut self, name: &str, statement: &Statement) {
        self.remarks.warn(&format!("the command {} was not run", names::quoted(name)));
        self.workspace
            .spoil_all(too_hard(&format!("{} may change any variable", names::quoted(name))), statement.offset);
    }
}
