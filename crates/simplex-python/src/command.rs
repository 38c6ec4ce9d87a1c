//! The `simplex` command, which shares its indexes with the package.

use pyo3::prelude::*;
use simplex_cli::internal::{Allocator, run};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

/// Runs the command on `sys.argv`, and gives its exit status. It takes over the signals of the process.
#[pyfunction]
pub(crate) fn command(py: Python) -> PyResult<u8> {
    let arguments = py.import("sys")?.getattr("argv")?.extract()?;
    Ok(py.detach(|| run(arguments)))
}
