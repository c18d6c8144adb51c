//! The K-step problem in SMT-LIB 2, over linear integer arithmetic.
//!
//! It is written from the model alone and shares nothing with the engines, so that another solver's
//! verdict on it is independent. Symbols are numbered; the user's names appear only in comments.

use std::io::{self, Write};

use crate::error::{Error, Result};
use crate::model::{Counts, Formula, MarkingSet, Mode, NodeKind, Predicate, Problem, Relation, limits, names};

/// What the file asks of a solver.
pub enum Question<'a> {
    /// A shortest solution, or a cheapest one. `minimize` is an extension of the standard.
    Optimum,
    /// Whether there is a solution at all.
    Any,
    /// Whether the problem has a solution that belongs in this list and is missing from it.
    Missing(&'a [Counts]),
}

pub fn check_size(problem: &Problem) -> Result<()> {
    let predicates = problem.waypoints.iter().map(MarkingSet::formula).chain([Predicate::conjunction(&problem.always)]);
    let net = problem.net();
    let per_step = net.arc_count()
        + net.place_count()
        + net.transition_count()
        + predicates.map(|formula| formula.size()).sum::<usize>();
    if per_step.saturating_mul(problem.bound) <= limits::SMT_TERMS {
        return Ok(());
    }
    Err(Error::Limit(format!(
        "the K-step encoding would have more than {} terms, which is the limit; lower the bound",
        limits::SMT_TERMS
    )))
}

pub fn write(problem: &Problem, question: &Question, out: &mut impl Write) -> io::Result<()> {
    let net = problem.net();
    writeln!(out, "; e_k_j: transition j fires at step k. m_k_i: tokens in place i after k steps.")?;
    writeln!(out, "; c_k_j: firings of transition j in the first k steps. w_k_n: waypoint n is met by step k.")?;
    for kind in [NodeKind::Place, NodeKind::Transition] {
        for (number, node) in (1..).zip(net.nodes(kind)) {
            writeln!(out, "; {} {number} is {}", kind.word(), names::quoted(&node.id))?;
        }
    }
    writeln!(out, "(set-option :produce-models true)\n(set-logic QF_LIA)")?;
    let mut script = Script { problem, out, rows: net.incidence_rows() };
    script.steps()?;
    script.vector(question)?;
    writeln!(out, "(check-sat)")?;
    if matches!(question, Question::Optimum) { writeln!(out, "(get-objectives)") } else { Ok(()) }
}

struct Script<'a, W> {
    problem: &'a Problem,
    out: &'a mut W,
    rows: Vec<Vec<(usize, i64)>>,
}

impl<W: Write> Script<'_, W> {
    fn assert(&mut self, term: &str) -> io::Result<()> {
        writeln!(self.out, "(assert {term})")
    }

    fn declare(&mut self, family: char, step: usize, count: usize, sort: &str) -> io::Result<()> {
        (0..count).try_for_each(|index| writeln!(self.out, "(declare-const {} {sort})", symbol(family, step, index)))
    }

    fn steps(&mut self) -> io::Result<()> {
        let (problem, net) = (self.problem, self.problem.net());
        let always = Predicate::conjunction(&problem.always);
        let waypoints: Vec<Formula> = problem.waypoints.iter().map(MarkingSet::formula).collect();
        let enabling: Vec<Formula> = net.arcs.iter().map(|transition| transition.enabling()).collect();
        for step in 0..=problem.bound {
            self.declare('m', step, net.place_count(), "Int")?;
            self.declare('c', step, net.transition_count(), "Int")?;
            self.declare('w', step, waypoints.len(), "Bool")?;
            if step == 0 {
                self.start()?
            } else {
                self.step(step, &enabling, &waypoints)?
            }
            self.assert(&term(&always, 'm', step))?;
        }
        for (step, &t) in (1..).zip(&problem.after) {
            self.assert(&if step <= problem.bound { symbol('e', step, t as usize) } else { "false".into() })?;
        }
        self.word()?;
        self.assert(&term(&problem.target.formula(), 'm', problem.bound))?;
        self.assert(&apply("and", "true", (0..waypoints.len()).map(|w| symbol('w', problem.bound, w))))
    }

    /// A number for each step says how many events have been shown by then.
    fn word(&mut self) -> io::Result<()> {
        let Some(word) = &self.problem.observation.word else { return Ok(()) };
        writeln!(self.out, "; seen_k is the number of events that the first k steps show.")?;
        writeln!(self.out, "(define-fun seen_0 () Int 0)")?;
        let groups = self.problem.observation.transitions();
        for step in 1..=self.problem.bound {
            let any_of = |group: &[usize]| apply("or", "false", group.iter().map(|&t| symbol('e', step, t)));
            let before = format!("seen_{}", step - 1);
            writeln!(self.out, "(declare-const seen_{step} Int)")?;
            self.assert(&format!("(= seen_{step} (ite {} (+ {before} 1) {before}))", any_of(&groups.concat())))?;
            for (event, group) in (0..).zip(&groups) {
                let places = (0..word.len()).filter(|&i| word[i] == event).map(|i| format!("(= {before} {i})"));
                self.assert(&format!("(=> {} {})", any_of(group), apply("or", "false", places)))?;
            }
        }
        self.assert(&format!("(= seen_{} {})", self.problem.bound, word.len()))
    }

    fn start(&mut self) -> io::Result<()> {
        let sources = MarkingSet { markings: self.problem.sources.clone(), predicates: Vec::new() };
        self.assert(&term(&sources.formula(), 'm', 0))?;
        (0..self.problem.net.transition_count())
            .try_for_each(|t| self.assert(&format!("(= {} 0)", symbol('c', 0, t))))?;
        (0..self.problem.waypoints.len()).try_for_each(|w| self.assert(&format!("(not {})", symbol('w', 0, w))))
    }

    fn step(&mut self, step: usize, enabling: &[Formula], waypoints: &[Formula]) -> io::Result<()> {
        let transitions = 0..enabling.len();
        let fires = |step| apply("or", "false", transitions.clone().map(|t| symbol('e', step, t)));
        let length = |step| apply("+", "0", transitions.clone().map(|t| symbol('c', step, t)));
        self.declare('e', step, enabling.len(), "Bool")?;
        self.assert(&format!("(<= {} (+ {} 1))", length(step), length(step - 1)))?;
        if step > 1 {
            self.assert(&format!("(=> {} {})", fires(step), fires(step - 1)))?;
        }
        for (t, enabling) in enabling.iter().enumerate() {
            let (fires, before, after) = (symbol('e', step, t), symbol('c', step - 1, t), symbol('c', step, t));
            self.assert(&format!("(=> {fires} {})", term(enabling, 'm', step - 1)))?;
            // Bounds rather than `ite`, so that the arithmetic sees that counts only grow.
            self.assert(&format!("(and (<= {before} {after} (+ {before} 1)) (= {fires} (< {before} {after})))"))?;
        }
        for place in 0..self.rows.len() {
            let (tokens, start) = (symbol('m', step, place), symbol('m', 0, place));
            self.assert(&format!(
                "(and (= {tokens} (+ {start} {})) (>= {tokens} 0))",
                sum(&self.rows[place], 'c', step)
            ))?;
        }
        for (w, waypoint) in waypoints.iter().enumerate() {
            let turn = if self.problem.ordered && w > 0 { symbol('w', step - 1, w - 1) } else { "true".into() };
            let now = format!("(and {} {turn} {})", fires(step), term(waypoint, 'm', step));
            self.assert(&format!("(= {} (or {} {now}))", symbol('w', step, w), symbol('w', step - 1, w)))?;
        }
        Ok(())
    }

    fn vector(&mut self, question: &Question) -> io::Result<()> {
        let (problem, last) = (self.problem, self.problem.bound);
        let length = apply("+", "0", (0..problem.costs.len()).map(|t| symbol('c', last, t)));
        let cost = sum(&Vec::from_iter(problem.costs.iter().copied().enumerate()), 'c', last);
        writeln!(self.out, "(declare-const total_length Int)\n(declare-const total_cost Int)")?;
        self.assert(&format!("(and (= total_length {length}) (= total_cost {cost}))"))?;
        self.assert(&term(&Predicate::conjunction(&problem.counts), 'c', last))?;
        problem.max_cost.into_iter().try_for_each(|most| self.assert(&format!("(<= total_cost {most})")))?;
        let listed = match question {
            Question::Any => return Ok(()),
            Question::Optimum if problem.mode == Mode::Cheapest => return writeln!(self.out, "(minimize total_cost)"),
            Question::Optimum => return writeln!(self.out, "(minimize total_length)"),
            Question::Missing(listed) => listed,
        };
        let limit = match problem.mode {
            Mode::Shortest => listed.iter().map(Counts::length).min().map(|least| format!("(<= total_length {least})")),
            Mode::Cheapest => {
                listed.iter().map(|counts| problem.cost(counts)).min().map(|least| format!("(<= total_cost {least})"))
            }
            _ => None,
        };
        limit.into_iter().try_for_each(|limit| self.assert(&limit))?;
        listed.iter().try_for_each(|counts| {
            let fewer = counts.iter().map(|(t, count)| format!("(< {} {count})", symbol('c', last, t)));
            // Nothing above a listed solution is minimal; in the other modes it may be missing too.
            let longer = (problem.mode != Mode::Minimal).then(|| format!("(> total_length {})", counts.length()));
            self.assert(&apply("or", "false", fewer.chain(longer)))
        })
    }
}

fn symbol(family: char, step: usize, index: usize) -> String {
    format!("{family}_{step}_{}", index + 1)
}

fn numeral(number: i128) -> String {
    if number < 0 { format!("(- {})", number.unsigned_abs()) } else { number.to_string() }
}

/// The standard wants at least two operands.
fn apply(operator: &str, neutral: &str, operands: impl Iterator<Item = String>) -> String {
    match &operands.collect::<Vec<_>>()[..] {
        [] => neutral.into(),
        [only] => only.clone(),
        operands => format!("({operator} {})", operands.join(" ")),
    }
}

fn sum(terms: &[(usize, i64)], family: char, step: usize) -> String {
    let scaled = |&(index, weight): &(usize, i64)| match symbol(family, step, index) {
        variable if weight == 1 => variable,
        variable => format!("(* {} {variable})", numeral(weight.into())),
    };
    apply("+", "0", terms.iter().map(scaled))
}

fn term(formula: &Formula, family: char, step: usize) -> String {
    match formula {
        Formula::Atom(atom) => {
            let relation = if atom.relation == Relation::Le { "<=" } else { "=" };
            format!("({relation} {} {})", sum(&atom.terms, family, step), numeral(atom.constant))
        }
        Formula::And(parts) => apply("and", "true", parts.iter().map(|part| term(part, family, step))),
        Formula::Or(parts) => apply("or", "false", parts.iter().map(|part| term(part, family, step))),
    }
}
