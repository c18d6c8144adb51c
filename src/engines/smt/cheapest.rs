//! A plan from Z3: it proposes count vectors, cheapest first, and each is ordered or cut away.

use z3::ast::{Bool, Int};

use super::context::interruptible;
use super::relaxation::{Proposal, Relaxation};
use super::terms::int;
use crate::control::{Exhausted, Halt, Horizon, Proof};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::Task;
use crate::engines::interface::work::count;
use crate::engines::plan::findings::Findings;
use crate::model::{Counts, Start};
use crate::states::fireability::Fireability;
use crate::states::ordering::Orderer;

pub fn run(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    interruptible(&sink.control, || {
        let problem = &*task.problem;
        let tuning = task.tuning();
        let relaxation = Relaxation::new(task, sink)?;
        let mut planner = Planner {
            findings: Findings::new(task, sink),
            cost: relaxation.cost(),
            relaxation,
            fireability: Fireability::new(problem, tuning.stubborn_sets, tuning),
            orderer: Orderer::new(task.problem.clone()),
            starts: if problem.after.is_empty() { problem.starts() } else { Vec::new() },
            lower_bound: 0,
            best_cost: None,
            horizon: Findings::horizon_of_counts(problem),
        };
        while let Some(cheapest) = planner.cheapest_left()? {
            planner.exhaust_cost(cheapest)?;
        }
        planner.findings.update(&mut planner.horizon);
        Ok(planner.horizon.conclude(Proof::StateEquation)?)
    })
}

struct Planner<'a> {
    findings: Findings<'a>,
    relaxation: Relaxation<'a>,
    cost: Int,
    fireability: Fireability<'a>,
    orderer: Orderer,
    /// Where a whole vector can be ordered from.
    starts: Vec<Start>,
    /// What Z3 has been told: every cheaper vector is dealt with, and none as dear as the best plan is wanted.
    lower_bound: i64,
    best_cost: Option<i64>,
    horizon: Horizon,
}

impl Planner<'_> {
    /// A cheapest vector that the relaxation still allows, by bisection.
    fn cheapest_left(&mut self) -> Result<Option<Counts>, Halt> {
        let problem = &self.findings.task.problem;
        let mut cheapest: Option<Counts> = None;
        loop {
            self.catch_up()?;
            if self.best_cost.is_some_and(|best| best <= self.lower_bound) {
                return Ok(None);
            }
            let is_wanted = |cost: &i64| (self.lower_bound..self.best_cost.unwrap_or(i64::MAX)).contains(cost);
            let Some(cost) = cheapest.as_ref().map(|counts| problem.cost(counts)).filter(is_wanted) else {
                let Some(any) = self.propose(&[])? else { return Ok(None) };
                cheapest = Some(any);
                continue;
            };
            if cost == self.lower_bound {
                return Ok(cheapest);
            }
            let middle = self.lower_bound + (cost - 1 - self.lower_bound) / 2;
            let guard = self.relaxation.session.guard(&self.cost.le(int(middle)));
            let cheaper = self.propose(std::slice::from_ref(&guard))?;
            self.relaxation.session.retire(&guard);
            match cheaper {
                Some(cheaper) => cheapest = Some(cheaper),
                None => self.raise_lower_bound(middle + 1)?,
            }
        }
    }

    /// Decides the vectors that cost as much as `first`, until one is a plan. The blocking clauses hang on a guard.
    fn exhaust_cost(&mut self, first: Counts) -> Result<(), Halt> {
        let sink = self.findings.sink;
        let level = self.lower_bound;
        let has_free_firings = self.findings.task.problem.costs.contains(&0);
        let window = [self.relaxation.session.guard(&self.cost.le(int(level)))];
        let mut next = Some(first);
        let mut least_length = 0;
        while let Some(mut counts) =
            if self.findings.lower_bound() <= level && level <= self.findings.upper_bound() { next } else { None }
        {
            // There may be no end to the vectors of one cost, so the short ones come first.
            if has_free_firings {
                let shortest =
                    self.relaxation.shorten(Proposal::Within(counts), least_length, &window, |_, _| Ok(()))?;
                counts = shortest.within_bound()?;
                least_length = counts.length();
            }
            match self.fireability.witness(&counts, &mut |bytes| sink.checkpoint_using(2 * bytes))? {
                Some(witness) => return self.findings.report(witness),
                None => count(&sink.work.spurious, 1),
            }
            let mut block = self.relaxation.not_above(&counts);
            if has_free_firings {
                block = Bool::or(&[block, self.relaxation.no_longer_than(counts.length()).not()]);
            }
            self.relaxation.session.assert(window[0].implies(block));
            next = self.propose(&window)?;
        }
        self.relaxation.session.retire(&window[0]);
        self.raise_lower_bound(level + 1)
    }

    /// A vector within the greatest bound. It is tried at once, since a dear plan is better than none.
    fn propose(&mut self, assumptions: &[Bool]) -> Result<Option<Counts>, Halt> {
        let mut proposal = self.relaxation.propose(assumptions)?;
        if let Some(Proposal::PastBound) = proposal {
            let is_within = self.relaxation.no_longer_than(self.findings.task.problem.bound);
            proposal = self.relaxation.propose_with(assumptions, &is_within)?;
            if proposal.is_none() {
                self.horizon.cut_by_length(self.lower_bound);
            }
        }
        let Some(counts) = proposal.map(Proposal::within_bound).transpose()? else { return Ok(None) };
        for start in &self.starts {
            if let Some(witness) = self.orderer.greedily(start, std::slice::from_ref(&counts)) {
                self.findings.offer(witness)?;
            }
        }
        Ok(Some(counts))
    }

    fn catch_up(&mut self) -> Result<(), Halt> {
        if let Some(best) = self.findings.best_cost().filter(|&best| Some(best) != self.best_cost) {
            self.best_cost = Some(best);
            self.relaxation.session.assert(self.cost.lt(int(best)));
        }
        self.raise_lower_bound(self.findings.lower_bound())
    }

    fn raise_lower_bound(&mut self, lower_bound: i64) -> Result<(), Halt> {
        if lower_bound <= self.lower_bound {
            return Ok(());
        }
        self.lower_bound = lower_bound;
        self.relaxation.session.assert(self.cost.ge(int(lower_bound)));
        self.findings.raise_lower_bound(self.horizon.with_what_was_cut(lower_bound))
    }
}
