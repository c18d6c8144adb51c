//! Several orders of the places take turns, by ticks, until one has built the reachable markings. That one answers the question.

use std::sync::Arc;

use super::orders;
use super::reachable::{LongSums, Reachable, essential_arcs};
use crate::control::{Budget, StopReason, Turns};
use crate::diagrams::with_stack_for;
use crate::model::{Problem, Transition};

/// The frames of [`with_stack_for`] that the calls on one level may take.
const FRAMES_PER_LEVEL: usize = 8;

/// It may be asked again after its budget has broken it off.
pub type Question<'a, T> = dyn FnMut(&mut Reachable) -> Result<T, StopReason> + 'a;

struct Entrant {
    order: Arc<[usize]>,
    long_sums: LongSums,
    /// From its first turn on.
    reachable: Option<Reachable>,
}

pub struct Race {
    problem: Arc<Problem>,
    /// Its number, and how many races there are. The first turn works the orders out, and takes this.
    share: Option<(usize, usize)>,
    arcs: Vec<Option<Transition>>,
    /// Best order first. The work of the nth counts n times.
    turns: Turns<Entrant>,
}

/// Whether what is reachable depends on the markings alone.
pub fn suits(problem: &Problem) -> bool {
    problem.is_unbounded
        && problem.waypoints.is_empty()
        && problem.script().is_blank()
        && problem.counts.is_empty()
        && problem.max_cost.is_none()
}

impl Race {
    pub fn new(problem: Arc<Problem>) -> Self {
        Self::among(problem, 0, 1)
    }

    /// One of several races that share the orders out.
    pub fn among(problem: Arc<Problem>, number: usize, races: usize) -> Self {
        Self { problem, share: Some((number, races)), arcs: Vec::new(), turns: Turns::default() }
    }

    fn enter_orders(&mut self, number: usize, races: usize, budget: &Budget) -> Result<(), StopReason> {
        let net = self.problem.net();
        budget.spend(100 * net.size())?;
        self.arcs = essential_arcs(&self.problem);
        let mut entrants = Vec::new();
        for order in orders::best(&self.arcs, net.place_count(), budget)? {
            for long_sums in LongSums::choices(&self.problem, budget) {
                entrants.push(Entrant { order: order.clone(), long_sums, reachable: None });
            }
        }
        for entrant in entrants.into_iter().skip(number).step_by(races) {
            self.turns.enter(entrant, budget.tuning().least_saturation_turn);
        }
        self.share = None;
        Ok(())
    }

    /// Asks under the best order, for a question that does not need all reachable markings.
    pub fn run_unbuilt<T>(mut self, question: &mut Question<T>, budget: &Budget) -> Result<T, StopReason> {
        self.enter_orders(0, 1, budget)?;
        let order = self.turns.members().next().ok_or(StopReason::Memory)?.order.clone();
        let mut reachable = Reachable::new(self.problem, &self.arcs, order.clone(), LongSums::WhileFiring, budget);
        with_stack_for(FRAMES_PER_LEVEL * order.len(), || question(&mut reachable))
    }

    /// Takes turns until there is an answer.
    pub fn run<T>(&mut self, question: &mut Question<T>, budget: &Budget) -> Result<T, StopReason> {
        loop {
            if let Some(answer) = self.take_turn(question, budget, false)? {
                return Ok(answer);
            }
        }
    }

    /// Takes one turn, which is short beside all those before.
    pub fn step<T>(&mut self, question: &mut Question<T>, budget: &Budget) -> Result<Option<T>, StopReason> {
        self.take_turn(question, budget, true)
    }

    fn take_turn<T>(
        &mut self,
        question: &mut Question<T>,
        budget: &Budget,
        has_rival: bool,
    ) -> Result<Option<T>, StopReason> {
        if let Some((number, races)) = self.share {
            return self.enter_orders(number, races, budget).map(|()| None);
        }
        let index = self.turns.next(|rank| Some(1.0 + rank as f64)).ok_or(StopReason::Memory)?;
        // Going on costs a look-up for each step that was under way, so the turns grow.
        let work = budget.tuning().least_saturation_turn.max(self.turns.entrants[index].spent / 2);
        let is_alone = self.turns.entrants.len() == 1 && !has_rival;
        let attempt = if is_alone { budget.clone() } else { budget.for_attempt(work) };
        let Self { problem, arcs, turns, .. } = self;
        let ending = turns.take_turn(index, |Entrant { order, long_sums, reachable }| {
            let reachable = reachable
                .get_or_insert_with(|| Reachable::new(problem.clone(), arcs, order.clone(), long_sums.clone(), budget));
            reachable.resume(&attempt)?;
            with_stack_for(FRAMES_PER_LEVEL * order.len(), || {
                if reachable.is_built() { question(reachable).map(Some) } else { reachable.all().map(|_| None) }
            })
        });
        match ending {
            Ok(None) => turns.entrants = vec![turns.entrants.swap_remove(index)],
            Err(StopReason::Limit) => {}
            Err(StopReason::Memory) => drop(turns.entrants.pop()),
            ending => return ending,
        }
        Ok(None)
    }
}
