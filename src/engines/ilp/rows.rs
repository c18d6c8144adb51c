//! Adding exact rows to a program, and predicates by big-M rows.

use num_integer::Integer;

use crate::error::{Error, Result};
use crate::model::program::{Column, Domain, Program, Row, Sense};
use crate::model::{Formula, Relation, limits};

/// `constant + sum of coefficient * column`, with the range that it keeps to in any solution.
#[derive(Debug, Clone, Default)]
pub struct Form {
    pub terms: Vec<(u32, i128)>,
    pub constant: i128,
    pub least: i128,
    pub most: i128,
}

impl Form {
    fn negated(self) -> Self {
        let terms = self.terms.into_iter().map(|(column, weight)| (column, -weight)).collect();
        Self { terms, constant: -self.constant, least: -self.most, most: -self.least }
    }
}

/// Turns the terms of an atom into a form over the program's columns.
pub type Substitution<'a> = &'a dyn Fn(&[(usize, i64)]) -> Form;

#[derive(Debug, Default)]
pub struct Rows {
    pub program: Program,
    nonzeros: usize,
}

impl Rows {
    pub fn column(&mut self, name: String, domain: Domain, cost: i64) -> u32 {
        self.program.columns.push(Column { name, domain, cost });
        self.program.columns.len() as u32 - 1
    }

    /// A binary named by its family and its own number.
    pub fn binary(&mut self, family: &str) -> u32 {
        self.column(format!("{family}_{}", self.program.columns.len()), Domain::Binary, 0)
    }

    /// Adds a row. One over binaries alone is divided by its common factor, and its constant is cut
    /// to what the terms can reach, so that large numbers stay only where they matter.
    pub fn add(
        &mut self,
        family: &'static str,
        mut terms: Vec<(u32, i128)>,
        sense: Sense,
        mut constant: i128,
    ) -> Result<()> {
        terms.sort_by_key(|&(column, _)| column);
        terms.dedup_by(|later, kept| {
            kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
            later.0 == kept.0
        });
        terms.retain(|&(_, weight)| weight != 0);
        if terms.iter().all(|&(column, _)| self.program.columns[column as usize].domain == Domain::Binary) {
            let divisor = terms.iter().fold(0, |divisor, (_, weight)| weight.gcd(&divisor)).max(1);
            for (_, weight) in &mut terms {
                *weight /= divisor;
            }
            let reach =
                |sign| terms.iter().map(|term| term.1).filter(|w| w.signum() == sign).fold(0, i128::saturating_add);
            let least = reach(-1);
            let most = reach(1);
            constant = match sense {
                Sense::AtMost => Integer::div_floor(&constant, &divisor),
                Sense::AtLeast => Integer::div_ceil(&constant, &divisor),
                Sense::Equal if constant % divisor == 0 => constant / divisor,
                Sense::Equal => i128::MAX,
            };
            if (constant < least && sense != Sense::AtLeast) || (constant > most && sense != Sense::AtMost) {
                self.program.rows.push(Row { family, terms: Vec::new(), sense: Sense::AtLeast, constant: 1 });
                return Ok(());
            }
            if (constant >= most || sense == Sense::AtLeast) && (constant <= least || sense == Sense::AtMost) {
                return Ok(());
            }
        }
        self.nonzeros += terms.len();
        check_size(self.nonzeros)?;
        let narrow = |(column, weight): (u32, i128)| i64::try_from(weight).map(|weight| (column, weight));
        let terms = terms.into_iter().map(narrow).collect::<Result<_, _>>().map_err(|_| too_large_for_doubles())?;
        self.program.rows.push(Row { family, terms, sense, constant });
        Ok(())
    }

    pub fn add_form(&mut self, family: &'static str, form: Form, sense: Sense, constant: i128) -> Result<()> {
        self.add(family, form.terms, sense, constant - form.constant)
    }

    /// New binaries of which exactly one is set.
    pub fn one_of(&mut self, family: &'static str, count: usize) -> Result<Vec<u32>> {
        let choices: Vec<u32> = (0..count).map(|_| self.binary(family)).collect();
        self.add("choose", choices.iter().map(|&choice| (choice, 1)).collect(), Sense::Equal, 1)?;
        Ok(choices)
    }

    /// Makes the formula hold: always, or where the binary `when` is set.
    pub fn impose(
        &mut self,
        family: &'static str,
        formula: &Formula,
        form: Substitution,
        when: Option<u32>,
    ) -> Result<()> {
        match formula {
            Formula::And(parts) => parts.iter().try_for_each(|part| self.impose(family, part, form, when)),
            Formula::Or(parts) => {
                let choices: Vec<u32> = parts.iter().map(|_| self.binary("z")).collect();
                let terms = choices.iter().map(|&choice| (choice, 1)).chain(when.map(|when| (when, -1)));
                self.add(family, terms.collect(), Sense::AtLeast, when.is_none().into())?;
                parts.iter().zip(choices).try_for_each(|(part, choice)| self.impose(family, part, form, Some(choice)))
            }
            Formula::Atom(atom) => match (form(&atom.terms), atom.relation, when) {
                (form, Relation::Le, None) => self.add_form(family, form, Sense::AtMost, atom.constant),
                (form, Relation::Eq, None) => self.add_form(family, form, Sense::Equal, atom.constant),
                (form, Relation::Le, Some(when)) => self.at_most_when(family, form, atom.constant, when),
                (form, Relation::Eq, Some(when)) => {
                    self.at_most_when(family, form.clone(), atom.constant, when)?;
                    self.at_most_when(family, form.negated(), -atom.constant, when)
                }
            },
        }
    }

    /// `form <= limit + M * (1 - when)`, with the least M that the form's range allows.
    fn at_most_when(&mut self, family: &'static str, mut form: Form, limit: i128, when: u32) -> Result<()> {
        if form.least > limit {
            return self.add(family, vec![(when, 1)], Sense::AtMost, 0);
        }
        let most = form.most;
        if most <= limit {
            return Ok(());
        }
        form.terms.push((when, most - limit));
        self.add_form(family, form, Sense::AtMost, most)
    }
}

pub fn check_size(nonzeros: usize) -> Result<()> {
    if nonzeros <= limits::ILP_NONZEROS {
        return Ok(());
    }
    Err(Error::Limit(format!(
        "the ILP would have more than {} non-zero coefficients, which is the limit; lower the bound or use --engine auto",
        limits::ILP_NONZEROS
    )))
}

pub fn too_large_for_doubles() -> Error {
    Error::Limit(
        "the ILP has coefficients above 100000, which HiGHS's floating-point tolerances cannot decide exactly; \
         use --engine smt-int or --engine auto, which compute in exact integers"
            .into(),
    )
}
