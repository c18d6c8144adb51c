//! Siphon and trap cuts, each of which removes a whole family of unfireable vectors.
//!
//! Take places that start empty. If a transition that needs one of them fires, so does one that
//! feeds them without needing them. In reverse: take places that end empty. If a transition that
//! feeds them fires, so does one that needs them without feeding them. This holds for any set of
//! places; a vector violates it when the set is a siphon, or trap, of the transitions that it fires.

use crate::model::{Arcs, Counts, Net, Transition};
use crate::structure::siphons::{Largest, Shape};

/// If `places` are empty and one of `waiting` fires, then one of `releasing` fires.
pub struct Cut {
    pub places: Vec<usize>,
    pub waiting: Vec<usize>,
    pub releasing: Vec<usize>,
}

/// A cut that the relaxation has taken on.
pub enum Learnt {
    Empty(Shape, Cut),
    Blocked(BlockCut),
}

pub fn violated(net: &Net, shape: Shape, support: &[usize], empty: Vec<bool>, most_cuts: usize) -> Vec<Cut> {
    let largest = Largest::new(net, shape, support, empty);
    let mut cuts: Vec<Cut> = Vec::new();
    for seed in support.iter().filter_map(|&t| largest.holding_up(t)) {
        if cuts.len() < most_cuts && !cuts.iter().any(|cut| cut.places.binary_search(&seed).is_ok()) {
            cuts.push(cut_over(net, shape, largest.around(seed)));
        }
    }
    cuts
}

fn cut_over(net: &Net, shape: Shape, places: Vec<usize>) -> Cut {
    let touches = |arcs: &Arcs| arcs.iter().any(|(place, _)| places.binary_search(place).is_ok());
    let mut waiting = Vec::new();
    let mut releasing = Vec::new();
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

/// A place that blocks transitions, by holding less than an arc's weight or, for an inhibitor arc, at least that.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Block {
    pub place: usize,
    pub weight: i64,
    pub inhibits: bool,
}

impl Block {
    fn holds_up(self, transition: &Transition) -> bool {
        if self.inhibits {
            transition.inhibit.iter().any(|&(place, weight)| place == self.place && weight <= self.weight)
        } else {
            transition.pre.iter().any(|&(place, weight)| place == self.place && weight >= self.weight)
        }
    }

    fn is_eased_by(self, transition: &Transition) -> bool {
        transition.effect.iter().any(|&(place, change)| place == self.place && (change < 0) == self.inhibits)
    }
}

/// The same argument as for a siphon, with weights and inhibitor arcs: if all `blocks` are there at
/// the start and one of `waiting` fires, then one of `releasing` fires.
pub struct BlockCut {
    pub blocks: Vec<Block>,
    pub waiting: Vec<usize>,
    pub releasing: Vec<usize>,
}

/// A cut against transitions of `support` that none of the others can ever unblock from `start`.
pub fn violated_by_blocks(net: &Net, support: &[usize], start: &[i128]) -> Option<BlockCut> {
    let blocks_of = |t: usize| {
        let arcs = &net.arcs[t];
        let sides = arcs.pre.iter().map(|arc| (arc, false)).chain(arcs.inhibit.iter().map(|arc| (arc, true)));
        let all = sides.map(|(&(place, weight), inhibits)| Block { place, weight, inhibits });
        all.filter(|block| (start[block.place] >= block.weight.into()) == block.inhibits)
    };
    // By place, whether a transition that can fire raises it, and whether one lowers it.
    let mut is_moved = vec![[false; 2]; net.place_count()];
    let mut stuck = support.to_vec();
    let lasting = |t: usize, is_moved: &[[bool; 2]]| {
        blocks_of(t).find(|block| !is_moved[block.place][usize::from(block.inhibits)])
    };
    loop {
        let freed: Vec<usize> = stuck.extract_if(.., |&mut t| lasting(t, &is_moved).is_none()).collect();
        if freed.is_empty() {
            break;
        }
        for &(place, change) in freed.iter().flat_map(|&t| &net.arcs[t].effect) {
            is_moved[place][usize::from(change < 0)] = true;
        }
    }
    let mut blocks = Vec::<Block>::new();
    let mut open = vec![*stuck.first()?];
    while let Some(t) = open.pop() {
        if !blocks.iter().any(|block| block.holds_up(&net.arcs[t])) {
            let block = lasting(t, &is_moved)?;
            blocks.push(block);
            open.extend(stuck.iter().filter(|&&other| block.is_eased_by(&net.arcs[other])));
        }
    }
    let mut cut = BlockCut { blocks, waiting: Vec::new(), releasing: Vec::new() };
    for (t, transition) in net.arcs.iter().enumerate() {
        if cut.blocks.iter().any(|block| block.holds_up(transition)) {
            cut.waiting.push(t);
        } else if cut.blocks.iter().any(|block| block.is_eased_by(transition)) {
            cut.releasing.push(t);
        }
    }
    Some(cut)
}

/// Which places the state equation leaves empty.
pub fn empty_places(net: &Net, source: &[i64], counts: &Counts) -> Vec<bool> {
    net.state_equation(source, counts).into_iter().map(|tokens| tokens == 0).collect()
}
