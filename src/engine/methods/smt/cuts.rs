//! Siphon and trap cuts, each of which removes a whole family of unfireable vectors.
//!
//! Take places that start empty. If a transition that needs one of them fires, so does one that
//! feeds them without needing them. In reverse: take places that end empty. If a transition that
//! feeds them fires, so does one that needs them without feeding them. This holds for any set of
//! places; a vector violates it when the set is a siphon, or trap, of the transitions that it fires.

use crate::analysis::siphons::{Largest, Shape};
use crate::model::{Arcs, Counts, Net};

/// Cuts added for one vector. A few at once save solver calls; all of them would swamp it.
const CUTS_PER_VECTOR: usize = 8;

/// If `places` are empty and one of `waiting` fires, then one of `releasing` fires.
pub struct Cut {
    pub places: Vec<usize>,
    pub waiting: Vec<usize>,
    pub releasing: Vec<usize>,
}

pub fn violated(net: &Net, shape: Shape, support: &[usize], empty: Vec<bool>) -> Vec<Cut> {
    let largest = Largest::new(net, shape, support, empty);
    let mut cuts: Vec<Cut> = Vec::new();
    for seed in support.iter().filter_map(|&t| largest.holding_up(t)) {
        if cuts.len() < CUTS_PER_VECTOR && !cuts.iter().any(|cut| cut.places.binary_search(&seed).is_ok()) {
            cuts.push(cut_over(net, shape, largest.around(seed)));
        }
    }
    cuts
}

fn cut_over(net: &Net, shape: Shape, places: Vec<usize>) -> Cut {
    let touches = |arcs: &Arcs| arcs.iter().any(|(place, _)| places.binary_search(place).is_ok());
    let (mut waiting, mut releasing) = (Vec::new(), Vec::new());
    for (t, transition) in net.arcs.iter().enumerate() {
        let (waits, passes) = shape.sides(transition);
        if touches(waits) {
            waiting.push(t);
        } else if touches(passes) {
            releasing.push(t);
        }
    }
    Cut { places, waiting, releasing }
}

/// Which places the state equation leaves empty.
pub fn empty_places(net: &Net, source: &[i64], counts: &Counts) -> Vec<bool> {
    net.state_equation(source, counts).into_iter().map(|tokens| tokens == 0).collect()
}
