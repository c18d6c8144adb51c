//! Checking answers: a stored result on its own, several answers against each other, and the
//! verdicts for the Model Checking Contest.

pub mod compare;
pub mod contest;
pub mod reasons;
pub mod recall;
pub mod verify;
