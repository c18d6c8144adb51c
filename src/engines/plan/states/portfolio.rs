//! Shares one thread and its memory among the searches on a view, and reports what they find.

use super::best_first::{BestFirst, Order};
use super::estimates::{Estimates, Left};
use super::greedy::Greedy;
use super::view::View;
use crate::control::{Exhausted, Halt, Proof, Turns, ticks};
use crate::engines::interface::work::count;
use crate::engines::plan::findings::Findings;
use crate::states::search::Pause;

/// A guided run takes the estimate at the source to be this much of the best plan's cost.
const TRUSTS: [f64; 4] = [1.5, 1.0, 0.85, 3.0];
/// Without a plan to compare with, the estimate alone decides.
const BLIND_TRUST: f64 = 1e6;

/// The last two are set up on their first turn.
enum Member<'a> {
    Exact(BestFirst<'a>),
    Greedy(Option<Greedy<'a>>),
    /// With the ticks that this run has left.
    Guided(Option<(BestFirst<'a>, usize)>),
}

impl Member<'_> {
    fn bytes(&self) -> usize {
        match self {
            Self::Exact(search) | Self::Guided(Some((search, _))) => search.bytes(),
            Self::Greedy(Some(search)) => search.bytes(),
            Self::Greedy(None) | Self::Guided(None) => 0,
        }
    }

    fn handicap(&self, wants_first_plan: bool) -> f64 {
        match self {
            Self::Exact(_) if !wants_first_plan => 0.5,
            Self::Greedy(_) if wants_first_plan => 0.25,
            _ => 1.0,
        }
    }
}

/// How a turn has ended.
enum Turn {
    GoesOn,
    DropsOut,
    Proves(Exhausted),
}

struct Portfolio<'r, 'a, 'f> {
    view: &'a View,
    findings: &'r mut Findings<'f>,
    estimates: Estimates<'a>,
    guided_runs: usize,
}

pub fn search(view: &View, findings: &mut Findings) -> Result<Exhausted, Halt> {
    let tuning = view.task.tuning();
    let sink = findings.sink;
    let exact = BestFirst::new(view, Order::Exact);
    let mut portfolio =
        Portfolio { view, findings, estimates: Estimates::new(&view.task, exact.live()), guided_runs: 0 };
    let mut turns = Turns::default();
    turns.enter(Member::Exact(exact), 0);
    if tuning.greedy_search {
        turns.enter(Member::Greedy(None), 0);
    }
    if tuning.guided_search {
        turns.enter(Member::Guided(None), tuning.first_guided_run);
    }
    let started = ticks::now();
    loop {
        sink.checkpoint()?;
        // Without a bound, the net between stops may be endless where the real one is not.
        let may_be_endless = view.is_between_stops() && view.task.problem.is_unbounded;
        if may_be_endless && portfolio.findings.best_cost().is_none() && ticks::since(started) > tuning.relaxed_patience
        {
            return Err(Halt::Superfluous);
        }
        sink.pause(tuning.search_pause)?;
        if portfolio.findings.best_cost().is_some() {
            turns.entrants.retain(|entrant| !matches!(entrant.member, Member::Greedy(_)));
        }
        if portfolio.estimates.bytes() + turns.members().map(Member::bytes).sum::<usize>() > sink.most_bytes()
            && let Some(largest) = (0..turns.entrants.len()).max_by_key(|&index| turns.entrants[index].member.bytes())
        {
            turns.remove(largest);
        }
        let handicap =
            |index: usize| Some(turns.entrants[index].member.handicap(view.task.options.selection.first_plan));
        let next = turns.next(handicap).ok_or(Halt::OutOfMemory)?;
        let until = ticks::now() + tuning.plan_slice;
        let turn = turns.take_turn(next, |member| match member {
            Member::Exact(search) => portfolio.run_exact(search, until),
            Member::Greedy(search) => portfolio.run_greedy(search.get_or_insert_with(|| Greedy::new(view)), until),
            Member::Guided(run) => portfolio.run_guided(run, until),
        });
        match turn? {
            Turn::GoesOn => {}
            Turn::DropsOut => drop(turns.remove(next)),
            Turn::Proves(exhausted) => return Ok(exhausted),
        }
    }
}

impl<'a> Portfolio<'_, 'a, '_> {
    fn run_exact(&mut self, search: &mut BestFirst<'a>, until: usize) -> Result<Turn, Halt> {
        let view = self.view;
        let states_before = search.states();
        let pause = search.run(&mut self.estimates, view.best_cost(self.findings), until)?;
        count(&self.findings.sink.work.states, search.states().saturating_sub(states_before));
        let horizon = search.horizon();
        match pause {
            Pause::OutOfTicks => {
                view.raise_lower_bound(horizon.with_what_was_cut(search.least_open().unwrap_or(0)), self.findings)?;
                Ok(Turn::GoesOn)
            }
            Pause::Reported(witness) => {
                let cost = witness.sequence.iter().map(|&t| view.task.problem.costs[t as usize]).sum();
                if view.offer(witness, self.findings)? {
                    return self.run_exact(search, until);
                }
                view.raise_lower_bound(horizon.with_what_was_cut(cost), self.findings)?;
                Err(Halt::Superfluous)
            }
            Pause::Exhausted => {
                let conclusion = horizon.conclude(Proof::StateSpace);
                if conclusion.is_err() {
                    view.raise_lower_bound(horizon.with_what_was_cut(horizon.most_cost() + 1), self.findings)?;
                }
                Ok(Turn::Proves(conclusion?))
            }
        }
    }

    fn run_greedy(&mut self, search: &mut Greedy, until: usize) -> Result<Turn, Halt> {
        Ok(match search.run(until)? {
            Pause::OutOfTicks => Turn::GoesOn,
            Pause::Reported(witness) => {
                self.view.offer(witness, self.findings)?;
                Turn::DropsOut
            }
            // It keeps only the first way to each state, so a cut may have lost a shorter or a cheaper one.
            Pause::Exhausted => match search.horizon().conclude(Proof::StateSpace) {
                Ok(uncut) if uncut.for_every_bound().is_some() && !uncut.rests_on_max_cost() => Turn::Proves(uncut),
                _ => Turn::DropsOut,
            },
        })
    }

    fn run_guided(&mut self, run: &mut Option<(BestFirst<'a>, usize)>, until: usize) -> Result<Turn, Halt> {
        let (mut search, allowance) = run.take().unwrap_or_else(|| self.next_guided_run());
        let began = ticks::now();
        match search.run(&mut self.estimates, self.view.best_cost(self.findings), until)? {
            Pause::OutOfTicks if ticks::since(began) < allowance => {
                *run = Some((search, allowance - ticks::since(began)))
            }
            Pause::OutOfTicks => self.guided_runs += 1,
            // A setting that has paid is tried again.
            Pause::Reported(witness) if self.view.offer(witness.clone(), self.findings)? => {}
            Pause::Reported(_) | Pause::Exhausted => return Ok(Turn::DropsOut),
        }
        Ok(Turn::GoesOn)
    }

    /// Runs go by the cost left and by the steps left in turn, with each trust. Then all get twice as long.
    fn next_guided_run(&mut self) -> (BestFirst<'a>, usize) {
        let task = &self.view.task;
        let enough = Left { cost: i64::MAX, steps: u32::MAX };
        let at_source = self.estimates.measure(&task.problem.sources[0], 0, enough).unwrap_or_default();
        let cycle = self.guided_runs / (2 * TRUSTS.len());
        let setting = self.guided_runs % (2 * TRUSTS.len());
        let worth = |estimate: f64| match self.view.best_cost(self.findings) {
            Some(best) => TRUSTS[setting / 2] * (best - 1) as f64 / estimate.max(1.0),
            None => BLIND_TRUST,
        };
        let order = if setting.is_multiple_of(2) && at_source.cost > 0 {
            Order::Guided { per_cost: worth(at_source.cost as f64).max(1.0), per_step: 0.0 }
        } else {
            Order::Guided { per_cost: 0.0, per_step: worth(at_source.steps.into()) }
        };
        (BestFirst::new(self.view, order), task.tuning().first_guided_run << cycle.min(30))
    }
}
