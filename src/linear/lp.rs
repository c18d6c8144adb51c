//! The state equation along an itinerary, as an LP in HiGHS. Its dual values suggest a potential.
//!
//! From one marking to the next only the right-hand side changes, so each solve starts from the last basis.

use super::potential::{Stop, Suggestion};
use crate::control::ticks;
use crate::control::tuning::Tuning;
use crate::model::{Net, Relation};
use crate::solvers::highs::{Bounds, Draft, FROM_ZERO, Model, Status};

pub struct Lp {
    model: Model<'static>,
    places: usize,
    /// For each leg, the number of its stop's other atoms.
    atoms: Vec<usize>,
}

impl Lp {
    /// A token can also appear or vanish, at the price of `penalty`. That keeps the LP feasible, and
    /// gives a dead end a high potential in place of none.
    pub fn new(net: &Net, prices: &[Option<i64>], stops: &[Stop], penalty: f64, tuning: &Tuning) -> Option<Self> {
        ticks::spend(200_000 + 300 * stops.len() * net.size());
        let mut problem = Draft::default();
        // A leg's balance is: the marking at its stop, less the firings' effect, less the marking before.
        let mut rows = Vec::new();
        for stop in stops {
            let balances: Vec<_> = (0..net.place_count()).map(|_| problem.add_row(0.0..=0.0, [])).collect();
            let mut limits = Vec::new();
            for atom in &stop.atoms {
                let most = atom.constant as f64;
                limits.push(
                    problem.add_row(if atom.relation == Relation::Eq { most } else { f64::NEG_INFINITY }..=most, []),
                );
            }
            rows.push((balances, limits));
        }
        for (leg, (stop, (balances, limits))) in stops.iter().zip(&rows).enumerate() {
            for (transition, price) in net.arcs.iter().zip(prices) {
                if let Some(price) = price {
                    let entries = transition.effect.iter().map(|&(place, change)| (balances[place], -change as f64));
                    problem.add_column(*price as f64, FROM_ZERO, entries);
                }
            }
            let mut tokens: Vec<_> = balances.iter().map(|&row| vec![(row, 1.0)]).collect();
            for (atom, &row) in stop.atoms.iter().zip(limits) {
                atom.terms.iter().for_each(|&(place, weight)| tokens[place].push((row, weight as f64)));
            }
            for (place, mut entries) in tokens.into_iter().enumerate() {
                entries.extend(rows.get(leg + 1).map(|(next, _)| (next[place], -1.0)));
                let (least, most) =
                    (stop.least[place] as f64, stop.most[place].map_or(f64::INFINITY, |most| most as f64));
                problem.add_column(0.0, least..=most.max(least), entries);
                for sign in [1.0, -1.0] {
                    problem.add_column(penalty, FROM_ZERO, [(balances[place], sign)]);
                }
            }
        }
        let mut model = Model::new(problem).ok()?;
        model.set(c"presolve", "off").ok()?;
        model.set(c"simplex_iteration_limit", tuning.most_lp_iterations).ok()?;
        Some(Self { model, places: net.place_count(), atoms: stops.iter().map(|stop| stop.atoms.len()).collect() })
    }

    /// A suggestion for each leg, from the optimum for this marking.
    pub fn solve(&mut self, marking: &[f64]) -> Option<Vec<Suggestion>> {
        self.model.set_row_bounds(&Bounds::from_iter(marking.iter().map(|&tokens| tokens..=tokens)));
        if self.model.run() != Status::Optimal {
            return None;
        }
        let mut duals = self.model.solution().duals.into_iter();
        let leg = |&atoms: &usize| Suggestion {
            weights: duals.by_ref().take(self.places).collect(),
            multipliers: duals.by_ref().take(atoms).map(|dual| -dual).collect(),
        };
        Some(self.atoms.iter().map(leg).collect())
    }
}
