//! The native half of the Python package, `satsolve._native`. The classes and functions that users
//! call are in `python/satsolve`, and `_native.pyi` there describes what is here.

mod convert;
mod engine;
mod listing;
mod propagator;
mod read;
mod signals;

use pyo3::prelude::*;

#[cfg(panic = "abort")]
compile_error!("a panic would end the interpreter; build with `--profile python`");

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<engine::Engine>()?;
    module.add_class::<listing::Listing>()?;
    module.add_function(wrap_pyfunction!(read::read, module)?)
}
