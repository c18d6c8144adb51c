//! Shows from the net's shape that every solution of an equation can fire.
//!
//! Fire what is legal of a solution, in any order. Suppose that this gets stuck with firings still owed. Each owed transition
//! is then held up by a *need*: an input place is short, an inhibiting place is full, or a sum in `always` would get too high.
//! If the equation says that the last marking leaves room for the need, another owed transition must move that sum back. It
//! is held up in turn, so the waiting goes round in a circle. Where no such circle exists, nothing gets stuck. A place cannot
//! be short and full at once, so robots that keep apart on roads without a cycle have none.
//!
//! A circle through a shared resource can be broken by *fusing* (Berthelot). If a place starts and ends empty, each firing
//! that fills it can be paired with one that empties it, and the pair fired as one step. Any sequence of such steps is a
//! sequence of the net, so the same argument serves for them.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::system::Equation;
use crate::control::ticks;
use crate::model::{Formula, Problem, Relation};

/// Fusing ends once the steps have grown so many times over.
const MOST_GROWTH: usize = 8;

/// A *quantity* is a place or a sum in `always`. Side 2q is quantity q, and side 2q + 1 is its negative.
type Side = usize;

fn opposite(side: Side) -> Side {
    side ^ 1
}

/// One firing, or several in a row.
#[derive(Debug, Clone, Default)]
struct Step {
    /// The most that each side may be before it.
    needs: BTreeMap<Side, i128>,
    /// By quantity, without zeros.
    changes: BTreeMap<usize, i128>,
}

impl Step {
    fn need(&mut self, side: Side, most: i128) {
        self.needs.entry(side).and_modify(|known| *known = most.min(*known)).or_insert(most);
    }

    fn change(&self, side: Side) -> i128 {
        self.changes.get(&(side / 2)).map_or(0, |&change| if side.is_multiple_of(2) { change } else { -change })
    }

    fn raised(&self) -> impl Iterator<Item = Side> {
        self.changes.iter().map(|(quantity, &change)| 2 * quantity + usize::from(change < 0))
    }

    fn then(&self, next: &Self) -> Self {
        let mut both = self.clone();
        for (&side, most) in &next.needs {
            both.need(side, most.saturating_sub(self.change(side)));
        }
        for (&quantity, change) in &next.changes {
            *both.changes.entry(quantity).or_default() += change;
        }
        both.changes.retain(|_, change| *change != 0);
        both
    }
}

/// What is known of one side.
#[derive(Debug, Clone, Copy)]
struct Values {
    at_start: i128,
    most_at_end: i128,
    /// In any marking on the way.
    most_ever: i128,
}

struct Waiting {
    steps: Vec<Step>,
    /// By side.
    values: Vec<Values>,
    places: usize,
}

/// False says nothing.
pub fn never_gets_stuck(problem: &Problem, equation: &Equation, fuses: bool) -> bool {
    let Some(mut waiting) = Waiting::new(problem, equation) else { return false };
    let most_size = MOST_GROWTH * waiting.size();
    while !waiting.has_no_circle() {
        if !fuses || waiting.size() > most_size || !(waiting.fuse(1) || waiting.fuse(usize::MAX)) {
            return false;
        }
    }
    true
}

impl Waiting {
    /// `None` if a transition that can fire touches a disjunction in `always`, or the numbers are too large.
    fn new(problem: &Problem, equation: &Equation) -> Option<Self> {
        let net = problem.net();
        let marking = &equation.start.marking;
        let mut owed = Vec::from_iter(equation.counts().iter().map(|range| range.most));
        for &t in &problem.after {
            owed[t as usize] -= 1;
        }
        let mut steps = vec![Step::default(); owed.len()];
        for (step, arcs) in steps.iter_mut().zip(&net.arcs) {
            for &(place, weight) in &arcs.pre {
                step.need(2 * place + 1, -i128::from(weight));
            }
            for &(place, weight) in &arcs.inhibit {
                step.need(2 * place, i128::from(weight) - 1);
            }
            step.changes.extend(arcs.effect.iter().map(|&(place, change)| (place, i128::from(change))));
        }
        let mut values = Vec::new();
        for (place, &tokens) in marking.iter().enumerate() {
            let at_end = equation.ranges[equation.variable_of_place(place)];
            values.push(Values { at_start: tokens.into(), most_at_end: at_end.most.into(), most_ever: i128::MAX });
            values.push(Values { at_start: (-tokens).into(), most_at_end: (-at_end.least).into(), most_ever: 0 });
        }
        let incidence = net.incidence_rows();
        for guard in problem.always.iter().flat_map(|predicate| predicate.formula.conjuncts()) {
            let Formula::Atom(atom) = guard else {
                let mut changes = guard.atoms().into_iter().flat_map(|atom| atom.changes(&incidence));
                if changes.any(|(t, _)| owed[t] > 0) {
                    return None;
                }
                continue;
            };
            let changes = atom.changes(&incidence);
            let side = if let [(place, weight)] = atom.terms[..] {
                2 * place + usize::from(weight < 0)
            } else {
                for &(t, change) in &changes {
                    steps[t].changes.insert(values.len() / 2, change);
                }
                let unlimited = |at_start| Values { at_start, most_at_end: i128::MAX, most_ever: i128::MAX };
                values.extend([unlimited(atom.sum(marking)), unlimited(-atom.sum(marking))]);
                values.len() - 2
            };
            let limits = [(side, atom.constant), (opposite(side), -atom.constant)];
            for &(side, most) in &limits[..if atom.relation == Relation::Eq { 2 } else { 1 }] {
                values[side].most_at_end = values[side].most_at_end.min(most);
                values[side].most_ever = values[side].most_ever.min(most);
                for &(t, _) in &changes {
                    let change = steps[t].change(side);
                    if change > 0 {
                        steps[t].need(side, most.checked_sub(change)?);
                    }
                }
            }
        }
        let mut if_only_raised = Vec::from_iter(values.iter().map(|it| it.at_start));
        for (step, &times) in steps.iter().zip(&owed) {
            for side in step.raised() {
                if_only_raised[side] =
                    if_only_raised[side].checked_add(step.change(side).checked_mul(times.into())?)?;
            }
        }
        for (it, most) in values.iter_mut().zip(if_only_raised) {
            it.most_ever = it.most_ever.min(most);
        }
        let steps = steps.into_iter().zip(owed).filter(|&(_, times)| times > 0).map(|(step, _)| step).collect();
        Some(Self { steps, values, places: net.place_count() })
    }

    fn size(&self) -> usize {
        self.steps.iter().map(|step| 1 + step.needs.len() + step.changes.len()).sum()
    }

    /// Whether each need that can hold a step up waits for another step, and none of that waiting goes round.
    fn has_no_circle(&self) -> bool {
        ticks::spend(150 * self.size());
        let mut lowering = vec![Vec::new(); self.values.len()];
        for (number, step) in self.steps.iter().enumerate() {
            for side in step.raised() {
                lowering[opposite(side)].push(number);
            }
        }
        // By step, the needs that can hold it up.
        let mut hold_ups = vec![Vec::new(); self.steps.len()];
        // By side, what it is above whenever it holds a step up.
        let mut above = vec![i128::MAX; self.values.len()];
        for (step, own) in self.steps.iter().zip(&mut hold_ups) {
            for (&side, &most) in &step.needs {
                let values = self.values[side];
                let is_ever_raised = !lowering[opposite(side)].is_empty();
                if most >= if is_ever_raised { values.most_ever } else { values.at_start } {
                    continue;
                } else if step.change(side) < 0 || values.most_at_end > most.saturating_add(step.change(side)) {
                    return false;
                }
                own.push((side, most));
                above[side] = above[side].min(most);
            }
        }
        let waits_for = |side: Side| {
            let least = above[side].saturating_add(1);
            let can_be_too = move |&&(other, most): &&(Side, i128)| other != opposite(side) || least < -most;
            let needs = lowering[side].iter().flat_map(|&step| &hold_ups[step]);
            needs.filter(can_be_too).map(|&(other, _)| other).inspect(|_| ticks::spend(5))
        };
        let mut waiters = vec![0usize; self.values.len()];
        for side in (0..waiters.len()).flat_map(waits_for) {
            waiters[side] += 1;
        }
        let mut free = Vec::from_iter((0..waiters.len()).filter(|&side| waiters[side] == 0));
        while let Some(side) = free.pop() {
            for other in waits_for(side) {
                waiters[other] -= 1;
                if waiters[other] == 0 {
                    free.push(other);
                }
            }
        }
        waiters.iter().all(|&waiters| waiters == 0)
    }

    /// Fuses at places that give at most so many pairs, and no more pairs than there were steps. Says whether there was one.
    fn fuse(&mut self, most_pairs: usize) -> bool {
        let mut raising = HashMap::<Side, Vec<usize>>::new();
        for (number, step) in self.steps.iter().enumerate() {
            for side in step.raised() {
                raising.entry(side).or_default().push(number);
            }
        }
        let mut is_fused = vec![false; self.steps.len()];
        let mut pairs = Vec::new();
        for side in (0..self.places).map(|place| 2 * place) {
            let (Some(filling), Some(emptying)) = (raising.get(&side), raising.get(&opposite(side))) else { continue };
            let weight = self.steps[filling[0]].change(side);
            let is_ready = |&step: &usize| !is_fused[step] && self.steps[step].change(side).abs() == weight;
            if self.values[side].at_start == 0
                && self.values[side].most_at_end == 0
                && filling.len() * emptying.len() <= most_pairs.min(filling.len() + emptying.len())
                && filling.iter().chain(emptying).all(is_ready)
            {
                for &step in filling.iter().chain(emptying) {
                    is_fused[step] = true;
                }
                for &first in filling {
                    pairs.extend(emptying.iter().map(|&second| self.steps[first].then(&self.steps[second])));
                }
            }
        }
        let has_fused = !pairs.is_empty();
        let mut is_fused = is_fused.into_iter();
        self.steps.retain(|_| is_fused.next() == Some(false));
        self.steps.append(&mut pairs);
        has_fused
    }
}
