//! Lists the firing count vectors of a Petri net.

