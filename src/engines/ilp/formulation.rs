//! The paper's Problems 1 to 3 as one program, extended to predicates, inhibitor arcs and source sets.
//!
//! As in the paper, a marking is not a variable but the sum `m0 + C * (e(1) + .. + e(k))`.

use std::ops::Range;

use super::rows::{Form, Rows, check_size, too_large_for_doubles};
use crate::error::Result;
use crate::model::program::{Domain, Program, Sense};
use crate::model::{Atom, MarkingSet, Predicate, Problem, Relation, Witness};
use crate::structure::invariants::Invariant;

pub struct Formulation<'a> {
    pub problem: &'a Problem,
    pub program: Program,
    /// One binary for each source, if there are several.
    sources: Vec<u32>,
}

/// Where a marking is taken: after `steps` steps of the K-by-T block of binaries that starts at
/// column `block`. That block is e, or a waypoint's delta.
#[derive(Clone, Copy)]
struct Moment {
    block: u32,
    steps: usize,
}

/// What the forms of markings are made from.
struct Markings<'a> {
    problem: &'a Problem,
    incidence: Vec<Vec<(usize, i64)>>,
    sources: Vec<u32>,
}

impl<'a> Formulation<'a> {
    pub fn new(problem: &'a Problem, max_cost: Option<i64>, minimise_cost: bool) -> Result<Self> {
        let net = problem.net();
        let bound = problem.bound;
        let changes: usize = net.arcs.iter().map(|transition| transition.effect.len()).sum();
        check_size((bound * bound / 2).saturating_mul(changes))?;
        check_size(bound * net.transition_count() * (3 + 7 * problem.waypoints.len()))?;
        let mut rows = Rows::default();
        for step in 1..=bound {
            for (t, &cost) in (1..).zip(&problem.costs) {
                rows.column(format!("e_{step}_{t}"), Domain::Binary, if minimise_cost { cost } else { 1 });
            }
        }
        let sources = if problem.sources.len() > 1 { rows.one_of("s", problem.sources.len())? } else { Vec::new() };
        let markings = Markings { problem, incidence: net.incidence_rows(), sources };
        markings.add_steps(&mut rows)?;
        markings.add_membership(&mut rows, "target", &problem.target, Moment { block: 0, steps: bound })?;
        markings.add_waypoints(&mut rows)?;
        for (step, &t) in problem.after.iter().enumerate() {
            // A step past the bound has no column, and so gives a row that nothing satisfies.
            let firing = if step < bound { Some((markings.column(0, step, t as usize), 1)) } else { None };
            rows.add("after", Vec::from_iter(firing), Sense::AtLeast, 1)?;
        }
        markings.add_word(&mut rows)?;
        let always = Predicate::conjunction(&problem.always);
        for steps in 0..=bound {
            rows.impose("gmec", &always, &|terms| markings.form(terms, Moment { block: 0, steps }), None)?;
        }
        rows.impose("counts", &Predicate::conjunction(&problem.counts), &|terms| markings.count_form(terms), None)?;
        if let Some(most) = max_cost {
            let costs: Vec<(usize, i64)> = problem.costs.iter().copied().enumerate().collect();
            rows.add_form("cost", markings.count_form(&costs), Sense::AtMost, most.into())?;
        }
        if rows.program.columns.is_empty() {
            // Solvers and file formats want a column.
            rows.binary("unused");
        }
        Ok(Self { problem, program: rows.program, sources: markings.sources })
    }

    /// Problem 1's redundant constraint: the vector, with one firing of the complementary
    /// transition, is a non-negative combination of the complemented net's invariants.
    pub fn add_invariant_rows(&mut self, invariants: &[Invariant]) -> Result<()> {
        let mut rows = Rows::default();
        rows.program = std::mem::take(&mut self.program);
        let complementary = self.problem.net.transition_count();
        let mut sums: Vec<Vec<(u32, i128)>> = vec![Vec::new(); complementary + 1];
        for (number, invariant) in (1..).zip(invariants) {
            let alpha = rows.column(format!("alpha_{number}"), Domain::Continuous, 0);
            for (t, weight) in invariant {
                sums[*t].push((alpha, i128::try_from(weight).map_err(|_| too_large_for_doubles())?));
            }
        }
        for (t, mut terms) in sums.into_iter().enumerate() {
            if t < complementary {
                terms.extend(self.firings(t..t + 1).into_iter().map(|(column, _)| (column, -1)));
            }
            rows.add("invariants", terms, Sense::Equal, (t == complementary).into())?;
        }
        self.program = rows.program;
        Ok(())
    }

    /// The terms that count the firings of these transitions.
    pub fn firings(&self, transitions: Range<usize>) -> Vec<(u32, i64)> {
        let width = self.problem.net.transition_count();
        (0..self.problem.bound)
            .flat_map(|step| transitions.clone().map(move |t| ((step * width + t) as u32, 1)))
            .collect()
    }

    pub fn witness(&self, values: &[f64]) -> Witness {
        let width = self.problem.net.transition_count();
        let fired = (0..self.problem.bound * width).filter(|&column| values[column] > 0.5);
        Witness {
            source: self.sources.iter().position(|&column| values[column as usize] > 0.5).unwrap_or(0),
            sequence: fired.map(|column| (column % width) as u32).collect(),
        }
    }
}

impl Markings<'_> {
    fn column(&self, block: u32, step: usize, transition: usize) -> u32 {
        block + (step * self.problem.net.transition_count() + transition) as u32
    }

    /// Each observed event has one step, later than that of the event before, and a step shows what it is given.
    fn add_word(&self, rows: &mut Rows) -> Result<()> {
        let Some(word) = &self.problem.observation.word else { return Ok(()) };
        check_size(4 * word.len().saturating_mul(self.problem.bound))?;
        let steps_of = word.iter().map(|_| rows.one_of("seen", self.problem.bound)).collect::<Result<Vec<_>>>()?;
        for pair in steps_of.windows(2) {
            let terms =
                pair[1].iter().copied().zip(1..).chain(pair[0].iter().copied().zip((1..).map(|step: i128| -step)));
            rows.add("word", Vec::from_iter(terms), Sense::AtLeast, 1)?;
        }
        for (event, group) in (0..).zip(self.problem.observation.transitions()) {
            for step in 0..self.problem.bound {
                let given = word.iter().zip(&steps_of).filter(|it| *it.0 == event).map(|(_, steps)| (steps[step], -1));
                let terms = group.iter().map(|&t| (self.column(0, step, t), 1)).chain(given);
                rows.add("event", Vec::from_iter(terms), Sense::Equal, 0)?;
            }
        }
        Ok(())
    }

    /// `weight` times "a transition fires at this step".
    fn step_terms(&self, step: usize, weight: i128) -> impl Iterator<Item = (u32, i128)> {
        (0..self.problem.net.transition_count()).map(move |t| (self.column(0, step, t), weight))
    }

    /// A weighted sum of places at some moment. Its range comes from the sources and the greatest
    /// change in one step, both for the sum as a whole and for each place, which is never negative.
    fn form(&self, terms: &[(usize, i64)], Moment { block, steps }: Moment) -> Form {
        let atom = Atom { terms: terms.to_vec(), relation: Relation::Le, constant: 0 };
        let changes = atom.changes(&self.incidence);
        let starts: Vec<i128> = self.problem.sources.iter().map(|source| atom.sum(source)).collect();
        let extreme = |sign: i128| {
            let start = starts.iter().map(|start| start * sign).max().unwrap_or(0);
            let step = changes.iter().map(|&(_, change)| change * sign).fold(0, i128::max);
            let by_place =
                terms.iter().map(|&(p, weight)| (i128::from(weight) * sign).max(0) * self.most_tokens(p, steps));
            sign * start.saturating_add(step.saturating_mul(steps as i128)).min(by_place.sum())
        };
        let fired =
            (0..steps).flat_map(|step| changes.iter().map(move |&(t, change)| (self.column(block, step, t), change)));
        let chosen = self.sources.iter().zip(&starts).map(|(&column, start)| (column, start - starts[0]));
        Form { terms: fired.chain(chosen).collect(), constant: starts[0], least: extreme(-1), most: extreme(1) }
    }

    fn most_tokens(&self, place: usize, steps: usize) -> i128 {
        let start = self.problem.most_at_start(place);
        (start + self.incidence[place].iter().map(|&(_, change)| change).fold(0, i64::max) * steps as i64).into()
    }

    /// A weighted sum of firing counts.
    fn count_form(&self, terms: &[(usize, i64)]) -> Form {
        let bound = self.problem.bound;
        let weights = || terms.iter().map(|&(_, weight)| i128::from(weight) * bound as i128);
        let fired =
            (0..bound).flat_map(|step| terms.iter().map(move |&(t, weight)| (self.column(0, step, t), weight.into())));
        Form {
            terms: fired.collect(),
            constant: 0,
            least: weights().fold(0, i128::min),
            most: weights().fold(0, i128::max),
        }
    }

    /// At most one firing in a step, void steps last, and each firing enabled.
    fn add_steps(&self, rows: &mut Rows) -> Result<()> {
        let net = self.problem.net();
        let mut consumers = vec![Vec::new(); net.place_count()];
        let mut inhibited = vec![Vec::new(); net.place_count()];
        for (t, transition) in net.arcs.iter().enumerate() {
            for &(place, weight) in &transition.pre {
                consumers[place].push((t, i128::from(weight)));
            }
            for &(place, weight) in &transition.inhibit {
                inhibited[place].push((t, i128::from(weight)));
            }
        }
        for step in 0..self.problem.bound {
            rows.add("step", self.step_terms(step, 1).collect(), Sense::AtMost, 1)?;
            if step > 0 {
                rows.add(
                    "void",
                    self.step_terms(step - 1, 1).chain(self.step_terms(step, -1)).collect(),
                    Sense::AtLeast,
                    0,
                )?;
            }
            let before = |place: usize| self.form(&[(place, 1)], Moment { block: 0, steps: step });
            for (place, consumers) in consumers.iter().enumerate().filter(|(_, consumers)| !consumers.is_empty()) {
                let mut form = before(place);
                form.terms.extend(consumers.iter().map(|&(t, weight)| (self.column(0, step, t), -weight)));
                rows.add_form("enabled", form, Sense::AtLeast, 0)?;
            }
            for (place, inhibited) in inhibited.iter().enumerate().filter(|(_, inhibited)| !inhibited.is_empty()) {
                // At most one transition fires, so they share a row, each with its own M.
                let mut form = before(place);
                let most = form.most;
                form.terms
                    .extend(inhibited.iter().map(|&(t, weight)| (self.column(0, step, t), (most - weight + 1).max(0))));
                rows.add_form("inhibitor", form, Sense::AtMost, most)?;
            }
        }
        Ok(())
    }

    /// The paper's `w` rows for a list of markings, and big-M rows for anything else.
    fn add_membership(&self, rows: &mut Rows, family: &'static str, set: &MarkingSet, moment: Moment) -> Result<()> {
        if !set.predicates.is_empty() || set.markings.len() < 2 {
            return rows.impose(family, &set.formula(), &|terms| self.form(terms, moment), None);
        }
        let choices = rows.one_of("w", set.markings.len())?;
        (0..self.problem.net.place_count()).try_for_each(|place| {
            // The w sum to one, so what all the markings have in common can stay a constant.
            let common = set.markings.iter().map(|marking| marking[place]).min().unwrap_or(0);
            let mut form = self.form(&[(place, 1)], moment);
            form.terms
                .extend(choices.iter().zip(&set.markings).map(|(&w, marking)| (w, (common - marking[place]).into())));
            rows.add_form(family, form, Sense::Equal, common.into())
        })
    }

    /// `beta(k)` is set while the waypoint is ahead, and `delta = beta * e`. In place of the paper's
    /// `beta(K) = 0`, beta covers real firings only, so a waypoint can be the last marking.
    fn add_waypoints(&self, rows: &mut Rows) -> Result<()> {
        let bound = self.problem.bound;
        let transitions = self.problem.net.transition_count();
        let mut earlier: Vec<u32> = Vec::new();
        for (w, set) in (1..).zip(&self.problem.waypoints) {
            let betas: Vec<u32> =
                (1..=bound).map(|k| rows.column(format!("beta_{w}_{k}"), Domain::Binary, 0)).collect();
            let block = rows.program.columns.len() as u32;
            rows.add("beta", betas.iter().take(1).map(|&beta| (beta, 1)).collect(), Sense::Equal, 1)?;
            for (step, &beta) in betas.iter().enumerate() {
                if let Some(&next) = betas.get(step + 1) {
                    rows.add("beta", vec![(beta, 1), (next, -1)], Sense::AtLeast, 0)?;
                }
                rows.add("beta", self.step_terms(step, 1).chain([(beta, -1)]).collect(), Sense::AtLeast, 0)?;
                for t in 0..transitions {
                    let delta = rows.column(format!("delta_{w}_{}_{}", step + 1, t + 1), Domain::Binary, 0);
                    let fires = self.column(0, step, t);
                    rows.add("delta", vec![(delta, 1), (beta, -1)], Sense::AtMost, 0)?;
                    rows.add("delta", vec![(delta, 1), (fires, -1)], Sense::AtMost, 0)?;
                    rows.add("delta", vec![(delta, 1), (beta, -1), (fires, -1)], Sense::AtLeast, -1)?;
                }
            }
            self.add_membership(rows, "waypoint", set, Moment { block, steps: bound })?;
            if self.problem.ordered && w > 1 {
                let later_by = betas.iter().map(|&beta| (beta, 1)).chain(earlier.iter().map(|&beta| (beta, -1)));
                rows.add("order", later_by.collect(), Sense::AtLeast, 1)?;
            }
            earlier = betas;
        }
        Ok(())
    }
}
