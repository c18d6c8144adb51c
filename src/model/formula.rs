//! Linear predicates in negation normal form. The variables are places, or transitions for `counts`.

use num_integer::Integer;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Relation {
    Le,
    Eq,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Le,
    Lt,
    Eq,
    Ne,
    Ge,
    Gt,
}

/// `sum of coefficient * variable`, related to a constant. The terms are in order of variable,
/// non-empty and coprime. A [`Problem`](super::Problem) guarantees that the sum fits 127 bits.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Atom {
    pub terms: Vec<(usize, i64)>,
    pub relation: Relation,
    pub constant: i128,
}

impl Atom {
    #[inline]
    pub fn sum(&self, values: &[i64]) -> i128 {
        if let [(variable, weight)] = self.terms[..] {
            return i128::from(weight) * i128::from(values[variable]);
        }
        self.terms.iter().map(|&(variable, weight)| i128::from(weight) * i128::from(values[variable])).sum()
    }

    #[inline]
    pub fn holds(&self, values: &[i64]) -> bool {
        self.admits(self.sum(values))
    }

    pub fn admits(&self, sum: i128) -> bool {
        match self.relation {
            Relation::Le => sum <= self.constant,
            Relation::Eq => sum == self.constant,
        }
    }

    /// Whether some sum in `least..=most` satisfies the atom.
    pub fn admits_any(&self, least: i128, most: i128) -> bool {
        least <= self.constant && (self.relation == Relation::Le || self.constant <= most)
    }

    /// How much each transition changes the sum, as `(transition, change)` without zeros.
    pub fn changes(&self, incidence_rows: &[Vec<(usize, i64)>]) -> Vec<(usize, i128)> {
        let mut changes: Vec<(usize, i128)> = Vec::new();
        for &(place, weight) in &self.terms {
            changes
                .extend(incidence_rows[place].iter().map(|&(t, change)| (t, i128::from(weight) * i128::from(change))));
        }
        changes.sort_by_key(|&(t, _)| t);
        let totals = changes.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|c| c.1).sum()));
        totals.filter(|&(_, change)| change != 0).collect()
    }

    fn describe(&self, name: &impl Fn(usize) -> String) -> String {
        let flipped = self.terms.iter().all(|&(_, weight)| weight < 0);
        let sign = if flipped { -1 } else { 1 };
        let relation = match self.relation {
            Relation::Eq => "=",
            Relation::Le if flipped => ">=",
            Relation::Le => "<=",
        };
        let terms = self.terms.iter().map(|&(variable, weight)| (name(variable), weight * sign));
        format!("{} {relation} {}", describe_sum(terms), self.constant * i128::from(sign))
    }
}

/// "a - 2*b".
pub fn describe_sum<N: std::fmt::Display>(terms: impl IntoIterator<Item = (String, N)>) -> String {
    let mut text = String::new();
    for (name, weight) in terms {
        let weight = weight.to_string();
        let size = weight.trim_start_matches('-');
        text += match (text.is_empty(), weight.starts_with('-')) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &if size == "1" { name } else { format!("{size}*{name}") };
    }
    text
}

/// An empty `And` is true and an empty `Or` is false; neither occurs inside another formula.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Formula {
    Atom(Atom),
    And(Vec<Formula>),
    Or(Vec<Formula>),
}

impl Formula {
    pub const TRUE: Self = Self::And(Vec::new());
    pub const FALSE: Self = Self::Or(Vec::new());

    pub fn constant(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }

    pub fn variable(variable: usize, comparison: Comparison, value: i64) -> Self {
        Self::compare(vec![(variable, 1)], comparison, value.into())
    }

    /// `terms` are in order of variable and non-zero. Variables are never negative.
    pub fn compare(terms: Vec<(usize, i64)>, comparison: Comparison, constant: i128) -> Self {
        let opposite = |terms: &[(usize, i64)]| terms.iter().map(|&(variable, weight)| (variable, -weight)).collect();
        match comparison {
            Comparison::Le => Self::atom(terms, Relation::Le, constant),
            Comparison::Lt => Self::atom(terms, Relation::Le, constant - 1),
            Comparison::Ge => Self::atom(opposite(&terms), Relation::Le, -constant),
            Comparison::Gt => Self::atom(opposite(&terms), Relation::Le, -constant - 1),
            Comparison::Eq => Self::atom(terms, Relation::Eq, constant),
            Comparison::Ne => {
                Self::any([Comparison::Lt, Comparison::Gt].map(|side| Self::compare(terms.clone(), side, constant)))
            }
        }
    }

    fn atom(mut terms: Vec<(usize, i64)>, relation: Relation, constant: i128) -> Self {
        let mut divisor = terms.iter().fold(0, |divisor, (_, weight)| weight.gcd(&divisor));
        if relation == Relation::Eq && terms.first().is_some_and(|&(_, weight)| weight < 0) {
            divisor = -divisor;
        }
        if divisor == 0 {
            return Self::constant(Atom { terms, relation, constant }.admits(0));
        }
        let (constant, remainder) = constant.div_mod_floor(&divisor.into());
        for (_, weight) in &mut terms {
            *weight /= divisor;
        }
        let never = (relation == Relation::Eq && remainder != 0) || (constant < 0 && terms.iter().all(|t| t.1 > 0));
        let always = relation == Relation::Le && constant >= 0 && terms.iter().all(|t| t.1 < 0);
        if never || always { Self::constant(always) } else { Self::Atom(Atom { terms, relation, constant }) }
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, true)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, false)
    }

    fn join(parts: impl IntoIterator<Item = Self>, conjunction: bool) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match (part, conjunction) {
                (Self::And(inner), true) | (Self::Or(inner), false) => flat.extend(inner),
                (Self::And(inner) | Self::Or(inner), _) if inner.is_empty() => return Self::constant(!conjunction),
                (part, _) => flat.push(part),
            }
        }
        match (flat.len(), conjunction) {
            (1, _) => flat.remove(0),
            (_, true) => Self::And(flat),
            (_, false) => Self::Or(flat),
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Atom(Atom { terms, relation: Relation::Le, constant }) => {
                Self::compare(terms, Comparison::Gt, constant)
            }
            Self::Atom(Atom { terms, relation: Relation::Eq, constant }) => {
                Self::compare(terms, Comparison::Ne, constant)
            }
            Self::And(parts) => Self::any(parts.into_iter().map(Self::negated)),
            Self::Or(parts) => Self::all(parts.into_iter().map(Self::negated)),
        }
    }

    /// What must hold now for the formula to hold once these changes are added.
    pub fn before(&self, changes: &[(usize, i64)]) -> Self {
        match self {
            Self::Atom(atom) => {
                let change =
                    |variable| changes.binary_search_by_key(&variable, |it| it.0).map_or(0, |at| changes[at].1);
                let shift: i128 =
                    atom.terms.iter().map(|&(it, weight)| i128::from(weight) * i128::from(change(it))).sum();
                Self::atom(atom.terms.clone(), atom.relation, atom.constant - shift)
            }
            Self::And(parts) => Self::all(parts.iter().map(|part| part.before(changes))),
            Self::Or(parts) => Self::any(parts.iter().map(|part| part.before(changes))),
        }
    }

    /// With each atom replaced. Weaker atoms give a weaker formula.
    pub fn with_atoms(&self, replaced: &impl Fn(&Atom) -> Self) -> Self {
        match self {
            Self::Atom(atom) => replaced(atom),
            Self::And(parts) => Self::all(parts.iter().map(|part| part.with_atoms(replaced))),
            Self::Or(parts) => Self::any(parts.iter().map(|part| part.with_atoms(replaced))),
        }
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Self::And(parts) if parts.is_empty())
    }

    pub fn holds(&self, values: &[i64]) -> bool {
        self.evaluate(&|atom| atom.holds(values))
    }

    /// The formula's truth, given that of its atoms.
    pub fn evaluate(&self, truth: &impl Fn(&Atom) -> bool) -> bool {
        // Most parts are atoms, which this decides without a recursive call.
        let holds = |part: &Self| if let Self::Atom(atom) = part { truth(atom) } else { part.evaluate(truth) };
        match self {
            Self::Atom(atom) => truth(atom),
            Self::And(parts) => parts.iter().all(holds),
            Self::Or(parts) => parts.iter().any(holds),
        }
    }

    pub fn conjuncts(&self) -> &[Self] {
        if let Self::And(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// By variable, the numbers of the conjuncts that look at it.
    pub fn conjuncts_by_variable(&self, variables: usize) -> Vec<Vec<usize>> {
        let mut conjuncts = vec![Vec::new(); variables];
        for (number, conjunct) in self.conjuncts().iter().enumerate() {
            for term in conjunct.atoms().into_iter().flat_map(|atom| &atom.terms) {
                conjuncts[term.0].push(number);
            }
        }
        conjuncts
    }

    pub fn disjuncts(&self) -> &[Self] {
        if let Self::Or(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// The atoms that must all hold for the formula to hold.
    pub fn required_atoms(&self) -> impl Iterator<Item = &Atom> {
        self.conjuncts().iter().filter_map(|part| if let Self::Atom(atom) = part { Some(atom) } else { None })
    }

    pub fn atoms(&self) -> Vec<&Atom> {
        let mut atoms = Vec::new();
        let mut open = vec![self];
        while let Some(formula) = open.pop() {
            match formula {
                Self::Atom(atom) => atoms.push(atom),
                Self::And(parts) | Self::Or(parts) => open.extend(parts.iter().rev()),
            }
        }
        atoms
    }

    /// The number of terms in all atoms.
    pub fn size(&self) -> usize {
        self.atoms().iter().map(|atom| atom.terms.len()).sum()
    }

    /// The formula in the predicate language.
    pub fn describe(&self, name: &impl Fn(usize) -> String) -> String {
        let joined = |parts: &[Self], word: &str| {
            let bracketed = |part: &Self| match part {
                Self::Or(_) => format!("({})", part.describe(name)),
                _ => part.describe(name),
            };
            parts.iter().map(bracketed).collect::<Vec<_>>().join(word)
        };
        match self {
            Self::Atom(atom) => atom.describe(name),
            Self::And(parts) | Self::Or(parts) if parts.is_empty() => self.is_true().to_string(),
            Self::And(parts) => joined(parts, " and "),
            Self::Or(parts) => joined(parts, " or "),
        }
    }
}
