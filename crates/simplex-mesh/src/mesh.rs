//! The mesh.

use simplex_distance::Wanted;
use simplex_geom::Point;
use simplex_query::Options;
use simplex_query::internal::SlotTable;

use crate::cells::Cells;
use crate::error::MeshError;
use crate::location::{Location, VertexValue};
use crate::locator::Locator;
use crate::structures::Structures;

/// An immutable mesh of triangles in the plane or of tetrahedra in space, so `D` is 2 or 3.
///
/// A cell's id is its position in the input. Cells are closed, and may overlap or be turned either way.
/// Flat cells keep their ids and are never found.
///
/// By default a tree of boxes, which follow the slant of thin cells, holds all but the long cells that overlap, and
/// a [`StabIndex`](simplex_stab::StabIndex) holds those. In the plane, a batch of points that meet too many boxes adds
/// the paper's structure. Under [`Strategy::Guaranteed`](crate::Strategy::Guaranteed) that holds all the cells, and a
/// point takes the time of its report. Of the other options only `eager`, the seed and `vectorized` matter.
///
/// ```
/// use simplex_mesh::{Mesh, Point};
///
/// let vertices = [[0.0; 3], [2.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 2.0]];
/// let mesh = Mesh::new(&vertices, &[[0, 1, 2, 3]])?;
/// let wind = [[0.0, 1.0], [4.0, 1.0], [0.0, 1.0], [0.0, 5.0]];
/// assert_eq!(mesh.interpolate(&Point::new([1.0, 0.0, 1.0])?, &wind)?, Some([2.0, 3.0]));
/// assert_eq!(mesh.interpolate(&Point::new([1.0, 1.0, 1.0])?, &wind)?, None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mesh<const D: usize> {
    /// In order of slot.
    pub(crate) cells: Cells<D>,
    pub(crate) structures: Structures<D>,
    pub(crate) slots: SlotTable,
    pub(crate) options: Options,
}

impl<const D: usize> Mesh<D> {
    /// Indexes cells, each given by the positions of its `N = D + 1` vertices.
    ///
    /// Fails if a coordinate is NaN or infinite, or a cell names a vertex that is not there.
    pub fn new<const N: usize>(
        vertices: &[[f64; D]],
        cells: &[[u32; N]],
    ) -> Result<Self, MeshError> {
        Self::with_options(vertices, cells, &Options::new())
    }

    /// [`new`](Self::new) with another strategy or seed.
    pub fn with_options<const N: usize>(
        vertices: &[[f64; D]],
        cells: &[[u32; N]],
        options: &Options,
    ) -> Result<Self, MeshError> {
        const { assert!(N == D + 1, "a cell has one more vertex than the mesh has dimensions") };
        Self::build(Cells::new(vertices.to_vec(), cells.as_flattened().to_vec())?, options)
    }

    pub(crate) fn build(mut cells: Cells<D>, options: &Options) -> Result<Self, MeshError> {
        let structures = Structures::build(&mut cells, options)?;
        Ok(Self { cells, structures, slots: SlotTable::default(), options: options.clone() })
    }

    /// The least cell that covers the point, if any does.
    pub fn locate(&self, point: &Point<D>) -> Option<u32> {
        self.exactly().locate(point)
    }

    /// That cell, and the point's coordinates in it.
    pub fn barycentric(&self, point: &Point<D>) -> Option<Location<D>> {
        self.exactly().barycentric(point)
    }

    /// The value at the point that is linear in its cell, or none outside the mesh.
    ///
    /// It is exact at a vertex, and otherwise within a few ulps of the largest value of the cell. Only
    /// the vertices of the point's face count, so a NaN spreads no further. Fails unless there is a
    /// value for each vertex.
    pub fn interpolate<V: VertexValue>(
        &self,
        point: &Point<D>,
        values: &[V],
    ) -> Result<Option<V>, MeshError> {
        self.exactly().interpolate(point, values)
    }

    /// [`locate`](Self::locate) for each point, on all cores. It is faster on one core too.
    pub fn locate_batch(&self, points: &[Point<D>]) -> Vec<Option<u32>> {
        self.exactly().locate_batch(points)
    }

    /// [`barycentric`](Self::barycentric) for each point, on all cores.
    pub fn barycentric_batch(&self, points: &[Point<D>]) -> Vec<Option<Location<D>>> {
        self.exactly().barycentric_batch(points)
    }

    /// [`interpolate`](Self::interpolate) for each point, on all cores.
    pub fn interpolate_batch<V: VertexValue>(
        &self,
        points: &[Point<D>],
        values: &[V],
    ) -> Result<Vec<Option<V>>, MeshError> {
        self.exactly().interpolate_batch(points, values)
    }

    /// The same queries, but a point in no cell takes the nearest one within this distance.
    ///
    /// It may be infinite. Fails if it is negative or NaN.
    pub fn within(&self, tolerance: f64) -> Result<Locator<'_, D>, MeshError> {
        let wanted = Wanted::default()
            .max_distance(tolerance)
            .map_err(|_| MeshError::Tolerance { tolerance })?;
        Ok(Locator { mesh: self, wanted: (tolerance > 0.0).then_some(wanted) })
    }

    fn exactly(&self) -> Locator<'_, D> {
        Locator { mesh: self, wanted: None }
    }

    /// The number of cells.
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Whether there are no cells.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The vertices, as they were given.
    pub fn vertices(&self) -> &[[f64; D]] {
        &self.cells.vertices
    }

    /// The `D + 1` vertices of the cell with this id, if there is one.
    ///
    /// The first look-up makes a table of four bytes a cell, in O(n) time. Later ones take O(1).
    pub fn cell(&self, id: u32) -> Option<&[u32]> {
        self.slots
            .slot(self.len(), &self.structures.ids, id)
            .map(|slot| self.cells.corners_of(slot))
    }

    /// The options that the mesh was built with.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// All the heap that the mesh holds.
    pub fn heap_bytes(&self) -> usize {
        self.cells.heap_bytes() + self.structures.heap_bytes() + self.slots.heap_bytes()
    }
}
