//! First orders of the places, from the graph of the net.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::control::{Budget, StopReason};
use crate::model::Transition;

/// A transition with more pairs of an input and an output place is a vertex of its own.
const MOST_PAIRS: usize = 100;
/// How much a smaller front counts against getting on, as Sloan has it.
const FRONT_WEIGHT: i64 = 2;

/// By vertex, its neighbours. The first vertices are the places.
pub fn neighbours(transitions: &[&Transition], places: usize) -> Vec<Vec<usize>> {
    let mut graph = vec![Vec::new(); places];
    for transition in transitions {
        let mut inputs = Vec::from_iter(transition.pre.iter().chain(&transition.inhibit).map(|arc| arc.0));
        let mut outputs = Vec::from_iter(transition.post.iter().map(|arc| arc.0));
        if !(1..=MOST_PAIRS).contains(&(inputs.len() * outputs.len())) {
            inputs.append(&mut outputs);
            outputs.push(graph.len());
            graph.push(Vec::new());
        }
        for &input in &inputs {
            for &output in outputs.iter().filter(|&&output| output != input) {
                graph[input].push(output);
                graph[output].push(input);
            }
        }
    }
    for neighbours in &mut graph {
        neighbours.sort_unstable();
        neighbours.dedup();
    }
    graph
}

/// Sets the distances in the start's component, and gives its vertices, nearest first.
fn measure(graph: &[Vec<usize>], start: usize, distances: &mut [Option<usize>]) -> Vec<usize> {
    let mut met = Vec::new();
    let mut open = VecDeque::from([(start, 0)]);
    distances[start] = Some(0);
    while let Some((vertex, distance)) = open.pop_front() {
        met.push(vertex);
        for &next in &graph[vertex] {
            if distances[next].is_none() {
                distances[next] = Some(distance + 1);
                open.push_back((next, distance + 1));
            }
        }
    }
    met
}

/// Sloan's order, which keeps the front between the placed vertices and the others small on its way from one end of the graph to
/// the other.
pub fn sloan(graph: &[Vec<usize>], places: usize, budget: &Budget) -> Result<Vec<usize>, StopReason> {
    let mut order = Vec::new();
    let mut distances = vec![None; graph.len()];
    let mut is_placed = vec![false; graph.len()];
    // Placed, or next to one that is.
    let mut is_touched = vec![false; graph.len()];
    let mut priorities = vec![0; graph.len()];
    for seed in 0..places {
        if is_placed[seed] {
            continue;
        }
        let mut component = measure(graph, seed, &mut distances);
        let mut start = seed;
        for _ in 0..3 {
            let far = |&vertex: &usize| (distances[vertex], Reverse(graph[vertex].len()));
            let end = component.iter().copied().max_by_key(far).unwrap_or(seed);
            start = component[0];
            for &vertex in &component {
                budget.spend(20 + 5 * graph[vertex].len())?;
                distances[vertex] = None;
            }
            component = measure(graph, end, &mut distances);
        }
        for &vertex in &component {
            priorities[vertex] =
                distances[vertex].unwrap_or(0) as i64 - FRONT_WEIGHT * (graph[vertex].len() as i64 + 1);
        }
        let mut open = BinaryHeap::from([(priorities[start], Reverse(start))]);
        while let Some((_, Reverse(vertex))) = open.pop() {
            if std::mem::replace(&mut is_placed[vertex], true) {
                continue;
            }
            order.push(vertex);
            for &touched in graph[vertex].iter().chain([&vertex]) {
                if std::mem::replace(&mut is_touched[touched], true) {
                    continue;
                }
                budget.spend(50 * graph[touched].len())?;
                for &relieved in graph[touched].iter().chain([&touched]) {
                    priorities[relieved] += FRONT_WEIGHT;
                    open.push((priorities[relieved], Reverse(relieved)));
                }
            }
        }
    }
    order.retain(|&vertex| vertex < places);
    Ok(order)
}

/// After Noack: next comes the place that does most to finish the groups that have been begun.
pub fn greedy(groups: &[Vec<usize>], places: usize, budget: &Budget) -> Result<Vec<usize>, StopReason> {
    const SCALE: usize = 1 << 20;
    let groups_of = groups_by_place(groups, places);
    let mut pulls = vec![0; places];
    let mut is_placed = vec![false; places];
    let priority = |place: usize, pull: usize| {
        (pull / groups_of[place].len().max(1), Reverse(groups_of[place].len()), Reverse(place))
    };
    let mut open = BinaryHeap::from_iter((0..places).map(|place| priority(place, 0)));
    let mut order = Vec::new();
    while let Some((_, _, Reverse(place))) = open.pop() {
        if std::mem::replace(&mut is_placed[place], true) {
            continue;
        }
        order.push(place);
        for group in groups_of[place].iter().map(|&group| &groups[group]) {
            budget.spend(30 * group.len())?;
            for &other in group.iter().filter(|&&other| !is_placed[other]) {
                pulls[other] += SCALE / (group.len() - 1);
                open.push(priority(other, pulls[other]));
            }
        }
    }
    Ok(order)
}

pub fn groups_by_place(groups: &[Vec<usize>], places: usize) -> Vec<Vec<usize>> {
    let mut groups_of = vec![Vec::new(); places];
    for (number, group) in groups.iter().enumerate() {
        for &place in group {
            groups_of[place].push(number);
        }
    }
    groups_of
}

/// From the places by level, the levels by place.
pub fn inverse(order: &[usize]) -> Vec<usize> {
    let mut level_of = vec![0; order.len()];
    for (level, &place) in order.iter().enumerate() {
        level_of[place] = level;
    }
    level_of
}
