//! Shares one thread and its memory among the searches on a view, and reports what they find.

use super::best_first::{BestFirst, Order, Pause};
use super::estimates::{Estimates, Left};
use super::greedy::Greedy;
use super::view::View;
use crate::control::{Exhausted, Halt, Proof, ticks};
use crate::engines::interface::work::count;
use crate::engines::plan::findings::Findings;

/// A guided run takes the estimate at the source to be this much of the best plan's cost.
const TRUSTS: [f64; 4] = [1.5, 1.0, 0.85, 3.0];
/// Without a plan to compare with, the estimate alone decides.
const BLIND_TRUST: f64 = 1e6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Member {
    Exact,
    Greedy,
    Guided,
}

struct Turns<'a> {
    view: &'a View,
    estimates: Estimates<'a>,
    /// Those that are still in, each with its ticks so far.
    members: Vec<(Member, usize)>,
    exact: Option<BestFirst<'a>>,
    greedy: Option<Greedy<'a>>,
    /// With the ticks that this run has left.
    guided: Option<(BestFirst<'a>, usize)>,
    guided_runs: usize,
}

pub fn search(view: &View, findings: &mut Findings) -> Result<Exhausted, Halt> {
    let (tuning, exact) = (&view.task.options.tuning, BestFirst::new(view, Order::Exact));
    let mut members = vec![(Member::Exact, 0)];
    members.extend(tuning.greedy_search.then_some((Member::Greedy, 0)));
    members.extend(tuning.guided_search.then_some((Member::Guided, tuning.first_guided_run)));
    let estimates = Estimates::new(&view.task, exact.live());
    let mut turns = Turns { view, estimates, members, exact: Some(exact), greedy: None, guided: None, guided_runs: 0 };
    loop {
        findings.sink.checkpoint()?;
        findings.sink.pause(tuning.search_pause)?;
        if findings.best_cost().is_some() {
            turns.dismiss(Member::Greedy);
        }
        turns.make_room(findings.sink.most_bytes());
        let shares = |member| match member {
            Member::Exact if !view.task.options.first_plan => 2,
            Member::Greedy if view.task.options.first_plan => 4,
            _ => 1,
        };
        let Some(&(member, _)) = turns.members.iter().min_by_key(|&&(member, spent)| spent / shares(member)) else {
            return Err(Halt::OutOfMemory);
        };
        let began = ticks::now();
        let until = began + tuning.plan_slice;
        let exhausted = match member {
            Member::Exact => turns.run_exact(findings, until)?,
            Member::Greedy => turns.run_greedy(findings, until)?,
            Member::Guided => turns.run_guided(findings, until).map(|()| None)?,
        };
        if let Some(exhausted) = exhausted {
            return Ok(exhausted);
        }
        turns.members.iter_mut().filter(|it| it.0 == member).for_each(|it| it.1 += 1 + ticks::since(began));
    }
}

impl<'a> Turns<'a> {
    fn run_exact(&mut self, findings: &mut Findings, until: usize) -> Result<Option<Exhausted>, Halt> {
        let (view, Some(search)) = (self.view, &mut self.exact) else { return Ok(None) };
        let states_before = search.states();
        let pause = search.run(&mut self.estimates, view.best_cost(findings), until)?;
        count(&findings.sink.work.states, search.states().saturating_sub(states_before));
        match pause {
            Pause::OutOfTicks => {
                view.raise_floor(search.horizon.with_what_was_cut(search.least_open().unwrap_or(0)), findings)?
            }
            Pause::Goal(witness) => {
                let cost = witness.sequence.iter().map(|&t| view.task.problem.costs[t as usize]).sum();
                if !view.offer(witness, findings)? {
                    view.raise_floor(search.horizon.with_what_was_cut(cost), findings)?;
                    return Err(Halt::Superfluous);
                }
                return self.run_exact(findings, until);
            }
            Pause::Exhausted => {
                let conclusion = search.horizon.conclude(Proof::StateSpace);
                if conclusion.is_err() {
                    view.raise_floor(search.horizon.with_what_was_cut(search.horizon.most_cost() + 1), findings)?;
                }
                return Ok(Some(conclusion?));
            }
        }
        Ok(None)
    }

    fn run_greedy(&mut self, findings: &mut Findings, until: usize) -> Result<Option<Exhausted>, Halt> {
        let search = self.greedy.get_or_insert_with(|| Greedy::new(self.view));
        match search.run(until)? {
            Pause::OutOfTicks => return Ok(None),
            Pause::Goal(witness) => drop(self.view.offer(witness, findings)?),
            Pause::Exhausted => {
                // It keeps only the first way to each state, so a cut may have lost a shorter or a cheaper one.
                if let Ok(exhausted) = search.horizon.conclude(Proof::StateSpace)
                    && exhausted.for_every_bound().is_some()
                    && !exhausted.rests_on_max_cost()
                {
                    return Ok(Some(exhausted));
                }
            }
        }
        self.dismiss(Member::Greedy);
        Ok(None)
    }

    fn run_guided(&mut self, findings: &mut Findings, until: usize) -> Result<(), Halt> {
        let (mut search, allowance) = self.guided.take().unwrap_or_else(|| self.next_guided_run(findings));
        let began = ticks::now();
        match search.run(&mut self.estimates, self.view.best_cost(findings), until)? {
            Pause::OutOfTicks if ticks::since(began) < allowance => {
                self.guided = Some((search, allowance - ticks::since(began)));
            }
            // A setting that has paid is tried again.
            Pause::Goal(witness) if self.view.offer(witness.clone(), findings)? => {}
            Pause::OutOfTicks => self.guided_runs += 1,
            Pause::Goal(_) | Pause::Exhausted => self.dismiss(Member::Guided),
        }
        Ok(())
    }

    fn dismiss(&mut self, member: Member) {
        self.members.retain(|it| it.0 != member);
        match member {
            Member::Exact => self.exact = None,
            Member::Greedy => self.greedy = None,
            Member::Guided => self.guided = None,
        }
    }

    /// Dismisses the largest search, if all together have outgrown the memory.
    fn make_room(&mut self, most_bytes: usize) {
        let sizes = [
            (self.exact.as_ref().map_or(0, BestFirst::bytes), Member::Exact),
            (self.greedy.as_ref().map_or(0, Greedy::bytes), Member::Greedy),
            (self.guided.as_ref().map_or(0, |(search, _)| search.bytes()), Member::Guided),
        ];
        if self.estimates.bytes() + sizes.iter().map(|size| size.0).sum::<usize>() > most_bytes
            && let Some(&(_, largest)) = sizes.iter().max_by_key(|size| size.0)
        {
            self.dismiss(largest);
        }
    }

    /// Runs go by the cost left and by the steps left in turn, with each trust. Then all get twice as long.
    fn next_guided_run(&mut self, findings: &Findings) -> (BestFirst<'a>, usize) {
        let (problem, tuning) = (&self.view.task.problem, &self.view.task.options.tuning);
        let enough = Left { cost: i64::MAX, steps: u32::MAX };
        let at_source = self.estimates.measure(&problem.sources[0], 0, enough).unwrap_or_default();
        let (cycle, setting) = (self.guided_runs / (2 * TRUSTS.len()), self.guided_runs % (2 * TRUSTS.len()));
        let worth = |estimate: f64| match self.view.best_cost(findings) {
            Some(best) => TRUSTS[setting / 2] * (best - 1) as f64 / estimate.max(1.0),
            None => BLIND_TRUST,
        };
        let order = match setting % 2 == 0 && at_source.cost > 0 {
            true => Order::Guided { per_cost: worth(at_source.cost as f64).max(1.0), per_step: 0.0 },
            false => Order::Guided { per_cost: 0.0, per_step: worth(at_source.steps.into()) },
        };
        (BestFirst::new(self.view, order), tuning.first_guided_run << cycle.min(30))
    }
}
