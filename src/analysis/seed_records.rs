//! Which seeds of stubborn sets are worth closing.
//!
//! Any seed gives a sound set, so this only trades the sets' size for time. A seed that has long not
//! given the smallest set rests, for ever more states. So a net without concurrency pays little.

/// Misses in a row before a seed first rests, and the most states that it ever rests for.
const PATIENCE: u64 = 32;
const LONGEST_REST: u64 = 256;

#[derive(Debug, Clone, Copy, Default)]
struct Record {
    /// Tries since it last gave the smallest set.
    misses: u64,
    rests_until: u64,
}

pub struct SeedRecords {
    records: Vec<Record>,
    state: u64,
}

impl SeedRecords {
    pub fn new(seeds: usize) -> Self {
        Self { records: vec![Record::default(); seeds], state: 0 }
    }

    pub fn next_state(&mut self) {
        self.state += 1;
    }

    #[inline]
    pub fn is_awake(&self, seed: usize) -> bool {
        self.records[seed].rests_until <= self.state
    }

    pub fn tried(&mut self, seed: usize) {
        let record = &mut self.records[seed];
        record.misses += 1;
        record.rests_until = self.state + record.misses.saturating_sub(PATIENCE).min(LONGEST_REST);
    }

    pub fn won(&mut self, seed: usize) {
        self.records[seed] = Record::default();
    }
}
