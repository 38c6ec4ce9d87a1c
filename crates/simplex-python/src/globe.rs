//! Shapes in longitude and latitude.

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use simplex_distance::internal::{self as distance, along_great_circles};
use simplex_io::internal as io;

use crate::input::ShapeColumn;
use crate::work::run;

/// Raises unless all the shapes can be longitude and latitude.
#[pyfunction]
pub(crate) fn check_degrees(
    py: Python,
    shapes: ShapeColumn,
    threads: Option<usize>,
) -> PyResult<()> {
    let shapes = shapes.borrow()?;
    let check = |rows| shapes.each(rows, |_, shape| distance::check_degrees(shape));
    run(py, threads, || Ok(shapes.in_blocks(check).map(drop)?))
}

/// The WKB of each shape, if `bends` with vertices along its geodesics, or None for one that is empty.
#[pyfunction]
pub(crate) fn to_wkb<'py>(
    py: Python<'py>,
    shapes: ShapeColumn,
    bends: bool,
    srid: Option<u32>,
    threads: Option<usize>,
) -> PyResult<Vec<Option<Bound<'py, PyBytes>>>> {
    let shapes = shapes.borrow()?;
    let bend = |rows| {
        let mut block = Vec::new();
        shapes.each(rows, |_, shape| {
            let bent = bends.then(|| along_great_circles(shape)).transpose()?;
            block.push(io::to_wkb(bent.as_ref().unwrap_or(shape), srid));
            Ok(())
        })?;
        Ok(block)
    };
    let blocks = run(py, threads, || Ok(shapes.in_blocks(bend)?))?;
    Ok(blocks.into_iter().flatten().map(|wkb| Some(PyBytes::new(py, &wkb?))).collect())
}
