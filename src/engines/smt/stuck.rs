//! Shows with Z3 that every solution of an equation can fire.
//!
//! Fire what is legal of a solution, in any order. If that gets stuck, the solution splits into what is done and what is owed:
//! the first gives a marking that keeps `always`, and nothing of the second, which is not empty, is legal there. Z3 looks for
//! such a split. It may find one whose marking no run reaches, so only its "there is none" says anything.

use hashbrown::HashSet;
use z3::ast::{Bool, Int};

use super::context::interruptible;
use super::session::Session;
use super::terms::{holds_on_integers, int, weighted_sum};
use crate::control::Halt;
use crate::engines::interface::sink::Sink;
use crate::linear::equation::{COST, Equation, LENGTH, Range, Row};
use crate::model::{Counts, Formula, Predicate, Problem};

/// False says nothing.
pub fn never_gets_stuck(problem: &Problem, equation: &Equation, sink: &Sink) -> Result<bool, Halt> {
    sink.solver_checkpoint()?;
    interruptible(&sink.control, || {
        let mut session = Session::new(sink).giving_up_after(sink.tuning.stuck_switches as u32);
        let counts = equation.counts();
        let fired = Counts::of_sequence(&problem.after);
        let totals = solution(equation, &counts, &mut session);
        // By transition; `None` for one that cannot fire any more.
        let done = |t: usize| if counts[t].most > fired.get(t).into() { Some(Int::fresh_const("done")) } else { None };
        let done = Vec::from_iter((0..counts.len()).map(done));
        let mut marking = Vec::new();
        for (changes, &tokens) in problem.net.incidence_rows().iter().zip(&equation.start.marking) {
            let changes = changes.iter().filter_map(|&(t, change)| Some((change, done[t].as_ref()?)));
            marking.push(weighted_sum(changes) + int(tokens));
        }
        for tokens in &marking {
            session.assert(tokens.ge(int(0)));
        }
        let always = Predicate::conjunction(&problem.always);
        session.assert(holds_on_integers(&always, &marking));
        let guards_of = always.conjuncts_by_variable(marking.len());
        let mut owed = Vec::new();
        for (t, arcs) in problem.net.arcs.iter().enumerate() {
            let Some(done) = &done[t] else { continue };
            let with_after = done + int(fired.get(t));
            session.assert(done.ge(int(0)) & with_after.le(&totals[t]));
            let mut seen = HashSet::new();
            let guards = arcs.effect.iter().flat_map(|&(place, _)| &guards_of[place]).filter(|&&it| seen.insert(it));
            let kept = guards.map(|&guard| always.conjuncts()[guard].before(&arcs.effect));
            let is_legal = holds_on_integers(&Formula::all(kept.chain([arcs.enabling()])), &marking);
            let is_owed = with_after.lt(&totals[t]);
            session.assert(is_owed.implies(is_legal.not()));
            owed.push(is_owed);
        }
        session.assert(Bool::or(&owed));
        Ok(session.check(&[])?.is_none())
    })
}

/// By transition, the counts of a solution of the equation.
fn solution(equation: &Equation, counts: &[Range], session: &mut Session) -> Vec<Int> {
    let within = |term: &Int, range: Range| term.ge(int(range.least)) & term.le(int(range.most));
    let mut totals = Vec::new();
    for &range in counts {
        let total = if range.is_open() { Int::fresh_const("total") } else { int(range.least) };
        if range.is_open() {
            session.assert(within(&total, range));
        }
        totals.push(total);
    }
    let limits = [LENGTH, COST].map(|row| (equation.rows[row].clone(), equation.range_of_row(row)));
    for (Row { terms, constant }, range) in equation.constraints().into_iter().chain(limits) {
        let sum = weighted_sum(terms.iter().map(|&(t, weight)| (weight, &totals[t]))) + int(constant);
        session.assert(within(&sum, range));
    }
    totals
}
