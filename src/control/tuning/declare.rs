//! Makes the struct, its defaults, its random values and its names out of one table.

use std::ops::RangeInclusive;

macro_rules! declare {
    (
        switches { $($(#[$switch_doc:meta])+ $switch:ident = $is_on:literal;)+ }
        thresholds { $($(#[$doc:meta])+ $threshold:ident = $value:expr, tiny $tiny:expr;)+ }
    ) => {
        /// Switches and thresholds. None of them changes an answer.
        #[derive(Debug, Clone, Copy)]
        pub struct Tuning {
            $($(#[$switch_doc])+ pub $switch: bool,)+
            $($(#[$doc])+ pub $threshold: usize,)+
        }

        impl Tuning {
            /// What users get.
            pub const DEFAULT: Self = Self { $($switch: $is_on,)+ $($threshold: $value,)+ };

            /// One switch in four is turned over, and from a few of the thresholds to all of them are tiny.
            pub fn drawn(seed: u64) -> Self {
                let random = &mut fastrand::Rng::with_seed(seed);
                let tiny_in_ten = [3, 6, 8, 10][random.usize(..4)];
                Self {
                    $($switch: $is_on ^ (random.u8(..4) == 0),)+
                    $($threshold: match random.u8(..10) < tiny_in_ten {
                        true => super::declare::draw(random, $tiny),
                        false => $value,
                    },)+
                }
            }

            /// Sets a field by its name; a switch is off at zero. False if there is no such field.
            pub fn set(&mut self, name: &str, value: usize) -> bool {
                match name {
                    $(stringify!($switch) => self.$switch = value > 0,)+
                    $(stringify!($threshold) => self.$threshold = value.max(*($tiny).start()),)+
                    _ => return false,
                }
                true
            }
        }
    };
}

pub(super) use declare;

/// Each order of magnitude is as likely as any other.
pub(super) fn draw(random: &mut fastrand::Rng, range: RangeInclusive<usize>) -> usize {
    let span = range.end() - range.start();
    let shift = random.u32(0..=span.checked_ilog2().unwrap_or(0));
    range.start() + random.usize(0..=span >> shift)
}
