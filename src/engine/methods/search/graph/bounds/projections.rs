//! Exact distances in several projections, added up without counting any firing twice.
//!
//! The projections take their turn in some order. Each is charged for the transitions that none
//! before it has taken, and takes those that its distances need: saturated cost partitioning
//! (Seipp and Helmert). The bound is the greatest sum over a few orders.

use super::Steps;
use super::patterns::{Components, flaws};
use super::projection::{Projection, stage};
use crate::analysis::ticks;
use crate::analysis::tuning::Tuning;
use crate::engine::methods::search::graph::space::StateSet;
use crate::model::{Problem, Progress};

const ORDERS: usize = 8;

struct Pattern {
    seed: Projection,
    grown: Option<Projection>,
    /// Whether it can grow no further within the present size.
    is_full: bool,
}

impl Pattern {
    fn largest(&self) -> &Projection {
        self.grown.as_ref().unwrap_or(&self.seed)
    }
}

type Row = Option<[u8; ORDERS]>;

struct Table {
    places: Vec<usize>,
    states: StateSet,
    stages: usize,
    /// The bound for a state that is missing, or that has no way to a goal.
    hopeless: Steps,
    /// By node, the distance in each order; `None` where there is no way.
    rows: Vec<Row>,
}

pub struct Projections<'a> {
    problem: &'a Problem,
    tuning: &'a Tuning,
    live: Vec<bool>,
    components: Components<'a>,
    /// The places that may still become seeds, last first.
    wanted: Vec<usize>,
    patterns: Vec<Pattern>,
    size: usize,
    tables: Vec<Table>,
}

impl<'a> Projections<'a> {
    pub fn new(problem: &'a Problem, live: Vec<bool>, tuning: &'a Tuning) -> Self {
        let components = Components::new(problem, &live, tuning);
        let wanted = components.wanted_places().into_iter().rev().collect();
        Self {
            problem,
            tuning,
            live,
            components,
            wanted,
            patterns: Vec::new(),
            size: tuning.first_projection_size,
            tables: Vec::new(),
        }
    }

    #[inline]
    pub fn measure(&mut self, marking: &[i64], progress: Progress) -> Steps {
        let mut sums = [0u16; ORDERS];
        for table in &mut self.tables {
            ticks::spend(20 + 2 * table.places.len());
            let Some(state) = table.states.find(table.places.iter().map(|&place| marking[place])) else {
                return table.hopeless;
            };
            let Some(row) = &table.rows[state as usize * table.stages + stage(progress, table.stages)] else {
                return table.hopeless;
            };
            sums.iter_mut().zip(row).for_each(|(sum, &distance)| *sum = sum.wrapping_add(distance.into()));
        }
        Steps::at_least(sums.into_iter().fold(0, u16::max))
    }

    /// Grows the patterns for about so many ticks, and works the tables out anew.
    pub fn improve(&mut self, work: usize) {
        let (began, mut has_changed) = (ticks::now(), false);
        while ticks::since(began) < work {
            if let Some(place) = self.wanted.pop() {
                has_changed |= self.plant(place);
                continue;
            }
            let growing = (0..self.patterns.len()).filter(|&number| !self.patterns[number].is_full);
            match growing.min_by_key(|&number| self.patterns[number].largest().graph.node_count()) {
                Some(smallest) => has_changed |= self.grow(smallest),
                None if self.size < self.tuning.most_projection_size => {
                    self.size *= 4;
                    self.patterns.iter_mut().for_each(|pattern| pattern.is_full = false);
                }
                None => break,
            }
        }
        if has_changed {
            self.share_costs();
        }
    }

    pub fn bytes(&self) -> usize {
        let graphs = self.patterns.iter().map(|pattern| &pattern.largest().graph);
        graphs.map(|graph| graph.node_count() * 80 + graph.edge_count() * 8).sum()
    }

    fn plant(&mut self, place: usize) -> bool {
        if self.patterns.len() == self.tuning.most_patterns
            || self.patterns.iter().any(|it| it.seed.places.binary_search(&place).is_ok())
        {
            return false;
        }
        let project = |places| {
            Projection::new(self.problem, &self.live, places, 8 * self.tuning.first_projection_size, self.tuning)
        };
        let Some(seed) = project(self.components.around(place)).or_else(|| project(vec![place])) else { return false };
        self.patterns.push(Pattern { seed, grown: None, is_full: false });
        true
    }

    fn grow(&mut self, number: usize) -> bool {
        let (present, mut tried) = (self.patterns[number].largest(), Vec::new());
        for flaw in flaws(self.problem, present) {
            let mut places = [present.places.clone(), self.components.around(flaw)].concat();
            places.sort_unstable();
            places.dedup();
            if tried.contains(&places) || self.patterns.iter().any(|other| other.largest().places == places) {
                continue;
            } else if let Some(grown) =
                Projection::new(self.problem, &self.live, places.clone(), self.size, self.tuning)
            {
                self.patterns[number].grown = Some(grown);
                return true;
            }
            tried.push(places);
            if tried.len() == self.tuning.most_misfits {
                break;
            }
        }
        self.patterns[number].is_full = true;
        false
    }

    fn share_costs(&mut self) {
        // Every seed is there beside what grew from it, to take what that leaves.
        let grown = self.patterns.iter().filter_map(|pattern| pattern.grown.as_ref());
        let all: Vec<&Projection> = grown.chain(self.patterns.iter().map(|pattern| &pattern.seed)).collect();
        let mut rows: Vec<Vec<Row>> = all.iter().map(|it| vec![None; it.graph.node_count()]).collect();
        for (column, order) in orders(&all, all.len() - self.patterns.len()).into_iter().enumerate() {
            let mut is_taken = vec![false; self.live.len()];
            for number in order {
                let graph = &all[number].graph;
                let charged: Vec<bool> = graph.labels.iter().map(|label| label.iter().all(|&t| !is_taken[t])).collect();
                // The first order also finds the nodes without a way.
                if column > 0 && !charged.contains(&true) {
                    continue;
                }
                let distances = graph.distances(&charged);
                for (label, _) in graph.labels.iter().zip(graph.needed_labels(&distances)).filter(|(_, needed)| *needed)
                {
                    label.iter().for_each(|&t| is_taken[t] = true);
                }
                for (row, distance) in rows[number].iter_mut().zip(distances) {
                    if let Some(distance) = distance {
                        row.get_or_insert([0; ORDERS])[column] = distance;
                    }
                }
            }
        }
        let table = |(projection, rows): (&&Projection, Vec<Row>)| Table {
            places: projection.places.clone(),
            states: projection.states.clone(),
            stages: projection.stages,
            hopeless: if projection.is_whole { Steps::Never } else { Steps::BEYOND_BOUND },
            rows,
        };
        self.tables = all.iter().zip(rows).map(table).collect();
    }
}

/// The first order has the seeds first. Each other starts with another of the grown projections, the
/// furthest from a goal first, and goes on at random with the grown ones or with the seeds.
fn orders(all: &[&Projection], grown: usize) -> Vec<Vec<usize>> {
    let mut leaders: Vec<usize> = (0..if grown > 0 { grown } else { all.len() }).collect();
    leaders.sort_by_cached_key(|&number| {
        std::cmp::Reverse(all[number].graph.shortest_way().map_or(usize::MAX, |way| way.len()))
    });
    let (mut random, mut orders) = (fastrand::Rng::with_seed(0), vec![(grown..all.len()).chain(0..grown).collect()]);
    for (round, &leader) in leaders.iter().cycle().take(ORDERS - 1).enumerate() {
        let mut order: Vec<usize> = (0..all.len()).collect();
        random.shuffle(&mut order);
        order.sort_by_key(|&number| (number != leader, (number < grown) == (round % 3 == 2)));
        orders.push(order);
    }
    orders
}
