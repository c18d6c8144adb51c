//! A smaller problem with the same solutions, the same sources and the same numbers for the transitions.
//!
//! * A transition that no solution of the [equations](crate::linear::equation) fires is in no solution, and is made dead.
//! * A place that ends with the same tokens in all their solutions does so in every solution, so the target may ask for that.
//!   Stubborn sets and the bounds on the steps left then have more to go by.
//! * A place that no formula looks at, and that cannot hold up any firing within K steps, loses its arcs. That changes no
//!   sequence, and markings that differ only there become one.

use std::sync::Arc;

use super::tightening::{Depth, tighten};
use crate::control::Halt;
use crate::control::tuning::percent;
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::Task;
use crate::linear::equation::{Equation, Range, cases};
use crate::model::{Arcs, Comparison, Formula, Marking, MarkingSet, Net, Predicate, Problem, Transition};
use crate::structure::siphons::Largest;

/// `None` if too little would be gained.
pub fn reduced(task: &Task, sink: &Sink) -> Result<Option<Problem>, Halt> {
    let problem = &*task.problem;
    let net = task.problem.net();
    let tuning = task.tuning();
    let is_idle = idle_places(problem);
    let mut is_dead = vec![false; net.transition_count()];
    let mut ends = Vec::new();
    if let Some(mut equations) = cases(problem, task.bound(), task.max_cost, tuning) {
        tighten(&mut equations, Depth::Limits, sink)?;
        tighten(&mut equations, Depth::Zeros, sink)?;
        is_dead.fill(true);
        for equation in &equations {
            for (is_dead, count) in is_dead.iter_mut().zip(equation.counts()) {
                *is_dead &= count.most == 0;
            }
        }
        if !problem.target.predicates.is_empty() {
            ends = fixed_ends(&equations, &is_idle);
        }
    }
    let empty = Largest::never_marked(net, &problem.sources);
    let live = Vec::from_iter((0..net.transition_count()).filter(|&t| empty.holding_up(t).is_none()));
    let is_used = |place: usize| !empty.contains(place);
    let is_much = |part: usize, whole: usize| part > percent(whole, tuning.least_reduction_percent);
    let changes_idle_place = |&t: &usize| net.arcs[t].effect.iter().any(|&(place, _)| is_idle[place]);
    let newly_fixed =
        ends.iter().filter(|&&(place, _)| is_used(place)).count().saturating_sub(problem.target.formula().size());
    let pays = is_much(live.iter().filter(|&&t| is_dead[t]).count(), live.len())
        || is_much(live.iter().filter(|&t| changes_idle_place(t)).count(), live.len())
        || is_much(newly_fixed, (0..net.place_count()).filter(|&place| is_used(place)).count());
    Ok(if pays { Some(rebuilt(problem, &is_dead, &is_idle, &ends)) } else { None })
}

/// By place.
fn idle_places(problem: &Problem) -> Vec<bool> {
    let net = problem.net();
    let sets = || problem.waypoints.iter().chain([&problem.target]);
    let mut is_idle = vec![sets().all(|set| set.markings.is_empty()); net.place_count()];
    for predicate in sets().flat_map(|set| &set.predicates).chain(&problem.always) {
        for term in predicate.formula.atoms().into_iter().flat_map(|atom| &atom.terms) {
            is_idle[term.0] = false;
        }
    }
    let mut most_needed = vec![0; net.place_count()];
    let mut most_taken = vec![0; net.place_count()];
    for transition in &net.arcs {
        for &(place, _) in &transition.inhibit {
            is_idle[place] = false;
        }
        for &(place, weight) in &transition.pre {
            most_needed[place] = weight.max(most_needed[place]);
        }
        for &(place, change) in &transition.effect {
            most_taken[place] = (-change).max(most_taken[place]);
        }
    }
    for (place, is_idle) in is_idle.iter_mut().enumerate() {
        let before_last_step = i128::from(most_taken[place]) * problem.bound.saturating_sub(1) as i128;
        let enough = before_last_step + i128::from(most_needed[place]);
        *is_idle &= problem.sources.iter().all(|source| i128::from(source[place]) >= enough);
    }
    is_idle
}

/// `(place, tokens)`, for the places that keep their arcs.
fn fixed_ends(equations: &[Equation], is_idle: &[bool]) -> Vec<(usize, i64)> {
    let fixed = |place: usize| {
        let mut ranges = equations.iter().map(|equation| equation.ranges[equation.variable_of_place(place)]);
        let first = ranges.next().filter(|range| !range.is_open())?;
        if ranges.all(|range: Range| range == first) { Some((place, first.least)) } else { None }
    };
    (0..is_idle.len()).filter(|&place| !is_idle[place]).filter_map(fixed).collect()
}

/// A dead transition waits for one more place, which is always empty.
fn rebuilt(problem: &Problem, is_dead: &[bool], is_idle: &[bool], ends: &[(usize, i64)]) -> Problem {
    let nowhere = problem.net.place_count();
    let kept = |arcs: &Arcs| arcs.iter().copied().filter(|&(place, _)| !is_idle[place]).collect();
    let transition = |(it, &is_dead): (&Transition, &bool)| match is_dead {
        true => Transition::new(vec![(nowhere, 1)], Vec::new(), Vec::new()),
        false => Transition::new(kept(&it.pre), kept(&it.post), it.inhibit.clone()),
    };
    let longer = |markings: &[Marking]| markings.iter().map(|marking| [&marking[..], &[0]].concat()).collect();
    let longer_set = |set: &MarkingSet| MarkingSet { markings: longer(&set.markings), ..set.clone() };
    let mut target = longer_set(&problem.target);
    let implied = Formula::all(ends.iter().map(|&(place, tokens)| Formula::variable(place, Comparison::Eq, tokens)));
    for Predicate { formula, .. } in &mut target.predicates {
        *formula = Formula::all([formula.clone(), implied.clone()]);
    }
    Problem {
        net: Arc::new(Net::unnamed(nowhere + 1, problem.net.arcs.iter().zip(is_dead).map(transition).collect())),
        sources: longer(&problem.sources),
        target,
        waypoints: problem.waypoints.iter().map(longer_set).collect(),
        ..problem.clone()
    }
}
