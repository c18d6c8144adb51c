//! Verdicts on many properties of one net.

pub(crate) use crate::questions::contest::{Finding, decide};
