//! Checking answers: a stored result on its own, and several answers against each other.

pub mod compare;
pub mod diagnosis;
pub mod markings;
pub mod reasons;
pub mod recall;
pub mod side;
pub mod verify;
