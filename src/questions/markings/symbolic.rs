//! The wanted markings as a diagram, where [only the markings matter](crate::saturation::race::suits).

use std::sync::Arc;

use super::{Query, Wanted};
use crate::control::StopReason;
use crate::questions::observer::Fired;
use crate::saturation::census::Census;
use crate::saturation::forest::Set;
use crate::saturation::reachable::Direction::{Backward, Forward};
use crate::saturation::reachable::{Firing, Reachable};

pub struct Found {
    pub markings: Census,
    pub fired: Vec<(usize, Fired)>,
}

pub fn find(reachable: &mut Reachable, query: &Query) -> Result<Found, StopReason> {
    let problem = Arc::clone(&reachable.problem);
    let all = reachable.all()?;
    let goals = reachable.members_in(&all, &problem.target)?;
    if query.wanted == Wanted::Ends && query.fired.is_empty() {
        return Ok(Found { markings: reachable.census(&goals)?, fired: Vec::new() });
    }
    let on_the_way = match query.wanted {
        Wanted::Ends => reachable.closure(Backward, Firing::Any, &goals, &all)?,
        _ => legal_markings(reachable, &goals)?,
    };
    let mut fired = Vec::new();
    if !on_the_way.is_empty() {
        for &t in &query.fired {
            fired.push((t, firing_of(reachable, t, &goals, &on_the_way)?));
        }
    }
    let markings = match query.wanted {
        Wanted::Ends => goals,
        Wanted::OnTheWay => on_the_way,
        Wanted::CannotFinish => reachable.forest.difference(&all, &on_the_way)?,
    };
    Ok(Found { markings: reachable.census(&markings)?, fired })
}

/// Those that a solution passes through, by safe markings only.
pub fn legal_markings(reachable: &mut Reachable, goals: &Set) -> Result<Set, StopReason> {
    if reachable.problem.uncontrollable.is_empty() {
        let all = reachable.all()?;
        return reachable.closure(Backward, Firing::Any, goals, &all);
    }
    let sources = reachable.sources()?;
    let safe = safe_markings(reachable, goals)?;
    reachable.closure(Forward, Firing::Any, &sources, &safe)
}

/// The fixed point of [`safety`](crate::states::safety), on sets.
fn safe_markings(reachable: &mut Reachable, goals: &Set) -> Result<Set, StopReason> {
    let all = reachable.all()?;
    let mut lost = reachable.forest.empty();
    for t in reachable.problem.uncontrollable.clone() {
        let breaking = reachable.firing_in(&all, t as usize, false)?;
        lost = reachable.forest.union(&lost, &breaking)?;
    }
    loop {
        let slipping = reachable.closure(Backward, Firing::Uncontrollable, &lost, &all)?;
        let kept = reachable.forest.difference(&all, &slipping)?;
        let finishing = reachable.closure(Backward, Firing::Any, goals, &kept)?;
        if finishing == kept {
            return Ok(kept);
        }
        lost = reachable.forest.difference(&all, &finishing)?;
    }
}

fn firing_of(reachable: &mut Reachable, t: usize, goals: &Set, on_the_way: &Set) -> Result<Fired, StopReason> {
    let mut after = reachable.firing_in(on_the_way, t, true)?;
    if !reachable.problem.net.arcs[t].effect.is_empty() {
        after = reachable.successors(Firing::Only(t), &after)?;
    }
    if reachable.forest.intersection(&after, on_the_way)?.is_empty() {
        return Ok(Fired::Never);
    }
    let sources = reachable.sources()?;
    let without = reachable.closure(Backward, Firing::AnyBut(t), goals, on_the_way)?;
    Ok(if reachable.forest.intersection(&without, &sources)?.is_empty() { Fired::Always } else { Fired::Sometimes })
}
