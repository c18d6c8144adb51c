//! A lower bound on the steps left.

/// The stronger bound is the greater. Only a proof gives `Never`: a bound that gives up has no `Steps` at all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Steps {
    AtLeast(u32),
    /// There is no way to a goal, for any K.
    Never,
}

/// Past any K, with room to add to it. Cutting a lower bound down to it leaves a lower bound.
const FAR: u32 = 1 << 30;

impl Steps {
    pub const ZERO: Self = Self::AtLeast(0);

    /// `steps` is not negative.
    #[inline]
    pub fn at_least(steps: impl Into<i128>) -> Self {
        Self::AtLeast(steps.into().min(FAR.into()) as u32)
    }

    #[inline]
    pub fn plus(self, more: i32) -> Self {
        match self {
            Self::AtLeast(steps) => Self::AtLeast(steps.saturating_add_signed(more)),
            Self::Never => Self::Never,
        }
    }
}
