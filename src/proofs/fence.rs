//! Potentials that show the target to be too far from a state, so that a proof may leave that state out.

use crate::control::ticks;
use crate::control::tuning::Tuning;
use crate::linear::legs::Stop;
use crate::linear::potential::{self, PotentialFinder};
use crate::linear::program::SCALE;
use crate::model::{Atom, Formula, Predicate, Problem};

/// A weighted sum of the tokens that no firing lowers by more than `step` times its price.
pub struct Potential {
    pub weights: Vec<i64>,
    pub step: i64,
    /// The sums of several places that the target limits, each with how many times it is among the weights.
    pub sums: Vec<(Vec<(usize, i64)>, i128)>,
    /// Its greatest value on its alternative.
    offset: i64,
}

impl Potential {
    fn new(found: potential::Potential, atoms: &[Atom], step: i64) -> Self {
        let mut sums = Vec::new();
        for (atom, &multiplier) in atoms.iter().zip(&found.multipliers[found.weights.len()..]) {
            if multiplier != 0 {
                let sign = -multiplier.signum() as i64;
                sums.push((
                    atom.terms.iter().map(|&(place, weight)| (place, sign * weight)).collect(),
                    multiplier.abs(),
                ));
            }
        }
        Self { weights: found.weights, step, sums, offset: found.offset }
    }

    fn bars(&self, marking: &[i64], room: i64) -> bool {
        let terms = self.weights.iter().zip(marking).map(|(&weight, &tokens)| i128::from(weight) * i128::from(tokens));
        terms.sum::<i128>() - i128::from(self.offset) > i128::from(self.step) * i128::from(room)
    }
}

/// One part of the target's union.
struct Alternative<'a> {
    finder: Option<PotentialFinder<'a>>,
    atoms: Vec<Atom>,
    potentials: Vec<Potential>,
}

pub struct Fence<'a> {
    tuning: &'a Tuning,
    step: i64,
    alternatives: Vec<Alternative<'a>>,
    potential_count: usize,
    next_lp: usize,
}

impl<'a> Fence<'a> {
    /// `prices` are by transition; if all are zero, only an invariant bars a state. A token from nowhere costs `penalty`.
    pub fn new(problem: &'a Problem, prices: &[i64], penalty: i64, tuning: &'a Tuning) -> Self {
        let net = problem.net();
        let target = problem.target.formula();
        let always = Predicate::conjunction(&problem.always);
        let step = if prices.iter().all(|&price| price == 0) { 0 } else { SCALE };
        let prices = Vec::from_iter(prices.iter().copied().map(Some));
        let parts = target.disjuncts();
        let has_lps = net.size() * parts.len() <= tuning.most_lp_size
            && net.place_count() > 0
            && parts.len() <= tuning.most_proof_alternatives;
        let alternative = |part: &Formula| {
            let stops = [Stop::new(part.required_atoms().chain(always.required_atoms()), net)];
            let finder = if has_lps { PotentialFinder::new(net, &prices, &stops, penalty, tuning) } else { None };
            let [Stop { atoms, .. }] = stops;
            Alternative { finder, atoms, potentials: Vec::new() }
        };
        let alternatives = parts.iter().take(tuning.most_proof_alternatives + 1).map(alternative).collect();
        Self { tuning, step, alternatives, potential_count: 0, next_lp: 0 }
    }

    /// Whether no goal can be had for `room`. It may learn a potential for that; `states` have been kept so far.
    pub fn bars(&mut self, marking: &[i64], room: i64, states: usize) -> bool {
        ticks::spend(self.potential_count * marking.len());
        for Alternative { finder, atoms, potentials } in &mut self.alternatives {
            if potentials.iter().any(|potential| potential.bars(marking, room)) {
                continue;
            } else if states < self.next_lp || self.potential_count == self.tuning.most_proof_potentials {
                return false;
            }
            let tokens = || Vec::from_iter(marking.iter().map(|&tokens| tokens as f64));
            let found = finder.as_mut().and_then(|finder| finder.find(&tokens(), 1));
            match found.map(|found| Potential::new(found, atoms, self.step)) {
                Some(potential) if potential.bars(marking, room) => potentials.push(potential),
                _ => {
                    self.next_lp = states + 1 + states / self.tuning.proof_lp_spacing;
                    return false;
                }
            }
            self.potential_count += 1;
        }
        // Without any potential, the checker does not look at the target at all.
        self.potential_count > 0
    }

    /// The checker's work on a state that is barred.
    pub fn work(&self, places: usize) -> usize {
        self.potential_count.div_ceil(2) * (8 + places / 2)
    }

    pub fn into_potentials(self) -> Vec<Potential> {
        self.alternatives.into_iter().flat_map(|alternative| alternative.potentials).collect()
    }
}
