//! The arguments, as the Python layer has prepared them. Arrays are borrowed, not copied.

use std::sync::Arc;

use numpy::{PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use simplex_distance::{Metric, Wanted};
use simplex_engine::internal::Weights;
use simplex_geom::ShotLimits;
use simplex_io::internal::Encoded;
use simplex_query::{Options, Space, Strategy};
use simplex_shapes::internal::{Coordinates, Kind, Shape, Shapes, fault};

use crate::arrow::Column;
use crate::geoarrow::Geometries;
use crate::work::refusal;

/// `_shapes.Shapes`. One of `rows`, `columns`, `arrow` and `geometries` holds them.
#[derive(FromPyObject)]
pub(crate) struct ShapeColumn<'py> {
    pub(crate) name: String,
    kind: String,
    dimension: usize,
    rows: Option<PyReadonlyArray2<'py, f64>>,
    columns: Vec<PyReadonlyArray1<'py, f64>>,
    geometries: Vec<Bound<'py, PyAny>>,
    paths: Option<Paths<'py>>,
    /// With the name of its native encoding, if it has one.
    arrow: Option<(Bound<'py, Column>, Option<String>)>,
    srid: Option<u32>,
    pub(crate) crs: Option<String>,
}

/// `_shapes.Paths`.
#[derive(FromPyObject)]
struct Paths<'py> {
    types: PyReadonlyArray1<'py, i32>,
    sizes: PyReadonlyArray1<'py, i32>,
    vertices: PyReadonlyArray2<'py, f64>,
}

impl ShapeColumn<'_> {
    fn geometries(&self) -> PyResult<Vec<Encoded<'_>>> {
        let Some(Paths { types, sizes, vertices }) = &self.paths else {
            let rows = self.geometries.iter().enumerate();
            return rows.map(|(row, value)| encoded(value, &self.name, row)).collect();
        };
        let (mut vertices, mut others) =
            (vertices.as_slice()?.as_chunks().0, self.geometries.iter());
        let rows = types.as_slice()?.iter().zip(sizes.as_slice()?).enumerate();
        let uneven = || refusal(&self.name, "the geometries changed during the call");
        let mut all = Vec::with_capacity(rows.len());
        for (row, (shapely_type, &size)) in rows {
            let mut path = |kind| {
                vertices
                    .split_off(..size as usize)
                    .map(|it| Encoded::Path(kind, it))
                    .ok_or_else(uneven)
            };
            all.push(match shapely_type {
                -1 => Encoded::Null,
                0 => path(Kind::Points)?,
                1 | 2 => path(Kind::Lines)?,
                3 => path(Kind::Polygons)?,
                _ => encoded(others.next().ok_or_else(uneven)?, &self.name, row)?,
            });
        }
        Ok(all)
    }

    pub(crate) fn borrow(&self) -> PyResult<Shapes<'_>> {
        let kind = match &*self.kind {
            "points" => Kind::Points,
            "segments" => Kind::Segment,
            "simplices" => Kind::Simplex,
            "rays" => Kind::Ray,
            "halfspaces" => Kind::Halfspace,
            "boxes" => {
                let sides =
                    self.rows.as_ref().map(|it| it.as_slice()).transpose()?.unwrap_or_default();
                let width = 2 * self.dimension;
                let read =
                    move |row, shape: &mut Shape| shape.set_box(&sides[row * width..][..width]);
                return Ok(Shapes::read_by(&self.name, sides.len() / width, read));
            }
            _ => {
                let (is_planar, first) = (self.dimension != 3, self.srid);
                let check = move |own: Option<u32>| match own.zip(first).filter(|(a, b)| a != b) {
                    Some((own, first)) => {
                        Err(fault!("its SRID is {own}, and that of the first is {first}"))
                    }
                    None => Ok(()),
                };
                if let Some((column, encoding)) = &self.arrow {
                    let (column, name) = (column.get(), &self.name);
                    let geometries = Geometries::new(column, encoding.as_deref())
                        .map_err(|it| refusal(name, it.0))?;
                    let geometries = Arc::new(geometries);
                    let quick = geometries.clone();
                    let read =
                        move |row, shape: &mut _| check(geometries.read(row, shape, is_planar)?);
                    let points = move |rows| quick.points(rows).filter(|_| is_planar);
                    return Ok(Shapes::read_by(name, column.rows(), read).with_points(points));
                }
                let geometries = self.geometries()?;
                return Ok(Shapes::read_by(&self.name, geometries.len(), move |row, shape| {
                    check(geometries[row].read(shape, is_planar)?)
                }));
            }
        };
        let coordinates = match &self.rows {
            Some(rows) => Coordinates::Rows(rows.as_slice()?, rows.shape()[1]),
            None => Coordinates::Columns(
                self.columns.iter().map(|column| column.as_slice()).collect::<Result<_, _>>()?,
            ),
        };
        Ok(Shapes::dense(&self.name, kind, self.dimension, coordinates))
    }
}

fn encoded<'a>(value: &'a Bound<PyAny>, name: &str, row: usize) -> PyResult<Encoded<'a>> {
    if let Ok(bytes) = value.cast::<PyBytes>() {
        Ok(Encoded::Binary(bytes.as_bytes()))
    } else if let Ok(text) = value.cast::<PyString>() {
        let text = text.to_str().map_err(|it| refusal(&format!("{name}[{row}]"), it));
        Ok(Encoded::Text(text?))
    } else if value.is_none() {
        Ok(Encoded::Null)
    } else {
        let found = value.get_type().name()?;
        Err(PyTypeError::new_err(format!("{name}[{row}]: expected a geometry, not {found}")))
    }
}

/// The first SRID that any of some geometries names.
#[pyfunction]
pub(crate) fn srid(geometries: Vec<Bound<PyAny>>) -> Option<u32> {
    geometries.iter().find_map(|geometry| encoded(geometry, "", 0).ok()?.srid())
}

/// `_numbers.Weights`.
#[derive(FromPyObject)]
pub(crate) enum WeightColumn<'py> {
    Floats { values: PyReadonlyArray1<'py, f64> },
    Integers { values: PyReadonlyArray1<'py, i64>, missing: PyReadonlyArray1<'py, bool>, scale: u8 },
}

impl WeightColumn<'_> {
    pub(crate) fn borrow(&self) -> PyResult<Weights<'_>> {
        Ok(match self {
            Self::Floats { values } => Weights::Floats(values.as_slice()?),
            Self::Integers { values, missing, scale } => Weights::Integers {
                units: values.as_slice()?,
                scale: *scale,
                missing: missing.as_slice()?,
            },
        })
    }
}

pub(crate) fn metric(is_geodesic: bool) -> Metric {
    if is_geodesic { Metric::Geodesic } else { Metric::Flat }
}

/// `_lengths.Lengths`.
#[derive(FromPyObject)]
pub(crate) struct Lengths<'py>(PyReadonlyArray1<'py, f64>, bool);

impl Lengths<'_> {
    pub(crate) fn borrow(&self) -> PyResult<(&[f64], Metric)> {
        Ok((self.0.as_slice()?, metric(self.1)))
    }
}

/// `_lengths.Neighbours`.
#[derive(FromPyObject)]
pub(crate) struct Neighbours<'py> {
    k: usize,
    pub(crate) limits: PyReadonlyArray1<'py, f64>,
    pub(crate) is_geodesic: bool,
}

impl Neighbours<'_> {
    pub(crate) fn wanted(&self) -> PyResult<Wanted> {
        Wanted::nearest(self.k).map_err(|error| refusal("k", error))
    }
}

/// `_limits.Limits`.
#[derive(FromPyObject)]
pub(crate) struct Limits<'py>(
    PyReadonlyArray1<'py, f64>,
    PyReadonlyArray1<'py, f64>,
    PyReadonlyArray1<'py, i64>,
);

impl Limits<'_> {
    /// What gives those of a ray, and any item that it skips.
    pub(crate) fn borrow(
        &self,
    ) -> PyResult<impl Fn(usize) -> (ShotLimits, Option<u32>) + Send + Sync> {
        fn of<T: Copy>(values: &[T], row: usize) -> T {
            values[row.min(values.len() - 1)]
        }
        let (min_t, max_t, skip) = (self.0.as_slice()?, self.1.as_slice()?, self.2.as_slice()?);
        Ok(move |row| {
            (
                ShotLimits::new().min_t(of(min_t, row)).max_t(of(max_t, row)),
                of(skip, row).try_into().ok(),
            )
        })
    }
}

/// `_options.Options`.
#[derive(FromPyObject)]
pub(crate) struct BuildOptions {
    is_guaranteed: bool,
    eager: bool,
    is_full: bool,
    budget: Option<u64>,
    max_memory: Option<u64>,
    seed: u64,
    leaf_size: Option<usize>,
    vectorized: bool,
    pub(crate) geodesic: Option<bool>,
}

impl From<BuildOptions> for Options {
    fn from(given: BuildOptions) -> Self {
        let space = if given.is_full { Space::Full } else { Space::Linear };
        let options = Self::new()
            .strategy(if given.is_guaranteed { Strategy::Guaranteed } else { Strategy::Auto })
            .space(given.budget.map_or(space, Space::Budget))
            .max_memory(given.max_memory.unwrap_or(Self::new().get_max_memory()))
            .eager(given.eager)
            .seed(given.seed)
            .vectorized(given.vectorized);
        given.leaf_size.into_iter().fold(options, Self::leaf_size)
    }
}
