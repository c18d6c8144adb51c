//! Reads a term of Z3 back as a linear formula.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use z3::DeclKind;
use z3::ast::{Ast, Dynamic, Int};

use crate::control::Budget;
use crate::model::{Comparison, Formula};

/// Z3 shares subterms, so a short term can stand for a huge formula.
const MOST_TERMS: usize = 200_000;
const DEEPEST: usize = 40;
/// Far from where a sum over any marking could overflow.
const LARGEST_WEIGHT: i128 = 1 << 40;

/// `None` for anything but comparisons of sums of the variables, joined by connectives.
pub fn formula(term: &Dynamic, variables: &[Int], budget: &Budget) -> Option<Formula> {
    let numbers = variables.iter().enumerate().map(|(number, variable)| (Dynamic::from(variable), number)).collect();
    Reader { numbers, terms_left: MOST_TERMS, budget }.truth(term, 0)
}

struct Reader<'a> {
    numbers: HashMap<Dynamic, usize>,
    terms_left: usize,
    budget: &'a Budget,
}

#[derive(Default)]
struct Sum {
    weights: BTreeMap<usize, i128>,
    constant: i128,
}

impl Reader<'_> {
    fn kind(&mut self, term: &Dynamic, depth: usize) -> Option<DeclKind> {
        self.terms_left = self.terms_left.checked_sub(1)?;
        self.budget.spend(500).ok()?;
        if depth > DEEPEST { None } else { Some(term.safe_decl().ok()?.kind()) }
    }

    fn truth(&mut self, term: &Dynamic, depth: usize) -> Option<Formula> {
        let kind = self.kind(term, depth)?;
        let parts = term.children();
        let comparison = match kind {
            DeclKind::True => return Some(Formula::TRUE),
            DeclKind::False => return Some(Formula::FALSE),
            DeclKind::Not => return Some(self.truth(parts.first()?, depth + 1)?.negated()),
            DeclKind::And | DeclKind::Or => {
                let parts: Vec<_> = parts.iter().map(|part| self.truth(part, depth + 1)).collect::<Option<_>>()?;
                return Some(if kind == DeclKind::And { Formula::all(parts) } else { Formula::any(parts) });
            }
            DeclKind::Le => Comparison::Le,
            DeclKind::Lt => Comparison::Lt,
            DeclKind::Ge => Comparison::Ge,
            DeclKind::Gt => Comparison::Gt,
            DeclKind::Eq => Comparison::Eq,
            _ => return None,
        };
        let [left, right] = &parts[..] else { return None };
        let mut difference = Sum::default();
        self.add(left, 1, &mut difference, depth + 1)?;
        self.add(right, -1, &mut difference, depth + 1)?;
        let mut terms = Vec::new();
        for (variable, weight) in difference.weights {
            if weight.abs() > LARGEST_WEIGHT {
                return None;
            } else if weight != 0 {
                terms.push((variable, weight as i64));
            }
        }
        Some(Formula::compare(terms, comparison, -difference.constant))
    }

    fn add(&mut self, term: &Dynamic, times: i128, sum: &mut Sum, depth: usize) -> Option<()> {
        let kind = self.kind(term, depth)?;
        if times.abs() > LARGEST_WEIGHT {
            return None;
        } else if let Some(&variable) = self.numbers.get(term) {
            *sum.weights.entry(variable).or_default() += times;
            return Some(());
        }
        let number = |term: &Dynamic| term.as_int()?.as_i64().map(i128::from);
        match (kind, &term.children()[..]) {
            (DeclKind::Anum, _) => sum.constant += times * number(term)?,
            (DeclKind::Uminus, [inner]) => self.add(inner, -times, sum, depth + 1)?,
            (DeclKind::Mul, [factor, inner]) => self.add(inner, times * number(factor)?, sum, depth + 1)?,
            (DeclKind::Add, parts) => parts.iter().try_for_each(|part| self.add(part, times, sum, depth + 1))?,
            _ => return None,
        }
        Some(())
    }
}
