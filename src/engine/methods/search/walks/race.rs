//! Shares the time among the walks. Whichever finishes a length first reports it.
//!
//! The walk with single vectors starts alone, so small queries pay nothing. Once it has many
//! prefixes for each state, a diagram joins it, and another in a new order whenever those so far
//! have taken long. The walk that is furthest gets most of the time, and the largest goes when
//! memory runs short.

use std::time::{Duration, Instant};

use super::orders::Order;
use super::prefixes::PrefixWalk;
use super::sets::SetWalk;
use super::walk::{Course, Stride};
use crate::engine::interface::sink::Sink;
use crate::engine::interface::solution_set::SolutionSet;
use crate::engine::interface::task::{Aim, Halt};

/// A diagram joins once there are this many prefixes, and this many for each state with a step.
const LEAST_PREFIXES: usize = 5_000;
const PREFIXES_PER_STATE: usize = 4;
/// The diagrams' time before the second order joins. It doubles for each further one.
const FIRST_ORDER_TIME: Duration = Duration::from_millis(40);
/// About what the driver spends on each firing of a single vector.
const REPORTING_PER_FIRING: Duration = Duration::from_nanos(60);
/// How much less time than the leader the best walk of the other kind gets, and any other walk.
const RUNNER_UP_HANDICAP: u32 = 3;
const HANDICAP: u32 = 12;

pub enum Walk<'a> {
    Prefixes(Box<PrefixWalk<'a>>),
    Sets(Box<SetWalk<'a>>, Order),
}

struct Entrant<'a> {
    walk: Walk<'a>,
    spent: Duration,
    /// The lengths that it has finished, and its time when it had.
    finished: usize,
    spent_by_then: Duration,
    /// Whether the last of those lengths has still to be handed out.
    has_news: bool,
}

/// The solutions of one length.
pub enum Solutions<'r, 'a> {
    Single(&'r PrefixWalk<'a>),
    Set(Option<SolutionSet>),
}

/// The order that was ahead in an earlier race on a part of the same graph.
#[derive(Debug, Clone, Copy, Default)]
pub struct Favourite(Option<Order>);

pub struct Race<'a> {
    course: &'a Course<'a>,
    sink: &'a Sink,
    other_bytes: usize,
    entrants: Vec<Entrant<'a>>,
    /// Last first.
    untried: Vec<Order>,
    diagram_time: Duration,
    states_with_steps: usize,
}

impl<'a> Race<'a> {
    /// `other_bytes` are in use elsewhere.
    pub fn new(course: &'a Course<'a>, sink: &'a Sink, other_bytes: usize, favourite: Favourite) -> Self {
        // Where one solution will do, dominance leaves one prefix for each label, and sets gain nothing.
        let walks_sets = match course.task.aim {
            Aim::LeastCost | Aim::Any => Some(false),
            _ => course.task.options.switches.walks_sets,
        };
        let mut untried = if walks_sets == Some(false) { Vec::new() } else { Order::ALL.to_vec() };
        untried.sort_by_key(|&order| Some(order) != favourite.0);
        untried.reverse();
        let routes = &course.routes;
        let states_with_steps = (0..routes.steps_left.len()).filter(|&state| !routes.leaving(state).is_empty()).count();
        let (entrants, diagram_time) = Default::default();
        let mut race = Self { course, sink, other_bytes, entrants, untried, diagram_time, states_with_steps };
        if walks_sets != Some(true) {
            race.enter(Walk::Prefixes(Box::new(PrefixWalk::new(course))));
        }
        if favourite.0.is_some() {
            race.enter_next_order();
        }
        race
    }

    pub fn favourite(&self) -> Favourite {
        match self.best(|_| true).map(|index| &self.entrants[index].walk) {
            Some(Walk::Sets(_, order)) => Favourite(Some(*order)),
            _ => Favourite(None),
        }
    }

    /// The solutions of `length`; `None` if there are none of it or of any greater length. Lengths
    /// must be asked for in order.
    pub fn solutions(&mut self, length: usize, ceiling: Option<i64>) -> Result<Option<Solutions<'_, 'a>>, Halt> {
        let winner = loop {
            self.sink.checkpoint()?;
            let room = self.adjust_field()?;
            let index = self.next_to_run();
            let entrant = &mut self.entrants[index];
            if std::mem::take(&mut entrant.has_news) && entrant.finished == length + 1 {
                break index;
            }
            let started = Instant::now();
            let stride = match &mut entrant.walk {
                Walk::Prefixes(walk) => walk.stride(ceiling),
                Walk::Sets(walk, _) => walk.stride(room),
            };
            entrant.spent += started.elapsed();
            if matches!(entrant.walk, Walk::Sets(..)) {
                self.diagram_time += started.elapsed();
            }
            match stride {
                Stride::Busy => {}
                Stride::LengthDone => entrant.finish_length(length),
                Stride::Ended => return Ok(None),
                Stride::GaveUp => drop(self.entrants.remove(index)),
            }
        };
        Ok(Some(match &self.entrants[winner].walk {
            Walk::Prefixes(walk) => Solutions::Single(walk),
            Walk::Sets(walk, _) => Solutions::Set(walk.solutions()),
        }))
    }

    fn enter(&mut self, walk: Walk<'a>) {
        let (spent, spent_by_then) = Default::default();
        self.entrants.push(Entrant { walk, spent, finished: 0, spent_by_then, has_news: false });
    }

    fn enter_next_order(&mut self) {
        if let Some(order) = self.untried.pop() {
            let fields = order.fields(self.course.task.problem.net(), &self.course.routes);
            self.enter(Walk::Sets(Box::new(SetWalk::new(self.course, &fields)), order));
        }
    }

    /// Drops and adds walks, and gives the memory that is left.
    fn adjust_field(&mut self) -> Result<usize, Halt> {
        let bytes = |entrants: &[Entrant]| self.other_bytes + entrants.iter().map(Entrant::bytes).sum::<usize>();
        while bytes(&self.entrants) > self.sink.most_bytes() {
            let leader = self.best(|_| true).ok_or(Halt::OutOfMemory)?;
            let others = (0..self.entrants.len()).filter(|&index| index != leader);
            self.entrants.remove(others.max_by_key(|&index| self.entrants[index].bytes()).unwrap_or(leader));
        }
        let room = self.sink.most_bytes() - bytes(&self.entrants);
        let tried = (Order::ALL.len() - self.untried.len()) as u32;
        let wants_another = match &self.entrants[..] {
            [] => true,
            [Entrant { walk: Walk::Prefixes(walk), .. }] if tried == 0 => {
                walk.prefixes_made() > LEAST_PREFIXES.max(PREFIXES_PER_STATE * self.states_with_steps)
            }
            _ => self.diagram_time > FIRST_ORDER_TIME * 2u32.pow(tried) / 2,
        };
        if wants_another {
            self.enter_next_order();
        }
        if self.entrants.is_empty() { Err(Halt::OutOfMemory) } else { Ok(room) }
    }

    /// The furthest of the walks that pass the filter; of two as far, the one that got there sooner.
    fn best(&self, filter: impl Fn(&Walk) -> bool) -> Option<usize> {
        let candidates = (0..self.entrants.len()).filter(|&index| filter(&self.entrants[index].walk));
        candidates.min_by_key(|&index| (usize::MAX - self.entrants[index].finished, self.entrants[index].spent_by_then))
    }

    fn next_to_run(&self) -> usize {
        if self.entrants.len() == 1 {
            return 0;
        }
        let (leader, best_diagram) = (self.best(|_| true), self.best(|walk| matches!(walk, Walk::Sets(..))));
        let handicap = |index: usize| match self.entrants[index].walk {
            _ if Some(index) == leader => 1,
            Walk::Sets(..) if Some(index) != best_diagram => HANDICAP,
            _ => RUNNER_UP_HANDICAP,
        };
        (0..self.entrants.len()).min_by_key(|&index| self.entrants[index].spent * handicap(index)).unwrap_or(0)
    }
}

impl Entrant<'_> {
    fn finish_length(&mut self, wanted: usize) {
        // Reporting is paid for in advance, so that a diagram can still take a large length over.
        if let Walk::Prefixes(walk) = &self.walk
            && walk.length == wanted
        {
            self.spent += REPORTING_PER_FIRING.mul_f64((walk.solutions.len() * (walk.length + 1)) as f64);
        }
        (self.finished, self.spent_by_then, self.has_news) = (self.finished + 1, self.spent, true);
    }

    fn bytes(&self) -> usize {
        match &self.walk {
            Walk::Prefixes(walk) => walk.bytes(),
            Walk::Sets(walk, _) => walk.bytes(),
        }
    }
}
