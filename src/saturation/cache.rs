//! The results of earlier calls. The table grows with them, and once it may grow no more it forgets the oldest.

/// An operation and its operands. The first is never zero.
pub type Call = [u32; 3];

const WAYS: usize = 4;

#[derive(Debug, Clone, Copy, Default)]
struct Entry {
    call: Call,
    result: u32,
}

/// One line of the processor's cache, newest entry first.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
struct Bucket([Entry; WAYS]);

#[derive(Debug)]
pub struct Cache {
    buckets: Vec<Bucket>,
    entries: usize,
}

impl Cache {
    pub fn new() -> Self {
        Self { buckets: vec![Bucket::default(); 16], entries: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.buckets.len() * size_of::<Bucket>()
    }

    #[inline]
    fn bucket_of(&self, [a, b, c]: Call) -> usize {
        // Nodes with nearby numbers are asked for together, so they get nearby buckets.
        let rest = (u64::from(b) << 32 | u64::from(c)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let rest = (rest ^ rest >> 32).wrapping_mul(0xFF51_AFD7_ED55_8CCD);
        (a as usize + (rest >> 32) as usize) & (self.buckets.len() - 1)
    }

    #[inline]
    pub fn get(&self, call: Call) -> Option<u32> {
        let entries = &self.buckets[self.bucket_of(call)].0;
        entries.iter().find(|entry| entry.call == call).map(|entry| entry.result)
    }

    #[inline]
    pub fn insert(&mut self, call: Call, result: u32) {
        let bucket = self.bucket_of(call);
        let entries = &mut self.buckets[bucket].0;
        entries.copy_within(..WAYS - 1, 1);
        entries[0] = Entry { call, result };
        self.entries += 1;
    }

    /// Saturation pays dearly for a forgotten result, so this is at three quarters of the room.
    #[inline]
    pub fn is_crowded(&self) -> bool {
        4 * self.entries > 3 * WAYS * self.buckets.len()
    }

    /// Keeps the entries that are wanted, in a table that is `growth` times as large.
    pub fn rebuild(&mut self, growth: usize, is_wanted: impl Fn(Call, u32) -> bool) {
        let fresh = vec![Bucket::default(); growth * self.buckets.len()];
        self.entries = 0;
        for bucket in std::mem::replace(&mut self.buckets, fresh) {
            for entry in bucket.0.iter().rev() {
                if entry.call[0] != 0 && is_wanted(entry.call, entry.result) {
                    self.insert(entry.call, entry.result);
                }
            }
        }
    }
}
