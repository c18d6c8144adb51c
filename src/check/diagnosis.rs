//! Why a vector is no solution: the first thing that fails, in the order in which an ILP's rows ask for more and more.

use std::sync::Arc;

use crate::control::{Budget, StopReason};
use crate::model::{Counts, Formula, Marking, MarkingSet, Problem, Replayer, Witness};
use crate::questions::explain::{Constraint, constraints, keeping};
use crate::states::fireability::Fireability;
use crate::states::prefixes::Prefixes;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Cause {
    TooLong,
    /// By its index.
    BreaksCounts(usize),
    TooCostly,
    /// The state equation gives this, from this source. It is no marking, or is not in the target.
    EndsIn {
        source: usize,
        tokens: Vec<i128>,
    },
    /// The net alone allows no order. This is as far as one gets, or if `is_furthest` is false as far as one was seen to.
    NoOrder {
        way: Witness,
        is_furthest: bool,
    },
    /// No order that the net allows starts with `after` and shows the observed word.
    BreaksScript,
    /// No order keeps all of these, though one keeps any fewer. The order is one that the net allows.
    Conflict {
        constraints: Vec<Constraint>,
        order: Witness,
    },
    /// There is no legal order, but a limit came before the cause was known.
    Unknown,
}

/// A witness with these counts, or why there is none.
pub fn decide(problem: &Problem, counts: &Counts, budget: &Budget) -> Result<Result<Witness, Cause>, StopReason> {
    if counts.length() > problem.bound {
        return if problem.is_unbounded { Err(StopReason::own_bound(problem)) } else { Ok(Err(Cause::TooLong)) };
    }
    let dense = counts.dense(problem.net.transition_count());
    if let Some(broken) = problem.counts.iter().position(|predicate| !predicate.formula.holds(&dense)) {
        return Ok(Err(Cause::BreaksCounts(broken)));
    } else if problem.max_cost.is_some_and(|most| problem.cost(counts) > most) {
        return Ok(Err(Cause::TooCostly));
    }
    Ok(match order(problem, counts, budget)? {
        Some(witness) => Ok(witness),
        None => Err(cause(problem, counts, budget).unwrap_or(Cause::Unknown)),
    })
}

fn order(problem: &Problem, counts: &Counts, budget: &Budget) -> Result<Option<Witness>, StopReason> {
    budget.spend(100 * problem.net.size())?;
    Fireability::new(problem, true, budget.tuning()).witness(counts, &mut |bytes| budget.check(bytes))
}

fn cause(problem: &Problem, counts: &Counts, budget: &Budget) -> Result<Cause, StopReason> {
    let ends = Vec::from_iter(problem.sources.iter().map(|source| problem.net.state_equation(source, counts)));
    let fitting = Vec::from_iter(
        (0..ends.len()).filter(|&source| as_marking(&ends[source]).is_some_and(|end| problem.target.contains(&end))),
    );
    if fitting.is_empty() {
        let source = ends.iter().position(|end| as_marking(end).is_some()).unwrap_or(0);
        return Ok(Cause::EndsIn { source, tokens: ends[source].clone() });
    }
    let net_alone = Problem { target: problem.target.clone(), always: Vec::new(), ..problem.any_way() };
    if order(&net_alone, counts, budget)?.is_none() {
        let sources = fitting.iter().map(|&source| problem.sources[source].clone()).collect();
        let work = budget.tuning().most_prefix_work + 40 * problem.net.transition_count().pow(2) * counts.length();
        let prefixes = Prefixes::of(counts, &Problem { sources, ..net_alone }, &budget.for_attempt(work));
        let way = prefixes.longest.ok_or(StopReason::Limit)?;
        return Ok(Cause::NoOrder {
            way: Witness { source: fitting[way.source], ..way },
            is_furthest: prefixes.is_whole,
        });
    }
    match order(&keeping(problem, &[]), counts, budget)? {
        Some(first) => least_conflict(problem, counts, first, budget),
        None => Ok(Cause::BreaksScript),
    }
}

pub fn as_marking(tokens: &[i128]) -> Option<Marking> {
    tokens.iter().map(|&tokens| i64::try_from(tokens).ok().filter(|&tokens| tokens >= 0)).collect()
}

/// A conflict has something of what each order breaks. So a least set that does, and that no order keeps, is a least conflict.
fn least_conflict(
    problem: &Problem,
    counts: &Counts,
    mut shown: Witness,
    budget: &Budget,
) -> Result<Cause, StopReason> {
    let mut broken_sets = Vec::new();
    let mut candidate = Vec::new();
    loop {
        broken_sets.push(broken_by(&shown, &candidate, problem, budget)?);
        let mut size = candidate.len();
        candidate.clear();
        while !meet_all(&broken_sets, size, &mut candidate, budget)? {
            size += 1;
        }
        match order(&keeping(problem, &candidate), counts, budget)? {
            Some(keeping_them) => shown = keeping_them,
            None => break,
        }
    }
    let constraints = constraints(problem).into_iter().filter(|constraint| candidate.contains(constraint)).collect();
    Ok(Cause::Conflict { constraints, order: shown })
}

/// The constraints outside a greatest set that the order keeps, and that has the `kept` ones.
fn broken_by(
    order: &Witness,
    kept: &[Constraint],
    problem: &Problem,
    budget: &Budget,
) -> Result<Vec<Constraint>, StopReason> {
    let mut on_the_way = Vec::from_iter(kept.iter().copied().filter(|it| !matches!(it, Constraint::Always(_))));
    let without_always = Problem { always: Vec::new(), target: MarkingSet::unspelt(Formula::TRUE), ..problem.clone() };
    let mut broken = Vec::new();
    for constraint in constraints(problem).into_iter().filter(|constraint| !kept.contains(constraint)) {
        budget.spend(100 + problem.net.place_count() + 20 * order.sequence.len())?;
        if let Constraint::Always(index) = constraint {
            broken.extend(first_breach(order, index, problem).map(|_| constraint));
            continue;
        }
        on_the_way.push(constraint);
        if Replayer::new(Arc::new(keeping(&without_always, &on_the_way))).replay(order.clone()).is_err() {
            broken.extend(on_the_way.pop());
        }
    }
    // An order that breaks nothing would be a witness.
    if broken.is_empty() { Err(StopReason::Limit) } else { Ok(broken) }
}

/// After how many steps the order first breaks this `always` constraint.
pub fn first_breach(order: &Witness, index: usize, problem: &Problem) -> Option<usize> {
    let mut marking = problem.sources[order.source].clone();
    let mut steps = 0;
    while problem.always[index].formula.holds(&marking) {
        problem.net.arcs[*order.sequence.get(steps)? as usize].apply(&mut marking, 1);
        steps += 1;
    }
    Some(steps)
}

/// Whether `chosen` can grow, to at most `size`, until it has a member of each set.
fn meet_all(
    sets: &[Vec<Constraint>],
    size: usize,
    chosen: &mut Vec<Constraint>,
    budget: &Budget,
) -> Result<bool, StopReason> {
    budget.spend(sets.iter().map(Vec::len).sum::<usize>() * (1 + chosen.len()))?;
    let unmet = sets.iter().filter(|set| !set.iter().any(|member| chosen.contains(member)));
    let Some(smallest) = unmet.min_by_key(|set| set.len()) else { return Ok(true) };
    if chosen.len() < size {
        for &member in smallest {
            chosen.push(member);
            if meet_all(sets, size, chosen, budget)? {
                return Ok(true);
            }
            chosen.pop();
        }
    }
    Ok(false)
}
