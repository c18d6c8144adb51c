//! The variables that a reader has found, and the net that they make.

use std::rc::Rc;

use super::sparse::Sparse;
use crate::error::{Error, Result};
use crate::formats::nets::matrices::{self, Matrix};
use crate::formats::nets::reading::Remarks;
use crate::formats::text::source::Source;
use crate::model::{Net, names};

pub const HOW_TO_SAVE: &str = "save('net.mat', 'Pre', 'Post', 'M0', '-v7')";
const MOST_NAMES_SHOWN: usize = 20;

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Numbers(Rc<Sparse>),
    Texts(Rc<[String]>),
    /// Why the value is not known. That is an error only if the net needs it.
    Unreadable(String),
}

#[derive(Debug, Clone)]
pub struct Variable {
    /// `net.Pre` for a field of a structure.
    pub name: String,
    pub value: Value,
    /// Where it was last set, in a text file.
    pub offset: Option<usize>,
}

/// What a variable is to the net.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Pre,
    Post,
    Initial,
    Places,
    Transitions,
}

impl Role {
    pub fn of(name: &str) -> Option<Self> {
        match name.rsplit('.').next()?.to_lowercase().as_str() {
            "pre" => Some(Self::Pre),
            "post" => Some(Self::Post),
            "m0" | "m_0" | "initial" => Some(Self::Initial),
            "places" => Some(Self::Places),
            "transitions" => Some(Self::Transitions),
            _ => None,
        }
    }
}

impl From<Sparse> for Value {
    fn from(matrix: Sparse) -> Self {
        Self::Numbers(Rc::new(matrix))
    }
}

impl Variable {
    /// One that is not the net's, and so was not looked at.
    pub fn unread(name: String) -> Self {
        Self { name, value: Value::Unreadable("it was not read".into()), offset: None }
    }

    fn error(&self, source: &Source, cause: &str) -> Error {
        let cause = format!("in {}: {cause}", names::printable(&self.name));
        self.offset.map_or_else(|| source.error(&cause), |offset| source.error_at(offset, &cause))
    }

    fn matrix(&self, source: &Source) -> Result<Matrix> {
        match &self.value {
            Value::Numbers(matrix) => Ok(Matrix::unnamed(matrix.to_rows(), self.error(source, ""))),
            Value::Texts(_) => Err(self.error(source, "expected numbers, but found text")),
            Value::Unreadable(cause) => Err(self.error(source, cause)),
        }
    }
}

/// The net that the variables `Pre`, `Post` and `M0` make, with the names in `places` and `transitions`.
pub fn net(variables: &[Variable], source: &Source, remarks: &mut Remarks) -> Result<Net> {
    let find = |role: Role| with_role(variables, role, source);
    let others = variables.iter().filter(|variable| Role::of(&variable.name).is_none());
    let others: Vec<_> = others.take(MOST_NAMES_SHOWN).map(|variable| names::printable(&variable.name)).collect();
    let (Some(pre), Some(post)) = (find(Role::Pre)?, find(Role::Post)?) else {
        let is_incidence = |it: &&Variable| matches!(&it.value, Value::Numbers(matrix) if matrix.has_negative_entry());
        return Err(match variables.iter().find(is_incidence) {
            Some(incidence) => incidence.error(source, matrices::INCIDENCE),
            None => source.error(format!(
                "a net needs the variables Pre and Post, since a self-loop cancels out in an incidence matrix; \
                 the others are: {}",
                others.join(", ")
            )),
        });
    };
    if !others.is_empty() {
        remarks.warn(&format!("the net is Pre, Post and M0; these variables were passed over: {}", others.join(", ")));
    }
    let mut texts = |variable: Option<&Variable>| match variable? {
        Variable { value: Value::Texts(texts), .. } => Some(texts.to_vec()),
        other => {
            remarks.warn(&format!("{} is not a cell array of names, and was passed over", names::quoted(&other.name)));
            None
        }
    };
    let pre = pre.matrix(source)?.named(texts(find(Role::Places)?), texts(find(Role::Transitions)?))?;
    let post = post.matrix(source)?;
    let initial = find(Role::Initial)?.map(|initial| initial.matrix(source)).transpose()?;
    matrices::assemble(&pre, &post, initial.as_ref(), remarks)
}

/// Several may have the role, as where the net is copied into a structure, if they are equal.
fn with_role<'a>(variables: &'a [Variable], role: Role, source: &Source) -> Result<Option<&'a Variable>> {
    let found: Vec<&Variable> = variables.iter().filter(|variable| Role::of(&variable.name) == Some(role)).collect();
    if let Some(unreadable) = found.iter().find(|variable| matches!(variable.value, Value::Unreadable(_))) {
        return Ok(Some(unreadable));
    }
    match found.iter().find(|other| other.value != found[0].value) {
        Some(other) => {
            let cause = format!("{} is there too and differs, so either may be meant", names::quoted(&found[0].name));
            Err(other.error(source, &cause))
        }
        None => Ok(found.first().copied()),
    }
}
