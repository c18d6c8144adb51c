//! The proof by the diagram of all reachable markings. Problems that differ only in their targets share one diagram.

use std::sync::Arc;

use crate::control::{Budget, StopReason};
use crate::model::Problem;
use crate::saturation::census::Census;
use crate::saturation::race::Race;
use crate::saturation::reachable::Reachable;

/// The checker's work on an edge, each time that it follows one.
const EDGE_WORK: usize = 6;
/// And for reading it, and for holding it against the target.
const READING_WORK: usize = 100;

pub struct Diagrams(Race);

impl Diagrams {
    pub fn new(problem: &Problem) -> Self {
        Self(Race::new(problem.any_way().into()))
    }

    /// `None` if the diagram has a marking of the target, the checker would need more than `most_work`, or a limit comes first.
    pub fn find(&mut self, problem: &Problem, most_work: usize, budget: &Budget) -> Option<Arc<Census>> {
        let mut without_goal = |reachable: &mut Reachable| -> Result<Option<Census>, StopReason> {
            let all = reachable.all()?;
            if reachable.members_in(&all, &problem.target)?.is_empty() {
                reachable.census(&all).map(Some)
            } else {
                Ok(None)
            }
        };
        let census = self.0.run(&mut without_goal, budget).ok()??;
        if checker_work(&census, problem) <= most_work { Some(census.into()) } else { None }
    }
}

/// For each transition, the checker goes through the levels from the first to the last of its places.
fn checker_work(census: &Census, problem: &Problem) -> usize {
    // By place, the edges above its level and those down to its end.
    let mut extents = vec![(0, 0); problem.net.place_count()];
    let mut edges = 0;
    for (place, nodes) in census.levels() {
        let above = edges;
        edges += nodes.map(<[_]>::len).sum::<usize>();
        extents[place] = (above, edges);
    }
    let mut work = READING_WORK * edges;
    for transition in &problem.net.arcs {
        let own = || {
            [&transition.pre, &transition.inhibit, &transition.effect].into_iter().flatten().map(|arc| extents[arc.0])
        };
        let top = own().map(|extent| extent.0).min().unwrap_or(0);
        let bottom = own().map(|extent| extent.1).max().unwrap_or(0);
        work += EDGE_WORK * (bottom - top);
    }
    work
}
