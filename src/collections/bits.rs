//! Sets of transitions as bits.

/// One bit for every transition.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Bits(pub Vec<u64>);

impl Bits {
    pub fn from_fn(size: usize, member: impl Fn(usize) -> bool) -> Self {
        let mut bits = Self(vec![0; size.div_ceil(64)]);
        for index in (0..size).filter(|&index| member(index)) {
            bits.set(index, true);
        }
        bits
    }

    pub fn contains(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    pub fn set(&mut self, index: usize, member: bool) {
        let word = &mut self.0[index / 64];
        *word = *word & !(1 << (index % 64)) | u64::from(member) << (index % 64);
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(word, &mask)| ones(word, mask))
    }
}

/// Only the non-zero words of a set, so that small nets get word-wide operations and large nets
/// pay by the arc.
#[derive(Debug, Clone, Default)]
pub struct SparseBits(pub Vec<(usize, u64)>);

impl SparseBits {
    /// Members must come in ascending order.
    pub fn push(&mut self, index: usize) {
        match self.0.last_mut() {
            Some((word, mask)) if *word == index / 64 => *mask |= 1 << (index % 64),
            _ => self.0.push((index / 64, 1 << (index % 64))),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|&(word, mask)| ones(word, mask))
    }
}

impl FromIterator<usize> for SparseBits {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Self {
        let mut members: Vec<usize> = members.into_iter().collect();
        members.sort_unstable();
        let mut bits = Self::default();
        for index in members {
            bits.push(index);
        }
        bits
    }
}

/// The members that `mask` holds as word number `word` of a set.
pub fn ones(word: usize, mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if mask == 0 {
            return None;
        }
        let bit = mask.trailing_zeros() as usize;
        mask &= mask - 1;
        Some(word * 64 + bit)
    })
}
