//! Vectors of small numbers, packed into a few words and stored once each.

use hashbrown::HashTable;

#[derive(Debug, Clone, Copy)]
struct Field {
    word: u32,
    shift: u32,
    /// The greatest value that fits.
    mask: u64,
}

/// Where each number sits in a key. Earlier fields take higher bits, so comparing keys word by
/// word compares the vectors entry by entry.
#[derive(Debug, Clone)]
pub struct Layout {
    fields: Vec<Field>,
    /// The field that owns each bit.
    owners: Vec<u32>,
}

impl Layout {
    /// Makes room for each of these greatest values.
    pub fn new(maxima: impl IntoIterator<Item = u64>) -> Self {
        let mut layout = Self { fields: Vec::new(), owners: vec![0; 64] };
        let mut free = 64;
        for (index, most) in (0..).zip(maxima) {
            let bits = 64 - most.max(1).leading_zeros();
            if bits > free {
                layout.owners.extend([0; 64]);
                free = 64;
            }
            free -= bits;
            let word = layout.words() - 1;
            layout.owners[word * 64 + free as usize..][..bits as usize].fill(index);
            layout.fields.push(Field { word: word as u32, shift: free, mask: u64::MAX >> (64 - bits) });
        }
        layout
    }

    pub fn words(&self) -> usize {
        self.owners.len() / 64
    }

    #[inline]
    pub fn get(&self, key: &[u64], field: usize) -> u64 {
        let Field { word, shift, mask } = self.fields[field];
        key[word as usize] >> shift & mask
    }

    #[inline]
    pub fn fits(&self, field: usize, value: u64) -> bool {
        value <= self.fields[field].mask
    }

    /// The value must fit.
    #[inline]
    pub fn set(&self, key: &mut [u64], field: usize, value: u64) {
        let Field { word, shift, mask } = self.fields[field];
        key[word as usize] = key[word as usize] & !(mask << shift) | value << shift;
    }

    /// Visits, in order, the fields in which two keys differ.
    pub fn differences(&self, a: &[u64], b: &[u64], mut visit: impl FnMut(usize)) {
        a.iter().zip(b).enumerate().for_each(|(word, (a, b))| self.fields_touched(word, a ^ b, &mut visit));
    }

    /// Visits, in order, the non-zero fields with their values.
    pub fn entries(&self, key: &[u64], mut visit: impl FnMut(usize, u64)) {
        for (word, &bits) in key.iter().enumerate() {
            self.fields_touched(word, bits, &mut |field| visit(field, self.get(key, field)));
        }
    }

    fn fields_touched(&self, word: usize, mut bits: u64, visit: &mut impl FnMut(usize)) {
        while bits != 0 {
            let field = self.owners[word * 64 + bits.ilog2() as usize] as usize;
            bits &= !(self.fields[field].mask << self.fields[field].shift);
            visit(field);
        }
    }
}

/// Distinct keys of one width, numbered in the order they came.
#[derive(Debug, Clone)]
pub struct KeySet {
    width: usize,
    words: Vec<u64>,
    /// `(number, hash)`. The hash is kept so that growing the table does not visit the keys.
    table: HashTable<(u32, u32)>,
}

impl KeySet {
    pub fn new(width: usize) -> Self {
        Self { width, words: Vec::new(), table: HashTable::new() }
    }

    pub fn len(&self) -> usize {
        self.table.len()
    }

    #[inline]
    pub fn key(&self, number: u32) -> &[u64] {
        &self.words[number as usize * self.width..][..self.width]
    }

    #[inline]
    pub fn find(&self, key: &[u64]) -> Option<u32> {
        self.find_hashed(key, hash(key))
    }

    /// The key's number, and whether it is new.
    #[inline]
    pub fn intern(&mut self, key: &[u64]) -> (u32, bool) {
        let hash = hash(key);
        if let Some(number) = self.find_hashed(key, hash) {
            return (number, false);
        }
        let number = u32::try_from(self.len()).expect("the memory limit keeps key sets under 2^32 keys");
        self.words.extend_from_slice(key);
        self.table.insert_unique(spread(hash), (number, hash), |&(_, hash)| spread(hash));
        (number, true)
    }

    #[inline]
    fn find_hashed(&self, key: &[u64], hash: u32) -> Option<u32> {
        // Keys are a word or two, for which a call to memcmp costs more than the comparison.
        let same =
            |&(number, other): &(u32, u32)| other == hash && self.key(number).iter().zip(key).all(|(a, b)| a == b);
        self.table.find(spread(hash), same).map(|&(number, _)| number)
    }

    pub fn clear(&mut self, width: usize) {
        self.width = width;
        self.words.clear();
        self.table.clear();
    }

    /// The same vectors, under the same numbers, in a wider layout.
    pub fn repack(&mut self, from: &Layout, to: &Layout) {
        let mut repacked = Self::new(to.words());
        let mut key = vec![0; to.words()];
        for number in 0..self.len() as u32 {
            key.fill(0);
            from.entries(self.key(number), |field, value| to.set(&mut key, field, value));
            repacked.intern(&key);
        }
        *self = repacked;
    }

    pub fn bytes(&self) -> usize {
        self.words.capacity() * 8 + self.table.allocation_size()
    }
}

/// Widens a layout when a value outgrows its field. Starting narrow and repacking beats deriving
/// safe widths, which for K steps are several times what real nets use.
#[derive(Debug, Default)]
pub struct Widener {
    keys_repacked: usize,
}

impl Widener {
    /// A layout in which `value` fits `field`. Once repacking has cost a few times the `keys`
    /// stored, every field is widened alike, which bounds the total work.
    pub fn widen(&mut self, layout: &Layout, field: usize, value: u64, keys: usize) -> Layout {
        self.keys_repacked += keys + layout.words();
        let all = self.keys_repacked > 3 * keys + 2_000;
        let widened =
            |(index, old): (usize, &Field)| if all || index == field { old.mask.max(value) } else { old.mask };
        Layout::new(layout.fields.iter().enumerate().map(widened))
    }
}

fn hash(key: &[u64]) -> u32 {
    let mixed = key.iter().fold(0x243f_6a88_85a3_08d3, |hash: u64, &word| {
        let product = u128::from(hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        product as u64 ^ (product >> 64) as u64
    });
    (mixed.wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as u32
}

/// The table takes its slot from the low bits and its tag from the high ones.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repacking_keeps_values_and_numbers() {
        let narrow = Layout::new([1, u64::MAX, 5, 1 << 40, 1 << 40]);
        let vectors = [[1, u64::MAX, 0, 7, 1 << 40], [0, 3, 5, 0, 0]];
        let mut set = KeySet::new(narrow.words());
        for vector in vectors {
            let mut key = vec![0; narrow.words()];
            vector.iter().enumerate().for_each(|(field, &value)| narrow.set(&mut key, field, value));
            set.intern(&key);
        }
        assert!(!narrow.fits(2, 300));
        let wide = Widener::default().widen(&narrow, 2, 300, set.len());
        set.repack(&narrow, &wide);
        assert!(wide.fits(2, 300));
        for (number, vector) in (0..).zip(vectors) {
            assert_eq!([0, 1, 2, 3, 4].map(|field| wide.get(set.key(number), field)), vector);
        }
    }
}
