//! Holds whole answers against each other and says, for each difference, which side is wrong.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::diagnosis::{self, Cause};
use super::side::{Asked, Side};
use crate::collections::dominance::Dominance;
use crate::control::Budget;
use crate::model::{Counts, Mode, Problem, Replayer, Witness};

/// Of so many vectors that are not minimal, the one below is looked up.
const MOST_SHOWN_BELOW: usize = 1000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Kind {
    /// The side lacks a vector that belongs in the answer.
    Missing(Witness),
    /// The side lists a vector that no legal sequence has.
    Inadmissible(Cause),
    /// The side lists a solution that the mode leaves out, for this better one.
    Unwanted(Mode, Option<Witness>),
    /// The side's lower bound is above what the vector costs.
    BelowBound(Witness),
    Duplicate,
    /// Only some sides list the vector, and there was no time to decide it.
    Undecided,
}

#[derive(Debug)]
pub struct Difference {
    /// The side that is wrong.
    pub side: usize,
    pub counts: Counts,
    pub kind: Kind,
}

/// A vector that some side lists.
struct Listed<'a> {
    counts: &'a Counts,
    listers: BTreeSet<usize>,
    verdict: Result<Witness, Kind>,
}

/// Each side is held to what it lists, and to having every solution of the lengths that it has settled, or to its bound on the cost.
pub fn differences(problem: &Arc<Problem>, sides: &[Side], asked: Asked, budget: &Budget) -> Vec<Difference> {
    let mut found = Vec::new();
    let mut listings: BTreeMap<&Counts, (BTreeSet<usize>, Option<&Witness>)> = BTreeMap::new();
    for (side, answer) in sides.iter().enumerate() {
        for (counts, witness) in &answer.vectors {
            let (listers, known) = listings.entry(counts).or_default();
            *known = known.or(witness.as_ref());
            if !listers.insert(side) && asked == Asked::List {
                found.push(Difference { side, counts: counts.clone(), kind: Kind::Duplicate });
            }
        }
    }
    let mut replayer = Replayer::new(Arc::clone(problem));
    let mut listed = Vec::new();
    for (counts, (listers, witness)) in listings {
        let verdict = match witness.map_or_else(|| diagnosis::decide(problem, counts, budget), |it| Ok(Ok(it.clone())))
        {
            Ok(Ok(known)) if witness.is_some() => Ok(known),
            Ok(Ok(new)) => replayer.replay(new).map(|solution| solution.witness).map_err(|_| Kind::Undecided),
            Ok(Err(cause)) => Err(Kind::Inadmissible(cause)),
            Err(_) => Err(Kind::Undecided),
        };
        listed.push(Listed { counts, listers, verdict });
    }
    let mut blame = |sides: &mut dyn Iterator<Item = usize>, counts: &Counts, kind: Kind| {
        found.extend(sides.map(|side| Difference { side, counts: counts.clone(), kind: kind.clone() }));
    };
    match asked {
        Asked::List => of_lists(&listed, sides, problem, &mut blame),
        Asked::Plan => of_plans(&listed, sides, problem, &mut blame),
    }
    found
}

type Blame<'a> = dyn FnMut(&mut dyn Iterator<Item = usize>, &Counts, Kind) + 'a;

fn solutions<'a>(listed: &'a [Listed]) -> impl Iterator<Item = (&'a Counts, &'a Witness)> {
    listed.iter().filter_map(|it| Some((it.counts, it.verdict.as_ref().ok()?)))
}

/// `listed` is in the usual order.
fn of_lists(listed: &[Listed], sides: &[Side], problem: &Problem, blame: &mut Blame) {
    let shortest = solutions(listed).next();
    let cheapest = solutions(listed).min_by_key(|(counts, _)| problem.cost(counts));
    let mut minimal = Dominance::new(problem.net.transition_count());
    let mut not_minimal = 0;
    for Listed { counts, listers, verdict } in listed {
        let is_lacking = |side: &usize| !listers.contains(side) && counts.length() < sides[*side].complete_below;
        let mut lacking = (0..sides.len()).filter(is_lacking).peekable();
        let witness = match verdict {
            Ok(witness) => witness,
            Err(Kind::Undecided) if lacking.peek().is_none() => continue,
            Err(kind) => {
                blame(&mut listers.iter().copied(), counts, kind.clone());
                continue;
            }
        };
        let (is_wanted, better) = match problem.mode {
            Mode::All => (true, None),
            Mode::Shortest => (shortest.is_none_or(|(best, _)| best.length() == counts.length()), shortest),
            Mode::Cheapest => (cheapest.is_none_or(|(best, _)| problem.cost(best) == problem.cost(counts)), cheapest),
            Mode::Minimal if minimal.admit(0, counts.entries()) => (true, None),
            Mode::Minimal if not_minimal == MOST_SHOWN_BELOW => (false, None),
            Mode::Minimal => {
                not_minimal += 1;
                (false, solutions(listed).find(|(other, _)| other.iter().all(|(t, count)| count <= counts.get(t))))
            }
        };
        if !is_wanted {
            blame(&mut listers.iter().copied(), counts, Kind::Unwanted(problem.mode, better.map(|it| it.1.clone())));
        } else if lacking.peek().is_some() {
            blame(&mut lacking, counts, Kind::Missing(witness.clone()));
        }
    }
}

fn of_plans(listed: &[Listed], sides: &[Side], problem: &Problem, blame: &mut Blame) {
    let cheapest = solutions(listed).min_by_key(|(counts, _)| problem.cost(counts));
    for Listed { counts, listers, verdict } in listed {
        let mut claiming = listers.iter().copied().filter(|&side| sides[side].is_complete());
        match (verdict, cheapest) {
            (Err(kind @ Kind::Inadmissible(_)), _) => blame(&mut listers.iter().copied(), counts, kind.clone()),
            (Err(kind), _) => blame(&mut claiming, counts, kind.clone()),
            (Ok(_), Some((best, witness))) if problem.cost(best) < problem.cost(counts) => {
                blame(&mut claiming, counts, Kind::Unwanted(Mode::Cheapest, Some(witness.clone())))
            }
            (Ok(_), _) => {}
        }
    }
    let Some((best, witness)) = cheapest else { return };
    let mut denying = (0..sides.len()).filter(|&side| sides[side].is_complete() && sides[side].vectors.is_empty());
    blame(&mut denying, best, Kind::Missing(witness.clone()));
    let is_belied = |side: &usize| !sides[*side].is_complete() && sides[*side].lower_bound > Some(problem.cost(best));
    blame(&mut (0..sides.len()).filter(is_belied), best, Kind::BelowBound(witness.clone()));
}
