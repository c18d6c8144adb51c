//! What may fire next while a job is under way.

use std::fmt;
use std::sync::Arc;

use super::pump::Pump;
use crate::engines::{Options, Outcome};
use crate::error::Result;
use crate::model::{NodeKind, Problem};
use crate::questions::moves::{self, Planner};
use crate::report;
use crate::states::safety::Safety;

/// The maximally permissive supervisor for a problem. Asked again after each firing, it keeps what it can.
///
/// ```
/// use firecount::{Options, Problem, Supervisor};
///
/// let mut supervisor = Supervisor::new(&Problem::from_spec("specs/cell.json")?);
/// let mut fired: Vec<String> = Vec::new();
/// loop {
///     let moves = supervisor.moves(fired.iter().map(String::as_str), &Options::new())?;
///     if moves.is_finished() {
///         break;
///     }
///     let best = moves.allowed().into_iter().min_by_key(|it| it.cost_left).expect("there is a way on");
///     fired.push(best.transition);
/// }
/// assert_eq!(fired.len(), 12);
/// # Ok::<(), firecount::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Supervisor(Planner);

/// What [`Supervisor::moves`] found. `Display` gives it as `firecount moves` does.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Moves {
    problem: Arc<Problem>,
    found: moves::Moves,
}

/// A transition after which there is still a solution.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// Its name.
    pub transition: String,
    /// The fewest steps in which the job can be finished this way, the move included.
    pub steps_left: usize,
    /// The least cost for the same, which may take more steps.
    pub cost_left: u64,
}

impl Supervisor {
    /// It allows the way to any solution, whatever the problem's mode.
    pub fn new(problem: &Problem) -> Self {
        Self(Planner::new(Arc::new(problem.clone())))
    }

    /// The moves once `after` has fired, in place of the problem's own `after`.
    pub fn moves<'a>(&mut self, after: impl IntoIterator<Item = &'a str>, options: &Options) -> Result<Moves> {
        self.watched_moves(after, options, |_| {})
    }

    /// `on_pump` is told as soon as the net turns out to be unbounded.
    pub(crate) fn watched_moves<'a>(
        &mut self,
        after: impl IntoIterator<Item = &'a str>,
        options: &Options,
        mut on_pump: impl FnMut(Pump),
    ) -> Result<Moves> {
        let problem = Arc::clone(&self.0.problem);
        let after = problem.transitions_named(after)?;
        let found = self.0.moves(&after, options, &mut |pump| on_pump(Pump::named(pump, &problem)))?;
        Ok(Moves { problem, found })
    }
}

impl Moves {
    /// Whether what has fired is a solution itself.
    pub fn is_finished(&self) -> bool {
        self.found.is_finished
    }

    /// Where some transitions are uncontrollable: whether the state is safe. `None` otherwise, and if a limit came first.
    pub fn is_safe(&self) -> Option<bool> {
        self.found.safety.map(|safety| safety == Safety::Safe)
    }

    /// The moves, in the net's order.
    pub fn allowed(&self) -> Vec<Move> {
        let named = |it: &moves::Move| Move {
            transition: self.problem.net.id(NodeKind::Transition, it.transition).into(),
            steps_left: it.steps_left,
            cost_left: it.cost_left.unsigned_abs(),
        };
        self.found.moves.iter().map(named).collect()
    }

    /// Where the plant is, without empty places: one marking for each source that fits what has fired.
    pub fn markings(&self) -> Vec<Vec<(&str, u64)>> {
        self.found.markings.iter().map(|marking| self.problem.net.marked(marking)).collect()
    }

    /// If the outcome is partial, the transitions that may be moves too.
    pub fn undecided(&self) -> Vec<&str> {
        self.found.undecided.iter().map(|&t| self.problem.net.id(NodeKind::Transition, t)).collect()
    }

    /// The enabled transitions that are no moves, each with the reason in words.
    pub fn withheld(&self) -> Vec<(&str, String)> {
        let named = |&(t, why)| {
            (self.problem.net.id(NodeKind::Transition, t), report::moves::withheld_words(why, &self.problem))
        };
        self.found.withheld.iter().map(named).collect()
    }

    /// A sentence for each source that is dropped, since what has fired broke `always` from there.
    pub fn notes(&self) -> Vec<String> {
        report::moves::notes(&self.found, &self.problem)
    }

    /// What shows that the net is unbounded, if the search has met that.
    pub fn unbounded(&self) -> Option<Pump> {
        self.found.pump.as_ref().map(|pump| Pump::named(pump, &self.problem))
    }

    /// If it is partial, the moves listed are right, but there may be more.
    pub fn outcome(&self) -> Outcome {
        self.found.stopped_by.map_or(Outcome::Complete, Outcome::stopped)
    }

    /// The text of `firecount moves --format json`.
    pub fn to_json(&self) -> String {
        report::moves::to_json(&self.found, &self.problem).to_string()
    }
}

impl fmt::Display for Moves {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&report::moves::words(&self.found, &self.problem))
    }
}
