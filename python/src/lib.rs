//! The native half of the Python package: the library's calls, with the GIL released. The Python
//! half in `firecount/` turns their plain values into the classes that users see.

mod calling;
mod live;
mod markings;
mod observer;
mod problem;
mod results;
mod suite;
mod supervision;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<observer::Observer>()?;
    module.add_class::<problem::Net>()?;
    module.add_class::<problem::Problem>()?;
    module.add_class::<suite::Suite>()?;
    module.add_class::<results::Answer>()?;
    module.add_class::<results::Improvements>()?;
    module.add_class::<results::Plan>()?;
    module.add_class::<results::Run>()?;
    module.add_class::<results::Sequences>()
}
