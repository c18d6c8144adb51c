//! Orders for the levels of a diagram. None is best on every net, so the race tries one after another.
//!
//! A diagram stays small if transitions whose counts depend on each other are near each other. A
//! firing is cheapest to add at the top, so each order puts the late transitions there.

use std::collections::VecDeque;

use super::routes::Routes;
use crate::model::Net;
use crate::structure::force::force;

const FORCE_ROUNDS: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Transitions that change the same place draw each other near.
    Force,
    /// As a depth-first search of the routes first meets them.
    DepthFirst,
    BreadthFirst,
    /// As the net declares them, which often follows its structure.
    Declared,
}

impl Order {
    pub const ALL: [Self; 4] = [Self::Force, Self::DepthFirst, Self::Declared, Self::BreadthFirst];

    /// The fields of the routes, from the top level down.
    pub fn fields(self, net: &Net, routes: &Routes) -> Vec<u32> {
        let mut fields = match self {
            Self::Force => by_force(net, routes, by_first_use(routes, true)),
            Self::DepthFirst => by_first_use(routes, true),
            Self::BreadthFirst => by_first_use(routes, false),
            Self::Declared => (0..routes.transitions.len() as u32).collect(),
        };
        fields.reverse();
        fields
    }
}

fn by_first_use(routes: &Routes, is_depth_first: bool) -> Vec<u32> {
    let mut is_placed = vec![false; routes.transitions.len()];
    let mut is_reached = vec![false; routes.steps_left.len()];
    // Each state on the way, with the number of its steps that have been followed.
    let mut open: VecDeque<(usize, usize)> = routes.roots.iter().map(|&(_, state)| (state as usize, 0)).collect();
    let mut order = Vec::new();
    while let Some((state, followed)) = open.pop_front() {
        let Some(step) = routes.leaving(state).get(followed) else { continue };
        open.push_front((state, followed + 1));
        // Steps that lead to the same state are alternatives, and belong together.
        for twin in routes.leaving(state)[followed..].iter().take_while(|twin| twin.to == step.to) {
            if !std::mem::replace(&mut is_placed[twin.field as usize], true) {
                order.push(twin.field);
            }
        }
        match std::mem::replace(&mut is_reached[step.to as usize], true) {
            true => {}
            false if is_depth_first => open.push_front((step.to as usize, 0)),
            false => open.push_back((step.to as usize, 0)),
        }
    }
    order.extend((0..is_placed.len() as u32).filter(|&field| !is_placed[field as usize]));
    order
}

fn by_force(net: &Net, routes: &Routes, order: Vec<u32>) -> Vec<u32> {
    let mut groups = vec![Vec::new(); net.place_count()];
    for (field, &t) in routes.transitions.iter().enumerate() {
        let transition = &net.arcs[t as usize];
        // One that changes nothing depends on what it reads.
        let arcs = if transition.effect.is_empty() { &transition.pre } else { &transition.effect };
        for &(place, _) in arcs {
            groups[place].push(field);
        }
    }
    groups.retain(|group| group.len() > 1);
    let order = order.into_iter().map(|field| field as usize).collect();
    force(&groups, order, FORCE_ROUNDS).into_iter().map(|field| field as u32).collect()
}
