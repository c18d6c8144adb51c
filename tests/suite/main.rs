//! The integration tests, as one binary so that the solvers are linked once.

mod checking;
mod command_line;
mod contest;
mod empty_answers;
mod exports;
mod limits;
mod naive;
mod paper;
mod properties;
mod random;
mod readers;
mod robustness;
mod semantics;
mod sequences;
mod support;
