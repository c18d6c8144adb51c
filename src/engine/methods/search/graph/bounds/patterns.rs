//! Which places to project onto.
//!
//! A *component* is the support of a small P-invariant, such as the states of one process, so its
//! projection is small. A *pattern* starts as a component that the question mentions. It grows by
//! counterexamples: its shortest way is fired in the real net, and the component of the first place
//! that blocks it is added.

use hashbrown::HashMap;
use highs::{ColProblem, HighsModelStatus, Model, Sense};

use super::lp::spend_on_solve;
use super::projection::Projection;
use crate::analysis::tuning::Tuning;
use crate::model::{Problem, Relation};

pub struct Components<'a> {
    problem: &'a Problem,
    /// Weights on the places that no firing adds to. `None` once HiGHS has failed.
    lp: Option<Model>,
    columns: Vec<highs::Col>,
    known: HashMap<usize, Vec<usize>>,
}

impl<'a> Components<'a> {
    pub fn new(problem: &'a Problem, live: &[bool], tuning: &Tuning) -> Self {
        let (net, mut lp) = (problem.net(), highs::RowProblem::default());
        // Few tokens matter most, and then few places.
        let price = |place: usize| problem.most_at_start(place).min(1000) as f64 + 0.01;
        let columns: Vec<_> = (0..net.place_count()).map(|place| lp.add_column(price(place), 0..)).collect();
        for (transition, _) in net.arcs.iter().zip(live).filter(|(_, live)| **live) {
            lp.add_row(..=0, transition.effect.iter().map(|&(place, change)| (columns[place], change as f64)));
        }
        let is_small = net.size() <= tuning.most_component_lp_size;
        let mut lp = if is_small { ColProblem::from(lp).try_optimise(Sense::Minimise).ok() } else { None };
        if let Some(lp) = &mut lp {
            lp.set_option("threads", 1);
            lp.set_option("presolve", "off");
        }
        Self { problem, lp, columns, known: HashMap::new() }
    }

    /// The place alone if it is in no invariant. Any set of places is sound, so HiGHS is not checked here.
    pub fn around(&mut self, place: usize) -> Vec<usize> {
        if !self.known.contains_key(&place) {
            let component = self.invariant_with(place).unwrap_or_else(|| vec![place]);
            self.known.insert(place, component);
        }
        self.known[&place].clone()
    }

    fn invariant_with(&mut self, place: usize) -> Option<Vec<usize>> {
        let mut lp = self.lp.take()?;
        lp.change_column_bounds(self.columns[place], 1..);
        let solved = lp.try_solve().ok()?;
        spend_on_solve(self.problem.net.size(), solved.simplex_iteration_count() as i32);
        let weights = (solved.status() == HighsModelStatus::Optimal).then(|| solved.get_solution());
        self.lp.insert(solved.into()).change_column_bounds(self.columns[place], 0..);
        let weights = weights?;
        Some((0..self.columns.len()).filter(|&place| weights.columns()[place] > 1e-7).collect())
    }

    /// The places that the question needs changed, those that it needs marked first; then the others that it needs marked.
    pub fn wanted_places(&self) -> Vec<usize> {
        let (problem, mut ranked) = (self.problem, Vec::new());
        for set in problem.waypoints.iter().chain([&problem.target]) {
            for atom in set.formula().atoms() {
                let needs_tokens = atom.constant < 0 || (atom.relation == Relation::Eq && atom.constant > 0);
                let holds = atom.holds(&problem.sources[0]);
                if needs_tokens || !holds {
                    ranked.extend(atom.terms.iter().map(|&(place, _)| (holds, !needs_tokens, place)));
                }
            }
        }
        ranked.sort_by_key(|&(holds, is_empty, _)| (holds, is_empty));
        ranked.into_iter().map(|(.., place)| place).collect()
    }
}

/// The places outside the projection that keep its shortest way from being a solution, most pressing first.
pub fn flaws(problem: &Problem, projection: &Projection) -> Vec<usize> {
    let Some(way) = projection.graph.shortest_way() else { return Vec::new() };
    let is_outside = |place: &usize| projection.places.binary_search(place).is_err();
    let (mut marking, mut flaws) = (problem.sources[0].clone(), Vec::new());
    for label in way.into_iter().take(problem.bound) {
        let blockers = |t: usize| {
            let transition = &problem.net.arcs[t];
            let short = transition.pre.iter().filter(|&&(place, weight)| marking[place] < weight);
            let full = transition.inhibit.iter().filter(|&&(place, weight)| marking[place] >= weight);
            short.chain(full).map(|&(place, _)| place).filter(is_outside).collect::<Vec<_>>()
        };
        let candidates = projection.graph.labels[label].iter().map(|&t| (t, blockers(t)));
        let Some((t, blockers)) = candidates.min_by_key(|(_, blockers)| blockers.len()) else { break };
        flaws.extend(blockers);
        // It is fired all the same, to see what else is in the way.
        for &(place, change) in &problem.net.arcs[t].effect {
            marking[place] = (marking[place] + change).max(0);
        }
    }
    let target = problem.target.formula();
    let missed = target.required_atoms().filter(|atom| !atom.holds(&marking));
    flaws.extend(missed.flat_map(|atom| &atom.terms).map(|&(place, _)| place).filter(is_outside));
    flaws
}
