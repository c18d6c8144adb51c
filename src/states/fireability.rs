//! Decides whether one count vector has a legal sequence.
//!
//! A depth-first search over what is left to fire. The remainder fixes the marking, so each
//! remainder is explored once, and stubborn sets leave out orders that differ only by concurrency.

use super::cursor::Cursor;
use super::stubborn::{Finish, Stubborn};
use crate::collections::bits::Bits;
use crate::collections::key_set::KeySet;
use crate::collections::packed::Layout;
use crate::control::tuning::Tuning;
use crate::model::{Counts, Problem, Progress, Witness};

/// Search steps between calls of `poll`.
pub const POLL_EVERY: usize = 1024;

pub struct Fireability<'a> {
    problem: &'a Problem,
    cursor: Cursor<'a>,
    stubborn: Stubborn<'a>,
    /// By transition of the current vector, its field in a key.
    fields: Vec<usize>,
}

impl<'a> Fireability<'a> {
    pub fn new(problem: &'a Problem, reduce: bool, tuning: &'a Tuning) -> Self {
        let fields = vec![0; problem.net.transition_count()];
        Self { problem, cursor: Cursor::new(problem.net()), stubborn: Stubborn::new(problem, reduce, tuning), fields }
    }

    /// A witness with exactly these counts, or `None` if there is none. `poll` is told the bytes
    /// in use now and then, and can stop the search.
    pub fn witness<E>(
        &mut self,
        counts: &Counts,
        poll: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Option<Witness>, E> {
        let problem = self.problem;
        for source in (0..problem.sources.len()).filter(|&source| can_end_well(problem, source, counts)) {
            if let Some(sequence) = self.order(source, counts, poll)? {
                return Ok(Some(Witness { source, sequence }));
            }
        }
        Ok(None)
    }

    fn order<E>(
        &mut self,
        source: usize,
        counts: &Counts,
        poll: &mut impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Option<Vec<u32>>, E> {
        let Self { problem, cursor, stubborn, fields } = self;
        let layout = Layout::new(counts.iter().map(|(_, count)| count.into()).chain([problem.full_progress()]));
        let length = counts.length();
        let progress_field = counts.entries().len();
        let mut left = vec![0; layout.words()];
        let mut owed = Bits::from_fn(fields.len(), |_| false);
        for (field, (t, count)) in counts.iter().enumerate() {
            fields[t] = field;
            layout.set(&mut left, field, count.into());
            owed.set(t, true);
        }
        cursor.move_to(&problem.sources[source]);
        let mut seen = KeySet::new(layout.words());
        // `path` holds each firing with the progress and the position in the script after it; `untried` holds `(depth, transition)`.
        let mut path: Vec<(usize, (Progress, usize))> = Vec::new();
        let script = problem.script();
        let mut untried: Vec<(usize, usize)> = Vec::new();
        for step in 1.. {
            let (progress, position) = path.last().map_or((0, 0), |step| step.1);
            if path.len() == length && position == script.end() && progress == problem.full_progress() {
                return Ok(Some(path.into_iter().map(|(t, _)| t as u32).collect()));
            }
            layout.set(&mut left, progress_field, progress);
            if seen.intern(&left).1 {
                let chosen = stubborn.choose_at(cursor, (script, position), progress, &owed, Finish::AllAllowed);
                untried.extend(chosen.iter().map(|t| (path.len(), t)));
            }
            let Some((depth, next)) = untried.pop() else { break };
            let mut fire = |t: usize, times: i64, cursor: &mut Cursor| {
                let remaining = layout.get(&left, fields[t]).wrapping_add_signed(-times);
                layout.set(&mut left, fields[t], remaining);
                owed.set(t, remaining > 0);
                cursor.fire(t, times);
            };
            for (t, _) in path.drain(depth..).rev() {
                fire(t, -1, cursor);
            }
            fire(next, 1, cursor);
            let (progress, position) = path.last().map_or((0, 0), |step| step.1);
            path.push((
                next,
                (problem.advance(progress, cursor.marking()), script.next(position, next).unwrap_or(position)),
            ));
            if step % POLL_EVERY == 0 {
                poll(seen.bytes())?;
            }
        }
        Ok(None)
    }
}

/// Whether the first marking, and the last one that the state equation gives, are acceptable.
/// The vector must be within the problem's bound.
pub fn can_end_well(problem: &Problem, source: usize, counts: &Counts) -> bool {
    let shows_word = || problem.observation.implied_counts().holds(&counts.dense(problem.net.transition_count()));
    if counts.length() < problem.after.len() || (problem.observation.word.is_some() && !shows_word()) {
        return false;
    }
    let start = &problem.sources[source];
    let end = problem.net.state_equation(start, counts);
    let end: Option<Vec<i64>> = end.into_iter().map(|tokens| i64::try_from(tokens).ok().filter(|&n| n >= 0)).collect();
    problem.keeps_always(start) && end.is_some_and(|end| problem.target.contains(&end) && problem.keeps_always(&end))
}
