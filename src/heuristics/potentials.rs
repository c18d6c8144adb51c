//! The potentials learnt so far, and learning more where they are weak.
//!
//! What is left to do from a state is one of a few itineraries: a choice of the next waypoints'
//! order, and of one alternative in each union. The bound is the least over the itineraries of the
//! greatest of each one's potentials.

use hashbrown::HashMap;

use crate::collections::bits::Bits;
use crate::control::ticks;
use crate::control::tuning::Tuning;
use crate::linear::legs::Stop;
use crate::linear::potential::{Potential, PotentialFinder};
use crate::linear::program::SCALE;
use crate::model::{Atom, Formula, Net, Predicate, Problem, Progress};

/// The share of the other sampled markings in the one that an LP is solved for. Of the many
/// potentials that are best for one marking, this picks one that also serves the others.
const BLEND: f64 = 0.02;

/// What is known of one potential besides its columns in the tables.
struct Member {
    /// By whole units of price to spare, the transitions that fit; as many as bar any.
    affordable: Vec<Bits>,
    last_used: u64,
}

struct Itinerary<'a> {
    finder: Option<PotentialFinder<'a>>,
    members: Vec<Member>,
    /// The most members. The tables have a row of that width for each place, and for each transition.
    width: usize,
    weights: Vec<i64>,
    changes: Vec<i64>,
    /// The marking that was measured last, each potential's value there, and the greatest of those.
    marking: Vec<i64>,
    values: Vec<i64>,
    greatest: i64,
    /// The mean of the markings that the LP was solved for.
    mean: Vec<f64>,
    solves: usize,
}

#[derive(Clone, Copy)]
enum Coverage {
    /// Every way to a goal follows one of the itineraries under this number.
    Itineraries(usize),
    GivenUp,
}

pub struct Potentials<'a> {
    problem: &'a Problem,
    tuning: &'a Tuning,
    /// By transition; `None` for one that cannot fire.
    prices: Vec<Option<i64>>,
    penalty: i64,
    most_tokens: i64,
    /// For each progress at which learning has been tried.
    coverage: HashMap<Progress, Coverage>,
    itineraries: Vec<Vec<Itinerary<'a>>>,
    /// Those of the state that was measured last; `None` if nothing is known there.
    current: Option<usize>,
    lp_size: usize,
    clock: u64,
}

impl<'a> Potentials<'a> {
    /// The bound is on the sum of `prices`, of which at most `budget` may be spent if there is one.
    pub fn new(problem: &'a Problem, prices: Vec<Option<i64>>, budget: Option<i64>, tuning: &'a Tuning) -> Self {
        let gains = problem.net.arcs.iter().flat_map(|transition| &transition.effect).map(|&(_, change)| change);
        let at_start = problem.sources.iter().flatten().copied().max().unwrap_or(0);
        let most_tokens = at_start.saturating_add(gains.fold(0, i64::max).saturating_mul(problem.bound as i64));
        let (coverage, itineraries) = Default::default();
        let most_penalty = tuning.most_lp_penalty as i64;
        let penalty = budget.map_or(most_penalty, |budget| (budget + 1).min(most_penalty));
        Self {
            problem,
            tuning,
            prices,
            penalty,
            most_tokens,
            coverage,
            itineraries,
            current: None,
            lp_size: 0,
            clock: 0,
        }
    }

    /// `None` if nothing is known at this progress.
    pub fn measure(&mut self, marking: &[i64], progress: Progress) -> Option<i64> {
        self.current = match self.coverage.get(&progress) {
            Some(&Coverage::Itineraries(number)) => Some(number),
            Some(Coverage::GivenUp) | None => None,
        };
        self.clock += 1;
        if let Some(current) = self.current {
            for itinerary in &mut self.itineraries[current] {
                itinerary.move_to(marking, self.clock);
            }
        }
        self.least(|itinerary| itinerary.greatest)
    }

    /// For the state that a firing leads to from the one measured last, if it meets no waypoint.
    #[inline]
    pub fn after(&self, transition: usize) -> Option<i64> {
        self.least(|itinerary| {
            ticks::spend(5 + itinerary.values.len());
            let changes = &itinerary.changes[transition * itinerary.width..];
            itinerary.values.iter().zip(changes).map(|(value, change)| value.wrapping_add(*change)).fold(0, i64::max)
        })
    }

    /// Takes out of `allowed` the transitions that are on no way from the state measured last to a goal
    /// for at most `budget`. What a way spends is the potential plus what each of its firings wastes.
    pub fn bar_wasteful(&self, budget: i64, allowed: &mut Bits) {
        let Some(current) = self.current else { return };
        let budget = budget.saturating_mul(SCALE);
        let mut usable = Bits(vec![0; allowed.0.len()]);
        let mut own = allowed.clone();
        for itinerary in self.itineraries[current].iter().filter(|itinerary| itinerary.greatest <= budget) {
            own.0.copy_from_slice(&allowed.0);
            for (member, value) in itinerary.members.iter().zip(&itinerary.values) {
                if let Some(affordable) = member.affordable.get(whole_units(budget.saturating_sub(*value)) as usize) {
                    for (own, affordable) in own.0.iter_mut().zip(&affordable.0) {
                        *own &= affordable;
                    }
                }
            }
            for (usable, own) in usable.0.iter_mut().zip(&own.0) {
                *usable |= own;
            }
        }
        *allowed = usable;
    }

    /// Solves the LP of the weakest itinerary for the state that was measured last. Says whether that
    /// gave a better potential.
    pub fn learn(&mut self, marking: &[i64], progress: Progress) -> bool {
        if !self.coverage.contains_key(&progress) {
            let coverage = match self.itineraries_from(progress) {
                Some(itineraries) => {
                    self.itineraries.push(itineraries);
                    Coverage::Itineraries(self.itineraries.len() - 1)
                }
                None => Coverage::GivenUp,
            };
            self.coverage.insert(progress, coverage);
            self.measure(marking, progress);
        }
        let Some(current) = self.current else { return false };
        let Some(itinerary) = self.itineraries[current].iter_mut().min_by_key(|it| it.greatest) else { return false };
        let Some(potential) = itinerary.suggested(marking, self.most_tokens) else {
            return false;
        };
        let is_better = whole_units(potential.value(marking)) > whole_units(itinerary.greatest);
        if is_better || itinerary.members.is_empty() {
            itinerary.add(&potential, self.clock, self.tuning.waste_levels as i64);
        }
        is_better
    }

    pub fn bytes(&self) -> usize {
        // HiGHS keeps several copies of its matrix.
        self.lp_size * (self.tuning.most_potentials * 4 + 200)
    }

    #[inline]
    fn least(&self, value: impl Fn(&Itinerary) -> i64) -> Option<i64> {
        self.itineraries[self.current?].iter().map(value).min().map(whole_units)
    }

    /// Every way to a goal from this progress follows one of them. `None` if their LPs would be too large, or have nothing to solve.
    fn itineraries_from(&mut self, progress: Progress) -> Option<Vec<Itinerary<'a>>> {
        let problem = self.problem;
        let net = self.problem.net();
        let tuning = self.tuning;
        let ahead: Vec<usize> = if problem.ordered {
            (progress as usize..problem.waypoints.len()).take(tuning.most_itinerary_waypoints).collect()
        } else {
            problem.awaited(progress).take(2).collect()
        };
        let mut orders = vec![ahead.clone()];
        if !problem.ordered && ahead.len() == 2 {
            orders.push(vec![ahead[1], ahead[0]]);
        }
        let always = Predicate::conjunction(&problem.always);
        let mut lists = Vec::new();
        for order in &orders {
            let sets = order.iter().map(|&w| &problem.waypoints[w]).chain([&problem.target]);
            let formulas: Vec<Formula> = sets.map(|set| set.formula()).collect();
            lists.extend(alternatives(&formulas, &always, tuning.most_itineraries / orders.len(), net));
        }
        let size = lists.len() * (ahead.len() + 1) * net.size();
        if lists.is_empty() || net.place_count() == 0 || self.lp_size + size > tuning.most_lp_size {
            return None;
        }
        self.lp_size += size;
        let itinerary = |stops: Vec<Stop>| Itinerary {
            finder: PotentialFinder::new(net, &self.prices, &stops, self.penalty, tuning),
            members: Vec::new(),
            width: tuning.most_potentials,
            weights: vec![0; net.place_count() * tuning.most_potentials],
            changes: vec![0; net.transition_count() * tuning.most_potentials],
            marking: vec![0; net.place_count()],
            values: Vec::new(),
            greatest: 0,
            mean: vec![0.0; net.place_count()],
            solves: 0,
        };
        Some(lists.into_iter().map(itinerary).collect())
    }
}

/// Each way to choose an alternative of every formula. A union that would make them more than `most`
/// is taken to hold everywhere.
fn alternatives(formulas: &[Formula], always: &Formula, most: usize, net: &Net) -> Vec<Vec<Stop>> {
    let mut lists: Vec<Vec<Stop>> = vec![Vec::new()];
    for formula in formulas.iter().rev() {
        let parts =
            if lists.len() * formula.disjuncts().len() <= most { formula.disjuncts() } else { &[Formula::TRUE] };
        let stop = |atoms: Vec<&Atom>| Stop::new(atoms.into_iter().chain(always.required_atoms()), net);
        let stops: Vec<Stop> = parts.iter().map(|part| stop(part.required_atoms().collect())).collect();
        lists = stops
            .iter()
            .flat_map(|stop| lists.iter().map(move |later| [std::slice::from_ref(stop), later].concat()))
            .collect();
    }
    lists
}

/// Rounded up, and never below zero.
#[inline]
fn whole_units(value: i64) -> i64 {
    (value.max(0) as u64).div_ceil(SCALE as u64) as i64
}

impl Itinerary<'_> {
    /// Each value is in range by the time that all places have moved, so the sums may wrap on the way.
    fn move_to(&mut self, marking: &[i64], clock: u64) {
        ticks::spend(40 + 2 * marking.len() + 15 * self.values.len());
        if self.marking != marking {
            for (place, (old, &new)) in
                self.marking.iter_mut().zip(marking).enumerate().filter(|(_, (old, new))| **old != **new)
            {
                let change = new - std::mem::replace(old, new);
                let weights = &self.weights[place * self.width..];
                for (value, weight) in self.values.iter_mut().zip(weights) {
                    *value = value.wrapping_add(weight.wrapping_mul(change));
                }
            }
        }
        self.greatest = self.values.iter().copied().fold(0, i64::max);
        if let Some(best) = self.values.iter().position(|&value| value == self.greatest) {
            self.members[best].last_used = clock;
        }
    }

    fn suggested(&mut self, marking: &[i64], most_tokens: i64) -> Option<Potential> {
        self.solves += 1;
        let mut blend = Vec::with_capacity(marking.len());
        for (mean, &tokens) in self.mean.iter_mut().zip(marking) {
            *mean += (tokens as f64 - *mean) / self.solves as f64;
            blend.push((1.0 - BLEND) * tokens as f64 + BLEND * *mean);
        }
        self.finder.as_mut()?.find(&blend, most_tokens)
    }

    /// Once the tables are full, it takes the place of the one that has gone unused longest.
    fn add(&mut self, potential: &Potential, clock: u64, waste_levels: i64) {
        let fitting = |spare: i64| Bits::from_fn(potential.waste.len(), |t| potential.waste[t] <= spare * SCALE);
        let levels = whole_units(potential.waste.iter().copied().fold(0, i64::max)).min(waste_levels);
        let member = Member { affordable: (0..levels).map(fitting).collect(), last_used: clock };
        let mut slot = self.members.len();
        if slot == self.width {
            slot = (0..slot).min_by_key(|&slot| self.members[slot].last_used).unwrap_or(0);
            self.members[slot] = member;
        } else {
            self.members.push(member);
            self.values.push(0);
        }
        for (table, column) in [(&mut self.weights, &potential.weights), (&mut self.changes, &potential.changes)] {
            for (row, &entry) in table.chunks_mut(self.width).zip(column) {
                row[slot] = entry;
            }
        }
        self.values[slot] = potential.value(&self.marking);
        self.greatest = self.values.iter().copied().fold(0, i64::max);
    }
}
