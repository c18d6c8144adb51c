//! Listing the wanted markings, from the explicit search or from a diagram.

use std::sync::Arc;

use super::kept::replayed;
use super::query::{Event, Listener, Listing, Query, Tally, Wanted};
use super::seen::Seen;
use super::symbolic::Found;
use super::ways::Ways;
use crate::control::{Budget, StopReason, ticks};
use crate::error::Error;
use crate::model::{Problem, Replayer};
use crate::saturation::census::Census;
use crate::saturation::rival::Rival;
use crate::states::breadth_first::{Explorer, Step};
use crate::states::labels::Tree;
use crate::states::space::Space;

/// In ticks.
const PROGRESS_EVERY: usize = 5_000_000;

pub enum Stop {
    Limit(StopReason),
    Failed(Error),
}

impl From<StopReason> for Stop {
    fn from(reason: StopReason) -> Self {
        Self::Limit(reason)
    }
}

pub struct Finder<'a, 'b> {
    problem: &'a Problem,
    query: &'a Query,
    budget: &'a Budget,
    limit: Option<usize>,
    /// What a witness must solve.
    pub witnessed: Arc<Problem>,
    replayer: Replayer,
    /// Only where a marking can come up more than once.
    seen: Option<Seen>,
    /// `(state, way)` for each marking that is kept, or that has been told without a witness.
    pub entries: Vec<(u32, u32)>,
    /// The ways, if they are not the explorer's.
    pub tree: Option<Tree>,
    pub tally: Tally,
    next_progress: usize,
    listen: &'a mut Listener<'b>,
}

impl<'a, 'b> Finder<'a, 'b> {
    pub fn new(
        problem: &'a Problem,
        query: &'a Query,
        limit: Option<usize>,
        budget: &'a Budget,
        listen: &'a mut Listener<'b>,
    ) -> Self {
        // The search has kept every marking in range, however long the way to it.
        let bound = if problem.is_unbounded { usize::MAX } else { problem.bound };
        let witnessed = Arc::new(match query.wanted {
            Wanted::Ends => Problem { bound, ..problem.clone() },
            _ => Problem { bound, costs: problem.costs.clone(), ..problem.any_way() },
        });
        let is_plain = problem.waypoints.is_empty() && problem.script().is_blank() && problem.counts.is_empty();
        let may_repeat = !is_plain || problem.max_cost.is_some() || query.wanted == Wanted::CannotFinish;
        Self {
            problem,
            query,
            budget,
            limit,
            replayer: Replayer::new(Arc::clone(&witnessed)),
            witnessed,
            seen: if may_repeat { Some(Seen::default()) } else { None },
            entries: Vec::new(),
            tree: None,
            tally: Tally::default(),
            next_progress: 0,
            listen,
        }
    }

    /// It stops as if interrupted once the rival has the answer.
    pub fn search(&mut self, explorer: &mut Explorer, rival: &mut Option<Rival<Found>>) -> Result<(), Stop> {
        self.budget.check(0)?;
        let mut visited = Vec::new();
        loop {
            if rival.as_mut().is_some_and(Rival::has_answer) {
                return Err(StopReason::Interrupted.into());
            }
            match explorer.step()? {
                Step::State { state, way, is_goal } => {
                    self.tally.states += 1;
                    self.show_progress()?;
                    match self.query.wanted {
                        Wanted::Ends if is_goal => self.list((state, way), &explorer.space, explorer.tree())?,
                        Wanted::CannotFinish => visited.push((state, way)),
                        _ => {}
                    }
                }
                Step::Unbounded(pump) => {
                    *rival = None;
                    let told = (self.listen)(Event::Unbounded(self.tally.pump.insert(pump)));
                    told.continue_value().ok_or(StopReason::Interrupted)?;
                    if self.limit.is_none() && self.budget.time_left().is_none() {
                        return Err(StopReason::Unbounded.into());
                    }
                }
                Step::Done => return self.look_back(explorer, &visited),
            }
        }
    }

    /// What needs the whole graph. The markings on the way get a tree of their own, since their ways keep to safe states.
    fn look_back(&mut self, explorer: &mut Explorer, visited: &[(u32, u32)]) -> Result<(), Stop> {
        let wanted = self.query.wanted;
        match wanted {
            Wanted::Ends if self.query.fired.is_empty() => return Ok(()),
            Wanted::OnTheWay => drop(explorer.take_tree()),
            _ => {}
        }
        let only_safe = wanted != Wanted::Ends && !self.problem.uncontrollable.is_empty();
        let mut ways = Ways::new(&explorer.plant, self.problem, only_safe, self.budget)?;
        let mut has_solution = self.tally.markings > 0;
        if wanted != Wanted::Ends {
            let tree = std::mem::take(&mut ways.from_sources.tree);
            let ending = self.go_along(&ways, &explorer.space, &tree);
            if wanted == Wanted::OnTheWay {
                self.tree = Some(tree);
            }
            has_solution = ending?;
        }
        for &entry in visited {
            self.budget.spend(20)?;
            self.show_progress()?;
            self.list(entry, &explorer.space, explorer.tree())?;
        }
        if has_solution {
            let fired = self.query.fired.iter().map(|&t| Ok((t, ways.firing_of(t)?)));
            self.tally.fired = fired.collect::<Result<_, StopReason>>()?;
        }
        Ok(())
    }

    /// Lists the markings on the way; or, if the others are wanted, takes them as seen. Says whether there is one.
    fn go_along(&mut self, ways: &Ways, space: &Space, tree: &Tree) -> Result<bool, Stop> {
        let mut has_solution = false;
        for way in 0..ways.from_sources.len() as u32 {
            self.show_progress()?;
            if let Some(label) = ways.from_sources.get(way)
                && ways.can_finish(label)?
            {
                has_solution = true;
                if self.query.wanted == Wanted::OnTheWay {
                    self.list((label.state, way), space, tree)?;
                } else {
                    self.is_new(label.state, space)?;
                }
            }
        }
        Ok(has_solution)
    }

    /// Takes a diagram's members without witnesses. Those that the explorer has told already are not told again.
    pub fn take_members(&mut self, members: &Census, explorer: Option<Explorer>) -> Result<(), Stop> {
        let places = self.problem.net.place_count();
        let count = usize::try_from(&members.count).unwrap_or(usize::MAX);
        if self.query.listing != Listing::Streamed {
            self.tally.markings = count.min(self.limit.unwrap_or(usize::MAX));
            return if self.tally.markings < count { Err(StopReason::Limit.into()) } else { Ok(()) };
        }
        let mut told = Vec::new();
        if let Some(explorer) = explorer {
            for &(state, _) in &self.entries {
                self.budget.spend(10 * places)?;
                told.extend(members.rank(&explorer.space.marking_of(state, places)));
            }
        }
        told.sort_unstable();
        for rank in 0..count as u128 {
            self.budget.spend(100 + 20 * places)?;
            self.show_progress()?;
            if told.binary_search(&rank).is_err()
                && let Some(marking) = members.member(rank)
            {
                self.count_one()?;
                self.tell(Event::Tokens(&marking))?;
            }
        }
        Ok(())
    }

    /// Lists a diagram's members, nearest first. An earlier search has listed the first of them, in the same order.
    pub fn search_for_members(&mut self, members: &Census, explorer: &mut Explorer) -> Result<(), Stop> {
        self.seen = None;
        self.tree = None;
        self.tally.states = 0;
        let count = usize::try_from(&members.count).unwrap_or(usize::MAX);
        let mut listed_before = self.tally.markings;
        if self.query.listing == Listing::Kept {
            self.entries.clear();
            self.tally.markings = 0;
            listed_before = 0;
        }
        while self.tally.markings < count {
            if self.limit == Some(self.tally.markings) {
                return Err(StopReason::Limit.into());
            }
            let Step::State { state, way, .. } = explorer.step()? else {
                return Err(Stop::Failed(Error::Failure(
                    "the diagram and the search disagree on what is reachable".into(),
                )));
            };
            self.tally.states += 1;
            self.show_progress()?;
            self.budget.spend(3 * self.problem.net.place_count())?;
            if members.rank(explorer.space.marking()).is_none() {
                continue;
            } else if listed_before > 0 {
                listed_before -= 1;
            } else {
                self.list((state, way), &explorer.space, explorer.tree())?;
            }
        }
        Ok(())
    }

    fn show_progress(&mut self) -> Result<(), StopReason> {
        if ticks::now() < self.next_progress { Ok(()) } else { self.show_progress_now() }
    }

    pub fn show_progress_now(&mut self) -> Result<(), StopReason> {
        self.next_progress = ticks::now() + PROGRESS_EVERY;
        (self.listen)(Event::Progress(&self.tally)).continue_value().ok_or(StopReason::Interrupted)
    }

    fn tell(&mut self, event: Event) -> Result<(), StopReason> {
        (self.listen)(event).continue_value().ok_or(StopReason::Interrupted)
    }

    fn is_new(&mut self, state: u32, space: &Space) -> Result<bool, StopReason> {
        let places = self.problem.net.place_count();
        self.seen.as_mut().map_or(Ok(true), |seen| seen.insert(state, space, places, self.budget))
    }

    fn count_one(&mut self) -> Result<(), StopReason> {
        if self.limit == Some(self.tally.markings) {
            return Err(StopReason::Limit);
        }
        self.tally.markings += 1;
        Ok(())
    }

    fn list(&mut self, (state, way): (u32, u32), space: &Space, tree: &Tree) -> Result<(), Stop> {
        if !self.is_new(state, space)? {
            return Ok(());
        }
        self.count_one()?;
        let places = self.problem.net.place_count();
        match self.query.listing {
            Listing::Counted => {}
            Listing::Kept => self.entries.push((state, way)),
            Listing::Streamed if self.query.has_witnesses => {
                let way = replayed(&mut self.replayer, tree.witness(way)).map_err(Stop::Failed)?;
                ticks::spend(1000 + 50 * way.length() + 20 * places);
                self.tell(Event::Marking(way))?;
            }
            Listing::Streamed => {
                self.entries.push((state, way));
                ticks::spend(100 + 10 * places);
                self.tell(Event::Tokens(&space.marking_of(state, places)))?;
            }
        }
        Ok(())
    }
}
