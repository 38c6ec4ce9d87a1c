//! Tallies.

use numpy::{IntoPyArray, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rayon::prelude::*;
use simplex_engine::internal::{Size, TallyRequest, ZoneSource};
use simplex_io::internal::{Moment, Span};
use simplex_polygons::Totals;
use simplex_polygons::internal::{Rule, Unsaved, regroup};
use simplex_shapes::internal::fault;
use simplex_store::internal::{from_bytes, to_bytes};

use crate::index::Index;
use crate::input::{Lengths, ShapeColumn, WeightColumn, metric};
use crate::output::{Array, integer_sums, two_rows};
use crate::work::{refusal, run};

#[derive(FromPyObject)]
enum Side<'py> {
    Indexed(Bound<'py, Index>),
    Plain(ShapeColumn<'py>),
}

#[pyclass(frozen, module = "simplex_index._native")]
pub(crate) struct Tally(simplex_polygons::Tally);

impl Tally {
    /// Those of each polygon, or of each polygon and group that have points.
    fn totals(&self, by_group: bool) -> Box<dyn Iterator<Item = &Totals> + '_> {
        match by_group {
            true => Box::new(self.0.groups().map(|(.., totals)| totals)),
            false => Box::new(self.0.totals().iter()),
        }
    }
}

#[pymethods]
impl Tally {
    /// One for each column of weights, or one if there are none. The last part of the rule is given for lines or polygons,
    /// and says whether they are on the globe. Then there is one for each column, and last one of their sizes.
    #[staticmethod]
    fn of(
        py: Python,
        polygons: Side,
        points: Side,
        weights: Vec<WeightColumn>,
        groups: Option<PyReadonlyArray1<u32>>,
        rule: (bool, bool, Option<Lengths>, Option<bool>),
        threads: Option<usize>,
    ) -> PyResult<Vec<Self>> {
        let request = TallyRequest {
            zones: match &polygons {
                Side::Indexed(index) => ZoneSource::Indexed(&index.get().0),
                Side::Plain(polygons) => ZoneSource::Plain(&polygons.borrow()?),
            },
            weights: weights.iter().map(WeightColumn::borrow).collect::<PyResult<_>>()?,
            groups: groups.as_ref().map(|groups| groups.as_slice()).transpose()?,
            rule: Rule { once: rule.0, interior: rule.1 },
            radii: rule.2.as_ref().map(Lengths::borrow).transpose()?,
        };
        let tallies = match &points {
            Side::Indexed(index) => {
                let database = &index.get().0;
                run(py, threads, || Ok(request.of_index(database)?))
            }
            Side::Plain(points) => {
                let points = points.borrow()?;
                let is_geodesic = rule.3;
                run(py, threads, || {
                    Ok(match is_geodesic.map(metric).zip(Size::of_first(&points)?) {
                        Some((metric, size)) => request.of_sizes(&points, size, metric)?,
                        None => request.of_shapes(&points)?,
                    })
                })
            }
        };
        Ok(tallies?.into_iter().map(Self).collect())
    }

    /// From what `__reduce__` gave.
    #[new]
    fn new(saved: &[u8], unsaved: &[u8]) -> PyResult<Self> {
        let damaged = |error| refusal("the pickled tally", error);
        let mut tally = from_bytes(saved).map_err(damaged)?;
        from_bytes::<Unsaved>(unsaved).map_err(damaged)?.restore(&mut tally);
        Ok(Self(tally))
    }

    fn __reduce__(this: &Bound<Self>) -> PyResult<Py<PyAny>> {
        let (py, tally) = (this.py(), &this.get().0);
        let [saved, unsaved] = [to_bytes(tally), to_bytes(&Unsaved::of(tally))].map(|bytes| {
            bytes.map(|it| PyBytes::new(py, &it)).map_err(|it| refusal("the tally", it))
        });
        (this.get_type(), (saved?, unsaved?)).into_py_any(py)
    }

    fn __len__(&self) -> usize {
        self.0.totals().len()
    }

    /// Each list has the new number of each group of one tally.
    fn merged(&self, py: Python, other: &Self, numbers: [Vec<u32>; 2]) -> PyResult<Self> {
        run(py, Some(1), || {
            let mut merged = regroup(&self.0, &numbers[0]);
            merged.merge(&regroup(&other.0, &numbers[1])).map_err(|it| refusal("other", it))?;
            Ok(Self(merged))
        })
    }

    /// The polygons, then the groups, of the pairs that have points.
    fn pairs<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        let pairs = Vec::from_iter(self.0.groups().map(|(polygon, group, _)| [polygon, group]));
        two_rows(&pairs).into_pyarray(py)
    }

    /// `count`, `integer sum`, `sum`, `mean`, `min` or `max`.
    fn figure(&self, py: Python, name: &str, by_group: bool) -> PyResult<Py<PyAny>> {
        let totals = self.totals(by_group);
        let figure: fn(&Totals) -> Option<f64> = match name {
            "count" => {
                let counts = Vec::from_iter(totals.map(|it| it.count() as i64));
                return counts.into_pyarray(py).into_py_any(py);
            }
            "integer sum" => {
                return integer_sums(py, totals.map(|it| it.as_integers().0).collect());
            }
            "sum" => |it| Some(it.sum()),
            "mean" => Totals::mean,
            "min" => Totals::min,
            _ => Totals::max,
        };
        let figures = Vec::from_iter(totals.map(|it| figure(it).unwrap_or(f64::NAN)));
        figures.into_pyarray(py).into_py_any(py)
    }
}

/// `length` or `area`, if the first of some shapes is a line or a polygon.
#[pyfunction]
pub(crate) fn kind_of_size(py: Python, shapes: ShapeColumn) -> PyResult<Option<&'static str>> {
    let shapes = shapes.borrow()?;
    run(py, Some(1), || Ok(Size::of_first(&shapes)?.map(Size::name)))
}

/// For each time, in seconds since 1970, the number of its span of the calendar. NumPy's mark for a time
/// that is missing stays.
#[pyfunction]
pub(crate) fn spans<'py>(
    py: Python<'py>,
    times: PyReadonlyArray1<i64>,
    zone: Option<String>,
    span: &str,
    threads: Option<usize>,
) -> PyResult<Array<'py, i64>> {
    let unknown = || refusal("by", format!("a time is grouped by {}, not `{span}`", Span::NAMES));
    let (times, span) = (times.as_slice()?, Span::named(span).ok_or_else(unknown)?);
    let zone = zone.map(|it| it.parse()).transpose().map_err(|error| refusal("by", error))?;
    let number = |(row, &time): (usize, &i64)| match time {
        i64::MIN => Ok(time),
        _ => Moment::in_zone(time, 1, zone)
            .map(|it| span.number(it))
            .ok_or_else(|| fault!("by[{row}]: the time is out of range")),
    };
    Ok(run(py, threads, || {
        Ok(times.par_iter().enumerate().map(number).collect::<Result<Vec<_>, _>>()?)
    })?
    .into_pyarray(py))
}
