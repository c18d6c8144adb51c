//! The variables of a script so far, and what may have changed them unseen.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use crate::formats::nets::matlab::variables::{HOW_TO_SAVE, Role, Value, Variable};

/// Entries that may be copied in all. A few lines can double a matrix again and again.
const MOST_COPIED: usize = 5_000_000;

pub fn too_hard(what: &str) -> String {
    format!("firecount does not run scripts, and {what}; run the script, then {HOW_TO_SAVE}")
}

#[derive(Default)]
pub struct Workspace<'a> {
    variables: BTreeMap<String, Variable>,
    /// Those that any function may change.
    pub globals: BTreeSet<String>,
    /// The file's own functions, which hide built-in ones of the same name.
    pub functions: Vec<&'a str>,
    /// The last statement that may have made variables which are not known here, with its cause.
    blind_spot: Option<(usize, String)>,
    copied: Cell<usize>,
}

impl Workspace<'_> {
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.variables.get(name).map(|variable| &variable.value)
    }

    pub fn remove(&mut self, name: &str) -> Option<Variable> {
        self.variables.remove(name)
    }

    /// Whether it is a variable, or a structure with known fields.
    pub fn has(&self, name: &str) -> bool {
        self.variables.contains_key(name) || !self.fields_of(name).is_empty()
    }

    /// Whether nothing unseen can have made a variable of this name.
    pub fn is_surely_absent(&self, name: &str) -> bool {
        !self.has(name) && self.cause_of_doubt(name).is_none()
    }

    pub fn is_built_in(&self, name: &str) -> bool {
        !self.has(name) && !self.functions.contains(&name)
    }

    pub fn set(&mut self, name: &str, value: Value, offset: usize) {
        self.clear(name);
        let is_global = self.globals.contains(name.split('.').next().unwrap_or(name));
        let value = if is_global { Value::Unreadable(too_hard("any function may change a global")) } else { value };
        self.variables.insert(name.into(), Variable { name: name.into(), value, offset: Some(offset) });
    }

    /// The variable and its fields are no longer known.
    pub fn spoil(&mut self, name: &str, cause: &str, offset: usize) {
        for name in self.fields_of(name).into_iter().chain([name.into()]) {
            let variable =
                Variable { name: name.clone(), value: Value::Unreadable(cause.into()), offset: Some(offset) };
            self.variables.insert(name, variable);
        }
    }

    /// No variable is known any longer, nor which there are.
    pub fn spoil_all(&mut self, cause: String, offset: usize) {
        for variable in self.variables.values_mut().filter(|it| !matches!(it.value, Value::Unreadable(_))) {
            (variable.value, variable.offset) = (Value::Unreadable(cause.clone()), Some(offset));
        }
        self.blind_spot = Some((offset, cause));
    }

    pub fn clear(&mut self, name: &str) {
        self.fields_of(name)
            .iter()
            .map(String::as_str)
            .chain([name])
            .for_each(|name| drop(self.variables.remove(name)));
    }

    pub fn clear_all(&mut self) {
        (self.variables, self.blind_spot) = Default::default();
    }

    pub fn book_copying(&self, entries: usize) -> Result<(), String> {
        if self.copied.get() + entries > MOST_COPIED {
            return Err(too_hard(&format!("copies at most {MOST_COPIED} entries of their matrices")));
        }
        self.copied.set(self.copied.get() + entries);
        Ok(())
    }

    /// In the order in which they were set. A matrix of the net that may exist unseen is among them, as unreadable.
    pub fn into_variables(self) -> Vec<Variable> {
        let mut variables: Vec<Variable> = self.variables.values().cloned().collect();
        variables.sort_by_key(|variable| variable.offset);
        let pre = variables.iter().find(|variable| Role::of(&variable.name) == Some(Role::Pre));
        let structure = pre.and_then(|pre| pre.name.rsplit_once('.')).map_or(String::new(), |it| format!("{}.", it.0));
        for name in ["Pre", "Post", "M0"].map(|name| format!("{structure}{name}")) {
            if variables.iter().all(|variable| Role::of(&variable.name) != Role::of(&name))
                && let Some((offset, cause)) = self.cause_of_doubt(&name)
            {
                variables.push(Variable { name, value: Value::Unreadable(cause), offset: Some(offset) });
            }
        }
        variables
    }

    /// What may have made this variable unseen: a command, or the unknown value of a structure that it is in.
    fn cause_of_doubt(&self, name: &str) -> Option<(usize, String)> {
        for (dot, _) in name.match_indices('.') {
            if let Some(Variable { value: Value::Unreadable(cause), offset, .. }) = self.variables.get(&name[..dot]) {
                return offset.map(|offset| (offset, cause.clone()));
            }
        }
        self.blind_spot.clone()
    }

    fn fields_of(&self, name: &str) -> Vec<String> {
        // A slash is the character after the dot.
        self.variables.range(format!("{name}.")..format!("{name}/")).map(|(field, _)| field.clone()).collect()
    }
}
