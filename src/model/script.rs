//! What is known of a sequence already: how it starts, and which events it shows.
//!
//! Both are one thing to a search: a *position* that each firing must be able to go on from, and that must come to its end.

use super::{Comparison, Formula, names};

/// The events that an observer sees, and those that it has seen.
#[derive(Debug, Clone, Default)]
pub struct Observation {
    pub names: Vec<String>,
    /// By transition; `None` for a silent one. Empty if no events were given.
    pub events: Vec<Option<u32>>,
    pub word: Option<Vec<u32>>,
}

impl Observation {
    /// With other events, another word, or both. Blanks around an event are dropped, and an empty one is silence.
    pub fn changed(&self, events: Option<Vec<Option<String>>>, word: Option<Vec<String>>) -> Result<Self, String> {
        let mut changed = self.clone();
        if let Some(events) = events {
            let events = Vec::from_iter(events.iter().map(|name| name.as_deref().map_or("", str::trim)));
            changed.names = events.iter().filter(|name| !name.is_empty()).map(|&name| name.into()).collect();
            changed.names.sort_unstable();
            changed.names.dedup();
            changed.events = events.iter().map(|name| changed.lookup(name)).collect();
        }
        let word = word.or_else(|| Some(self.word.as_ref()?.iter().map(|&event| self.name(event).into()).collect()));
        changed.word = word.map(|word| word.iter().map(|name| changed.find(name)).collect()).transpose()?;
        Ok(changed)
    }

    pub fn lookup(&self, name: &str) -> Option<u32> {
        self.names.binary_search_by(|other| other.as_str().cmp(name.trim())).ok().map(|event| event as u32)
    }

    pub fn find(&self, name: &str) -> Result<u32, String> {
        self.lookup(name).ok_or_else(|| {
            let unknown = names::unknown("event", name, self.names.iter().map(String::as_str));
            if !self.names.is_empty() {
                return unknown;
            }
            format!(
                "{unknown}: every transition is silent. Give \"events\", or --events; \"labels\" takes the net's own"
            )
        })
    }

    pub fn name(&self, event: u32) -> &str {
        &self.names[event as usize]
    }

    pub fn event_of(&self, transition: usize) -> Option<u32> {
        self.events.get(transition).copied().flatten()
    }

    /// By event, the transitions that show it.
    pub fn transitions(&self) -> Vec<Vec<usize>> {
        let mut transitions = vec![Vec::new(); self.names.len()];
        for (t, event) in self.events.iter().enumerate() {
            if let Some(event) = *event {
                transitions[event as usize].push(t);
            }
        }
        transitions
    }

    pub fn shown_by(&self, sequence: &[u32]) -> impl Iterator<Item = u32> {
        sequence.iter().filter_map(|&t| self.event_of(t as usize))
    }

    /// What the word says of the counts: each event is shown as often as it was seen.
    pub fn implied_counts(&self) -> Formula {
        let Some(word) = &self.word else { return Formula::TRUE };
        let mut seen = vec![0; self.names.len()];
        for &event in word {
            seen[event as usize] += 1;
        }
        let equation = |(group, times): (Vec<usize>, i128)| {
            Formula::compare(group.into_iter().map(|t| (t, 1)).collect(), Comparison::Eq, times)
        };
        Formula::all(self.transitions().into_iter().zip(seen).map(equation))
    }
}

/// Its positions are the firings of `after`, and then the events that those have not shown.
#[derive(Debug, Clone, Copy)]
pub struct Script<'a> {
    after: &'a [u32],
    observation: &'a Observation,
    shown_by_after: usize,
}

impl<'a> Script<'a> {
    pub fn new(after: &'a [u32], observation: &'a Observation) -> Self {
        Self { after, observation, shown_by_after: observation.shown_by(after).count() }
    }

    /// Whether it allows every sequence.
    pub fn is_blank(&self) -> bool {
        self.after.is_empty() && self.observation.word.is_none()
    }

    /// Whether it allows every sequence from this position on.
    pub fn is_free_at(&self, position: usize) -> bool {
        position >= self.after.len() && self.observation.word.is_none()
    }

    /// The position at which a sequence may end. From there on, the same transitions may fire for ever.
    pub fn end(&self) -> usize {
        self.after.len()
            + self.observation.word.as_ref().map_or(0, |word| word.len().saturating_sub(self.shown_by_after))
    }

    /// `None` if the transition may not fire here.
    #[inline]
    pub fn next(&self, position: usize, transition: usize) -> Option<usize> {
        if let Some(&forced) = self.after.get(position) {
            return if forced as usize == transition { Some(position + 1) } else { None };
        }
        let (Some(word), Some(event)) = (&self.observation.word, self.observation.event_of(transition)) else {
            return Some(position);
        };
        if word.get(position - self.after.len() + self.shown_by_after) == Some(&event) {
            Some(position + 1)
        } else {
            None
        }
    }

    /// The position after so many firings that keep to the script, of which so many have shown an event.
    pub fn position(&self, firings: usize, shown: usize) -> usize {
        match self.observation.word {
            Some(_) if firings >= self.after.len() => self.after.len() + shown - self.shown_by_after,
            _ => firings.min(self.after.len()),
        }
    }
}
