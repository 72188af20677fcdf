//! `mrbc._native`: the library's entry points on numpy arrays, for the package in `python/mrbc`.
//!
//! Vertices are passed as their numbers, from 0. The package maps those to the user's labels.

#![forbid(unsafe_code)]

mod graph;
mod logging;
mod question;
mod running;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    logging::start();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<graph::Graph>()
}
