//! Shares the work among the walks. Whichever finishes a length first reports it.
//!
//! The walk with single vectors starts alone, so small queries pay nothing. Once it has many
//! prefixes for each state, a diagram joins it, and another in a new order whenever those so far
//! have taken long.
//! The walk that has been quickest over the same lengths gets most of the work, and the largest goes
//! when memory runs short.

use std::cmp::Reverse;

use super::orders::Order;
use super::prefixes::PrefixWalk;
use super::sets::SetWalk;
use super::walk::{Slice, WalkContext};
use crate::control::{Halt, ticks};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::solution_set::SolutionSet;

/// About the ticks that the driver spends on each firing of a single vector.
const REPORTING_PER_FIRING: usize = 60;

pub enum Walk<'a> {
    Prefixes(Box<PrefixWalk<'a>>),
    Sets(Box<SetWalk<'a>>, Order),
}

struct Entrant<'a> {
    walk: Walk<'a>,
    spent: usize,
    /// For each length that it has finished, what it had spent when it had.
    milestones: Vec<usize>,
    /// Whether the last of those lengths has still to be handed out.
    has_news: bool,
}

/// The solutions of one length.
pub enum Solutions<'r, 'a> {
    Single(&'r PrefixWalk<'a>),
    Set(Option<Box<SolutionSet>>),
}

/// The diagram that was ahead in an earlier race on a part of the same graph.
#[derive(Debug, Clone, Copy, Default)]
pub struct Favourite(Option<Order>);

pub struct Race<'a> {
    context: &'a WalkContext<'a>,
    sink: &'a Sink,
    other_bytes: usize,
    entrants: Vec<Entrant<'a>>,
    /// Last first.
    untried: Vec<Order>,
    diagram_work: usize,
    /// The diagrams' work at which another joins; `None` until the first has.
    next_entry: Option<usize>,
    states_with_steps: usize,
    has_tried_prefixes: bool,
}

impl<'a> Race<'a> {
    /// `other_bytes` are in use elsewhere.
    pub fn new(context: &'a WalkContext<'a>, sink: &'a Sink, other_bytes: usize, favourite: Favourite) -> Self {
        // Where one solution will do, dominance leaves one prefix for each label, and sets gain nothing.
        let walks_sets = context.tuning().diagrams;
        let mut untried = if walks_sets { Order::ALL.to_vec() } else { Vec::new() };
        untried.retain(|&order| favourite.0 != Some(order));
        untried.reverse();
        let routes = &context.routes;
        let states_with_steps = (0..routes.steps_left.len()).filter(|&state| !routes.leaving(state).is_empty()).count();
        let (entrants, diagram_work) = Default::default();
        let mut race = Self {
            context,
            sink,
            other_bytes,
            entrants,
            untried,
            diagram_work,
            next_entry: None,
            states_with_steps,
            has_tried_prefixes: false,
        };
        if !context.tuning().prefers_diagrams {
            race.enter_prefixes();
        }
        if let Some(order) = favourite.0 {
            race.enter_diagram(order);
        }
        race
    }

    pub fn favourite(&self) -> Favourite {
        match self.leader().map(|index| &self.entrants[index].walk) {
            Some(Walk::Sets(_, order)) => Favourite(Some(*order)),
            _ => Favourite(None),
        }
    }

    /// The solutions of `length`; `None` if there are none of it or of any greater length. Lengths
    /// must be asked for in order.
    pub fn solutions(&mut self, length: usize) -> Result<Option<Solutions<'_, 'a>>, Halt> {
        let winner = loop {
            self.sink.checkpoint()?;
            let room = self.adjust_field()?;
            let index = self.next_to_run();
            let entrant = &mut self.entrants[index];
            if std::mem::take(&mut entrant.has_news) && entrant.milestones.len() == length + 1 {
                break index;
            }
            let started = ticks::now();
            ticks::spend(100);
            let slice = match &mut entrant.walk {
                Walk::Prefixes(walk) => walk.run_slice(),
                Walk::Sets(walk, _) => walk.run_slice(room),
            };
            entrant.spent += ticks::since(started);
            if matches!(entrant.walk, Walk::Sets(..)) {
                self.diagram_work += ticks::since(started);
            }
            match slice {
                Slice::Busy => {}
                Slice::LengthDone => entrant.finish_length(length),
                Slice::Ended => return Ok(None),
                Slice::GaveUp => drop(self.entrants.remove(index)),
            }
        };
        Ok(Some(match &self.entrants[winner].walk {
            Walk::Prefixes(walk) => Solutions::Single(walk),
            Walk::Sets(walk, _) => Solutions::Set(walk.solutions().map(Box::new)),
        }))
    }

    fn enter(&mut self, walk: Walk<'a>) {
        self.entrants.push(Entrant { walk, spent: 0, milestones: Vec::new(), has_news: false });
    }

    fn enter_prefixes(&mut self) {
        self.has_tried_prefixes = true;
        self.enter(Walk::Prefixes(Box::new(PrefixWalk::new(self.context))));
    }

    fn enter_diagram(&mut self, order: Order) {
        let fields = order.fields(self.context.task.problem.net(), &self.context.routes);
        self.enter(Walk::Sets(Box::new(SetWalk::new(self.context, &fields)), order));
        self.next_entry = Some((2 * self.diagram_work).max(self.context.tuning().first_order_work));
    }

    /// Drops and adds walks, and gives the memory that is left.
    fn adjust_field(&mut self) -> Result<usize, Halt> {
        let bytes = |entrants: &[Entrant]| self.other_bytes + entrants.iter().map(Entrant::bytes).sum::<usize>();
        while bytes(&self.entrants) > self.sink.most_bytes() {
            let leader = self.leader().ok_or(Halt::OutOfMemory)?;
            let others = (0..self.entrants.len()).filter(|&index| index != leader);
            self.entrants.remove(others.max_by_key(|&index| self.entrants[index].bytes()).unwrap_or(leader));
        }
        let room = self.sink.most_bytes() - bytes(&self.entrants);
        let wants_another = match (&self.entrants[..], self.next_entry) {
            ([], _) => true,
            ([Entrant { walk: Walk::Prefixes(walk), .. }], None) => {
                let tuning = self.context.tuning();
                walk.prefixes_made() > tuning.least_prefixes.max(tuning.prefixes_per_state * self.states_with_steps)
            }
            (_, due) => due.is_some_and(|due| self.diagram_work > due),
        };
        if wants_another && let Some(order) = self.untried.pop() {
            self.enter_diagram(order);
        } else if self.entrants.is_empty() && !self.has_tried_prefixes {
            self.enter_prefixes();
        }
        if self.entrants.is_empty() { Err(Halt::OutOfMemory) } else { Ok(room) }
    }

    /// The furthest walk; of two as far, the one that got there sooner.
    fn leader(&self) -> Option<usize> {
        let rank = |entrant: &Entrant| (Reverse(entrant.milestones.len()), entrant.milestones.last().copied());
        (0..self.entrants.len()).min_by_key(|&index| rank(&self.entrants[index]))
    }

    fn next_to_run(&self) -> usize {
        let Some(leader) = self.leader().filter(|_| self.entrants.len() > 1) else { return 0 };
        let tuning = self.context.tuning();
        let slowness: Vec<f64> =
            self.entrants.iter().map(|it| it.slowness(&self.entrants[leader], tuning.race_noise)).collect();
        let quickest = (0..slowness.len()).min_by(|&a, &b| slowness[a].total_cmp(&slowness[b])).unwrap_or(leader);
        let due = |index: usize| {
            let handicap = (tuning.least_handicap as f64 * (slowness[index] / slowness[quickest]).powi(3))
                .min(tuning.most_handicap as f64);
            (self.entrants[index].spent as f64 * if index == quickest { 1.0 } else { handicap }) as usize
        };
        (0..self.entrants.len()).min_by_key(|&index| due(index)).unwrap_or(0)
    }
}

impl Entrant<'_> {
    /// Its work over the leader's, for the lengths that it has finished or, if that is worse, with the one that it is at.
    fn slowness(&self, leader: &Self, noise: usize) -> f64 {
        let over = |own: usize, other: usize| (own + noise) as f64 / (other + noise) as f64;
        let so_far =
            self.milestones.iter().zip(&leader.milestones).next_back().map_or(1.0, |(&own, &other)| over(own, other));
        leader.milestones.get(self.milestones.len()).map_or(so_far, |&next| so_far.max(over(self.spent, next)))
    }

    fn finish_length(&mut self, wanted: usize) {
        // Reporting is paid for in advance, so that a diagram can still take a large length over.
        if let Walk::Prefixes(walk) = &self.walk
            && walk.length == wanted
        {
            self.spent += REPORTING_PER_FIRING * walk.solutions.len() * (walk.length + 1);
        }
        self.milestones.push(self.spent);
        self.has_news = true;
    }

    fn bytes(&self) -> usize {
        match &self.walk {
            Walk::Prefixes(walk) => walk.bytes(),
            Walk::Sets(walk, _) => walk.bytes(),
        }
    }
}
