//! The markings in which solutions end, that they pass through, or that none does. It needs no vectors, only the states.
//!
//! The explicit search races with saturation. If the diagram is first, it has the count, and all that needs no witness. For shortest
//! witnesses the search then starts again, lists the diagram's members as it meets them, and stops at the last.

mod finder;
pub mod kept;
mod query;
mod seen;
mod symbolic;
mod ways;

use std::sync::Arc;
use std::time::Duration;

use super::observer::impossible_event;
use crate::control::{Budget, StopReason};
use crate::engines::Options;
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::saturation::race;
use crate::saturation::reachable::Reachable;
use crate::saturation::rival::Rival;
use crate::states::breadth_first::{Explorable, Explorer};
use finder::{Finder, Stop};
use kept::{Kept, Searched};
pub use query::{Event, Listener, Listing, Query, Tally, Wanted};
use symbolic::Found;
pub use symbolic::legal_markings;

const EXPLANATION_TIME: Duration = Duration::from_secs(1);

pub fn find(
    problem: &Problem,
    query: &Query,
    options: &Options,
    listen: &mut Listener,
) -> Result<(Tally, Option<Kept>)> {
    if query.wanted != Wanted::Ends {
        problem.check_supervisable()?;
    }
    let budget = options.budget();
    let explorable = Explorable::new(problem, &options.hooks.tuning)
        .map_err(|_| Error::Limit("a sum in counts could pass 2^62; give a smaller bound".into()))?;
    let mut finder = Finder::new(problem, query, options.selection.limit, &budget, listen);
    let mut rival = rival(problem, query, options, &budget);
    let mut explorer = Explorer::new(&explorable, query.wanted != Wanted::Ends || !query.fired.is_empty(), &budget);
    let mut ending = finder.search(&mut explorer, &mut rival);
    let mut explorer = Some(explorer);
    let mut diagram = None;
    if let (Err(Stop::Limit(reason)), Some(rival)) = (&ending, rival)
        && (query.wanted == Wanted::Ends || finder.tally.markings == 0)
    {
        if finder.entries.is_empty() {
            explorer = None;
        }
        ending = match rival.finish(*reason, &mut || finder.show_progress_now()) {
            Ok(Found { markings, fired }) => {
                let ending = if query.listing == Listing::Counted || !query.has_witnesses {
                    finder.take_members(&markings, explorer.take())
                } else {
                    drop(explorer.take());
                    finder.search_for_members(&markings, explorer.insert(Explorer::new(&explorable, false, &budget)))
                };
                finder.tally.fired = if ending.is_ok() { fired } else { Vec::new() };
                diagram = Some(markings);
                ending
            }
            Err(reason) => Err(reason.into()),
        };
    }
    let Finder { mut tally, entries, tree, witnessed, .. } = finder;
    tally.stop = match ending {
        Ok(()) => None,
        Err(Stop::Limit(reason)) => Some(reason),
        Err(Stop::Failed(error)) => return Err(error),
    };
    if tally.stop != Some(StopReason::Limit) {
        tally.total = diagram.as_ref().map(|markings| markings.count.clone());
    }
    if tally.markings == 0 && tally.stop.is_none() && query.wanted != Wanted::CannotFinish {
        tally.impossible_event = impossible_event(problem, &budget.at_most(EXPLANATION_TIME));
    }
    let kept = match (query.listing, explorer) {
        (Listing::Kept, Some(mut explorer)) => {
            let tree = tree.unwrap_or_else(|| explorer.take_tree());
            Some(Kept::Searched(Searched {
                problem: witnessed,
                markings: explorer.space.into_markings(),
                tree,
                entries,
            }))
        }
        (Listing::Kept, None) => diagram.map(Kept::Diagram),
        _ => None,
    };
    Ok((tally, kept))
}

fn rival(problem: &Problem, query: &Query, options: &Options, budget: &Budget) -> Option<Rival<Found>> {
    // Those ways must keep to safe states, which takes the whole graph.
    let needs_graph = query.wanted == Wanted::OnTheWay
        && !problem.uncontrollable.is_empty()
        && query.has_witnesses
        && query.listing != Listing::Counted;
    if needs_graph || !race::suits(problem) {
        return None;
    }
    let query = query.clone();
    let question = move |reachable: &mut Reachable| symbolic::find(reachable, &query);
    Some(Rival::new(problem.clone().into(), Arc::new(question), options.thread_count(), budget))
}
