//! The state equation along some stops, as a linear program with the counts of each *leg* between them.
//!
//! Every way that passes the stops in order gives a solution. Plans take their first bound from it, and searches their potentials.

use super::program::{Interval, Program, Row};
use crate::model::{Atom, Net, Relation};

/// A conjunction of atoms, as bounds on single places and the rest.
#[derive(Debug, Clone)]
pub struct Stop {
    pub least: Vec<Option<i64>>,
    pub most: Vec<Option<i64>>,
    pub atoms: Vec<Atom>,
}

impl Stop {
    pub fn new<'a>(atoms: impl Iterator<Item = &'a Atom>, net: &Net) -> Self {
        let places = net.place_count();
        let mut stop = Self { least: vec![Some(0); places], most: vec![None; places], atoms: Vec::new() };
        for &place in &net.signed_places {
            stop.least[place] = None;
        }
        for atom in atoms {
            match (&atom.terms[..], i64::try_from(atom.constant)) {
                (&[(place, -1)], Ok(constant)) => {
                    stop.least[place] = stop.least[place].max(Some(constant.saturating_neg()))
                }
                (&[(place, 1)], Ok(constant)) => {
                    stop.most[place] = Some(stop.most[place].map_or(constant, |most| most.min(constant)));
                    if atom.relation == Relation::Eq {
                        stop.least[place] = stop.least[place].max(Some(constant));
                    }
                }
                _ => stop.atoms.push(atom.clone()),
            }
        }
        stop
    }
}

pub struct Legs {
    pub program: Program,
    /// The transitions that have a column, which are the first columns of each leg.
    pub live: Vec<usize>,
    /// The columns of one leg.
    pub width: usize,
    /// By row that comes from a stop: `(place, weight)` for the tokens at the start, which it adds to its sum.
    pub start_terms: Vec<Vec<(usize, i64)>>,
}

impl Legs {
    /// The rows are for a start without tokens. `prices` are by transition, and `None` for one that cannot fire. With a
    /// `penalty`, a token can also appear or vanish at that price, so that even a dead end has a solution.
    pub fn new(net: &Net, prices: &[Option<i64>], stops: &[Stop], penalty: Option<i64>) -> Self {
        let mut live = Vec::new();
        let mut columns = Vec::new();
        // By place, `(column, change)` within one leg.
        let mut changes = vec![Vec::new(); net.place_count()];
        for (t, transition) in net.arcs.iter().enumerate() {
            let Some(price) = prices[t] else { continue };
            for &(place, change) in &transition.effect {
                changes[place].push((columns.len(), change));
            }
            live.push(t);
            columns.push((price, Interval::FROM_ZERO));
        }
        if let Some(penalty) = penalty {
            for own in &mut changes {
                own.extend([(columns.len(), 1), (columns.len() + 1, -1)]);
                columns.extend([(penalty, Interval::FROM_ZERO); 2]);
            }
        }
        let program = Program { columns: columns.repeat(stops.len()), rows: Vec::new() };
        let mut legs = Self { program, live, width: columns.len(), start_terms: Vec::new() };
        for (leg, stop) in stops.iter().enumerate() {
            for (place, own) in changes.iter().enumerate() {
                let least = stop.least[place].map(i128::from);
                // Letting a stop that contradicts itself hold one marking only weakens the bound.
                let mut most = stop.most[place].map(i128::from);
                if penalty.is_some() && most.is_some() {
                    most = most.max(least);
                }
                let terms = Vec::from_iter(own.iter().map(|&(column, change)| (column, change.into())));
                legs.add_row(&terms, leg + 1, Interval { least, most });
                legs.start_terms.push(vec![(place, 1)]);
            }
            for atom in &stop.atoms {
                legs.add_row(&atom.changes(&changes), leg + 1, sums_of(atom, 0));
                legs.start_terms.push(atom.terms.clone());
            }
        }
        legs
    }

    /// A row with these terms in each of the first so many legs.
    pub fn add_row(&mut self, terms: &[(usize, i128)], legs: usize, sum: Interval) {
        let width = self.width;
        let in_leg = |leg: usize| terms.iter().map(move |&(column, weight)| (leg * width + column, weight));
        let terms = (0..legs).flat_map(in_leg).collect();
        self.program.rows.push(Row { terms, sum });
    }

    /// Makes the rows those for this start. A limit that would overflow is dropped.
    pub fn start_from(&mut self, marking: &[i64]) {
        for (row, terms) in self.program.rows.iter_mut().zip(&self.start_terms) {
            let at_start: i128 =
                terms.iter().map(|&(place, weight)| i128::from(weight) * i128::from(marking[place])).sum();
            let lowered = |side: Option<i128>| side?.checked_sub(at_start);
            row.sum = Interval { least: lowered(row.sum.least), most: lowered(row.sum.most) };
        }
    }
}

/// What the rest of the atom's sum may be, if a part of it is `known`.
pub fn sums_of(atom: &Atom, known: i128) -> Interval {
    let most = atom.constant.checked_sub(known);
    Interval { least: if atom.relation == Relation::Eq { most } else { None }, most }
}
