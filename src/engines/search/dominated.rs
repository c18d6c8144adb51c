//! For `minimal`: states through which every solution is at or above one that is known.
//!
//! The firings of the known solutions are tracked, one bit for each: "t fires at least k times". A
//! state keeps the bits that all ways to it have. If those, with one more firing of each of its
//! landmarks, hold all the bits of a known solution, it need not be expanded until another way to
//! it turns up.

use super::landmarks::{Landmarks, MOST_MARKS, Marks};
use crate::collections::bits::Bits;
use crate::control::tuning::Tuning;
use crate::control::{Effort, ticks};
use crate::engines::interface::task::Task;
use crate::model::{Counts, Progress};
use crate::states::space::Space;

pub struct DominatedStates<'a> {
    solutions: Vec<Marks>,
    /// By transition, its bits, of which a higher one stands for more firings; and the lowest of them.
    bits: Vec<Marks>,
    first_bits: Vec<Marks>,
    /// By bit, all bits of the same transition.
    siblings: Vec<Marks>,
    /// By state.
    fired: Vec<Marks>,
    landmarks: Landmarks<'a>,
    effort: Effort<'a>,
    tuning: &'a Tuning,
}

impl<'a> DominatedStates<'a> {
    pub fn new(task: &'a Task) -> Self {
        let none = vec![0; task.problem.net.transition_count()];
        Self {
            solutions: Vec::new(),
            bits: none.clone(),
            first_bits: none,
            siblings: Vec::new(),
            fired: Vec::new(),
            landmarks: Landmarks::new(&task.problem),
            effort: Effort::new(0, task.tuning()),
            tuning: task.tuning(),
        }
    }

    /// Tracks the solution if there are bits left for it, and says whether there were. The states'
    /// bits must then be worked out anew.
    pub fn add_solution(&mut self, counts: &Counts) -> bool {
        let lacking = |(t, count): (usize, u32)| count.saturating_sub(self.bits[t].count_ones()) as usize;
        if self.solutions.len() == self.tuning.most_pruning_solutions
            || self.siblings.len() + counts.iter().map(lacking).sum::<usize>() > MOST_MARKS.min(self.tuning.most_marks)
        {
            return false;
        }
        let mut solution = 0;
        for (t, count) in counts.iter() {
            while self.bits[t].count_ones() < count {
                self.bits[t] |= 1 << self.siblings.len();
                self.siblings.push(0);
            }
            self.first_bits[t] = with_one_more(0, self.bits[t]);
            for bit in (0..self.siblings.len()).filter(|bit| self.bits[t] >> bit & 1 == 1) {
                self.siblings[bit] = self.bits[t];
            }
            for _ in 0..count {
                solution = with_one_more(solution, self.bits[t]);
            }
        }
        self.solutions.push(solution);
        true
    }

    pub fn state_count(&self) -> usize {
        self.fired.len()
    }

    pub fn forget_states(&mut self) {
        self.fired.clear();
    }

    pub fn add_state(&mut self, is_root: bool) {
        self.fired.push(if is_root { 0 } else { Marks::MAX });
    }

    /// Takes an edge into account, and says whether its end has lost a bit.
    #[inline]
    pub fn relax(&mut self, from: usize, transition: usize, to: usize) -> bool {
        let common = self.fired[to] & with_one_more(self.fired[from], self.bits[transition]);
        std::mem::replace(&mut self.fired[to], common) != common
    }

    /// The space must be at the state.
    pub fn is_dominated(&mut self, state: usize, space: &Space, progress: Progress, allowed: &Bits) -> bool {
        ticks::spend(self.solutions.len());
        let mut fired = self.fired[state];
        let holds_solution = |fired: Marks| self.solutions.iter().any(|solution| solution & !fired == 0);
        if holds_solution(fired) {
            return true;
        } else if !self.tuning.state_landmarks || !self.effort.is_due() {
            return false;
        }
        let began = ticks::now();
        let landmarks = self.landmarks.find(space.marking(), progress, space.enabled(), allowed, &self.first_bits);
        let mut owed = landmarks.unwrap_or(0);
        while owed != 0 {
            fired = with_one_more(fired, self.siblings[owed.trailing_zeros() as usize]);
            owed &= owed - 1;
        }
        let is_dominated = landmarks.is_none() || holds_solution(fired);
        self.effort.record(began, is_dominated);
        is_dominated
    }

    pub fn bytes(&self) -> usize {
        self.fired.capacity() * size_of::<Marks>()
    }
}

/// Sets the lowest of a transition's bits that is not set yet.
#[inline]
fn with_one_more(fired: Marks, bits: Marks) -> Marks {
    let unset = bits & !fired;
    fired | (unset & unset.wrapping_neg())
}
