//! One potential: weights on the places whose sum is a lower bound on what is left to spend.
//!
//! Take weights y such that no firing lowers `y * m` by more than its own price, and a ceiling c on
//! `y * m` over a set of markings. Then getting from m to that set costs at least `y * m - c`. Along
//! an *itinerary* of several sets there are weights for each leg, and the ceiling on the difference
//! of two legs' weights is added at the set between them.
//!
//! An LP suggests the weights in floating point. They are rounded, and the rest is worked out and
//! checked here in integers, so a wrong suggestion can only give a weak potential or none.

use crate::control::ticks;
use crate::model::{Atom, Net, Relation};

/// The weights' common denominator, which most of the fractions in an optimum divide.
pub const SCALE: i64 = 720_720;
/// Values stay below this in every marking within the bound, so that they can be summed without checks.
const LARGEST_VALUE: i128 = 1 << 61;

/// A conjunction of atoms, as bounds on single places and the rest.
#[derive(Debug, Clone)]
pub struct Stop {
    pub least: Vec<i64>,
    pub most: Vec<Option<i64>>,
    pub atoms: Vec<Atom>,
}

impl Stop {
    pub fn new<'a>(atoms: impl Iterator<Item = &'a Atom>, places: usize) -> Self {
        let mut stop = Self { least: vec![0; places], most: vec![None; places], atoms: Vec::new() };
        for atom in atoms {
            match (&atom.terms[..], i64::try_from(atom.constant)) {
                (&[(place, -1)], Ok(constant)) => stop.least[place] = stop.least[place].max(constant.saturating_neg()),
                (&[(place, 1)], Ok(constant)) => {
                    stop.most[place] = Some(stop.most[place].map_or(constant, |most| most.min(constant)));
                    if atom.relation == Relation::Eq {
                        stop.least[place] = stop.least[place].max(constant);
                    }
                }
                _ => stop.atoms.push(atom.clone()),
            }
        }
        stop
    }
}

/// For one leg of an itinerary: a weight for each place, and a multiplier for each other atom of its stop.
pub struct Suggestion {
    pub weights: Vec<f64>,
    pub multipliers: Vec<f64>,
}

/// All in units of 1 / [`SCALE`].
pub struct Potential {
    /// By place, for the first leg.
    pub weights: Vec<i64>,
    pub ceiling: i64,
    /// By transition, what its firing adds to the value on the first leg.
    pub changes: Vec<i64>,
    /// By transition, the least that its price is above the value that it takes off, on any leg.
    pub waste: Vec<i64>,
}

impl Potential {
    /// `prices` are by transition, and `None` for one that cannot fire. No place holds more than `most_tokens`.
    pub fn checked(
        net: &Net,
        prices: &[Option<i64>],
        stops: &[Stop],
        legs: &[Suggestion],
        most_tokens: i64,
    ) -> Option<Self> {
        // Rounding can put a tight firing just over its price, which a little shrinking mends.
        let potential =
            [1.0, 0.9999, 0.99].iter().find_map(|shrink| Self::rounded(net, prices, stops, legs, *shrink))?;
        let size: i128 = potential.weights.iter().map(|&weight| i128::from(weight).abs()).sum();
        (size.checked_mul(most_tokens.into())? + i128::from(potential.ceiling).abs() < LARGEST_VALUE)
            .then_some(potential)
    }

    fn rounded(net: &Net, prices: &[Option<i64>], stops: &[Stop], legs: &[Suggestion], shrink: f64) -> Option<Self> {
        ticks::spend(15 * stops.len() * net.size());
        let round = |value: f64| (value.clamp(-1e6, 1e6) * shrink * SCALE as f64).round() as i128;
        let (mut later, mut ceiling) = (vec![0i128; net.place_count()], 0i128);
        let (mut changes, mut waste) = (Vec::new(), vec![i64::MAX; net.transition_count()]);
        for (stop, leg) in stops.iter().zip(legs).rev() {
            // On the stop, `later + combined` is at most `later` plus the multiples of the constants.
            let mut combined = later;
            for (atom, &multiplier) in stop.atoms.iter().zip(&leg.multipliers) {
                let multiplier =
                    if atom.relation == Relation::Le { round(multiplier).max(0) } else { round(multiplier) };
                ceiling = ceiling.checked_add(multiplier.checked_mul(atom.constant)?)?;
                for &(place, weight) in &atom.terms {
                    combined[place] = combined[place].checked_add(multiplier * i128::from(weight))?;
                }
            }
            // What the weights differ from that by is bounded place by place.
            for (place, weight) in combined.iter_mut().enumerate() {
                let (extra, tokens) = match (round(leg.weights[place]).checked_sub(*weight)?, stop.most[place]) {
                    (extra @ 1.., Some(most)) => (extra, most),
                    (1.., None) => continue,
                    (extra, _) => (extra, stop.least[place]),
                };
                ceiling = ceiling.checked_add(extra.checked_mul(tokens.into())?)?;
                *weight += extra;
            }
            changes.clear();
            for (t, transition) in net.arcs.iter().enumerate() {
                let mut change = 0i128;
                for &(place, tokens) in transition.effect.iter().take(if prices[t].is_some() { usize::MAX } else { 0 })
                {
                    change = change.checked_add(combined[place].checked_mul(tokens.into())?)?;
                }
                let wasted = (i128::from(prices[t].unwrap_or(0)) * i128::from(SCALE)).checked_add(change)?;
                if wasted < 0 || change.abs() > LARGEST_VALUE {
                    return None;
                }
                waste[t] = waste[t].min(i64::try_from(wasted).unwrap_or(i64::MAX));
                changes.push(change as i64);
            }
            later = combined;
        }
        let weights = later.into_iter().map(|weight| i64::try_from(weight).ok()).collect::<Option<_>>()?;
        Some(Self { weights, ceiling: i64::try_from(ceiling).ok()?, changes, waste })
    }

    pub fn value(&self, marking: &[i64]) -> i64 {
        self.weights.iter().zip(marking).map(|(weight, tokens)| weight * tokens).sum::<i64>() - self.ceiling
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whatever is suggested, what passes the check never overestimates.
    #[test]
    fn a_wrong_suggestion_gives_no_wrong_bound() {
        let net = Net::builder().place("a", 0).place("b", 0).place("c", 0);
        let net =
            net.transition("ab", [("a", 1)], [("b", 1)]).transition("bc", [("b", 1)], [("c", 1)]).build().unwrap();
        let at_least = |place| Atom { terms: vec![(place, -1)], relation: Relation::Le, constant: -2 };
        let sum = Atom { terms: vec![(0, 1), (1, 1)], relation: Relation::Le, constant: 1 };
        let stops = [Stop::new([&at_least(1)].into_iter(), 3), Stop::new([&at_least(2), &sum].into_iter(), 3)];
        let (mut random, mut best) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..200_000 {
            let mut drawn = |count: usize| (0..count).map(|_| f64::from(random.i8(-4..=4)) / 2.0).collect();
            let legs = [0, 1].map(|atoms| Suggestion { weights: drawn(3), multipliers: drawn(atoms) });
            if let Some(potential) = Potential::checked(&net, &[Some(1); 2], &stops, &legs, 9) {
                best = best.max(potential.value(&[4, 0, 0]));
            }
        }
        // Three of the four tokens must go all the way.
        assert_eq!(best, 6 * SCALE);
    }
}
