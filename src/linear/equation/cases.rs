//! A problem's equations: one for each source and each way to choose among the alternatives of its formulas.

use super::system::{COST, Equation, Infeasible, LENGTH};
use crate::control::tuning::Tuning;
use crate::model::{Atom, Formula, NodeKind, Predicate, Problem, Relation};

/// A formula about the last marking, or about the counts.
type Condition<'a> = (NodeKind, &'a Formula);

enum Failure {
    Infeasible,
    TooLarge,
}

impl From<Infeasible> for Failure {
    fn from(_: Infeasible) -> Self {
        Self::Infeasible
    }
}

/// Those without a solution may be left out. `None` if there are too many, or the numbers are too large.
pub fn cases(problem: &Problem, bound: usize, max_cost: Option<i64>, tuning: &Tuning) -> Option<Vec<Equation>> {
    let most_tried = tuning.most_cases.min(1 + tuning.most_size_of_cases / (1 + problem.net.size()));
    let at_end = Formula::all([problem.target.formula(), Predicate::conjunction(&problem.always)]);
    let counts = problem.count_constraints();
    let incidence = problem.net.incidence_rows();
    let mut tries_left = most_tried.checked_sub(problem.sources.len())?;
    let mut open = Vec::new();
    for start in problem.starts() {
        let mut equation = Equation::new(problem, start, bound, max_cost)?;
        if keep_to_limits(&mut equation, problem, bound, max_cost).is_ok() {
            open.push((equation, vec![(NodeKind::Place, &at_end), (NodeKind::Transition, &counts)]));
        }
    }
    let mut cases = Vec::new();
    while let Some((mut equation, conditions)) = open.pop() {
        let source = &problem.sources[equation.start.source];
        let mut choices = match require(&mut equation, conditions, source, &incidence) {
            Ok(choices) => choices,
            Err(Failure::Infeasible) => continue,
            Err(Failure::TooLarge) => return None,
        };
        if let Some((kind, choice)) = choices.pop() {
            tries_left = tries_left.checked_sub(choice.disjuncts().len())?;
            let with = |alternative| (equation.clone(), [&choices[..], &[(kind, alternative)]].concat());
            open.extend(choice.disjuncts().iter().map(with));
        } else if equation.simplify().is_ok() {
            cases.push(equation);
        }
    }
    Some(cases)
}

fn keep_to_limits(
    equation: &mut Equation,
    problem: &Problem,
    bound: usize,
    max_cost: Option<i64>,
) -> Result<(), Infeasible> {
    equation.limit(equation.variable_of_row(LENGTH), 0, bound as i128)?;
    equation.limit(equation.variable_of_row(COST), 0, max_cost.unwrap_or(0).into())?;
    for place in 0..problem.net.place_count() {
        equation.limit(equation.variable_of_place(place), 0, i128::MAX)?;
    }
    Ok(())
}

/// Adds what must hold in any case, and gives the disjunctions that are left.
fn require<'a>(
    equation: &mut Equation,
    mut conditions: Vec<Condition<'a>>,
    source: &[i64],
    incidence: &[Vec<(usize, i64)>],
) -> Result<Vec<Condition<'a>>, Failure> {
    let mut choices = Vec::new();
    while let Some((kind, formula)) = conditions.pop() {
        match formula {
            Formula::Atom(atom) => require_atom(equation, kind, atom, source, incidence)?,
            Formula::And(parts) => conditions.extend(parts.iter().map(|part| (kind, part))),
            Formula::Or(_) => choices.push((kind, formula)),
        }
    }
    equation.propagate()?;
    choices.retain(|&(kind, choice)| !choice.evaluate(&|atom| is_certain(equation, kind, atom)));
    Ok(choices)
}

fn require_atom(
    equation: &mut Equation,
    kind: NodeKind,
    atom: &Atom,
    source: &[i64],
    incidence: &[Vec<(usize, i64)>],
) -> Result<(), Failure> {
    let least = if atom.relation == Relation::Eq { atom.constant } else { -i128::MAX };
    let most = atom.constant;
    let row = match (&atom.terms[..], kind) {
        (&[(index, 1)], _) => return Ok(equation.limit(variable(equation, kind, index), least, most).map(drop)?),
        (&[(index, -1)], _) => return Ok(equation.limit(variable(equation, kind, index), -most, -least).map(drop)?),
        (_, NodeKind::Place) => equation.add_row(atom.changes(incidence), atom.sum(source)),
        (terms, NodeKind::Transition) => equation.add_row(terms.iter().map(|&(t, weight)| (t, weight.into())), 0),
    };
    equation.limit(row.ok_or(Failure::TooLarge)?, least, most)?;
    Ok(())
}

fn variable(equation: &Equation, kind: NodeKind, index: usize) -> usize {
    if kind == NodeKind::Place { equation.variable_of_place(index) } else { index }
}

/// Whether the ranges alone show that the atom holds.
fn is_certain(equation: &Equation, kind: NodeKind, atom: &Atom) -> bool {
    let mut least = 0i128;
    let mut most = 0i128;
    for &(index, weight) in &atom.terms {
        let range = equation.ranges[variable(equation, kind, index)];
        let ends = [range.least, range.most].map(|end| i128::from(weight) * i128::from(end));
        let sums = least.checked_add(ends[0].min(ends[1])).zip(most.checked_add(ends[0].max(ends[1])));
        let Some(sums) = sums else { return false };
        (least, most) = sums;
    }
    atom.admits(least) && atom.admits(most)
}
