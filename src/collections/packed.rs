//! Vectors of small numbers, packed into a few words.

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
        for (word, (a, b)) in a.iter().zip(b).enumerate() {
            self.fields_touched(word, a ^ b, &mut visit);
        }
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

/// Widens a layout when a value outgrows its field. Starting narrow and repacking beats deriving
/// safe widths, which for K steps are several times what real nets use.
#[derive(Debug)]
pub struct Widener {
    spare_keys: usize,
    keys_repacked: usize,
}

impl Widener {
    pub fn new(spare_keys: usize) -> Self {
        Self { spare_keys, keys_repacked: 0 }
    }

    /// A layout in which `value` fits `field`. Once repacking has cost a few times the `keys`
    /// stored, every field is widened alike, which bounds the total work.
    pub fn widen(&mut self, layout: &Layout, field: usize, value: u64, keys: usize) -> Layout {
        self.keys_repacked += keys + layout.words();
        let all = self.keys_repacked > 3 * keys + self.spare_keys;
        let widened =
            |(index, old): (usize, &Field)| if all || index == field { old.mask.max(value) } else { old.mask };
        Layout::new(layout.fields.iter().enumerate().map(widened))
    }
}
