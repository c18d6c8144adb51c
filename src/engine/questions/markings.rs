//! The markings in which solutions end, or that they pass through. It needs no vectors, only the states.

use std::ops::ControlFlow;
use std::time::Duration;

use hashbrown::HashSet;

use super::observer::{Fired, impossible_event};
use super::state_graph::{Distances, Explorer, StateGraph, unreduced};
use crate::analysis::monitors::monitored;
use crate::engine::interface::budget::Budget;
use crate::engine::{Options, StopReason};
use crate::error::{Error, Result};
use crate::model::{Formula, MarkingSet, Problem, Replayer, Solution};

/// States between looks at the limits.
const CHECK_EVERY: usize = 1024;
const EXPLANATION_TIME: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Default)]
pub struct Query {
    pub on_the_way: bool,
    pub only_counts: bool,
    pub fired: Vec<usize>,
}

#[derive(Debug, Clone, Default)]
pub struct Tally {
    pub markings: usize,
    pub states: usize,
    pub stopped_by: Option<StopReason>,
    /// Only a complete answer with a solution has these.
    pub fired: Vec<(usize, Fired)>,
    /// For an empty answer: the index of an observed event that cannot have happened.
    pub impossible_event: Option<usize>,
}

pub enum News<'a> {
    /// A replayed way to the next marking.
    Marking(Solution),
    Progress(&'a Tally),
}

/// `listen` can stop the work.
pub fn find(problem: &Problem, query: &Query, options: &Options, listen: &mut Listener) -> Result<Tally> {
    if query.on_the_way {
        problem.check_supervisable()?;
    }
    // Without costs, `max_cost` is a bound on the length.
    let mut by_length = problem.priced_by_length();
    if let Some(most) = by_length.max_cost.take().filter(|&most| most < by_length.bound as i64) {
        (by_length.bound, by_length.is_unbounded) = (most as usize, false);
    }
    let monitored = monitored(&by_length).filter(|it| it.problem.largest_bound() >= by_length.bound);
    let monitored =
        monitored.ok_or_else(|| Error::Limit("a sum in counts could pass 2^62; give a smaller bound".into()))?;
    let tuning = unreduced(&options.tuning);
    let mut finder = Finder {
        problem,
        query,
        explorer: Explorer::new(&monitored, &tuning, query.on_the_way || !query.fired.is_empty()),
        replayer: Replayer::new(if query.on_the_way { any_legal_sequence(problem) } else { problem.clone() }.into()),
        seen: (!(problem.waypoints.is_empty() && problem.script().is_blank() && by_length.counts.is_empty()))
            .then(HashSet::new),
        budget: Budget::new(options),
        resident_at_start: crate::memory::resident(),
        limit: options.limit,
        tally: Tally::default(),
        listen,
    };
    match finder.run(&by_length) {
        Ok(()) if finder.tally.markings == 0 => {
            let time = finder.budget.time_left().map_or(EXPLANATION_TIME, |left| left.min(EXPLANATION_TIME));
            Ok(Tally {
                impossible_event: impossible_event(problem, &Budget::new(&options.clone().timeout(time))),
                ..finder.tally
            })
        }
        Ok(()) => Ok(finder.tally),
        Err(Stop::Limit(reason)) => Ok(Tally { stopped_by: Some(reason), ..finder.tally }),
        Err(Stop::Failed(error)) => Err(error),
    }
}

pub type Listener<'a> = dyn FnMut(News) -> ControlFlow<()> + 'a;

fn any_legal_sequence(problem: &Problem) -> Problem {
    let plain = Problem::plain(problem.net.clone(), MarkingSet::unspelt(Formula::TRUE), problem.bound);
    Problem { sources: problem.sources.clone(), always: problem.always.clone(), costs: problem.costs.clone(), ..plain }
}

enum Stop {
    Limit(StopReason),
    Failed(Error),
}

struct Finder<'a, 'b> {
    problem: &'a Problem,
    query: &'a Query,
    explorer: Explorer<'a>,
    replayer: Replayer,
    /// The markings so far, where several states can have the same one.
    seen: Option<HashSet<Vec<i64>>>,
    budget: Budget,
    resident_at_start: u64,
    limit: Option<usize>,
    tally: Tally,
    listen: &'a mut Listener<'b>,
}

impl Finder<'_, '_> {
    fn run(&mut self, by_length: &Problem) -> Result<(), Stop> {
        while let Some(state) = self.explorer.visit_next() {
            self.tally.states += 1;
            self.look_at_limits(state)?;
            if self.explorer.graph.is_goal[state] && !self.query.on_the_way {
                self.list(state)?;
            }
        }
        if by_length.is_unbounded && self.explorer.graph.is_cut {
            return Err(Stop::Limit(StopReason::Limit));
        } else if !self.query.on_the_way && self.query.fired.is_empty() {
            return Ok(());
        }
        let (graph, most_steps) = (&mut self.explorer.graph, (!by_length.is_unbounded).then_some(by_length.bound));
        let arriving = graph.turned_round();
        let mut is_allowed = vec![true; graph.len()];
        if self.query.on_the_way && !self.problem.uncontrollable.is_empty() {
            is_allowed = graph.safe_states(&arriving, &self.problem.uncontrollable);
        }
        let goals = graph.goals().filter(|&goal| is_allowed[goal]);
        let steps_left = arriving.distances(goals, |_, edge| is_allowed[edge.to as usize]);
        let ways = Ways { depths: graph.keep_to(&is_allowed), steps_left, most_steps };
        let fired = self.query.fired.iter().map(|&t| (t, ways.firing_of(t, graph))).collect();
        if self.query.on_the_way {
            let mut states: Vec<usize> = (0..graph.len()).filter(|&state| ways.joins(state, 0, state)).collect();
            states.sort_by_key(|&state| ways.depths[state]);
            for (done, state) in states.into_iter().enumerate() {
                self.look_at_limits(done)?;
                self.list(state)?;
            }
        }
        if self.tally.markings > 0 {
            self.tally.fired = fired;
        }
        Ok(())
    }

    fn look_at_limits(&mut self, done: usize) -> Result<(), Stop> {
        if !done.is_multiple_of(CHECK_EVERY) {
            return Ok(());
        }
        let seen = self.seen.as_ref().map_or(0, |seen| seen.len() * (8 * self.problem.net.place_count() + 64));
        let grown = crate::memory::resident().saturating_sub(self.resident_at_start) as usize;
        // The listener may keep the list, which only the process's own size shows.
        self.budget.check((self.explorer.bytes() + seen).max(grown / 2)).map_err(Stop::Limit)?;
        (self.listen)(News::Progress(&self.tally)).continue_value().ok_or(Stop::Limit(StopReason::Interrupted))
    }

    fn list(&mut self, state: usize) -> Result<(), Stop> {
        let places = self.problem.net.place_count();
        if let Some(seen) = &mut self.seen
            && !seen.insert(self.explorer.marking(state)[..places].to_vec())
        {
            return Ok(());
        } else if self.limit == Some(self.tally.markings) {
            return Err(Stop::Limit(StopReason::Limit));
        }
        self.tally.markings += 1;
        if self.query.only_counts {
            return Ok(());
        }
        let failure = |flaw| Stop::Failed(Error::Failure(format!("the way to a marking does not replay: {flaw}")));
        let way = self.replayer.replay(self.explorer.graph.witness(state)).map_err(failure)?;
        let told = (self.listen)(News::Marking(Solution { minimal: false, ..way }));
        told.continue_value().ok_or(Stop::Limit(StopReason::Interrupted))
    }
}

/// The shortest ways from the sources to each state, and from there to a goal.
struct Ways {
    depths: Distances,
    steps_left: Distances,
    most_steps: Option<usize>,
}

impl Ways {
    /// Whether some solution comes to `from`, takes so many steps to `to`, and goes on from there.
    fn joins(&self, from: usize, steps: usize, to: usize) -> bool {
        let ends = self.depths[from].zip(self.steps_left[to]);
        ends.is_some_and(|(before, after)| self.fits(before as usize + steps + after as usize))
    }

    fn fits(&self, steps: usize) -> bool {
        self.most_steps.is_none_or(|most| steps <= most)
    }

    fn firing_of(&self, t: usize, graph: &StateGraph) -> Fired {
        let fires_from = |from: usize| {
            graph
                .leaving(from)
                .iter()
                .any(|edge| edge.transition as usize == t && self.joins(from, 1, edge.to as usize))
        };
        if !(0..graph.len()).any(fires_from) {
            return Fired::Never;
        }
        let is_allowed = |state: usize| self.depths[state].is_some();
        let roots = graph.roots.iter().map(|&root| root as usize).filter(|&root| is_allowed(root));
        let without = graph.distances(roots, |_, edge| edge.transition as usize != t && is_allowed(edge.to as usize));
        let can_do_without = graph.goals().any(|goal| without[goal].is_some_and(|steps| self.fits(steps as usize)));
        if can_do_without { Fired::Sometimes } else { Fired::Always }
    }
}
