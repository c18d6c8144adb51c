//! Linear formulas as Z3 terms, over integers or over bit-vectors that cannot wrap.

use z3::ast::{BV, Bool, Int};

use crate::model::{Atom, Formula, Relation};

pub fn encode(formula: &Formula, atom: &impl Fn(&Atom) -> Bool) -> Bool {
    let parts = |parts: &[Formula]| parts.iter().map(|part| encode(part, atom)).collect::<Vec<_>>();
    match formula {
        Formula::Atom(inner) => atom(inner),
        Formula::And(inner) => Bool::and(&parts(inner)),
        Formula::Or(inner) => Bool::or(&parts(inner)),
    }
}

pub fn int(number: impl Into<i128>) -> Int {
    let number = number.into();
    i64::try_from(number).map_or_else(|_| Int::from_i128(number), Int::from_i64)
}

pub fn weighted_sum<'a>(terms: impl IntoIterator<Item = (i64, &'a Int)>) -> Int {
    let scaled = |(weight, term): (i64, &Int)| if weight == 1 { term.clone() } else { int(weight) * term };
    match &terms.into_iter().map(scaled).collect::<Vec<_>>()[..] {
        [] => int(0),
        [only] => only.clone(),
        terms => Int::add(terms),
    }
}

pub fn sum<'a>(terms: impl IntoIterator<Item = &'a Int>) -> Int {
    weighted_sum(terms.into_iter().map(|term| (1, term)))
}

pub fn holds_on_integers(formula: &Formula, values: &[Int]) -> Bool {
    encode(formula, &|atom| {
        let sum = weighted_sum(atom.terms.iter().map(|&(variable, weight)| (weight, &values[variable])));
        related(&sum, atom.relation, atom.constant)
    })
}

fn related(sum: &Int, relation: Relation, constant: i128) -> Bool {
    if relation == Relation::Le { sum.le(int(constant)) } else { sum.eq(int(constant)) }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    BitVector,
    Integer,
}

/// A natural number in the K-step encoding.
#[derive(Debug, Clone)]
pub enum Quantity {
    Known(i64),
    Integer(Int),
    Bits(BV),
}

impl Quantity {
    /// A variable that can hold `0..=most`.
    pub fn fresh(sort: Sort, most: i64) -> Self {
        match sort {
            Sort::Integer => Self::Integer(Int::fresh_const("n")),
            Sort::BitVector => Self::Bits(BV::fresh_const("n", width(most.into()))),
        }
    }

    pub fn compare(&self, relation: Relation, constant: i64) -> Bool {
        linear(&[(1, self)], relation, constant.into())
    }

    pub fn at_least(&self, constant: i64) -> Bool {
        self.compare(Relation::Le, constant - 1).not()
    }

    /// `self = before + change`.
    pub fn follows(&self, before: &Self, change: i64) -> Bool {
        linear(&[(1, self), (-1, before)], Relation::Eq, change.into())
    }
}

pub fn holds_on(formula: &Formula, values: &[Quantity]) -> Bool {
    encode(formula, &|atom| {
        let terms: Vec<_> = atom.terms.iter().map(|&(variable, weight)| (weight, &values[variable])).collect();
        linear(&terms, atom.relation, atom.constant)
    })
}

/// `sum of terms`, related to `constant`.
pub fn linear(terms: &[(i64, &Quantity)], relation: Relation, mut constant: i128) -> Bool {
    let mut integers = Vec::new();
    let mut bits = Vec::new();
    for &(weight, quantity) in terms {
        match quantity {
            Quantity::Known(value) => constant -= i128::from(weight) * i128::from(*value),
            Quantity::Integer(term) => integers.push((weight, term)),
            Quantity::Bits(term) => bits.push((weight, term)),
        }
    }
    if integers.is_empty() {
        linear_bits(&bits, relation, constant)
    } else {
        related(&weighted_sum(integers), relation, constant)
    }
}

/// Negative terms change sides, and both sides get the width that their greatest value needs.
fn linear_bits(terms: &[(i64, &BV)], relation: Relation, constant: i128) -> Bool {
    let side = |sign: i64| {
        terms.iter().filter(move |term| term.0.signum() == sign).map(|&(weight, term)| (weight.abs(), term))
    };
    let most = |sign| side(sign).map(|(weight, term)| i128::from(weight) * ((1 << term.get_size()) - 1)).sum::<i128>();
    let least = -most(-1);
    let greatest = most(1);
    if constant < least || (constant > greatest && relation == Relation::Eq) {
        return Bool::from_bool(false);
    }
    if constant >= greatest && (relation == Relation::Le || least == greatest) {
        return Bool::from_bool(true);
    }
    let left_constant = (-constant).max(0);
    let right_constant = constant.max(0);
    let width = width((greatest + left_constant).max(right_constant - least));
    let total = |sign, constant: i128| {
        let scaled = side(sign).map(|(weight, term)| match term.zero_ext(width - term.get_size()) {
            wide if weight == 1 => wide,
            wide => wide.bvmul(BV::from_i64(weight, width)),
        });
        let mut parts: Vec<BV> = scaled.collect();
        if constant != 0 {
            parts.extend(BV::from_bits(&Vec::from_iter((0..width).map(|bit| constant >> bit & 1 == 1))));
        }
        parts.into_iter().reduce(|sum, part| sum.bvadd(part)).unwrap_or_else(|| BV::from_u64(0, width))
    };
    let left = total(1, left_constant);
    let right = total(-1, right_constant);
    if relation == Relation::Le { left.bvule(right) } else { left.eq(right) }
}

fn width(most: i128) -> u32 {
    most.max(1).ilog2() + 1
}
