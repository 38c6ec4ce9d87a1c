//! Meshes.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rayon::prelude::*;
use simplex_geom::Sign;
use simplex_geom::internal::orient;
use simplex_mesh::{Location, Locator, Point};
use simplex_query::Options;
use simplex_shapes::internal::{Shapes, fault};
use simplex_store::Archive;

use crate::files;
use crate::input::{BuildOptions, ShapeColumn};
use crate::output::Array;
use crate::work::{Failure, refusal, run};

/// The rows that are asked at once for each thread. A mesh sorts a batch, and gains from a large one.
const BATCH_ROWS: usize = 1 << 19;

#[pyclass(frozen, module = "simplex_index._native")]
pub(crate) struct Mesh(Cells);

enum Cells {
    Triangles(Box<simplex_mesh::Mesh<2>>),
    Tetrahedra(Box<simplex_mesh::Mesh<3>>),
}

/// An expression for the mesh of either dimension.
macro_rules! either {
    ($any:expr, $mesh:ident => $body:expr) => {
        match &$any.0 {
            Cells::Triangles($mesh) => $body,
            Cells::Tetrahedra($mesh) => $body,
        }
    };
}

/// Points, the tolerance, and the number of threads.
#[derive(FromPyObject)]
struct Probes<'py>(ShapeColumn<'py>, f64, Option<usize>);

impl Mesh {
    pub(crate) fn open(archive: &Archive) -> Result<Self, simplex_store::Error> {
        Ok(Self(match archive.label().dimension() {
            2 => Cells::Triangles(Box::new(archive.index()?.index)),
            _ => Cells::Tetrahedra(Box::new(archive.index()?.index)),
        }))
    }
}

#[pymethods]
impl Mesh {
    #[new]
    fn new(
        py: Python,
        vertices: PyReadonlyArray2<f64>,
        cells: PyReadonlyArray2<u32>,
        options: BuildOptions,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        fn build<const D: usize, const N: usize>(
            (vertices, cells, options): (&[f64], &[u32], &Options),
        ) -> PyResult<Box<simplex_mesh::Mesh<D>>> {
            let (vertices, cells) = (vertices.as_chunks().0, cells.as_chunks::<N>().0);
            let mesh = simplex_mesh::Mesh::with_options(vertices, cells, options);
            mesh.map(Box::new).map_err(|error| refusal("vertices", error))
        }
        let is_planar = vertices.shape()[1] == 2;
        let parts = (vertices.as_slice()?, cells.as_slice()?, &options.into());
        run(py, threads, || match is_planar {
            true => Ok(Self(Cells::Triangles(build::<2, 3>(parts)?))),
            false => Ok(Self(Cells::Tetrahedra(build::<3, 4>(parts)?))),
        })
    }

    #[getter]
    fn dimension(&self) -> usize {
        if matches!(self.0, Cells::Triangles(_)) { 2 } else { 3 }
    }

    #[getter]
    fn vertex_count(&self) -> usize {
        either!(self, mesh => mesh.vertices().len())
    }

    #[getter]
    fn nbytes(&self) -> usize {
        either!(self, mesh => mesh.heap_bytes())
    }

    fn __len__(&self) -> usize {
        either!(self, mesh => mesh.len())
    }

    fn save<'py>(&self, py: Python<'py>, path: Option<PathBuf>) -> PyResult<Bound<'py, PyBytes>> {
        files::save(py, path, |out| either!(self, mesh => simplex_store::write(&**mesh, &(), out)))
    }

    fn locate<'py>(&self, py: Python<'py>, probes: Probes) -> PyResult<Array<'py, i64>> {
        let (points, tolerance) = (probes.0.borrow()?, probes.1);
        let cells = run(py, probes.2, || {
            let mut cells = Vec::with_capacity(points.count());
            either!(self, mesh => in_batches((mesh, tolerance), &points, Locator::locate_batch, |found| {
                cells.extend(found.into_iter().map(|cell| cell.map_or(-1, i64::from)));
            }))?;
            Ok(cells)
        })?;
        Ok(cells.into_pyarray(py))
    }

    /// For each point its cell and that cell's vertices, and its coordinates.
    fn barycentric<'py>(
        &self,
        py: Python<'py>,
        probes: Probes,
    ) -> PyResult<(Array<'py, i64>, Array<'py, f64>)> {
        let (points, tolerance) = (probes.0.borrow()?, probes.1);
        let (ids, shares) = run(py, probes.2, || {
            let mut both = (Vec::new(), Vec::new());
            either!(self, mesh => in_batches((mesh, tolerance), &points, Locator::barycentric_batch, |found| {
                spread(&found, &mut both);
            }))?;
            Ok(both)
        })?;
        Ok((ids.into_pyarray(py), shares.into_pyarray(py)))
    }

    /// `values` has `width` numbers for each vertex.
    fn interpolate<'py>(
        &self,
        py: Python<'py>,
        values: PyReadonlyArray1<f64>,
        width: usize,
        probes: Probes,
    ) -> PyResult<Array<'py, f64>> {
        let (points, tolerance, values) = (probes.0.borrow()?, probes.1, values.as_slice()?);
        let mixed = run(py, probes.2, || {
            let mut mixed = Vec::new();
            either!(self, mesh => in_batches((mesh, tolerance), &points, Locator::barycentric_batch, |found| {
                mix(&found, (values, width), &mut mixed);
            }))?;
            Ok(mixed)
        })?;
        Ok(mixed.into_pyarray(py))
    }
}

/// Whether any of some triangles or tetrahedra, given as their corners in turn, is not flat.
#[pyfunction]
pub(crate) fn any_has_size(corners: PyReadonlyArray1<f64>, dimension: usize) -> PyResult<bool> {
    fn any<const D: usize>(corners: &[f64]) -> bool {
        let mut cells = corners.as_chunks::<D>().0.chunks(D + 1);
        cells.any(|cell| orient(&std::array::from_fn(|at| cell[at]), &cell[D]) != Sign::Zero)
    }
    Ok(if dimension == 2 { any::<2> } else { any::<3> }(corners.as_slice()?))
}

/// Asks with the points, and hands on an answer for each row, a batch at a time.
fn in_batches<'a, const D: usize, T: Clone>(
    (mesh, tolerance): (&'a simplex_mesh::Mesh<D>, f64),
    points: &Shapes,
    ask: fn(&Locator<'a, D>, &[Point<D>]) -> Vec<Option<T>>,
    mut take: impl FnMut(Vec<Option<T>>),
) -> Result<(), Failure> {
    let locator = mesh.within(tolerance).map_err(|error| refusal("tolerance", error))?;
    let size = BATCH_ROWS * rayon::current_num_threads();
    for first in (0..points.count()).step_by(size) {
        let rows = first..points.count().min(first + size);
        let batch = points.points(rows.clone(), D)?;
        let point = |&point| Point::new(point).expect("the points are finite");
        let found =
            ask(&locator, &Vec::from_iter(batch.coordinates.as_chunks().0.iter().map(point)));
        let Some(owners) = batch.owners else {
            take(found);
            continue;
        };
        if let Some([row, _]) = owners.array_windows().find(|[a, b]| a == b) {
            return Err(points
                .locate(first + row, &fault!("expected one point, not several"))
                .into());
        }
        let mut by_row = vec![None; rows.len()];
        owners.into_iter().zip(found).for_each(|(row, found)| by_row[row] = found);
        take(by_row);
    }
    Ok(())
}

fn spread<const D: usize>(found: &[Option<Location<D>>], (ids, shares): &mut (Vec<i64>, Vec<f64>)) {
    for location in found {
        if let Some(location) = location {
            ids.extend(
                [location.cell()].iter().chain(location.vertices()).map(|&id| i64::from(id)),
            );
            shares.extend(location.coordinates());
        } else {
            ids.resize(ids.len() + D + 2, -1);
            shares.resize(shares.len() + D + 1, f64::NAN);
        }
    }
}

fn mix<const D: usize>(
    found: &[Option<Location<D>>],
    (values, width): (&[f64], usize),
    mixed: &mut Vec<f64>,
) {
    mixed.par_extend((0..found.len() * width).into_par_iter().map(|at| {
        let value = |vertex: usize| values[vertex * width + at % width];
        found[at / width].map_or(f64::NAN, |location| location.mix(value))
    }));
}
