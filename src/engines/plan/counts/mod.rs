//! A plan from the state equation: the cheapest vector that HiGHS finds, in any order that is legal.
//!
//! HiGHS only suggests. A plan counts once it is replayed, and a bound once [`program`] has worked it out in integers.

mod program;
mod solving;

use super::findings::Findings;
use crate::control::{Exhausted, Halt, Proof};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::Task;
use crate::model::{Counts, Formula, Start};
use crate::states::ordering::Orderer;
use program::PlanProgram;
use solving::{Relaxed, Solver};

/// One source with one alternative of the target.
struct Case<'a> {
    start: &'a Start,
    program: PlanProgram,
    /// What a whole plan costs at least.
    bound: i64,
    values: Option<Vec<f64>>,
}

/// `None` if this leaves the question open.
pub fn run(task: &Task, sink: &Sink) -> Result<Option<Exhausted>, Halt> {
    let problem = &*task.problem;
    let tuning = task.tuning();
    let starts = problem.starts();
    let target = problem.target.formula();
    if !tuning.plans_by_lp || starts.len() > tuning.most_programs {
        return Ok(None);
    }
    let is_few = starts.len() * target.disjuncts().len() <= tuning.most_programs;
    let ends = if is_few { target.disjuncts() } else { &[Formula::TRUE] };
    let solver = Solver::new(sink);
    let spent = problem.cost(&Counts::of_sequence(&problem.after));
    let mut cases = Vec::new();
    for (start, end) in starts.iter().flat_map(|start| ends.iter().map(move |end| (start, end))) {
        sink.checkpoint()?;
        let Some(program) = PlanProgram::new(task, start, end) else { return Ok(None) };
        let (bound, values) = match solver.relaxed(&program) {
            Relaxed::Optimal { values, duals } => (program.bound(&duals).unwrap_or(0), Some(values)),
            Relaxed::Infeasible { ray } if program.is_refuted_by(&ray) => continue,
            Relaxed::Infeasible { .. } | Relaxed::Unknown => (0, None),
        };
        cases.push(Case { start, program, bound: bound.saturating_add(spent), values });
    }
    cases.sort_by_key(|case| case.bound);
    let mut findings = Findings::new(task, sink);
    let least = cases.first().map_or(i64::MAX, |case| case.bound);
    if !task.problem.is_unbounded
        && least > problem.costs.iter().copied().fold(0, i64::max).saturating_mul(problem.bound as i64)
    {
        return Ok(Some(Exhausted::within_limits(problem)?));
    } else if !cases.is_empty() {
        findings.raise_lower_bound(least)?;
    }
    let orderer = Orderer::new(task.problem.clone());
    for case in &cases {
        if case.bound <= findings.upper_bound() {
            try_case(case, &solver, &orderer, &mut findings)?;
        }
    }
    let mut horizon = Findings::horizon_of_counts(problem);
    findings.update(&mut horizon);
    if !cases.is_empty() && horizon.admits_cost(least) {
        return Ok(None);
    }
    // Past a limit of ours, Z3 may still show that there is no plan at all.
    Ok(horizon.conclude(Proof::StateEquation).ok())
}

fn try_case(case: &Case, solver: &Solver, orderer: &Orderer, findings: &mut Findings) -> Result<(), Halt> {
    let (Case { start, program, .. }, Some(values)) = (case, &case.values) else { return Ok(()) };
    let Some(legs) = program.legs(values).or_else(|| program.legs(&solver.in_integers(program)?)) else {
        return Ok(());
    };
    if let Some(witness) = orderer.greedily(start, &legs)
        && findings.offer(witness)?
    {
        return Ok(());
    }
    let problem = &findings.task.problem;
    let mut whole = Counts::of_sequence(&problem.after).dense(problem.net.transition_count());
    for (t, count) in legs.iter().flat_map(Counts::iter) {
        whole[t] += i64::from(count);
    }
    findings.search_briefly(&Counts::of_dense(whole.into_iter().map(|count| count as u32))).map(drop)
}
