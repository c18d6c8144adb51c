//! Packed vectors, each stored once.
//!
//! Large searches spend their time waiting for this table's memory. It is not a crate's, because
//! [`KeySet::intern_all`] must know the slots to have many of them fetched at once.

use std::hint::black_box;

use super::packed::Layout;
use crate::control::{Budget, StopReason};

const LEAST_SLOTS: usize = 16;
/// They are numbered in 32 bits.
const MOST_KEYS: usize = 1 << 31;
/// Keys whose slots are fetched together.
const BATCH: usize = 32;

/// The hash is kept so that growing the table, and passing other keys, visit no key.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Slot {
    hash: u32,
    number: u32,
}

const FREE: Slot = Slot { hash: 0, number: u32::MAX };

/// Distinct keys of one width, numbered in the order they came.
#[derive(Debug, Clone)]
pub struct KeySet {
    width: usize,
    len: usize,
    words: Vec<u64>,
    /// Linear probing in a power of two of slots, at most two thirds of them taken.
    slots: Vec<Slot>,
}

impl KeySet {
    pub fn new(width: usize) -> Self {
        Self { width, len: 0, words: Vec::new(), slots: vec![FREE; LEAST_SLOTS] }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn key(&self, number: u32) -> &[u64] {
        &self.words[number as usize * self.width..][..self.width]
    }

    #[inline]
    pub fn find(&self, key: &[u64]) -> Option<u32> {
        let slot = self.slots[self.place_of(key, hash(key))];
        if slot != FREE { Some(slot.number) } else { None }
    }

    /// The key's number, and whether it is new.
    #[inline]
    pub fn intern(&mut self, key: &[u64]) -> (u32, bool) {
        self.intern_hashed(key, hash(key))
    }

    /// Interns the keys, which lie end to end, and tells `is_new` the index of each new one.
    #[inline]
    pub fn intern_all(&mut self, keys: &[u64], mut is_new: impl FnMut(usize)) {
        let mut hashes = [0; BATCH];
        for (batch, keys) in keys.chunks(BATCH * self.width).enumerate() {
            let keys = keys.chunks_exact(self.width);
            let mut fetched = 0;
            for (own, key) in hashes.iter_mut().zip(keys.clone()) {
                *own = hash(key);
            }
            // Nothing branches on these reads, so the processor makes them side by side.
            for &own in &hashes[..keys.len()] {
                fetched ^= self.slots[self.home(own)].hash;
            }
            // So too with the keys that those slots name, where the hash is the same.
            for &own in &hashes[..keys.len()] {
                let slot = self.slots[self.home(own)];
                let number = slot.number as usize * usize::from(slot.hash == own);
                fetched ^= self.words.get(number * self.width).map_or(0, |&word| word as u32);
            }
            black_box(fetched);
            for (index, key) in keys.enumerate() {
                if self.intern_hashed(key, hashes[index]).1 {
                    is_new(batch * BATCH + index);
                }
            }
        }
    }

    #[inline]
    fn intern_hashed(&mut self, key: &[u64], hash: u32) -> (u32, bool) {
        let place = self.place_of(key, hash);
        if self.slots[place] != FREE {
            return (self.slots[place].number, false);
        }
        self.len += 1;
        let number = u32::try_from(self.len).expect("the memory limit keeps key sets under 2^32 keys") - 1;
        self.words.extend_from_slice(key);
        self.slots[place] = Slot { hash, number };
        if 3 * self.len > 2 * self.slots.len() {
            self.grow();
        }
        (number, true)
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        hash as usize & (self.slots.len() - 1)
    }

    /// The slot that holds the key, or else the free one where it belongs.
    #[inline]
    fn place_of(&self, key: &[u64], hash: u32) -> usize {
        let mut place = self.home(hash);
        loop {
            let slot = self.slots[place];
            // Keys are a word or two, for which a call to memcmp costs more than the comparison.
            if slot == FREE || (slot.hash == hash && self.key(slot.number).iter().zip(key).all(|(a, b)| a == b)) {
                return place;
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
    }

    #[cold]
    fn grow(&mut self) {
        let mut slots = vec![FREE; 2 * self.slots.len()];
        move_slots(&self.slots, &mut slots);
        self.slots = slots;
    }

    /// Grows now, within the budget, so that so many more keys need no growing.
    #[inline]
    pub fn reserve(&mut self, more: usize, budget: &Budget) -> Result<(), StopReason> {
        if 3 * (self.len + more) > 2 * self.slots.len() { self.grow_for(self.len + more, budget) } else { Ok(()) }
    }

    #[cold]
    fn grow_for(&mut self, keys: usize, budget: &Budget) -> Result<(), StopReason> {
        if keys >= MOST_KEYS {
            return Err(StopReason::Memory);
        }
        let mut slots = budget.filled(FREE, (3 * keys).div_ceil(2).next_power_of_two())?;
        for some in self.slots.chunks(1 << 16) {
            budget.check_time()?;
            move_slots(some, &mut slots);
        }
        self.slots = slots;
        Ok(())
    }

    pub fn clear(&mut self, width: usize) {
        // Room for as many keys again, so that clearing never costs more than filling did.
        self.slots.truncate((4 * self.len).next_power_of_two().max(LEAST_SLOTS));
        self.slots.fill(FREE);
        self.words.clear();
        self.width = width;
        self.len = 0;
    }

    /// The same vectors, under the same numbers, in a wider layout.
    pub fn repack(&mut self, from: &Layout, to: &Layout, budget: &Budget) -> Result<(), StopReason> {
        let mut repacked = Self { slots: budget.filled(FREE, self.slots.len())?, ..Self::new(to.words()) };
        let mut keys = Vec::new();
        for old_keys in self.words.chunks(BATCH * self.width) {
            budget.spend(30 * old_keys.len())?;
            keys.clear();
            keys.resize(old_keys.len() / self.width * to.words(), 0);
            for (old, new) in old_keys.chunks(self.width).zip(keys.chunks_mut(to.words())) {
                from.entries(old, |field, value| to.set(new, field, value));
            }
            repacked.intern_all(&keys, drop);
        }
        *self = repacked;
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        self.words.capacity() * 8 + self.slots.capacity() * size_of::<Slot>()
    }
}

fn move_slots(from: &[Slot], to: &mut [Slot]) {
    let mask = to.len() - 1;
    for &slot in from.iter().filter(|&&slot| slot != FREE) {
        let mut place = slot.hash as usize & mask;
        while to[place] != FREE {
            place = (place + 1) & mask;
        }
        to[place] = slot;
    }
}

fn hash(key: &[u64]) -> u32 {
    let mixed = key.iter().fold(0x243f_6a88_85a3_08d3, |hash: u64, &word| {
        let product = u128::from(hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        product as u64 ^ (product >> 64) as u64
    });
    (mixed.wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as u32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::collections::packed::Widener;

    #[test]
    fn repacking_keeps_values_and_numbers() {
        let narrow = Layout::new([1, u64::MAX, 5, 1 << 40, 1 << 40]);
        let vectors = [[1, u64::MAX, 0, 7, 1 << 40], [0, 3, 5, 0, 0]];
        let mut set = KeySet::new(narrow.words());
        for vector in vectors {
            let mut key = vec![0; narrow.words()];
            for (field, &value) in vector.iter().enumerate() {
                narrow.set(&mut key, field, value);
            }
            set.intern(&key);
        }
        assert!(!narrow.fits(2, 300));
        let wide = Widener::new(2000).widen(&narrow, 2, 300, set.len());
        set.repack(&narrow, &wide, &Budget::default()).unwrap();
        assert!(wide.fits(2, 300));
        for (number, vector) in (0..).zip(vectors) {
            assert_eq!([0, 1, 2, 3, 4].map(|field| wide.get(set.key(number), field)), vector);
        }
    }

    #[test]
    fn keys_are_numbered_as_they_first_come_singly_or_in_a_batch() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut singly = KeySet::new(1);
        let mut batched = KeySet::new(1);
        for (width, count) in [(1, 5000), (3, 70), (2, 3000)] {
            singly.clear(width);
            batched.clear(width);
            let keys = Vec::from_iter((0..count * width).map(|_| random.u64(0..50) << 58));
            let mut numbers = std::collections::HashMap::new();
            let mut new_ones = Vec::new();
            let mut told = Vec::new();
            for (index, key) in keys.chunks(width).enumerate() {
                let known = numbers.get(key).copied();
                let next = numbers.len() as u32;
                assert_eq!(singly.find(key), known);
                assert_eq!(singly.intern(key), (*numbers.entry(key).or_insert(next), known.is_none()));
                if known.is_none() {
                    new_ones.push(index);
                }
            }
            batched.intern_all(&keys, |index| told.push(index));
            assert_eq!((told, &batched.words), (new_ones, &singly.words));
        }
    }
}
