//! Ranges of whole numbers.

/// Both ends belong to it. It is empty if `least` is above `most`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Range {
    pub least: i64,
    pub most: i64,
}

impl Range {
    pub fn exactly(value: i64) -> Self {
        Self { least: value, most: value }
    }

    pub fn is_empty(self) -> bool {
        self.least > self.most
    }

    /// Whether it holds more than one number.
    pub fn is_open(self) -> bool {
        self.least < self.most
    }

    pub fn contains(self, value: i64) -> bool {
        self.least <= value && value <= self.most
    }

    pub fn span(self) -> i64 {
        self.most - self.least
    }

    pub fn within(self, other: Self) -> Self {
        Self { least: self.least.max(other.least), most: self.most.min(other.most) }
    }

    pub fn times(self, weight: i64) -> Self {
        let ends = (self.least * weight, self.most * weight);
        Self { least: ends.0.min(ends.1), most: ends.0.max(ends.1) }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { least: self.least + other.least, most: self.most + other.most }
    }

    /// The numbers that lie in this range once they are multiplied by `weight`, which is not zero.
    #[inline]
    pub fn divided_by(self, weight: i64) -> Self {
        let Self { least, most } = if weight < 0 { Self { least: -self.most, most: -self.least } } else { self };
        match weight.abs() {
            1 => Self { least, most },
            size => Self { least: -(-least).div_euclid(size), most: most.div_euclid(size) },
        }
    }
}
