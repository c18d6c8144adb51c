//! The rows, and fusing the transitions that must fire equally often.

use super::range::Range;
use crate::control::ticks;
use crate::model::{Counts, Problem, Start};
use crate::structure::siphons::Largest;

/// The first two rows. The places follow, and then the comparisons of several terms.
pub const LENGTH: usize = 0;
/// It has no terms if the cost has no limit.
pub const COST: usize = 1;
const FIRST_PLACE: usize = 2;
/// No part of a row's sum can pass this, so a few of them add up without overflow.
const LARGEST_SUM: i128 = 1 << 60;

/// It is proved that there is no solution.
#[derive(Debug, Clone, Copy)]
pub struct Infeasible;

/// `constant + sum of weight * count`.
#[derive(Debug, Clone, Default)]
pub struct Row {
    /// `(transition, weight)`, in order.
    pub terms: Vec<(usize, i64)>,
    pub constant: i64,
}

/// The follower fires `offset` times more than the leader, which stands for both in every row.
#[derive(Debug, Clone, Copy)]
struct Tie {
    follower: usize,
    leader: usize,
    offset: i64,
}

#[derive(Debug, Clone)]
pub struct Equation {
    pub start: Start,
    pub rows: Vec<Row>,
    /// By *variable*: the count of each transition, with `after`, and then the sum of each row.
    pub ranges: Vec<Range>,
    transitions: usize,
    /// A leader may be the follower in a later one.
    ties: Vec<Tie>,
}

impl Equation {
    /// Without the target. `None` if its numbers are too large.
    pub(super) fn new(problem: &Problem, start: Start, bound: usize, max_cost: Option<i64>) -> Option<Self> {
        let net = problem.net();
        let fired = Counts::of_sequence(&problem.after);
        ticks::spend(100 * net.size());
        let empty = Largest::never_marked(net, std::slice::from_ref(&start.marking));
        let range = |t: usize| {
            let least = i64::from(fired.get(t));
            Range { least, most: if empty.holding_up(t).is_some() { least } else { least.max(bound as i64) } }
        };
        let transitions = net.transition_count();
        let source = &problem.sources[start.source];
        let mut equation = Self {
            start,
            rows: Vec::new(),
            ranges: (0..transitions).map(range).collect(),
            transitions,
            ties: Vec::new(),
        };
        equation.add_row((0..transitions).map(|t| (t, 1)), 0)?;
        let costs = problem.costs.iter().map(|&cost| i128::from(cost)).enumerate();
        equation.add_row(costs.filter(|&(_, cost)| cost > 0 && max_cost.is_some()), 0)?;
        for (changes, &tokens) in net.incidence_rows().into_iter().zip(source) {
            equation.add_row(changes.into_iter().map(|(t, change)| (t, change.into())), tokens.into())?;
        }
        Some(equation)
    }

    /// Gives the row's variable; `None` if its numbers are too large.
    pub(super) fn add_row(&mut self, terms: impl IntoIterator<Item = (usize, i128)>, constant: i128) -> Option<usize> {
        debug_assert!(self.ties.is_empty(), "rows come before any fusing");
        let mut row = Row { terms: Vec::new(), constant: constant.try_into().ok()? };
        let mut size = constant.abs();
        for (t, weight) in terms {
            let weight = i64::try_from(weight).ok()?;
            size = size.saturating_add(i128::from(weight).abs() * i128::from(self.ranges[t].most.max(1)));
            row.terms.push((t, weight));
        }
        if size > LARGEST_SUM {
            return None;
        }
        self.ranges.push(self.reach(&row));
        self.rows.push(row);
        Some(self.ranges.len() - 1)
    }

    pub fn variable_of_row(&self, row: usize) -> usize {
        self.transitions + row
    }

    /// The tokens in the place at the end.
    pub fn variable_of_place(&self, place: usize) -> usize {
        self.variable_of_row(FIRST_PLACE + place)
    }

    pub fn range_of_row(&self, row: usize) -> Range {
        self.ranges[self.variable_of_row(row)]
    }

    /// What the row can add up to, going by the ranges of the counts alone.
    pub fn reach(&self, row: &Row) -> Range {
        let add = |sum: Range, &(t, weight): &(usize, i64)| sum.plus(self.ranges[t].times(weight));
        row.terms.iter().fold(Range::exactly(row.constant), add)
    }

    /// By transition, the followers too.
    pub fn counts(&self) -> Vec<Range> {
        let mut counts = self.ranges[..self.transitions].to_vec();
        for tie in self.ties.iter().rev() {
            counts[tie.follower] = counts[tie.leader].plus(Range::exactly(tie.offset));
        }
        counts
    }

    /// The transitions that stand for themselves in the rows, and whose count is not known.
    pub fn open_transitions(&self) -> impl Iterator<Item = usize> {
        self.rows[LENGTH].terms.iter().map(|term| term.0).filter(|&t| self.ranges[t].is_open())
    }

    /// All that the ranges of [`counts`](Self::counts) leave to be said, but for the length and the cost.
    pub fn constraints(&self) -> Vec<(Row, Range)> {
        let mut constraints = Vec::new();
        for (number, row) in self.rows.iter().enumerate().skip(FIRST_PLACE) {
            let reach = self.reach(row);
            let range = self.range_of_row(number);
            if reach.within(range) != reach {
                constraints.push((row.clone(), range));
            }
        }
        let counts = self.counts();
        for tie in self.ties.iter().filter(|tie| counts[tie.leader].is_open()) {
            let mut terms = vec![(tie.follower, 1), (tie.leader, -1)];
            terms.sort_unstable();
            constraints.push((Row { terms, constant: 0 }, Range::exactly(tie.offset)));
        }
        constraints
    }

    /// Narrows the ranges and fuses transitions, until that finds nothing more.
    pub fn simplify(&mut self) -> Result<(), Infeasible> {
        // Each round halves a chain.
        const MOST_ROUNDS: usize = 24;
        for _ in 0..MOST_ROUNDS {
            self.propagate()?;
            let known = self.ties.len();
            self.rewrite(known);
            self.find_ties()?;
            if self.ties.len() == known {
                break;
            }
            self.rewrite(known);
        }
        Ok(())
    }

    /// A row that fixes the difference of two counts ties them. No transition is in two of the new ties.
    fn find_ties(&mut self) -> Result<(), Infeasible> {
        let mut is_taken = vec![false; self.transitions];
        for number in FIRST_PLACE..self.rows.len() {
            let row = &self.rows[number];
            let range = self.range_of_row(number);
            let [(leader, against), (follower, weight)] = row.terms[..] else { continue };
            if range.is_open() || against != -weight || is_taken[leader] || is_taken[follower] {
                continue;
            }
            let offset = Range::exactly(range.least - row.constant).divided_by(weight);
            if offset.is_empty() {
                return Err(Infeasible);
            }
            let as_follower_allows = self.ranges[follower].plus(offset.times(-1));
            self.limit(leader, as_follower_allows.least.into(), as_follower_allows.most.into())?;
            self.ties.push(Tie { follower, leader, offset: offset.least });
            is_taken[leader] = true;
            is_taken[follower] = true;
        }
        Ok(())
    }

    /// Takes the followers of the ties from this one on, and the counts that are known, out of every row.
    fn rewrite(&mut self, first_tie: usize) {
        let mut standing_for = Vec::from_iter((0..self.transitions).map(|t| (t, 0)));
        for tie in &self.ties[first_tie..] {
            standing_for[tie.follower] = (tie.leader, tie.offset);
        }
        for row in &mut self.rows {
            ticks::spend(20 + 15 * row.terms.len());
            for (t, weight) in &mut row.terms {
                let (leader, offset) = standing_for[*t];
                *t = leader;
                row.constant += *weight * offset;
                if !self.ranges[leader].is_open() {
                    row.constant += std::mem::take(weight) * self.ranges[leader].least;
                }
            }
            row.terms.sort_by_key(|term| term.0);
            let added_up =
                row.terms.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|it| it.1).sum()));
            row.terms = added_up.filter(|&(_, weight)| weight != 0).collect();
        }
    }

    /// Says whether that has narrowed the variable's range.
    pub fn limit(&mut self, variable: usize, least: i128, most: i128) -> Result<bool, Infeasible> {
        let range = &mut self.ranges[variable];
        let least = least.max(range.least.into());
        let most = most.min(range.most.into());
        if least > most {
            return Err(Infeasible);
        }
        let narrower = Range { least: least as i64, most: most as i64 };
        Ok(std::mem::replace(range, narrower) != narrower)
    }
}
