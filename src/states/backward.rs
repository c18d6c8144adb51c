//! The search from the target back to the sources, in the net with its arcs reversed.
//!
//! A net that branches widely from its source can be narrow from its target. A sequence of the one
//! net, read backwards, is one of the other with the same markings and counts. So the graph of the
//! reversed problem, with its edges reversed again, serves the walks as it is.

use std::sync::Arc;

use super::graph::Graph;
use crate::control::{Budget, StopReason};
use crate::model::{Marking, MarkingSet, Problem, Witness};

/// `None` unless the target is a list of markings, and no waypoint holds at either end: a waypoint
/// can be met on the last marking but not on the first, which does not turn round. Nor does a script.
pub fn reversed(problem: &Problem) -> Option<Problem> {
    let ends = || problem.sources.iter().chain(&problem.target.markings);
    if !problem.target.predicates.is_empty()
        || !problem.script().is_blank()
        || problem.waypoints.iter().any(|set| ends().any(|end| set.contains(end)))
    {
        return None;
    }
    let mut net = problem.net().clone();
    for transition in &mut net.arcs {
        std::mem::swap(&mut transition.pre, &mut transition.post);
        // The inhibitor arcs are about the marking before the firing, which now comes after it.
        for (place, weight) in &mut transition.inhibit {
            let change = transition.effect.iter().find(|change| change.0 == *place).map_or(0, |change| change.1);
            *weight = weight.checked_add(change)?.max(0);
        }
        for (_, change) in &mut transition.effect {
            *change = -*change;
        }
    }
    let reversed = Problem {
        net: Arc::new(net),
        sources: problem.target.markings.clone(),
        target: MarkingSet { markings: problem.sources.clone(), predicates: Vec::new() },
        waypoints: problem.waypoints.iter().rev().cloned().collect(),
        ..problem.clone()
    };
    reversed.checked().ok()
}

/// A witness of `problem` as one of its reversed problem.
pub fn reversed_witness(witness: &Witness, problem: &Problem) -> Option<Witness> {
    let mut end = problem.sources[witness.source].clone();
    for &t in &witness.sequence {
        problem.net.arcs[t as usize].apply(&mut end, 1);
    }
    let source = problem.target.markings.iter().position(|marking| *marking == end)?;
    Some(Witness { source, sequence: witness.sequence.iter().rev().copied().collect() })
}

/// The graph of the reversed problem as one of `problem`, given the markings of its goals.
pub fn turned_forward(
    graph: &Graph,
    goals: &[(usize, Marking)],
    problem: &Problem,
    budget: &Budget,
) -> Result<Graph, StopReason> {
    let mut forward = graph.reversed(budget)?;
    for (goal, marking) in goals {
        forward
            .roots
            .extend(problem.sources.iter().position(|source| source == marking).map(|source| (source, *goal as u32)));
    }
    let depths = forward.steps_from(goals.iter().map(|&(goal, _)| goal), budget)?;
    for (number, (state, depth)) in forward.states.iter_mut().zip(depths).enumerate() {
        state.depth = depth;
        state.is_goal = number < graph.roots.len();
    }
    Ok(forward)
}
