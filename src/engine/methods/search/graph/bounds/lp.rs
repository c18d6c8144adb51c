//! The state equation along an itinerary, as an LP in HiGHS. Its dual values suggest a potential.
//!
//! From one marking to the next only the right-hand side changes, so each solve starts from the last basis.

use highs::{ColProblem, Model, Sense};

use super::potential::{Stop, Suggestion};
use crate::analysis::ticks;
use crate::analysis::tuning::Tuning;
use crate::model::{Net, Relation};

pub struct Lp {
    model: Model,
    places: usize,
    /// Of the net, times the legs.
    size: usize,
    /// For each leg, the number of its stop's other atoms.
    atoms: Vec<usize>,
}

impl Lp {
    /// A token can also appear or vanish, at the price of `penalty`. That keeps the LP feasible, and
    /// gives a dead end a high potential in place of none.
    pub fn new(net: &Net, prices: &[Option<i64>], stops: &[Stop], penalty: f64, tuning: &Tuning) -> Option<Self> {
        let size = stops.len() * net.size();
        ticks::spend(200_000 + 300 * size);
        let mut problem = ColProblem::default();
        // A leg's balance is: the marking at its stop, less the firings' effect, less the marking before.
        let mut rows = Vec::new();
        for stop in stops {
            let balances: Vec<_> = (0..net.place_count()).map(|_| problem.add_row(0..=0)).collect();
            let mut limits = Vec::new();
            for atom in &stop.atoms {
                let most = atom.constant as f64;
                limits
                    .push(problem.add_row(if atom.relation == Relation::Eq { most } else { f64::NEG_INFINITY }..=most));
            }
            rows.push((balances, limits));
        }
        for (leg, (stop, (balances, limits))) in stops.iter().zip(&rows).enumerate() {
            for (transition, price) in net.arcs.iter().zip(prices) {
                if let Some(price) = price {
                    let entries = transition.effect.iter().map(|&(place, change)| (balances[place], -change as f64));
                    problem.add_column(*price as f64, 0.., Vec::from_iter(entries));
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
                    problem.add_column(penalty, 0.., [(balances[place], sign)]);
                }
            }
        }
        let mut model = problem.try_optimise(Sense::Minimise).ok()?;
        model.try_set_option("threads", 1).ok()?;
        model.try_set_option("presolve", "off").ok()?;
        model.try_set_option("simplex_iteration_limit", i32::try_from(tuning.most_lp_iterations).ok()?).ok()?;
        Some(Self {
            model,
            places: net.place_count(),
            size,
            atoms: stops.iter().map(|stop| stop.atoms.len()).collect(),
        })
    }

    /// A suggestion for each leg, from the optimum for this marking.
    pub fn solve(&mut self, marking: &[f64]) -> Option<Vec<Suggestion>> {
        let (highs, mut duals) = (self.model.as_mut_ptr(), vec![0.0; self.model.num_rows()]);
        let (last, none) = (i32::try_from(self.places).ok()? - 1, std::ptr::null_mut());
        // SAFETY: the model is alive, `marking` has an entry for each of the first rows, `duals` has one
        // for every row, and HiGHS passes over the arrays that are null.
        unsafe {
            highs_sys::Highs_changeRowsBoundsByRange(highs, 0, last, marking.as_ptr(), marking.as_ptr());
            highs_sys::Highs_run(highs);
            spend_on_solve(self.size, highs_sys::Highs_getSimplexIterationCount(highs));
            if highs_sys::Highs_getModelStatus(highs) != highs_sys::kHighsModelStatusOptimal {
                return None;
            }
            highs_sys::Highs_getSolution(highs, none, none, none, duals.as_mut_ptr());
        }
        let mut duals = duals.into_iter();
        let leg = |&atoms: &usize| Suggestion {
            weights: duals.by_ref().take(self.places).collect(),
            multipliers: duals.by_ref().take(atoms).map(|dual| -dual).collect(),
        };
        Some(self.atoms.iter().map(leg).collect())
    }
}

/// Books a run of the simplex method on an LP with about `size` rows, columns and entries.
fn spend_on_solve(size: usize, iterations: i32) {
    ticks::spend(50_000 + 60 * size);
    ticks::spend(iterations.max(0) as usize * (3000 + 3 * size));
}
