//! The graph without its markings, which is all that the walks need.

use std::collections::VecDeque;

use super::space::Edge;

#[derive(Debug, Clone, Copy)]
pub struct State {
    /// The fewest steps in which it has been reached.
    pub depth: u32,
    pub first_edge: u32,
    pub edge_count: u32,
    pub is_goal: bool,
}

#[derive(Default)]
pub struct Edges {
    pub states: Vec<State>,
    /// `(source, state)`.
    pub roots: Vec<(usize, u32)>,
    pub edges: Vec<Edge>,
}

impl Edges {
    pub fn leaving(&self, state: usize) -> &[Edge] {
        let State { first_edge, edge_count, .. } = self.states[state];
        &self.edges[first_edge as usize..][..edge_count as usize]
    }

    /// The same states with every edge turned round. It has no roots, and the depths are the old ones.
    pub fn turned_round(&self) -> Self {
        let mut states: Vec<State> = self.states.iter().map(|&state| State { edge_count: 0, ..state }).collect();
        let all = || (0..self.states.len()).flat_map(|from| self.leaving(from).iter().map(move |edge| (from, edge)));
        all().for_each(|(_, edge)| states[edge.to as usize].edge_count += 1);
        let mut total = 0;
        for state in &mut states {
            state.first_edge = total;
            total += std::mem::take(&mut state.edge_count);
        }
        let mut edges = vec![Edge { transition: 0, to: 0 }; total as usize];
        for (from, edge) in all() {
            let end = &mut states[edge.to as usize];
            edges[(end.first_edge + end.edge_count) as usize] = Edge { transition: edge.transition, to: from as u32 };
            end.edge_count += 1;
        }
        Self { states, roots: Vec::new(), edges }
    }

    /// By state, the fewest steps from any of `starts`; `u32::MAX` if there is no way.
    pub fn steps_from(&self, starts: impl Iterator<Item = usize>) -> Vec<u32> {
        let (mut steps, mut open) = (vec![u32::MAX; self.states.len()], VecDeque::from_iter(starts));
        open.iter().for_each(|&start| steps[start] = 0);
        while let Some(state) = open.pop_front() {
            for edge in self.leaving(state) {
                if steps[edge.to as usize] == u32::MAX {
                    steps[edge.to as usize] = steps[state] + 1;
                    open.push_back(edge.to as usize);
                }
            }
        }
        steps
    }

    pub fn goals(&self) -> impl Iterator<Item = usize> {
        (0..self.states.len()).filter(|&state| self.states[state].is_goal)
    }

    pub fn bytes(&self) -> usize {
        self.states.capacity() * size_of::<State>() + self.edges.capacity() * size_of::<Edge>()
    }
}
