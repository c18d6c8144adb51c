//! The syntax tree that every predicate language parses to, and its lowering to a formula.

use std::collections::BTreeMap;

use crate::formats::text::number;
use crate::formats::text::source::Mistake;
use crate::model::{Comparison, Formula, MarkingSet, Net, NodeKind, limits};

#[derive(Debug, Clone)]
pub struct Expression {
    pub offset: usize,
    pub form: Form,
}

/// Chains are lists rather than nested pairs, so that only parentheses add depth.
#[derive(Debug, Clone)]
pub enum Form {
    Number(String),
    Name(String),
    Negative(Box<Expression>),
    Sum(Vec<Expression>),
    Product(Vec<Expression>),
    /// `a <= b < c` means `a <= b and b < c`.
    Compare(Box<Expression>, Vec<(Comparison, Expression)>),
    Truth(bool),
    Deadlock,
    Stuck,
    Initial,
    Enabled(Vec<(usize, String)>),
    Not(Box<Expression>),
    And(Vec<Expression>),
    Or(Vec<Expression>),
    /// The two have the same truth.
    Iff(Box<Expression>, Box<Expression>),
}

impl Form {
    pub fn at(self, offset: usize) -> Expression {
        Expression { offset, form: self }
    }
}

impl Expression {
    /// Joins the parts, unless there is just one.
    pub fn chain(mut parts: Vec<Self>, join: fn(Vec<Self>) -> Form) -> Self {
        let offset = parts.first().map_or(0, |first| first.offset);
        if parts.len() == 1 { parts.remove(0) } else { join(parts).at(offset) }
    }

    /// Applies a self-inverse operator this many times.
    pub fn flipped(self, times: usize, operator: fn(Box<Self>) -> Form) -> Self {
        let offset = self.offset;
        (0..times.min(2 - times % 2)).fold(self, |inner, _| operator(Box::new(inner)).at(offset))
    }

    pub fn compared(self, rest: Vec<(Comparison, Self)>) -> Self {
        let offset = self.offset;
        if rest.is_empty() { self } else { Form::Compare(Box::new(self), rest).at(offset) }
    }

    /// The formula over the net's places, or over its transitions.
    pub fn lower(&self, net: &Net, variables: NodeKind) -> Result<Formula, Mistake> {
        self.lower_under(net, variables, &Formula::TRUE)
    }

    /// The same, where `stuck()` is about this `always` constraint.
    pub fn lower_under(&self, net: &Net, variables: NodeKind, always: &Formula) -> Result<Formula, Mistake> {
        Lowering { net, variables, always, terms: 0 }.truth(self)
    }

    /// Whether one of its conditions is of such a form.
    pub fn mentions(&self, is_wanted: fn(&Form) -> bool) -> bool {
        match &self.form {
            Form::Not(inner) => inner.mentions(is_wanted),
            Form::And(parts) | Form::Or(parts) => parts.iter().any(|part| part.mentions(is_wanted)),
            form => is_wanted(form),
        }
    }
}

/// Refuses nesting that a recursive parser should not be given. `quote` brackets literal names.
pub fn check_nesting(text: &str, quote: Option<char>) -> Result<(), Mistake> {
    let (mut depth, mut quoted) = (0usize, false);
    for (offset, character) in text.char_indices() {
        match character {
            _ if Some(character) == quote => quoted = !quoted,
            '(' if !quoted => depth += 1,
            ')' if !quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > limits::NESTING {
            return Err(Mistake::new(offset, format!("the nesting is deeper than the limit of {}", limits::NESTING)));
        }
    }
    Ok(())
}

#[derive(Clone, Default)]
struct Linear {
    terms: BTreeMap<usize, i128>,
    constant: i128,
}

impl Linear {
    fn add(&mut self, other: &Self, times: i128) -> Option<()> {
        for (&variable, weight) in &other.terms {
            let total = self.terms.entry(variable).or_default();
            *total = total.checked_add(weight.checked_mul(times)?)?;
        }
        self.constant = self.constant.checked_add(other.constant.checked_mul(times)?)?;
        Some(())
    }

    /// `self` compared with zero, if its numbers leave room for any marking's sum in 127 bits.
    fn against_zero(self, comparison: Comparison) -> Option<Formula> {
        let weight = self.terms.values().try_fold(0u128, |sum, weight| sum.checked_add(weight.unsigned_abs()))?;
        (weight <= limits::NUMBER as u128 && self.constant.unsigned_abs() <= 1 << 124).then(|| {
            let terms =
                self.terms.into_iter().filter(|term| term.1 != 0).map(|(variable, weight)| (variable, weight as i64));
            Formula::compare(terms.collect(), comparison, -self.constant)
        })
    }
}

struct Lowering<'a> {
    net: &'a Net,
    variables: NodeKind,
    always: &'a Formula,
    terms: usize,
}

impl Lowering<'_> {
    fn truth(&mut self, expression: &Expression) -> Result<Formula, Mistake> {
        let mistake = |cause: &str| Err(Mistake::new(expression.offset, cause));
        let mut each = |parts: &[Expression]| parts.iter().map(|part| self.truth(part)).collect::<Result<Vec<_>, _>>();
        let formula = match &expression.form {
            Form::Truth(truth) => return Ok(Formula::constant(*truth)),
            Form::And(parts) => return each(parts).map(Formula::all),
            Form::Or(parts) => return each(parts).map(Formula::any),
            Form::Not(inner) => return self.truth(inner).map(Formula::negated),
            Form::Iff(a, b) => {
                let both = [self.truth(a)?, self.truth(b)?];
                Formula::any([Formula::all(both.clone()), Formula::any(both).negated()])
            }
            Form::Compare(first, rest) => self.comparisons(first, rest)?,
            Form::Deadlock | Form::Stuck | Form::Initial | Form::Enabled(_)
                if self.variables == NodeKind::Transition =>
            {
                return mistake("this is about a marking, but counts are about transitions");
            }
            Form::Deadlock => self.net.deadlock(),
            Form::Stuck
                if self.always.size().saturating_mul(self.net.transition_count()) > 100 * limits::PREDICATE_TERMS =>
            {
                return mistake("stuck() is past the limit for so many transitions and such large always constraints");
            }
            Form::Stuck => self.net.stuck(self.always),
            Form::Initial => MarkingSet { markings: vec![self.net.initial.clone()], predicates: Vec::new() }.formula(),
            Form::Enabled(names) => {
                let find = |(offset, name): &(usize, String)| {
                    self.net.find(NodeKind::Transition, name).map_err(Mistake::at(*offset))
                };
                let mut transitions = names.iter().map(find).collect::<Result<Vec<_>, _>>()?;
                transitions.sort_unstable();
                transitions.dedup();
                Formula::any(transitions.into_iter().map(|t| self.net.arcs[t].enabling()))
            }
            _ => {
                self.value(expression)?;
                return mistake("expected a comparison such as `a >= 1`, but found only a quantity");
            }
        };
        self.terms += formula.size();
        if self.terms > limits::PREDICATE_TERMS {
            return mistake(&format!(
                "the predicate expands to more than the limit of {} terms",
                limits::PREDICATE_TERMS
            ));
        }
        Ok(formula)
    }

    fn comparisons(&self, first: &Expression, rest: &[(Comparison, Expression)]) -> Result<Formula, Mistake> {
        let (mut left, mut formulas) = (self.value(first)?, Vec::new());
        for (comparison, right) in rest {
            let right = self.value(right)?;
            let mut difference = std::mem::replace(&mut left, right);
            let formula = difference.add(&left, -1).and_then(|()| difference.against_zero(*comparison));
            formulas.push(formula.ok_or_else(|| too_large(first))?);
        }
        Ok(Formula::all(formulas))
    }

    fn value(&self, expression: &Expression) -> Result<Linear, Mistake> {
        let here = Mistake::at(expression.offset);
        let mut total = Linear::default();
        match &expression.form {
            Form::Number(text) => {
                total.constant = text.parse().or_else(|_| number::natural(text).map(i128::from)).map_err(here)?
            }
            Form::Name(name) => drop(total.terms.insert(self.net.find(self.variables, name).map_err(here)?, 1)),
            Form::Negative(inner) => total.add(&self.value(inner)?, -1).ok_or_else(|| too_large(expression))?,
            Form::Sum(parts) => {
                for part in parts {
                    total.add(&self.value(part)?, 1).ok_or_else(|| too_large(part))?;
                }
            }
            Form::Product(factors) => {
                total.constant = 1;
                for factor in factors {
                    let pair = (std::mem::take(&mut total), self.value(factor)?);
                    let (scale, scaled) = if pair.0.terms.is_empty() { pair } else { (pair.1, pair.0) };
                    if !scale.terms.is_empty() {
                        return Err(here(
                            "a product of two variables is not linear; one factor must be a number".into(),
                        ));
                    }
                    total.add(&scaled, scale.constant).ok_or_else(|| too_large(factor))?;
                }
            }
            _ => return Err(here("expected a quantity, but found a condition".into())),
        }
        Ok(total)
    }
}

fn too_large(expression: &Expression) -> Mistake {
    Mistake::new(expression.offset, "the numbers here are too large: coefficients may add up to the limit of 2^62")
}
