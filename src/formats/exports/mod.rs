//! Problems, nets and witnesses, written for other tools.

pub mod dot;
pub mod lp;
pub mod mps;
pub mod pnml;
pub mod scenario;
pub mod smt_lib;
