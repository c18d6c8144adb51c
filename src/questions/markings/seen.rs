//! Telling whether a marking has come up before, in another state.

use std::hash::{BuildHasher, Hasher};

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::control::{Budget, StopReason};
use crate::states::space::Space;

/// The markings so far, each as its hash and a state that has it.
#[derive(Default)]
pub struct Seen {
    table: HashTable<(u64, u32)>,
    hasher: DefaultHashBuilder,
}

impl Seen {
    /// Says whether the state's marking is new.
    pub fn insert(&mut self, state: u32, space: &Space, places: usize, budget: &Budget) -> Result<bool, StopReason> {
        let mut hasher = self.hasher.build_hasher();
        space.marking_hash(state, places, &mut hasher);
        let hash = hasher.finish();
        if self.table.find(hash, |&(_, other)| space.have_same_marking(state, other, places)).is_some() {
            return Ok(false);
        } else if self.table.len() == self.table.capacity() {
            budget.check(2 * self.table.allocation_size())?;
        }
        self.table.insert_unique(hash, (hash, state), |entry| entry.0);
        Ok(true)
    }
}
