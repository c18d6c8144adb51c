//! The markings in which solutions end, or that they pass through. It needs no vectors, only the states.

mod ways;

use std::hash::{BuildHasher, Hasher};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::observer::{Fired, impossible_event};
use crate::control::{Budget, Exhausted, StopReason, ticks};
use crate::engines::Options;
use crate::error::{Error, Result};
use crate::model::{Formula, Marking, MarkingSet, Problem, Replayer, Solution, Witness};
use crate::states::breadth_first::{Explorable, Explorer, Step};
use crate::states::labels::Tree;
use crate::states::pump::Pump;
use crate::states::space::{PackedMarkings, Space};
use ways::Ways;

/// In ticks.
const PROGRESS_EVERY: usize = 5_000_000;
const EXPLANATION_TIME: Duration = Duration::from_secs(1);

/// What becomes of each marking.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Listing {
    Counted,
    /// It goes to the listener at once, with its witness.
    Streamed,
    #[default]
    Kept,
}

#[derive(Debug, Clone, Default)]
pub struct Query {
    pub on_the_way: bool,
    pub listing: Listing,
    pub fired: Vec<usize>,
}

#[derive(Debug, Clone)]
pub struct Tally {
    pub markings: usize,
    pub states: usize,
    pub ending: Result<Exhausted, StopReason>,
    /// Only a complete answer with a solution has these.
    pub fired: Vec<(usize, Fired)>,
    /// For an empty answer: the index of an observed event that cannot have happened.
    pub impossible_event: Option<usize>,
    pub pump: Option<Pump>,
}

pub enum Event<'a> {
    /// A replayed way to the next marking.
    Marking(Solution),
    Progress(&'a Tally),
    Unbounded(&'a Pump),
}

/// It can stop the work.
pub type Listener<'a> = dyn FnMut(Event) -> ControlFlow<()> + 'a;

/// The markings as the search has them. A witness is built and replayed only when it is read.
#[derive(Debug, Clone)]
pub struct Kept {
    /// What a witness must solve.
    problem: Arc<Problem>,
    markings: PackedMarkings,
    tree: Tree,
    /// `(state, way)`.
    entries: Vec<(u32, u32)>,
}

impl Kept {
    pub fn marking(&self, index: usize) -> Option<Marking> {
        let &(state, _) = self.entries.get(index)?;
        Some(self.markings.marking(state, self.problem.net.place_count()))
    }

    pub fn ways_from(&self, index: usize) -> impl Iterator<Item = Result<Solution>> {
        let mut replayer = Replayer::new(Arc::clone(&self.problem));
        let entries = self.entries.get(index..).unwrap_or_default();
        entries.iter().map(move |&(_, way)| replayed(&mut replayer, self.tree.witness(way)))
    }
}

pub fn find(
    problem: &Problem,
    query: &Query,
    options: &Options,
    listen: &mut Listener,
) -> Result<(Tally, Option<Kept>)> {
    if query.on_the_way {
        problem.check_supervisable()?;
    }
    let budget = options.budget();
    let explorable = Explorable::new(problem, &options.hooks.tuning)
        .map_err(|_| Error::Limit("a sum in counts could pass 2^62; give a smaller bound".into()))?;
    let mut explorer = Explorer::new(&explorable, query.on_the_way || !query.fired.is_empty(), &budget);
    let witnessed = Arc::new(witnessed_problem(problem, query));
    let is_plain = problem.waypoints.is_empty() && problem.script().is_blank() && problem.counts.is_empty();
    let mut finder = Finder {
        problem,
        query,
        budget: &budget,
        limit: options.selection.limit,
        replayer: Replayer::new(Arc::clone(&witnessed)),
        seen: if !is_plain || problem.max_cost.is_some() { Some(Default::default()) } else { None },
        entries: Vec::new(),
        tally: Tally {
            markings: 0,
            states: 0,
            ending: Err(StopReason::Interrupted),
            fired: Vec::new(),
            impossible_event: None,
            pump: None,
        },
        next_progress: 0,
        listen,
    };
    let mut tree = None;
    let ending = finder.explore(&mut explorer);
    finder.tally.ending =
        match ending.and_then(|exhausted| finder.analyse(&mut explorer, &mut tree).map(|()| exhausted)) {
            Ok(exhausted) => Ok(exhausted),
            Err(Stop::Limit(reason)) => Err(reason),
            Err(Stop::Failed(error)) => return Err(error),
        };
    let Finder { mut tally, entries, .. } = finder;
    if tally.markings == 0 && tally.ending.is_ok() {
        tally.impossible_event = impossible_event(problem, &budget.at_most(EXPLANATION_TIME));
    }
    if entries.is_empty() {
        return Ok((tally, None));
    }
    let tree = tree.unwrap_or_else(|| explorer.take_tree());
    Ok((tally, Some(Kept { problem: witnessed, markings: explorer.space.into_markings(), tree, entries })))
}

fn witnessed_problem(problem: &Problem, query: &Query) -> Problem {
    // The search has kept every marking in range, however long the way to it.
    let bound = if problem.is_unbounded { usize::MAX } else { problem.bound };
    if !query.on_the_way {
        return Problem { bound, ..problem.clone() };
    }
    let plain = Problem::plain(problem.net.clone(), MarkingSet::unspelt(Formula::TRUE), bound);
    Problem { sources: problem.sources.clone(), always: problem.always.clone(), costs: problem.costs.clone(), ..plain }
}

fn replayed(replayer: &mut Replayer, witness: Witness) -> Result<Solution> {
    match replayer.replay(witness) {
        Ok(way) => Ok(Solution { minimal: false, ..way }),
        Err(flaw) => Err(Error::Failure(format!("the way to a marking does not replay: {flaw}"))),
    }
}

enum Stop {
    Limit(StopReason),
    Failed(Error),
}

impl From<StopReason> for Stop {
    fn from(reason: StopReason) -> Self {
        Self::Limit(reason)
    }
}

/// The markings so far, each as its hash and a state that has it.
#[derive(Default)]
struct Seen {
    table: HashTable<(u64, u32)>,
    hasher: DefaultHashBuilder,
}

impl Seen {
    /// Says whether the state's marking is new.
    fn insert(&mut self, state: u32, space: &Space, places: usize, budget: &Budget) -> Result<bool, StopReason> {
        let mut hasher = self.hasher.build_hasher();
        space.marking_hash(state, places, &mut hasher);
        let hash = hasher.finish();
        if self.table.find(hash, |&(_, other)| space.have_same_marking(state, other, places)).is_some() {
            return Ok(false);
        } else if self.table.len() == self.table.capacity() {
            budget.check(2 * self.table.allocation_size())?;
        }
        self.table.insert_unique(hash, (hash, state), |entry| entry.0);
        Ok(true)
    }
}

struct Finder<'a, 'b> {
    problem: &'a Problem,
    query: &'a Query,
    budget: &'a Budget,
    limit: Option<usize>,
    replayer: Replayer,
    /// Only where a marking can come up more than once.
    seen: Option<Seen>,
    entries: Vec<(u32, u32)>,
    tally: Tally,
    next_progress: usize,
    listen: &'a mut Listener<'b>,
}

impl Finder<'_, '_> {
    fn explore(&mut self, explorer: &mut Explorer) -> Result<Exhausted, Stop> {
        self.budget.check(0)?;
        loop {
            match explorer.step()? {
                Step::State { state, way, is_goal } => {
                    self.tally.states += 1;
                    self.show_progress()?;
                    if is_goal && !self.query.on_the_way {
                        self.list((state, way), &explorer.space, explorer.tree())?;
                    }
                }
                Step::Unbounded(pump) => {
                    let told = (self.listen)(Event::Unbounded(self.tally.pump.insert(pump)));
                    told.continue_value().ok_or(StopReason::Interrupted)?;
                    if self.limit.is_none() && self.budget.time_left().is_none() {
                        return Err(StopReason::Unbounded.into());
                    }
                }
                Step::Done(exhausted) => return Ok(exhausted),
            }
        }
    }

    /// What needs the whole graph. The markings on the way get a `tree` of their own, since their ways keep to safe states.
    fn analyse(&mut self, explorer: &mut Explorer, tree: &mut Option<Tree>) -> Result<(), Stop> {
        if self.query.on_the_way {
            drop(explorer.take_tree());
        } else if self.query.fired.is_empty() {
            return Ok(());
        }
        let only_safe = self.query.on_the_way && !self.problem.uncontrollable.is_empty();
        let mut ways = Ways::new(&explorer.plant, self.problem, only_safe, self.budget)?;
        if self.query.on_the_way {
            let tree = tree.insert(std::mem::take(&mut ways.from_sources.tree));
            for way in 0..ways.from_sources.len() as u32 {
                self.show_progress()?;
                if let Some(label) = ways.from_sources.get(way)
                    && ways.can_finish(label)?
                {
                    self.list((label.state, way), &explorer.space, tree)?;
                }
            }
        }
        if self.tally.markings > 0 {
            let fired = self.query.fired.iter().map(|&t| Ok((t, ways.firing_of(t)?)));
            self.tally.fired = fired.collect::<Result<_, StopReason>>()?;
        }
        Ok(())
    }

    fn show_progress(&mut self) -> Result<(), StopReason> {
        if ticks::now() < self.next_progress {
            return Ok(());
        }
        self.next_progress = ticks::now() + PROGRESS_EVERY;
        (self.listen)(Event::Progress(&self.tally)).continue_value().ok_or(StopReason::Interrupted)
    }

    fn list(&mut self, (state, way): (u32, u32), space: &Space, tree: &Tree) -> Result<(), Stop> {
        let places = self.problem.net.place_count();
        if let Some(seen) = &mut self.seen
            && !seen.insert(state, space, places, self.budget)?
        {
            return Ok(());
        } else if self.limit == Some(self.tally.markings) {
            return Err(StopReason::Limit.into());
        }
        self.tally.markings += 1;
        match self.query.listing {
            Listing::Counted => {}
            Listing::Kept => self.entries.push((state, way)),
            Listing::Streamed => {
                let way = replayed(&mut self.replayer, tree.witness(way)).map_err(Stop::Failed)?;
                ticks::spend(1000 + 50 * way.length() + 20 * places);
                (self.listen)(Event::Marking(way)).continue_value().ok_or(StopReason::Interrupted)?;
            }
        }
        Ok(())
    }
}
