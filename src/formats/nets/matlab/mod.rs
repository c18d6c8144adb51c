//! A net as variables of MATLAB or Octave: in a script, or in a file that `save` wrote.

pub mod binary;
pub mod octave_text;
pub mod script;
mod sparse;
mod variables;

pub use variables::net;
