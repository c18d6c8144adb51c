//! The order of a sweep decides how many rows are open at once. None is best on every net, so several race.
//!
//! Each finishes one connected part before it starts the next. A long row, such as that of a place which collects the finished
//! work, joins parts that are otherwise independent; it is left open all the way, and guides no order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::layers::Layers;
use crate::control::{Halt, Turns, ticks};
use crate::engines::interface::sink::Sink;
use crate::engines::interface::task::Task;
use crate::linear::equation::Equation;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Order {
    /// Closes the open row that has fewest transitions left.
    Greedy,
    /// Closes the row that has been open longest (Cuthill and McKee).
    BreadthFirst,
    /// As the net declares them, which often follows its structure.
    Declared,
}

/// Finished layers for each equation, in one order.
pub struct Swept {
    /// By level.
    pub transitions: Vec<u32>,
    pub layers: Vec<Layers>,
}

/// The order that finishes with the least work. `None` if each has a layer of more than `most_width` states.
pub fn race(
    task: &Task,
    equations: &[Equation],
    bound: usize,
    most_width: usize,
    sink: &Sink,
) -> Result<Option<Swept>, Halt> {
    let links = Links::new(task, equations);
    let mut turns = Turns::<Swept>::default();
    for order in [Order::Greedy, Order::BreadthFirst, Order::Declared] {
        let transitions = links.in_order(order);
        if turns.members().all(|other| other.transitions != transitions) {
            let layers = equations.iter().map(|equation| Layers::new(task, equation, &transitions, bound)).collect();
            turns.enter(Swept { transitions, layers }, 0);
        }
    }
    while let Some(next) = turns.next(|_| Some(1.0)) {
        let bytes: usize = turns.members().flat_map(|swept| &swept.layers).map(Layers::bytes).sum();
        let Some(open) = turns.entrants[next].member.layers.iter().position(|layers| !layers.is_done()) else {
            return Ok(Some(turns.remove(next)));
        };
        let advanced = turns.take_turn(next, |swept| {
            let other_bytes = bytes - swept.layers[open].bytes();
            swept.layers[open].advance(most_width, other_bytes, sink)
        });
        match advanced {
            Ok(true) => {}
            Ok(false) | Err(Halt::OutOfMemory) => drop(turns.remove(next)),
            Err(halt) => return Err(halt),
        }
    }
    Ok(None)
}

/// Which transitions share a short row.
struct Links {
    /// All that can fire, those with the fewest choices first, since a part is best entered where little must be guessed.
    entrances: Vec<usize>,
    rows: Vec<Vec<usize>>,
    /// By transition.
    rows_of: Vec<Vec<usize>>,
}

impl Links {
    fn new(task: &Task, equations: &[Equation]) -> Self {
        let transitions = task.problem.net.transition_count();
        let mut most = vec![0; transitions];
        let mut rows = Vec::new();
        let mut rows_of = vec![Vec::new(); transitions];
        for equation in equations {
            let counts = equation.counts();
            for (most, range) in most.iter_mut().zip(&counts) {
                *most = range.most.max(*most);
            }
            for (row, _) in equation.constraints() {
                let open = Vec::from_iter(row.terms.iter().map(|term| term.0).filter(|&t| counts[t].is_open()));
                if open.len() <= task.tuning().longest_guiding_row {
                    for &t in &open {
                        rows_of[t].push(rows.len());
                    }
                    rows.push(open);
                }
            }
        }
        let mut entrances = Vec::from_iter((0..transitions).filter(|&t| most[t] > 0));
        entrances.sort_by_key(|&t| most[t]);
        Self { entrances, rows, rows_of }
    }

    fn in_order(&self, order: Order) -> Vec<u32> {
        let mut placed = Vec::new();
        let mut is_placed = vec![false; self.rows_of.len()];
        let mut left = Vec::from_iter(self.rows.iter().map(Vec::len));
        let mut opened_at = vec![None; self.rows.len()];
        for &entrance in &self.entrances {
            let part_start = placed.len();
            let mut open = BinaryHeap::new();
            let mut next = if !is_placed[entrance] { Some(entrance) } else { None };
            while let Some(t) = next.take() {
                ticks::spend(100 + 100 * self.rows_of[t].len());
                is_placed[t] = true;
                placed.push(t as u32);
                for &row in &self.rows_of[t] {
                    left[row] -= 1;
                    let age = *opened_at[row].get_or_insert(placed.len());
                    open.push(Reverse((if order == Order::Greedy { left[row] } else { 0 }, age, row)));
                }
                while let Some(&Reverse((_, _, row))) = open.peek() {
                    let newly_opened =
                        |&t: &usize| self.rows_of[t].iter().filter(|&&it| opened_at[it].is_none()).count();
                    next = self.rows[row].iter().copied().filter(|&t| !is_placed[t]).min_by_key(newly_opened);
                    if next.is_some() {
                        break;
                    }
                    open.pop();
                }
            }
            if order == Order::Declared {
                placed[part_start..].sort_unstable();
            }
        }
        placed
    }
}
