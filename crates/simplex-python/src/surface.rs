//! Surfaces.

use std::ops::Range;
use std::path::PathBuf;

use numpy::{IntoPyArray, PyReadonlyArray2};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rayon::prelude::*;
use simplex_engine::internal::Weights;
use simplex_geom::internal::round_decimal;
use simplex_query::internal::{Room, map};
use simplex_shapes::internal::{Fault, Kind, Shape, Shapes, fault, unwanted};
use simplex_store::Archive;
use simplex_surface::{
    Aabb, FloatSum, IntSum, Point, Ray, Search, Segment, ShapeError, Side, Surface as Faces,
    SurfaceQuery, Weight,
};

use crate::files;
use crate::input::{BuildOptions, Limits, ShapeColumn, WeightColumn};
use crate::output::{Array, integer_sums, two_rows};
use crate::work::{refusal, run};

/// The most rows that are asked as one batch. Each thread takes one and sorts it, so it should stay in the cache.
const BATCH_ROWS: usize = 1 << 15;

#[pyclass(frozen, module = "simplex_index._native")]
pub(crate) struct Surface(Weighted);

enum Weighted {
    Not(Faces),
    Floats(Faces<FloatSum>),
    Integers(Faces<IntSum>),
}

/// An expression for the surface of any weights.
macro_rules! any_weights {
    ($any:expr, $faces:ident => $body:expr) => {
        match &$any.0 {
            Weighted::Not($faces) => $body,
            Weighted::Floats($faces) => $body,
            Weighted::Integers($faces) => $body,
        }
    };
}

/// For each row what a `Search` verb gives, with queries of the kind that the column holds.
macro_rules! each_query {
    ($shapes:expr, |$queries:ident| $ask:expr) => {
        match kind_of($shapes)? {
            Kind::Ray => each($shapes, ray, |$queries| Ok($ask)),
            Kind::Segment => each($shapes, segment, |$queries| Ok($ask)),
            Kind::Box => each($shapes, aabb, |$queries| Ok($ask)),
            _ => each($shapes, point, |$queries| Ok($ask)),
        }
    };
}

/// Shapes, and the number of threads.
#[derive(FromPyObject)]
struct Queries<'py>(ShapeColumn<'py>, Option<usize>);

impl Surface {
    pub(crate) fn open(archive: &Archive) -> Result<Self, simplex_store::Error> {
        Ok(Self(match archive.label().weight() {
            FloatSum::NAME => Weighted::Floats(archive.index()?.index),
            IntSum::NAME => Weighted::Integers(archive.index()?.index),
            _ => Weighted::Not(archive.index()?.index),
        }))
    }
}

#[pymethods]
impl Surface {
    #[new]
    fn new(
        py: Python,
        vertices: PyReadonlyArray2<f64>,
        faces: PyReadonlyArray2<u32>,
        weights: Option<WeightColumn>,
        options: BuildOptions,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let (vertices, faces) =
            (vertices.as_slice()?.as_chunks().0, faces.as_slice()?.as_chunks().0);
        let (weights, options) =
            (weights.as_ref().map(WeightColumn::borrow).transpose()?, options.into());
        run(py, threads, || {
            weights.map_or(Ok(()), |weights| weights.check(("faces", faces.len())))?;
            let of_floats = |floats: Vec<f64>| {
                // One that is missing adds nothing.
                let sums = floats.into_iter().map(|it| FloatSum::new(it).unwrap_or_default());
                Faces::weighted(vertices, faces, sums.collect(), &options).map(Weighted::Floats)
            };
            let built = match weights {
                None => Faces::weighted(vertices, faces, vec![(); faces.len()], &options)
                    .map(Weighted::Not),
                Some(Weights::Floats(floats)) => of_floats(floats.to_vec()),
                Some(Weights::Integers { units, scale, missing }) => {
                    let present =
                        |(row, &units)| if missing.get(row) == Some(&true) { 0 } else { units };
                    let units = units.iter().enumerate().map(present);
                    match scale {
                        0 => Faces::weighted(
                            vertices,
                            faces,
                            units.map(IntSum::from).collect(),
                            &options,
                        )
                        .map(Weighted::Integers),
                        _ => of_floats(units.map(|it| round_decimal(it.into(), scale)).collect()),
                    }
                }
            };
            Ok(Self(built.map_err(|error| refusal("vertices", error))?))
        })
    }

    #[getter]
    fn dimension(&self) -> usize {
        3
    }

    #[getter]
    fn nbytes(&self) -> usize {
        any_weights!(self, faces => faces.heap_bytes())
    }

    fn __len__(&self) -> usize {
        any_weights!(self, faces => faces.len())
    }

    fn save<'py>(&self, py: Python<'py>, path: Option<PathBuf>) -> PyResult<Bound<'py, PyBytes>> {
        files::save(
            py,
            path,
            |out| any_weights!(self, faces => simplex_store::write(faces, &(), out)),
        )
    }

    /// For each ray its face, its t, its point and its shares.
    fn shoot<'py>(
        &self,
        py: Python<'py>,
        rays: Queries,
        limits: Limits,
    ) -> PyResult<(Array<'py, i64>, [Array<'py, f64>; 3])> {
        let (shapes, limits) = (rays.0.borrow()?, limits.borrow()?);
        let (len, size) = (shapes.count(), BATCH_ROWS);
        let (mut ids, mut numbers) = (vec![0; len], [1, 3, 3].map(|width| vec![0.0; width * len]));
        run(py, rays.1, || {
            // Rays are so quick that each thread must write its own answers.
            let [times, points, shares] = &mut numbers;
            let [points, shares] =
                [points, shares].map(|it| it.as_chunks_mut().0.par_chunks_mut(size));
            let batches = (ids.par_chunks_mut(size), times.par_chunks_mut(size), points, shares);
            let done =
                batches.into_par_iter().enumerate().map(|(batch, (ids, times, points, shares))| {
                    let shot = |row, shape: &Shape| {
                        let (limits, skip) = limits(row);
                        Ok((ray(row, shape)?, skip.map_or(limits, |id| limits.skip(id))))
                    };
                    let ask = |shots: &[_]| {
                        Ok(any_weights!(self, faces => faces.shoot_with_batch(shots)))
                    };
                    let rows = batch * size..batch * size + ids.len();
                    for (at, hit) in answers(&shapes, rows, shot, ask)?.into_iter().enumerate() {
                        let missed = (-1, f64::NAN, [f64::NAN; 3], [f64::NAN; 3]);
                        (ids[at], times[at], points[at], shares[at]) = hit.map_or(missed, |hit| {
                            (hit.id().into(), hit.t(), hit.point(), hit.shares())
                        });
                    }
                    Ok(())
                });
            Ok(done.collect::<Vec<Result<(), Fault>>>().into_iter().collect::<Result<(), _>>()?)
        })?;
        Ok((ids.into_pyarray(py), numbers.map(|it| it.into_pyarray(py))))
    }

    fn side<'py>(&self, py: Python<'py>, points: Queries) -> PyResult<Array<'py, i8>> {
        let shapes = points.0.borrow()?;
        let sides = run(py, points.1, || {
            let ask = |points: &[_]| {
                any_weights!(self, faces => faces.side_batch(points))
                    .map_err(|it| Fault(it.to_string()))
            };
            // This finds the open edges once, and even if there are no points.
            ask(&[])?;
            Ok(Vec::from_iter(each(&shapes, point, ask)?.map(|side: Side| side as i8)))
        })?;
        Ok(sides.into_pyarray(py))
    }

    /// For each point its face, its distance and the nearest point.
    fn nearest<'py>(
        &self,
        py: Python<'py>,
        points: Queries,
        max_distance: f64,
    ) -> PyResult<(Array<'py, i64>, [Array<'py, f64>; 2])> {
        let shapes = points.0.borrow()?;
        let ask = |points: &[_]| {
            Ok(any_weights!(self, faces => faces.nearest_within_batch(points, max_distance))?)
        };
        let (ids, distances, places): (Vec<_>, Vec<_>, Vec<_>) = run(py, points.1, || {
            let none = (-1, f64::INFINITY, [f64::NAN; 3]);
            let found = each(&shapes, point, ask)?;
            Ok(found
                .map(|it| it.map_or(none, |it| (it.id().into(), it.distance(), it.point())))
                .collect())
        })?;
        Ok((
            ids.into_pyarray(py),
            [distances, places.into_flattened()].map(|it| it.into_pyarray(py)),
        ))
    }

    fn open_edges<'py>(&self, py: Python<'py>) -> PyResult<Array<'py, i64>> {
        let edges = run(py, Some(1), || Ok(any_weights!(self, faces => faces.open_edges())))?;
        Ok(Vec::from_iter(edges.as_flattened().iter().map(|&it| i64::from(it))).into_pyarray(py))
    }

    fn count<'py>(&self, py: Python<'py>, queries: Queries) -> PyResult<Array<'py, i64>> {
        let shapes = &queries.0.borrow()?;
        let counts = run(py, queries.1, || {
            let counts =
                each_query!(shapes, |all| any_weights!(self, faces => faces.count_batch(all)))?;
            Ok(Vec::from_iter(counts.map(|count| count as i64)))
        })?;
        Ok(counts.into_pyarray(py))
    }

    fn any<'py>(&self, py: Python<'py>, queries: Queries) -> PyResult<Array<'py, bool>> {
        let shapes = &queries.0.borrow()?;
        let marks = run(py, queries.1, || {
            Ok(Vec::from_iter(each_query!(
                shapes,
                |all| any_weights!(self, faces => faces.any_batch(all))
            )?))
        })?;
        Ok(marks.into_pyarray(py))
    }

    fn report<'py>(&self, py: Python<'py>, queries: Queries) -> PyResult<Array<'py, i64>> {
        let (shapes, room) = (&queries.0.borrow()?, &Room::default());
        let pairs = run(py, queries.1, || {
            let lists =
                each_query!(shapes, |all| any_weights!(self, faces => lists(faces, all, room)))?;
            let pairs =
                (0..).zip(lists).flat_map(|(row, ids)| ids.into_iter().map(move |id| [row, id]));
            Ok(two_rows(&Vec::from_iter(pairs)))
        })?;
        Ok(pairs.into_pyarray(py))
    }

    fn sum(&self, py: Python, queries: Queries) -> PyResult<Py<PyAny>> {
        let (shapes, threads) = (&queries.0.borrow()?, queries.1);
        match &self.0 {
            Weighted::Not(_) => Err(refusal("sum", "the surface was built without weights")),
            Weighted::Floats(faces) => {
                let sums =
                    run(py, threads, || Ok(each_query!(shapes, |all| faces.sum_batch(all))?))?;
                Vec::from_iter(sums.map(|sum| sum.unwrap_or_default().get()))
                    .into_pyarray(py)
                    .into_py_any(py)
            }
            Weighted::Integers(faces) => {
                let sums =
                    run(py, threads, || Ok(each_query!(shapes, |all| faces.sum_batch(all))?))?;
                integer_sums(py, sums.map(|sum| sum.unwrap_or_default().get()).collect())
            }
        }
    }
}

/// The faces that each query meets, in order.
fn lists<W: Weight, Q: SurfaceQuery + Sync>(
    faces: &Faces<W>,
    queries: &[Q],
    room: &Room,
) -> Vec<Vec<u32>> {
    map(queries, |query| {
        let (mut ids, mut kept) = (Vec::new(), Vec::new());
        faces.report(query, &mut ids);
        ids.sort_unstable();
        room.reserve(&mut kept, ids.len());
        kept.extend(ids);
        kept
    })
}

/// That of the first shape which is there.
fn kind_of(shapes: &Shapes) -> Result<Kind, Fault> {
    let (mut kind, mut rows) = (Kind::Empty, 0..shapes.count());
    while kind == Kind::Empty
        && let Some(row) = rows.next()
    {
        shapes.each(row..row + 1, |_, shape| {
            kind = shape.kind;
            Ok(())
        })?;
    }
    Ok(kind)
}

/// The answer for each of some rows. One that is missing gets the default.
fn answers<Q, A: Default>(
    shapes: &Shapes,
    rows: Range<usize>,
    query: impl Fn(usize, &Shape) -> Result<Q, Fault>,
    ask: impl Fn(&[Q]) -> Result<Vec<A>, Fault>,
) -> Result<Vec<A>, Fault> {
    let (mut queries, mut are_there) =
        (Vec::with_capacity(rows.len()), Vec::with_capacity(rows.len()));
    shapes.each(rows.clone(), |row, shape| {
        are_there.push(shape.kind != Kind::Empty);
        if shape.kind != Kind::Empty {
            queries.push(query(row, shape)?);
        }
        Ok(())
    })?;
    let found = ask(&queries)?;
    if found.len() == rows.len() {
        return Ok(found);
    }
    let mut found = found.into_iter();
    Ok(are_there
        .into_iter()
        .map(|it| it.then(|| found.next()).flatten().unwrap_or_default())
        .collect())
}

/// The same for all rows, on all threads.
fn each<Q, A: Default + Send>(
    shapes: &Shapes,
    query: fn(usize, &Shape) -> Result<Q, Fault>,
    ask: impl Fn(&[Q]) -> Result<Vec<A>, Fault> + Send + Sync,
) -> Result<std::iter::Flatten<std::vec::IntoIter<Vec<A>>>, Fault> {
    let (len, size) = (shapes.count(), BATCH_ROWS);
    let firsts = Vec::from_iter((0..len).step_by(size));
    let batches = map(&firsts, |&first| answers(shapes, first..len.min(first + size), query, &ask));
    Ok(batches.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten())
}

fn point(_: usize, shape: &Shape) -> Result<Point<3>, Fault> {
    match (shape.kind, shape.dimension, shape.vertices()) {
        (Kind::Points, 3, &[point]) => Point::new(point).map_err(invalid),
        (Kind::Points, 3, _) => Err(fault!("expected one point, not several")),
        _ => Err(unwanted(shape, "3D points")),
    }
}

fn two_vectors<Q>(
    shape: &Shape,
    make: fn([f64; 3], [f64; 3]) -> Result<Q, ShapeError>,
) -> Result<Q, Fault> {
    match (shape.dimension, shape.vertices()) {
        (3, &[a, b]) => make(a, b).map_err(invalid),
        (dimension, _) => Err(fault!("expected 3 coordinates in a point, not {dimension}")),
    }
}

fn ray(_: usize, shape: &Shape) -> Result<Ray<3>, Fault> {
    two_vectors(shape, Ray::new)
}

fn segment(_: usize, shape: &Shape) -> Result<Segment<3>, Fault> {
    two_vectors(shape, Segment::new)
}

fn aabb(_: usize, shape: &Shape) -> Result<Aabb<3>, Fault> {
    two_vectors(shape, Aabb::new)
}

fn invalid(error: ShapeError) -> Fault {
    Fault(error.to_string())
}
