//! Z3's Spacer on Horn clauses: a formula that holds at the sources, survives every legal firing, and misses the target.
//!
//! It suits unbounded nets that test for zero, whose states never run out and whose state equation is too loose. Only the net,
//! the sources, `always` and the target count, so what it rules out stays so under any waypoints, counts and costs.
//! Spacer only suggests: its formula is read back, and then put to three plain queries.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use z3::ast::{Ast, Bool, Int, forall_const};
use z3::{FuncDecl, SatResult, Solver, Sort};

use super::context::{interruptible, settings, within};
use super::reading;
use super::session::{Session, with_own_sink};
use super::terms::{holds_on_integers, int};
use crate::control::tuning::microseconds;
use crate::control::{Budget, Exhausted, Halt, Horizon, Proof};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::Task;
use crate::model::{Formula, Predicate, Problem};

/// The ticks that Z3 takes for a term.
const TERM_WORK: usize = 2000;

/// Shows that there is no plan of any length. A call cannot pause, so it starts afresh with twice the time.
pub fn run(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    let problem = &*task.problem;
    let tuning = task.tuning();
    let tests_for_zero = problem.net.arcs.iter().any(|transition| !transition.inhibit.is_empty());
    let handicap = if tests_for_zero || !problem.always.is_empty() { 1 } else { tuning.spacer_handicap };
    let mut time = microseconds(tuning.first_spacer_turn);
    let mut rest = tuning.spacer_delay * handicap;
    while is_wanted_after(rest, sink)? {
        match interruptible(&sink.control, || attempt(problem, time, sink)) {
            Ok(Attempt::Invariant(_)) => return Ok(Horizon::of(problem).conclude(Proof::Invariant)?),
            Ok(Attempt::OutOfTime) => {}
            Ok(Attempt::InVain) | Err(_) => break,
        }
        rest = time.as_micros() as usize * handicap;
        time = time.saturating_mul(2);
    }
    sink.checkpoint().and(Err(Halt::Superfluous))
}

/// Rests for so many microseconds. It gives up with the last of the other methods, since it may never end by itself.
fn is_wanted_after(mut rest: usize, sink: &Sink) -> Result<bool, Halt> {
    const LONGEST_NAP: usize = 50_000;
    while sink.control.best_cost().is_none() && sink.control.running.load(Relaxed) > 1 {
        if rest == 0 {
            return sink.checkpoint().map(|()| true);
        }
        sink.pause(rest.min(LONGEST_NAP))?;
        rest = rest.saturating_sub(LONGEST_NAP);
    }
    Ok(false)
}

/// `None` if none is found within the budget.
pub fn inductive_invariant(problem: &Problem, budget: &Budget) -> Option<Formula> {
    match with_own_sink(budget, |sink| attempt(problem, Duration::MAX, sink)) {
        Ok(Attempt::Invariant(formula)) => Some(formula),
        _ => None,
    }
}

enum Attempt {
    Invariant(Formula),
    OutOfTime,
    /// More time would not help.
    InVain,
}

fn attempt(problem: &Problem, time: Duration, sink: &Sink) -> Result<Attempt, Halt> {
    let net = problem.net();
    if net.place_count() * (net.transition_count() + problem.sources.len())
        > sink.control.budget.tuning().most_horn_size
    {
        return Ok(Attempt::InVain);
    }
    let tokens = Vec::from_iter((0..net.place_count()).map(|_| Int::fresh_const("tokens")));
    let integer = Sort::int();
    let reached = FuncDecl::new("reached", &vec![&integer; tokens.len()], &Sort::bool());
    let solver = clauses(problem, &tokens, &reached, &sink.control.budget)?;
    match within(time, || solver.check())? {
        Some(SatResult::Sat) => {}
        Some(_) => return Ok(Attempt::InVain),
        None => return Ok(Attempt::OutOfTime),
    }
    let applied = reached.apply(&as_arguments(&tokens));
    let suggested = solver.get_model().and_then(|model| model.eval(&applied, false));
    match suggested.and_then(|term| reading::formula(&term, &tokens, &sink.control.budget)) {
        Some(formula) if is_inductive(&formula, problem, &tokens, sink)? => Ok(Attempt::Invariant(formula)),
        _ => Ok(Attempt::InVain),
    }
}

fn as_arguments(tokens: &[Int]) -> Vec<&dyn Ast> {
    tokens.iter().map(|term| term as &dyn Ast).collect()
}

fn clauses(problem: &Problem, tokens: &[Int], reached: &FuncDecl, budget: &Budget) -> Result<Solver, Halt> {
    let is_reached = |marking: &[Int]| {
        reached.apply(&as_arguments(marking)).as_bool().ok_or_else(|| Halt::failure("Z3 gave a term of another sort"))
    };
    let solver = Solver::new_for_logic("HORN").ok_or(Halt::Superfluous)?;
    solver.set_params(&settings());
    for (_, source) in problem.legal_sources() {
        budget.spend(TERM_WORK * tokens.len())?;
        solver.assert(is_reached(&Vec::from_iter(source.iter().map(|&tokens| int(tokens))))?);
    }
    let always = Predicate::conjunction(&problem.always);
    let known = is_reached(tokens)? & is_legal(&always, tokens);
    let add_rule = |condition: &Formula, conclusion: Bool| {
        let rule = (&known & holds_on_integers(condition, tokens)).implies(conclusion);
        solver.assert(forall_const(&as_arguments(tokens), &[], &rule));
    };
    for transition in problem.net.arcs.iter().filter(|transition| !transition.effect.is_empty()) {
        budget.spend(TERM_WORK * (tokens.len() + always.size()))?;
        let mut after = tokens.to_vec();
        for &(place, change) in &transition.effect {
            after[place] = &tokens[place] + int(change);
        }
        add_rule(&transition.firing(&always), is_reached(&after)?);
    }
    add_rule(&problem.target.formula(), Bool::from_bool(false));
    Ok(solver)
}

fn is_legal(always: &Formula, tokens: &[Int]) -> Bool {
    let are_natural = Vec::from_iter(tokens.iter().map(|tokens| tokens.ge(int(0))));
    Bool::and(&are_natural) & holds_on_integers(always, tokens)
}

fn is_inductive(invariant: &Formula, problem: &Problem, tokens: &[Int], sink: &Sink) -> Result<bool, Halt> {
    if !problem.legal_sources().all(|(_, source)| invariant.holds(source)) {
        return Ok(false);
    }
    let always = Predicate::conjunction(&problem.always);
    let mut session = Session::new(sink);
    session.assert(is_legal(&always, tokens) & holds_on_integers(invariant, tokens));
    let ways_out =
        problem.net.arcs.iter().map(|it| Formula::all([it.firing(&always), it.keeping(invariant).negated()]));
    for flaw in ways_out.chain([problem.target.formula()]) {
        let guard = session.guard(&holds_on_integers(&flaw, tokens));
        if session.check(&[guard])?.is_some() {
            return Ok(false);
        }
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Net;
    use crate::formats::questions::predicate;
    use crate::model::NodeKind;

    #[test]
    fn only_an_inductive_invariant_passes_the_smt_queries() {
        let net = r#"{"places": {"idle": 0, "in": 0}, "transitions": {"spawn": {"post": {"idle": 1}},
            "enter": {"pre": {"idle": 1}, "inhibit": {"in": 1}, "post": {"in": 1}}}}"#;
        let problem = Problem::from_json(Net::from_json(net).unwrap(), r#"{"target": "in >= 2"}"#).unwrap();
        for (text, is_right) in [("in <= 1", true), ("in = 1", false), ("in = 0", false), ("in <= 2", false)] {
            let formula = predicate::parse(text, problem.net(), NodeKind::Place).unwrap().formula;
            let verdict = with_own_sink(&Budget::default(), |sink| {
                is_inductive(&formula, &problem, &[Int::fresh_const("a"), Int::fresh_const("b")], sink)
            });
            assert_eq!(verdict.unwrap(), is_right, "{text}");
        }
    }
}
