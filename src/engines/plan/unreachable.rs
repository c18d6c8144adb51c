//! Shows that there is no plan of any length, since the diagram of all reachable markings has none of the target's.

use std::sync::Arc;

use crate::control::{Exhausted, Halt, Horizon, Proof};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::Task;
use crate::saturation::race::Race;
use crate::saturation::reachable::Reachable;

/// It gives way at this part of the memory, before the searches would have to.
const MEMORY_PERCENT: usize = 50;

/// The problem must [suit](crate::saturation::race::suits) saturation.
pub fn run(task: &Task, sink: &Sink) -> Result<Exhausted, Halt> {
    let budget = sink.control.budget.with_memory(MEMORY_PERCENT);
    let mut has_goal = |reachable: &mut Reachable| {
        let all = reachable.all()?;
        Ok(!reachable.members_in(&all, &task.problem.target)?.is_empty())
    };
    let mut race = Race::new(Arc::clone(&task.problem));
    while sink.control.best_cost().is_none() {
        sink.checkpoint()?;
        match race.step(&mut has_goal, &budget) {
            Ok(None) => {}
            Ok(Some(false)) => return Ok(Horizon::of(&task.problem).conclude(Proof::StateSpace)?),
            Ok(Some(true)) | Err(_) => break,
        }
    }
    sink.checkpoint().and(Err(Halt::Superfluous))
}
