//! For `minimal`: the transitions that every route from a state to a goal fires.
//!
//! A prefix that, with one firing of each, is above a known solution can only end above it too.

use super::routes::Routes;
use crate::collections::bits::ones;
use crate::control::ticks;

pub struct RouteLandmarks {
    words: usize,
    /// By state, a bit for each field of the routes.
    fields: Vec<u64>,
}

impl RouteLandmarks {
    /// `None` if the routes are too large.
    pub fn new(routes: &Routes, most_words: usize) -> Option<Self> {
        let words = routes.transitions.len().div_ceil(64);
        let states = routes.steps_left.len();
        if words * (states + routes.step_count()) > most_words {
            return None;
        }
        let mut fields = vec![u64::MAX; words * states];
        let mut nearest_first: Vec<usize> = (0..states).filter(|&state| !routes.leaving(state).is_empty()).collect();
        nearest_first.sort_by_key(|&state| routes.steps_left[state]);
        for goal in (0..states).filter(|&state| routes.steps_left[state] == 0) {
            fields[goal * words..][..words].fill(0);
        }
        let mut has_changed = true;
        let mut common = vec![0; words];
        while std::mem::take(&mut has_changed) {
            ticks::spend((5 + words) * (nearest_first.len() + routes.step_count()));
            for &state in &nearest_first {
                common.copy_from_slice(&fields[state * words..][..words]);
                for step in routes.leaving(state) {
                    let own_word = step.field as usize / 64;
                    let own = common[own_word] & 1 << (step.field % 64);
                    for (word, later) in common.iter_mut().zip(&fields[step.to as usize * words..]) {
                        *word &= later;
                    }
                    common[own_word] |= own;
                }
                for (word, &common) in fields[state * words..].iter_mut().zip(&common) {
                    has_changed |= std::mem::replace(word, common) != common;
                }
            }
        }
        Some(Self { words, fields })
    }

    /// Sets `sum` to the entries with one more firing of each transition that the state owes.
    pub fn added_to(&self, entries: &[(u32, u32)], state: usize, routes: &Routes, sum: &mut Vec<(u32, u32)>) {
        let words = self.fields[state * self.words..][..self.words].iter().enumerate();
        let owed = words.flat_map(|(word, &mask)| ones(word, mask)).filter_map(|field| routes.transitions.get(field));
        let mut entries = entries.iter().copied().peekable();
        sum.clear();
        for &t in owed {
            sum.extend(std::iter::from_fn(|| entries.next_if(|entry| entry.0 < t)));
            sum.push((t, 1 + entries.next_if(|entry| entry.0 == t).map_or(0, |entry| entry.1)));
        }
        sum.extend(entries);
    }

    pub fn bytes(&self) -> usize {
        self.fields.len() * 8
    }
}
