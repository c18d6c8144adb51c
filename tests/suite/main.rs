//! The integration tests, as one binary so that the solvers are linked once.

mod batches;
mod checking;
mod command_line;
mod contest;
mod counting;
mod editors;
mod empty_answers;
mod exports;
mod limits;
mod manual;
mod matrices;
mod misreading;
mod naive;
mod pages;
mod paper;
mod properties;
mod random;
mod readers;
mod robustness;
mod schemas;
mod semantics;
mod sequences;
mod slurm;
mod splitting;
mod support;
mod verdicts;
