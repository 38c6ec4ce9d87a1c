//! Where shapes are, by the same rules as in the command.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use simplex_distance::Metric;
use simplex_engine::internal::measure;
use simplex_io::internal::{self as io, AS_THEY_ARE, BEND, Ruler, Unit};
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
            Err(Fault(cause)) => {
                cause.replace("`ogr2ogr -t_srs`", "to_crs").replace(BEND, "use great_circles")
            }
        };
        Err(PyValueError::new_err(cause.replace(AS_THEY_ARE, AS_PLAIN_NUMBERS)))
    }
}

/// Whether distances are geodesic, and what an argument that is a length must be multiplied by. That has a name, and
/// perhaps a unit. There are no surveys if neither side says where it is.
#[pyfunction]
pub(crate) fn ruler(
    surveys: Option<[PyRef<Survey>; 2]>,
    length: Option<(String, Option<String>)>,
    geodesic: Option<bool>,
) -> PyResult<(bool, f64)> {
    let name = length.as_ref().map_or("geodesic", |it| &it.0);
    let unknown = |unit| refusal(name, format!("the unit `{unit}` is not {}", Unit::NAMES));
    let named = |unit: &String| Unit::named(unit).ok_or_else(|| unknown(unit.clone()));
    let unit = length.as_ref().map(|it| it.1.as_ref().map(named).transpose()).transpose()?;
    let plain = || ["the data"; 2].map(|name| io::Survey::declared(name, None));
    let [mut data, queries] = surveys.map_or_else(plain, |both| both.map(|it| it.0.clone()));
    data.geodesic = geodesic;
    let Ruler { metric, scale } = Ruler::new(unit, &data, &queries)
        .map_err(|Fault(cause)| refusal(name, cause.replace("--geodesic", "geodesic=True")))?;
    Ok((metric == Metric::Geodesic, scale))
}

/// Whether a declaration is of longitude and latitude.
#[pyfunction]
pub(crate) fn is_in_degrees(crs: &str) -> bool {
    io::Survey::declared("", Some(crs)).is_in_degrees()
}

/// The positions of x, y and so on among the names of columns, and whether they are in degrees.
#[pyfunction]
pub(crate) fn axes_among(names: Vec<String>) -> Option<(Vec<usize>, bool)> {
    io::axes_among(names)
}
