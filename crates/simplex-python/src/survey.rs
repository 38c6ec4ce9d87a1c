//! Where shapes are, by the same rules as in the command.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use simplex_engine::internal::measure;
use simplex_io::internal::{self as io, AS_THEY_ARE, Unit};
use simplex_shapes::internal::Fault;

use crate::input::ShapeColumn;
use crate::work::{refusal, run};

const AS_PLAIN_NUMBERS: &str =
    "to take the numbers as they are, give both sides as arrays or as geometries without a CRS";

/// A coordinate system, and what the numbers of some shapes show.
#[pyclass(frozen, module = "simplex_index._native")]
pub(crate) struct Survey(pub(crate) io::Survey);

#[pymethods]
impl Survey {
    #[new]
    fn new(
        py: Python,
        shapes: ShapeColumn,
        crs: Option<&str>,
        with_edges: bool,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let mut survey = io::Survey::declared(&shapes.name, crs);
        let shapes = shapes.borrow()?;
        run(py, threads, || Ok(measure(&shapes, &mut survey, with_edges)?))?;
        Ok(Self(survey))
    }

    /// Raises unless the queries are in the same system.
    fn check(&self, queries: &Self) -> PyResult<()> {
        let cause = match self.0.relate(&queries.0) {
            Ok(None) => return Ok(()),
            Ok(Some(_)) => {
                let both = self.0.difference(&queries.0);
                format!(
                    "{both}; nothing is projected here, so convert one with to_crs, or {AS_THEY_ARE}"
                )
            }
            Err(Fault(cause)) => cause.replace("`ogr2ogr -t_srs`", "to_crs"),
        };
        Err(PyValueError::new_err(cause.replace(AS_THEY_ARE, AS_PLAIN_NUMBERS)))
    }

    /// What turns a radius in a unit, or in none, into the units of these shapes.
    fn scale(&self, queries: &Self, unit: Option<&str>) -> PyResult<f64> {
        let unknown = |name| refusal("radius", format!("the unit `{name}` is not {}", Unit::NAMES));
        let unit = unit.map(|name| Unit::named(name).ok_or_else(|| unknown(name))).transpose()?;
        Unit::scale(unit, &self.0, &queries.0).map_err(|Fault(cause)| refusal("radius", cause))
    }
}

/// Whether a declaration is of longitude and latitude.
#[pyfunction]
pub(crate) fn is_in_degrees(crs: &str) -> bool {
    io::Survey::declared("", Some(crs)).is_in_degrees()
}

/// Whether any shape is more than points.
#[pyfunction]
pub(crate) fn has_edges(shapes: ShapeColumn) -> PyResult<bool> {
    let shapes = shapes.borrow()?;
    Ok(shapes.points(0..shapes.count(), 2).is_err())
}

/// The positions of x, y and so on among the names of columns, and whether they are in degrees.
#[pyfunction]
pub(crate) fn axes_among(names: Vec<String>) -> Option<(Vec<usize>, bool)> {
    io::axes_among(names)
}
