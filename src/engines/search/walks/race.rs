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
use crate::control::{Entrant, Halt, Turns, ticks};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::solution_set::SolutionSet;

/// About the ticks that the driver spends on each firing of a single vector.
const REPORTING_PER_FIRING: usize = 60;

pub enum Walk<'a> {
    Prefixes(Box<PrefixWalk<'a>>),
    Sets(Box<SetWalk<'a>>, Order),
}

struct Runner<'a> {
    walk: Walk<'a>,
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
    turns: Turns<Runner<'a>>,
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
        let mut untried = if context.tuning().diagrams { Order::ALL.to_vec() } else { Vec::new() };
        untried.retain(|&order| favourite.0 != Some(order));
        untried.reverse();
        let routes = &context.routes;
        let states_with_steps = (0..routes.steps_left.len()).filter(|&state| !routes.leaving(state).is_empty()).count();
        let mut race = Self {
            context,
            sink,
            other_bytes,
            turns: Turns::default(),
            untried,
            diagram_work: 0,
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
        match self.leader().map(|index| &self.runner(index).walk) {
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
            let runner = &mut self.turns.entrants[index].member;
            if std::mem::take(&mut runner.has_news) && runner.milestones.len() == length + 1 {
                break index;
            }
            let slice = self.turns.take_turn(index, |runner| match &mut runner.walk {
                Walk::Prefixes(walk) => walk.run_slice(),
                Walk::Sets(walk, _) => {
                    let began = ticks::now();
                    let slice = walk.run_slice(room);
                    self.diagram_work += ticks::since(began);
                    slice
                }
            });
            match slice {
                Slice::Busy => {}
                Slice::LengthDone => finish_length(&mut self.turns.entrants[index], length),
                Slice::Ended => return Ok(None),
                Slice::GaveUp => drop(self.turns.remove(index)),
            }
        };
        Ok(Some(match &self.runner(winner).walk {
            Walk::Prefixes(walk) => Solutions::Single(walk),
            Walk::Sets(walk, _) => Solutions::Set(walk.solutions().map(Box::new)),
        }))
    }

    fn runner(&self, index: usize) -> &Runner<'a> {
        &self.turns.entrants[index].member
    }

    fn enter(&mut self, walk: Walk<'a>) {
        self.turns.enter(Runner { walk, milestones: Vec::new(), has_news: false }, 0);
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
        while self.bytes() > self.sink.most_bytes() {
            let leader = self.leader().ok_or(Halt::OutOfMemory)?;
            let others = (0..self.turns.entrants.len()).filter(|&index| index != leader);
            self.turns.remove(others.max_by_key(|&index| self.runner(index).bytes()).unwrap_or(leader));
        }
        let room = self.sink.most_bytes() - self.bytes();
        if self.wants_another()
            && let Some(order) = self.untried.pop()
        {
            self.enter_diagram(order);
        } else if self.turns.entrants.is_empty() && !self.has_tried_prefixes {
            self.enter_prefixes();
        }
        if self.turns.entrants.is_empty() { Err(Halt::OutOfMemory) } else { Ok(room) }
    }

    fn bytes(&self) -> usize {
        self.other_bytes + self.turns.members().map(Runner::bytes).sum::<usize>()
    }

    fn wants_another(&self) -> bool {
        let tuning = self.context.tuning();
        match (self.turns.members().next().map(|first| &first.walk), self.next_entry) {
            (None, _) => true,
            (Some(_), Some(due)) => self.diagram_work > due,
            (Some(Walk::Prefixes(walk)), None) => {
                walk.prefixes_made() > tuning.least_prefixes.max(tuning.prefixes_per_state * self.states_with_steps)
            }
            (Some(Walk::Sets(..)), None) => false,
        }
    }

    /// The furthest walk; of two as far, the one that got there sooner.
    fn leader(&self) -> Option<usize> {
        let rank = |runner: &Runner| (Reverse(runner.milestones.len()), runner.milestones.last().copied());
        (0..self.turns.entrants.len()).min_by_key(|&index| rank(self.runner(index)))
    }

    fn next_to_run(&self) -> usize {
        let (Some(leader), [_, _, ..]) = (self.leader(), &self.turns.entrants[..]) else { return 0 };
        let tuning = self.context.tuning();
        let slowness: Vec<f64> =
            self.turns.entrants.iter().map(|it| slowness(it, self.runner(leader), tuning.race_noise)).collect();
        let quickest = (0..slowness.len()).min_by(|&a, &b| slowness[a].total_cmp(&slowness[b])).unwrap_or(leader);
        let handicap = |index: usize| {
            let handicap = tuning.least_handicap as f64 * (slowness[index] / slowness[quickest]).powi(3);
            Some(if index == quickest { 1.0 } else { handicap.min(tuning.most_handicap as f64) })
        };
        self.turns.next(handicap).unwrap_or(0)
    }
}

/// Its work over the leader's, for the lengths that it has finished or, if that is worse, with the one that it is at.
fn slowness(Entrant { member, spent }: &Entrant<Runner>, leader: &Runner, noise: usize) -> f64 {
    let over = |own: usize, other: usize| (own + noise) as f64 / (other + noise) as f64;
    let last_shared = member.milestones.iter().zip(&leader.milestones).next_back();
    let so_far = last_shared.map_or(1.0, |(&own, &other)| over(own, other));
    match leader.milestones.get(member.milestones.len()) {
        Some(&next) => so_far.max(over(*spent, next)),
        None => so_far,
    }
}

fn finish_length(Entrant { member, spent }: &mut Entrant<Runner>, wanted: usize) {
    // Reporting is paid for in advance, so that a diagram can still take a large length over.
    if let Walk::Prefixes(walk) = &member.walk
        && walk.length == wanted
    {
        *spent += REPORTING_PER_FIRING * walk.solutions.len() * (walk.length + 1);
    }
    member.milestones.push(*spent);
    member.has_news = true;
}

impl Runner<'_> {
    fn bytes(&self) -> usize {
        match &self.walk {
            Walk::Prefixes(walk) => walk.bytes(),
            Walk::Sets(walk, _) => walk.bytes(),
        }
    }
}
