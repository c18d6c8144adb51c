//! One GMEC that holds on every legal marking and cuts off some bad ones.
//!
//! HiGHS suggests the weights. The legal markings are far too many to be rows, so the heaviest one is looked up in their diagram, and
//! added until none is too heavy. The constraint itself is in integers, and its limit is the exact greatest sum over the diagram.

use crate::control::{Budget, StopReason, ticks};
use crate::linear::program::{Interval, Program};
use crate::model::{Comparison, Formula, Marking};
use crate::saturation::census::Census;
use crate::solvers::highs::{Model, Setting, Status};

/// Of the margin of 1 between the legal and the bad markings, so much may be lost to rounding errors.
const TOLERANCE: f64 = 1e-4;
/// The greatest weight of a suggestion becomes about this for the look-up, which is in integers.
const RESOLUTION: f64 = (1u64 << 40) as f64;

/// Which weights a constraint may have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Weights {
    /// None is negative, and only places that start empty have one. What cuts a marking off then also cuts off all with more work in progress.
    OnWork,
    Any,
}

/// The markings that the constraints are about.
pub struct Markings {
    pub legal: Census,
    /// By place, whether it starts empty.
    pub is_work: Vec<bool>,
    /// The legal markings that have been too heavy for some suggestion, and are looked at first.
    pub corners: Vec<Marking>,
    /// The bad markings that have been met.
    pub bad: Vec<Marking>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Row {
    Corner(usize),
    Bad(usize),
}

pub enum Refusal {
    /// HiGHS says that these markings cannot be kept apart.
    Entangled(Vec<Row>),
    /// It has failed, or the weights would be too large.
    Impractical,
}

/// `weights * marking <= limit`, with a weight for each place.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Gmec {
    pub weights: Vec<i64>,
    pub limit: i128,
}

impl Gmec {
    fn sum(&self, marking: &[i64]) -> i128 {
        self.weights.iter().zip(marking).map(|(&weight, &tokens)| i128::from(weight) * i128::from(tokens)).sum()
    }

    pub fn formula(&self) -> Formula {
        let terms = self.weights.iter().copied().enumerate().filter(|&(_, weight)| weight != 0).collect();
        Formula::compare(terms, Comparison::Le, self.limit)
    }
}

/// A suggestion: the weights that are not zero, and the limit.
#[derive(Debug, Clone, Default)]
struct Plane {
    terms: Vec<(usize, f64)>,
    limit: f64,
}

impl Plane {
    fn excess(&self, marking: &[i64]) -> f64 {
        self.terms.iter().map(|&(place, weight)| weight * marking[place] as f64).sum::<f64>() - self.limit
    }

    fn cuts_off(&self, marking: &[i64]) -> bool {
        self.excess(marking) >= 1.0 - TOLERANCE
    }

    fn largest_weight(&self) -> f64 {
        self.terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max)
    }

    fn scaled(&self, factor: f64, places: usize) -> Vec<i64> {
        let mut weights = vec![0; places];
        for &(place, weight) in &self.terms {
            weights[place] = (weight * factor).round() as i64;
        }
        weights
    }
}

pub struct Separator {
    pub kind: Weights,
    /// The bad markings that it is to cut off, by number.
    pub members: Vec<usize>,
    plane: Plane,
    lp: Option<Lp>,
    gmec: Option<Gmec>,
}

struct Lp {
    model: Model<'static>,
    /// The place and the sign of each column. The limit comes after them.
    columns: Vec<(usize, f64)>,
    rows: Vec<Row>,
}

impl Separator {
    pub fn new(kind: Weights) -> Self {
        Self { kind, members: Vec::new(), plane: Plane::default(), lp: None, gmec: None }
    }

    /// One without members, that starts from the same weights.
    pub fn emptied(&self) -> Self {
        Self { plane: self.plane.clone(), ..Self::new(self.kind) }
    }

    pub fn cuts_off(&self, marking: &[i64]) -> bool {
        ticks::spend(2 * self.plane.terms.len());
        self.plane.cuts_off(marking)
    }

    /// Makes the bad marking a member if the weights can be changed to suit.
    pub fn admit(
        &mut self,
        bad: usize,
        markings: &mut Markings,
        budget: &Budget,
    ) -> Result<Result<(), Refusal>, StopReason> {
        if !self.cuts_off(&markings.bad[bad]) {
            let Some(mut lp) = self.lp.take().or_else(|| Lp::new(self.kind, markings)) else {
                return Ok(Err(Refusal::Impractical));
            };
            let own_row = lp.rows.len();
            let mut found = lp.solve(vec![Row::Bad(bad)], &self.members, markings, budget)?;
            let most = budget.tuning().most_joint_weight as f64;
            if !self.members.is_empty() && found.as_ref().is_ok_and(|plane| plane.largest_weight() > most) {
                found = Err(Refusal::Impractical);
            }
            if found.is_err() {
                lp.model.relax_row(own_row);
            }
            self.lp = Some(lp);
            match found {
                Ok(plane) => self.plane = plane,
                Err(refusal) => return Ok(Err(refusal)),
            }
        }
        self.members.push(bad);
        self.gmec = None;
        Ok(Ok(()))
    }

    /// Lowers the weights to what its members need, and frees the LP.
    pub fn settle(&mut self, markings: &mut Markings, budget: &Budget) -> Result<(), StopReason> {
        if let Some(mut lp) = self.lp.take().or_else(|| Lp::new(self.kind, markings))
            && let Ok(plane) = lp.solve(
                Vec::from_iter(self.members.first().map(|&bad| Row::Bad(bad))),
                &self.members,
                markings,
                budget,
            )?
        {
            self.plane = plane;
            self.gmec = None;
        }
        Ok(())
    }

    pub fn free_lp(&mut self) {
        self.lp = None;
    }

    /// The least multiple of the suggestion that still cuts off all members once it is rounded. `None` if there is none.
    pub fn gmec(&mut self, markings: &mut Markings, budget: &Budget) -> Result<Option<Gmec>, StopReason> {
        let mut factor = 1.0;
        while self.gmec.is_none() && factor * self.plane.largest_weight().max(1.0) < RESOLUTION {
            let mut gmec = Gmec { weights: self.plane.scaled(factor, markings.is_work.len()), limit: 0 };
            budget.spend(gmec.weights.len() * (self.members.len() + markings.corners.len()))?;
            let lightest_bad = self.members.iter().map(|&bad| gmec.sum(&markings.bad[bad])).min().unwrap_or(i128::MAX);
            if markings.corners.iter().all(|corner| gmec.sum(corner) < lightest_bad)
                && let Some((limit, corner)) = markings.legal.heaviest(&gmec.weights)
            {
                gmec.limit = limit;
                if limit < lightest_bad { self.gmec = Some(gmec) } else { markings.corners.push(corner) }
            }
            factor = if factor < 10.0 { factor + 0.25 } else { (factor * 1.1).round() };
        }
        Ok(self.gmec.clone())
    }
}

impl Lp {
    /// `None` if HiGHS cannot be had.
    fn new(kind: Weights, markings: &Markings) -> Option<Self> {
        // A constraint reads best in terms of the work in progress.
        const OTHER_COST: i64 = 3;
        let mut program = Program::default();
        let mut columns = Vec::new();
        for (place, &is_work) in markings.is_work.iter().enumerate() {
            for sign in [1.0, -1.0] {
                let is_usual = is_work && sign > 0.0;
                if is_usual || kind == Weights::Any {
                    columns.push((place, sign));
                    program.columns.push((if is_usual { 1 } else { OTHER_COST }, Interval::FROM_ZERO));
                }
            }
        }
        program.columns.push((0, Interval::default()));
        ticks::spend(100_000);
        let mut model = program.load(false).ok()?;
        model.set(c"presolve", Setting::Word(c"off")).ok()?;
        Some(Self { model, columns, rows: Vec::new() })
    }

    /// Adds these rows, and then those of the members and of the legal markings that the suggestions get wrong.
    fn solve(
        &mut self,
        mut new_rows: Vec<Row>,
        members: &[usize],
        markings: &mut Markings,
        budget: &Budget,
    ) -> Result<Result<Plane, Refusal>, StopReason> {
        loop {
            budget.check(0)?;
            if new_rows.into_iter().any(|row| self.add(row, markings).is_none()) {
                return Ok(Err(Refusal::Impractical));
            }
            match self.model.run() {
                Status::Optimal => {}
                Status::Infeasible => {
                    let used = self.rows.iter().zip(self.model.dual_ray()).filter(|(_, times)| times.abs() > 1e-11);
                    return Ok(Err(Refusal::Entangled(used.map(|(&row, _)| row).collect())));
                }
                _ => return Ok(Err(Refusal::Impractical)),
            }
            let plane = self.plane(markings.is_work.len());
            new_rows = wrong_rows(&plane, members, markings, budget.tuning().rows_at_once);
            if new_rows.is_empty() {
                return Ok(Ok(plane));
            } else if new_rows.iter().any(|row| self.rows.contains(row)) && self.rows.len() > MOST_ROWS {
                return Ok(Err(Refusal::Impractical));
            }
        }
    }

    fn add(&mut self, row: Row, markings: &Markings) -> Option<()> {
        let (marking, range) = match row {
            Row::Corner(number) => (&markings.corners[number], f64::NEG_INFINITY..=0.0),
            Row::Bad(number) => (&markings.bad[number], 1.0..=f64::INFINITY),
        };
        let entries = self.columns.iter().map(|&(place, sign)| sign * marking[place] as f64).chain([-1.0]);
        self.model.add_row(range, entries.enumerate().filter(|entry| entry.1 != 0.0)).ok()?;
        self.rows.push(row);
        Some(())
    }

    fn plane(&self, places: usize) -> Plane {
        let values = self.model.solution().columns;
        let mut weights = vec![0.0; places];
        for (&(place, sign), value) in self.columns.iter().zip(&values) {
            weights[place] += sign * value;
        }
        let terms = weights.into_iter().enumerate().filter(|term| term.1.abs() > 1e-9).collect();
        Plane { terms, limit: values[self.columns.len()] }
    }
}

/// An LP that breaks its own rows has lost its precision. It gets so many before that ends it.
const MOST_ROWS: usize = 300;

/// The members and the corners that are furthest on the wrong side, or else a new corner that is.
fn wrong_rows(plane: &Plane, members: &[usize], markings: &mut Markings, at_once: usize) -> Vec<Row> {
    ticks::spend(2 * plane.terms.len() * (members.len() + markings.corners.len()));
    let worst = |errors: &mut dyn Iterator<Item = (f64, Row)>| {
        let mut errors = Vec::from_iter(errors.filter(|error| error.0 > TOLERANCE));
        errors.sort_by(|a, b| b.0.total_cmp(&a.0));
        Vec::from_iter(errors.into_iter().take(at_once).map(|(_, row)| row))
    };
    let mut rows = worst(&mut members.iter().map(|&bad| (1.0 - plane.excess(&markings.bad[bad]), Row::Bad(bad))));
    rows.extend(worst(
        &mut markings.corners.iter().enumerate().map(|(number, it)| (plane.excess(it), Row::Corner(number))),
    ));
    if rows.is_empty() {
        let mut weights = plane.scaled(RESOLUTION / plane.largest_weight().max(1.0), markings.is_work.len());
        // Of equally heavy markings, the one with most work in progress rules most out later.
        for (weight, &is_work) in weights.iter_mut().zip(&markings.is_work) {
            *weight += i64::from(is_work);
        }
        if let Some((_, corner)) =
            markings.legal.heaviest(&weights).filter(|(_, corner)| plane.excess(corner) > TOLERANCE)
        {
            rows.push(Row::Corner(markings.corners.len()));
            markings.corners.push(corner);
        }
    }
    rows
}
