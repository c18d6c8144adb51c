//! Potentials: weights on the places whose sum is a lower bound on what is left to spend.
//!
//! Take an inequality of the [`Legs`] that takes no more of any firing than its price. Its constant then bounds the cost, and
//! it is linear in the marking at the start, so it serves every marking. HiGHS suggests the multipliers for one marking. From
//! one to the next only the rows' limits change, so each solve starts from the last basis.

use super::legs::{Legs, Stop};
use super::program::{SCALE, add_up};
use crate::control::ticks;
use crate::control::tuning::Tuning;
use crate::model::Net;
use crate::solvers::highs::{Bounds, Model, Setting, Status};

/// Values stay below this in every marking within the bound, so that they can be summed without checks.
const LARGEST_VALUE: i128 = 1 << 61;
const LARGEST_MULTIPLIER: f64 = 1e6;

/// All in units of 1 / [`SCALE`].
pub struct Potential {
    /// By place.
    pub weights: Vec<i64>,
    /// What is taken off their sum.
    pub offset: i64,
    /// By transition, what its firing adds to the value.
    pub changes: Vec<i64>,
    /// By transition, the least that its price is above the value that it takes off, on any leg.
    pub waste: Vec<i64>,
    /// By row of the legs, how many times it was taken.
    pub multipliers: Vec<i128>,
}

impl Potential {
    pub fn value(&self, marking: &[i64]) -> i64 {
        self.weights.iter().zip(marking).map(|(weight, tokens)| weight * tokens).sum::<i64>() - self.offset
    }
}

/// Where potentials for one list of stops come from.
pub struct PotentialFinder<'a> {
    net: &'a Net,
    legs: Legs,
    model: Model<'static>,
}

impl<'a> PotentialFinder<'a> {
    /// The arguments are those of [`Legs::new`]. `None` if HiGHS cannot be had.
    pub fn new(net: &'a Net, prices: &[Option<i64>], stops: &[Stop], penalty: i64, tuning: &Tuning) -> Option<Self> {
        ticks::spend(200_000 + 300 * stops.len() * net.size());
        let legs = Legs::new(net, prices, stops, Some(penalty));
        let mut model = legs.program.load(false).ok()?;
        model.set(c"presolve", Setting::Word(c"off")).ok()?;
        model.set(c"simplex_iteration_limit", Setting::Whole(tuning.most_lp_iterations)).ok()?;
        Some(Self { net, legs, model })
    }

    /// One that is high at this marking. No place ever holds more than `most_tokens`.
    pub fn find(&mut self, marking: &[f64], most_tokens: i64) -> Option<Potential> {
        let limits = self.legs.program.rows.iter().zip(&self.legs.start_terms).map(|(row, terms)| {
            let at_start: f64 = terms.iter().map(|&(place, weight)| weight as f64 * marking[place]).sum();
            let (least, most) = row.sum.in_floats().into_inner();
            least - at_start..=most - at_start
        });
        self.model.set_row_bounds(&Bounds::from_iter(limits));
        if self.model.run() != Status::Optimal {
            return None;
        }
        let duals = self.model.solution().duals;
        // Rounding can put a tight firing just over its price, which a little shrinking mends.
        let shrunk =
            |factor: f64| duals.iter().map(move |dual| dual.clamp(-LARGEST_MULTIPLIER, LARGEST_MULTIPLIER) * factor);
        let potential =
            [1.0, 0.9999, 0.99].into_iter().find_map(|factor| checked(self.net, &self.legs, shrunk(factor)))?;
        let size: i128 = potential.weights.iter().map(|&weight| i128::from(weight).abs()).sum();
        let largest = size.checked_mul(most_tokens.into())? + i128::from(potential.offset).abs();
        if largest < LARGEST_VALUE { Some(potential) } else { None }
    }
}

/// `None` unless the multipliers give a potential.
fn checked(net: &Net, legs: &Legs, multipliers: impl Iterator<Item = f64>) -> Option<Potential> {
    ticks::spend(15 * (legs.program.columns.len() + 2 * legs.program.rows.len()));
    let inequality = legs.program.inequality(multipliers)?;
    let mut changes = vec![0; net.transition_count()];
    let mut waste = vec![0; net.transition_count()];
    for (column, &t) in legs.live.iter().enumerate() {
        let most_taken = inequality.weights.iter().skip(column).step_by(legs.width).max()?;
        let wasted = (i128::from(legs.program.columns[column].0) * i128::from(SCALE)).checked_sub(*most_taken)?;
        if wasted < 0 || inequality.weights[column].abs() > LARGEST_VALUE {
            return None;
        }
        // A firing of the first leg is in every row, just as the tokens at the start are.
        changes[t] = -inequality.weights[column] as i64;
        waste[t] = i64::try_from(wasted).unwrap_or(i64::MAX);
    }
    let at_start = add_up(legs.start_terms.iter().map(Vec::as_slice), &inequality.multipliers, net.place_count())?;
    let negated = |number: i128| i64::try_from(number).ok()?.checked_neg();
    let weights = at_start.into_iter().map(negated).collect::<Option<_>>()?;
    Some(Potential {
        weights,
        offset: negated(inequality.constant)?,
        changes,
        waste,
        multipliers: inequality.multipliers,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Atom, Relation};

    /// Whatever is suggested, what passes the check never overestimates.
    #[test]
    fn a_wrong_suggestion_gives_no_wrong_bound() {
        let net = Net::builder().place("a", 0).place("b", 0).place("c", 0);
        let net =
            net.transition("ab", [("a", 1)], [("b", 1)]).transition("bc", [("b", 1)], [("c", 1)]).build().unwrap();
        let at_least = |place| Atom { terms: vec![(place, -1)], relation: Relation::Le, constant: -2 };
        let sum = Atom { terms: vec![(0, 1), (1, 1)], relation: Relation::Le, constant: 1 };
        let stops = [Stop::new([&at_least(1)].into_iter(), &net), Stop::new([&at_least(2), &sum].into_iter(), &net)];
        let legs = Legs::new(&net, &[Some(1); 2], &stops, Some(10));
        let mut random = fastrand::Rng::with_seed(1);
        let mut best = 0;
        for _ in 0..200_000 {
            let drawn = std::iter::repeat_with(|| f64::from(random.i8(-4..=4)) / 2.0);
            if let Some(potential) = checked(&net, &legs, drawn) {
                best = best.max(potential.value(&[4, 0, 0]));
            }
        }
        // Three of the four tokens must go all the way.
        assert_eq!(best, 6 * SCALE);
    }
}
