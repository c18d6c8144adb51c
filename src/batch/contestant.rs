//! What does a run: an engine of firecount's, or someone else's program.

use std::str::FromStr;
use std::sync::Arc;

use crate::check::side::Asked;
use crate::engines::Engine;

const LONGEST_NAME: usize = 40;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Contestant {
    Solving(Engine),
    Counting(Engine),
    Planning(Engine),
    Outside(Arc<OutsideCommand>, Asked),
}

impl Contestant {
    /// Safe in a file name.
    pub fn name(&self) -> String {
        match self {
            Self::Solving(engine) => engine.name().into(),
            Self::Counting(engine) => format!("{}+count", engine.name()),
            Self::Planning(engine) => format!("{}+plan", engine.name()),
            Self::Outside(command, Asked::List) => command.name.clone(),
            Self::Outside(command, Asked::Plan) => format!("{}+plan", command.name),
        }
    }
}

/// `NAME=PROGRAM ARGUMENT..`, cut into words as a shell would. No shell ever sees it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OutsideCommand {
    pub text: String,
    pub name: String,
    /// At least the program.
    pub words: Vec<String>,
}

impl OutsideCommand {
    pub fn mentions(&self, placeholder: &str) -> bool {
        self.words.iter().any(|word| word.contains(placeholder))
    }
}

impl FromStr for OutsideCommand {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, command) =
            text.split_once('=').ok_or("expected NAME=PROGRAM ARGUMENT.., such as 'cplex=./solve.py {spec}'")?;
        let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        if !is_plain || name.len() > LONGEST_NAME {
            return Err(format!(
                "the name must start with a letter, and have up to {LONGEST_NAME} letters, digits, - and _"
            ));
        } else if name.to_lowercase().parse::<Engine>().is_ok() {
            return Err(format!("{name} is the name of an engine; choose another"));
        }
        match crate::system::split_command(command) {
            Some(words) if !words.is_empty() => Ok(Self { text: text.into(), name: name.into(), words }),
            Some(_) => Err("the program is missing".into()),
            None => Err("a quote is not closed".into()),
        }
    }
}
