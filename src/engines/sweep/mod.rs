//! The sweep: all solutions of the state equation as one diagram, built one transition after another.
//!
//! It visits no marking, so its cost follows how tangled the net is, and not how much can happen at once. Every solution of
//! the problem solves one of its [equations](crate::linear::equation). The sweep answers only where the reverse is proved
//! too: by the net's shape in [`never_gets_stuck`], or by Z3 in [`smt::never_gets_stuck`]. Otherwise it gives up, and has
//! reported nothing.
//!
//! Where only the lowest solutions are wanted, the equations first lose some that are above another. The proof is about those
//! that stay, and each that was lost is above one of them, so it is not minimal, not shortest, and dearer than another.

mod answer;
mod layers;
mod orders;
pub mod reduction;
mod tightening;

use answer::Answer;

use super::interface::sink::Sink;
use super::interface::task::{Aim, Task};
use super::{Engine, smt};
use crate::control::{Exhausted, Halt};
use crate::linear::equation::{Equation, Infeasible, LENGTH, Removable, cases, never_gets_stuck};
use tightening::{Depth, tighten};

/// The equation cannot tell whether a waypoint is met, or in which order events come.
fn may_apply(task: &Task) -> bool {
    task.tuning().sweep && task.problem.waypoints.is_empty() && task.problem.observation.word.is_none()
}

pub fn run(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    if !may_apply(task) {
        return Err(Halt::Superfluous);
    }
    let tuning = task.tuning();
    let mut equations = cases(&task.problem, task.bound(), task.max_cost, tuning).ok_or(Halt::Superfluous)?;
    sink.checkpoint()?;
    if tuning.lowest_only && task.aim != Aim::All {
        let removable = if task.aim == Aim::Cheapest { Removable::ThoseWithCost } else { Removable::All };
        equations.retain_mut(|equation| equation.keep_lowest(removable).is_ok());
    }
    let sweeper = Sweeper { task, sink };
    sweeper.answer(equations)?.report(task, sink)?;
    Ok(Exhausted::within_limits(&task.problem)?)
}

struct Sweeper<'a> {
    task: &'a Task,
    sink: &'a Sink,
}

impl Sweeper<'_> {
    /// Each stage makes the equations tighter than the last, at a higher price.
    fn answer(&self, mut equations: Vec<Equation>) -> Result<Answer, Halt> {
        let bound = self.task.bound();
        if equations.iter().all(|equation| self.fires_by_shape(equation))
            && let Some(answer) = self.sweep(&equations, bound, self.sink.tuning.first_sweep_width)?
        {
            return Ok(answer);
        }
        tighten(&mut equations, Depth::Limits, self.sink)?;
        if self.task.aim != Aim::Shortest {
            return self.answer_within(equations, bound);
        }
        // The less room the length has, the fewer transitions can fire.
        let least = equations.iter().map(|equation| equation.range_of_row(LENGTH).least as usize).min();
        let mut spare = 0;
        loop {
            let most = bound.min(least.unwrap_or(bound) + spare);
            let mut shorter = equations.clone();
            shorter.retain_mut(|equation| limit_length(equation, most).is_ok());
            tighten(&mut shorter, Depth::Limits, self.sink)?;
            let answer = self.answer_within(shorter, most)?;
            if !answer.is_empty() || most == bound {
                return Ok(answer);
            }
            spare += 1 + spare / 2;
        }
    }

    fn answer_within(&self, mut equations: Vec<Equation>, bound: usize) -> Result<Answer, Halt> {
        tighten(&mut equations, Depth::Zeros, self.sink)?;
        for equation in &equations {
            if !self.fires_by_shape(equation) && !self.fires_by_z3(equation)? {
                return Err(Halt::Superfluous);
            }
        }
        if let Some(time_share) = &self.sink.time_share {
            time_share.set_priority(self.sink.tuning.sweep_priority);
        }
        if let Some(answer) = self.sweep(&equations, bound, self.sink.tuning.second_sweep_width)? {
            return Ok(answer);
        }
        tighten(&mut equations, Depth::Each, self.sink)?;
        self.sweep(&equations, bound, self.sink.tuning.most_sweep_width)?.ok_or(Halt::Superfluous)
    }

    fn fires_by_shape(&self, equation: &Equation) -> bool {
        let tuning = &self.sink.tuning;
        tuning.proves_by_shape && never_gets_stuck(&self.task.problem, equation, tuning.fuses_steps)
    }

    fn fires_by_z3(&self, equation: &Equation) -> Result<bool, Halt> {
        Ok(self.task.options.settings.engine == Engine::Auto
            && smt::never_gets_stuck(&self.task.problem, equation, self.sink)?)
    }

    /// `None` if every order has a layer of more than `most_width` states.
    fn sweep(&self, equations: &[Equation], bound: usize, most_width: usize) -> Result<Option<Answer>, Halt> {
        let swept = orders::race(self.task, equations, bound, most_width, self.sink)?;
        swept.map(|swept| Answer::new(swept, self.task, bound, self.sink)).transpose()
    }
}

fn limit_length(equation: &mut Equation, most: usize) -> Result<(), Infeasible> {
    equation.limit(equation.variable_of_row(LENGTH), 0, most as i128)?;
    equation.simplify()
}
