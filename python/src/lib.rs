//! The native half of the Python package. Structured results cross as JSON text, which the Python half reads.

mod convert;
mod experiment;
mod model;
mod options;
mod simulation;
mod verification;

use pyo3::prelude::*;

/// Runs the `evtick` command, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, args: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| evtick::cli::main(args))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(verification::verify, module)?)?;
    module.add_class::<model::Model>()?;
    module.add_class::<simulation::Simulation>()?;
    module.add_class::<experiment::Experiment>()
}
