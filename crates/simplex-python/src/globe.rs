//! Shapes in longitude and latitude.

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use simplex_distance::internal::{self as distance, along_great_circles};
use simplex_io::internal::to_wkb;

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

/// The WKB of each shape with vertices along its geodesics, or None for one that is empty.
#[pyfunction]
pub(crate) fn great_circles<'py>(
    py: Python<'py>,
    shapes: ShapeColumn,
    srid: Option<u32>,
    threads: Option<usize>,
) -> PyResult<Vec<Option<Bound<'py, PyBytes>>>> {
    let shapes = shapes.borrow()?;
    let bend = |rows| {
        let mut block = Vec::new();
        shapes.each(rows, |_, shape| {
            along_great_circles(shape).map(|bent| block.push(to_wkb(&bent, srid)))
        })?;
        Ok(block)
    };
    let blocks = run(py, threads, || Ok(shapes.in_blocks(bend)?))?;
    Ok(blocks.into_iter().flatten().map(|wkb| Some(PyBytes::new(py, &wkb?))).collect())
}
