//! The plant as a supervisor knows it who sees every firing, but not the source.
//!
//! What it knows is a *belief*: the set of states that fit what has fired. The graph made here has a node for each member of
//! each belief, so that every member's own way to a goal can be followed. A firing that is illegal from one member must be
//! prevented in all, and so has no edge.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::control::{Budget, StopReason};
use crate::states::breadth_first::Plant;
use crate::states::graph::{Edge, State};

pub struct Beliefs {
    pub plant: Plant,
    /// By belief, its first node. The first belief is the one at the start.
    pub first_nodes: Vec<u32>,
    /// By node, the state that it stands for.
    members: Vec<u32>,
    /// Each belief's hash, first node and size.
    known: HashTable<(u64, u32, u32)>,
    hasher: DefaultHashBuilder,
}

/// A transition that is enabled in a member.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Firing {
    transition: u32,
    /// `None` if it is illegal.
    to_state: Option<u32>,
    from_node: u32,
}

impl Beliefs {
    /// All that can follow the belief in the `start` states.
    pub fn new(states: &Plant, mut start: Vec<u32>, budget: &Budget) -> Result<Self, StopReason> {
        let mut beliefs = Self {
            plant: Plant::default(),
            first_nodes: Vec::new(),
            members: Vec::new(),
            known: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        };
        start.sort_unstable();
        beliefs.first_node_of(&start, budget)?;
        let mut next = 0;
        while let Some(&first) = beliefs.first_nodes.get(next) {
            next += 1;
            let end = beliefs.first_nodes.get(next).copied().unwrap_or(beliefs.members.len() as u32);
            beliefs.expand(first..end, states, budget)?;
        }
        Ok(beliefs)
    }

    fn expand(&mut self, nodes: std::ops::Range<u32>, states: &Plant, budget: &Budget) -> Result<(), StopReason> {
        let mut firings = Vec::new();
        for from_node in nodes.clone() {
            let state = self.members[from_node as usize];
            budget.spend(100 + 20 * states.graph.work_at(state as usize))?;
            for edge in states.graph.leaving(state as usize) {
                firings.push(Firing { transition: edge.transition, to_state: Some(edge.to), from_node });
            }
            let first_illegal = states.illegal.partition_point(|it| it.0 < state);
            for &(_, transition) in states.illegal[first_illegal..].iter().take_while(|it| it.0 == state) {
                firings.push(Firing { transition, to_state: None, from_node });
            }
        }
        firings.sort_unstable();
        let mut edges = Vec::new();
        for alike in firings.chunk_by(|a, b| a.transition == b.transition) {
            let transition = alike[0].transition;
            let Some(mut next) = alike.iter().map(|firing| firing.to_state).collect::<Option<Vec<u32>>>() else {
                self.plant.illegal.push((nodes.start, transition));
                continue;
            };
            next.dedup();
            let first = self.first_node_of(&next, budget)?;
            for firing in alike {
                let member = next.partition_point(|&state| Some(state) < firing.to_state);
                edges.push((firing.from_node, Edge { transition, to: first + member as u32 }));
            }
        }
        edges.sort_by_key(|&(from, _)| from);
        let mut edges = edges.into_iter().peekable();
        let graph = &mut self.plant.graph;
        for node in nodes {
            let first_edge = graph.edges.len() as u32;
            while let Some((_, edge)) = edges.next_if(|&(from, _)| from == node) {
                graph.edges.push(edge);
            }
            let edge_count = graph.edges.len() as u32 - first_edge;
            graph.states.push(State {
                first_edge,
                edge_count,
                ..states.graph.states[self.members[node as usize] as usize]
            });
        }
        // Nodes and edges are numbered in 32 bits.
        if graph.edges.len() >= 1 << 31 { Err(StopReason::Memory) } else { Ok(()) }
    }

    /// Adds the belief if it is new. Its states are in order.
    fn first_node_of(&mut self, belief: &[u32], budget: &Budget) -> Result<u32, StopReason> {
        let hash = self.hasher.hash_one(belief);
        let is_same = |&(_, first, size): &(u64, u32, u32)| self.members[first as usize..][..size as usize] == *belief;
        if let Some(&(_, first, _)) = self.known.find(hash, is_same) {
            return Ok(first);
        } else if self.known.len() == self.known.capacity() {
            budget.check(2 * self.known.allocation_size())?;
        }
        let first = self.members.len() as u32;
        self.known.insert_unique(hash, (hash, first, belief.len() as u32), |entry| entry.0);
        self.first_nodes.push(first);
        self.members.extend_from_slice(belief);
        Ok(first)
    }
}
