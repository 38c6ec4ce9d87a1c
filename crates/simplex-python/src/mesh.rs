//! Meshes.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rayon::prelude::*;
use simplex_mesh::internal::cells_from_vtk;
use simplex_mesh::{Location, Locator, Point};
use simplex_shapes::internal::{Shapes, fault};
use simplex_store::Archive;

use crate::files;
use crate::input::{BuildOptions, ShapeColumn};
use crate::output::Array;
use crate::work::{Failure, refusal, run};

/// The rows that are asked at once for each thread. A mesh sorts a batch, and gains from a large one.
const BATCH_ROWS: usize = 1 << 19;

#[pyclass(frozen, module = "simplex_index._native")]
pub(crate) struct Mesh {
    cells: Cells,
    /// The z of a mesh in the plane. Unless it is 0, it is saved as an attachment.
    #[pyo3(get)]
    height: f64,
}

enum Cells {
    Planar(Box<simplex_mesh::Mesh<2>>),
    Solid(Box<simplex_mesh::Mesh<3>>),
}

/// An expression for the mesh of either dimension.
macro_rules! either {
    ($any:expr, $mesh:ident => $body:expr) => {
        match &$any.cells {
            Cells::Planar($mesh) => $body,
            Cells::Solid($mesh) => $body,
        }
    };
}

/// Points, the tolerance, and the number of threads.
#[derive(FromPyObject)]
struct Probes<'py>(ShapeColumn<'py>, f64, Option<usize>);

impl Mesh {
    pub(crate) fn open(archive: &Archive) -> Result<Self, simplex_store::Error> {
        let cells = match archive.label().dimension() {
            2 => Cells::Planar(Box::new(archive.index()?.index)),
            _ => Cells::Solid(Box::new(archive.index()?.index)),
        };
        // A program in Rust may have attached anything.
        Ok(Self { cells, height: archive.attachment().ok().flatten().unwrap_or(0.0) })
    }
}

#[pymethods]
impl Mesh {
    #[new]
    fn new(
        py: Python,
        vertices: PyReadonlyArray2<f64>,
        height: f64,
        cells: (PyReadonlyArray1<u8>, PyReadonlyArray1<u32>),
        options: BuildOptions,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let (is_planar, vertices) = (vertices.shape()[1] == 2, vertices.as_slice()?);
        let (types, corners, options) = (cells.0.as_slice()?, cells.1.as_slice()?, options.into());
        run(py, threads, || {
            let cells = cells_from_vtk(types, corners)
                .ok_or_else(|| fault!("cells: they changed during the call"))?;
            let cells = match is_planar {
                true => simplex_mesh::Mesh::mixed(vertices.as_chunks().0, &cells, &options)
                    .map(|it| Cells::Planar(it.into())),
                false => simplex_mesh::Mesh::mixed(vertices.as_chunks().0, &cells, &options)
                    .map(|it| Cells::Solid(it.into())),
            };
            Ok(Self { cells: cells.map_err(|error| refusal("vertices", error))?, height })
        })
    }

    #[getter]
    fn has_size(&self) -> bool {
        either!(self, mesh => mesh.has_size())
    }

    fn vtk_types<'py>(&self, py: Python<'py>) -> Array<'py, u8> {
        either!(self, mesh => mesh.vtk_types()).into_pyarray(py)
    }

    #[getter]
    fn dimension(&self) -> usize {
        if matches!(self.cells, Cells::Planar(_)) { 2 } else { 3 }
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
        files::save(py, path, |out| match self.height {
            0.0 => either!(self, mesh => simplex_store::write(&**mesh, &(), out)),
            height => either!(self, mesh => simplex_store::write(&**mesh, &height, out)),
        })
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

    /// For each point its cell, and rows of one width for that cell's vertices and for their shares.
    fn barycentric<'py>(
        &self,
        py: Python<'py>,
        probes: Probes,
    ) -> PyResult<([Array<'py, i64>; 2], Array<'py, f64>, usize)> {
        let (points, tolerance) = (probes.0.borrow()?, probes.1);
        let mut table = Default::default();
        let width = either!(self, mesh => mesh.most_corners());
        run(py, probes.2, || {
            either!(self, mesh => in_batches((mesh, tolerance), &points, Locator::barycentric_batch, |found| {
                spread(&found, width, &mut table);
            }))
        })?;
        Ok((table.0.map(|ids| ids.into_pyarray(py)), table.1.into_pyarray(py), width))
    }

    /// `values` has as many numbers for each vertex as `fill` has for a point outside.
    fn interpolate<'py>(
        &self,
        py: Python<'py>,
        values: PyReadonlyArray1<f64>,
        fill: Vec<f64>,
        probes: Probes,
    ) -> PyResult<Array<'py, f64>> {
        let (points, tolerance, values) = (probes.0.borrow()?, probes.1, values.as_slice()?);
        let mut mixed = Vec::new();
        run(py, probes.2, || match fill[..] {
            [fill] => either!(self, mesh => in_batches(
                (mesh, tolerance),
                &points,
                |locator, points| locator.interpolate_batch(points, values).expect("each vertex has a value"),
                |found| mixed.extend(found.into_iter().map(|it| it.unwrap_or(fill))),
            )),
            _ => {
                either!(self, mesh => in_batches((mesh, tolerance), &points, Locator::barycentric_batch, |found| {
                    mix(&found, (values, &fill), &mut mixed);
                }))
            }
        })?;
        Ok(mixed.into_pyarray(py))
    }
}

/// Asks with the points, and hands on an answer for each row, a batch at a time.
fn in_batches<'a, const D: usize, T: Clone>(
    (mesh, tolerance): (&'a simplex_mesh::Mesh<D>, f64),
    points: &Shapes,
    ask: impl Fn(&Locator<'a, D>, &[Point<D>]) -> Vec<Option<T>>,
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

fn spread<const D: usize>(
    found: &[Option<Location<D>>],
    width: usize,
    ([cells, vertices], shares): &mut ([Vec<i64>; 2], Vec<f64>),
) {
    for location in found {
        cells.push(location.as_ref().map_or(-1, |it| it.cell().into()));
        if let Some(location) = location {
            vertices.extend(location.vertices().iter().map(|&id| i64::from(id)));
            shares.extend(location.coordinates());
        }
        vertices.resize(cells.len() * width, -1);
        shares.resize(cells.len() * width, if location.is_some() { 0.0 } else { f64::NAN });
    }
}

fn mix<const D: usize>(
    found: &[Option<Location<D>>],
    (values, fill): (&[f64], &[f64]),
    mixed: &mut Vec<f64>,
) {
    let width = fill.len();
    mixed.par_extend((0..found.len() * width).into_par_iter().map(|at| {
        let value = |vertex: usize| values[vertex * width + at % width];
        found[at / width].as_ref().map_or(fill[at % width], |location| location.mix(value))
    }));
}
