//! The mesh.

use simplex_distance::Wanted;
use simplex_geom::Point;
use simplex_query::Options;
use simplex_query::internal::SlotTable;

use crate::cell::Cell;
use crate::cells::Cells;
use crate::error::MeshError;
use crate::location::{Location, VertexValue};
use crate::locator::Locator;
use crate::mixed::Mixed;
use crate::structures::Structures;

/// An immutable mesh of triangles in the plane, of tetrahedra in space, or of [any cells](Self::mixed), so `D` is 2 or 3.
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
    /// The simplices, in order of slot.
    pub(crate) cells: Cells<D>,
    /// The cells that those are parts of, unless each is a cell itself.
    pub(crate) mixed: Option<Mixed>,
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
        Self::build((Cells::new(vertices.to_vec(), cells.as_flattened().to_vec())?, None), options)
    }

    /// Indexes cells of any kinds. Fails also if the mesh is in the plane and one is a solid.
    ///
    /// A warped face is the surface that the shape functions trace, and neighbours leave no gap on it. Where cells
    /// with such faces overlap, the one that is found covers the point but may not be the least. No strategy bounds
    /// the time of a point that is outside them, or near a face.
    ///
    /// ```
    /// use simplex_mesh::{Cell, Mesh, Options, Point};
    ///
    /// let house = [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0], [1.0, 3.0]];
    /// let mesh = Mesh::mixed(&house, &[Cell::Quad([0, 1, 2, 3]), Cell::Triangle([3, 2, 4])], &Options::new())?;
    /// assert_eq!(mesh.interpolate(&Point::new([1.0, 1.0])?, &[0.0, 0.0, 8.0, 0.0, 0.0])?, Some(2.0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn mixed(
        vertices: &[[f64; D]],
        cells: &[Cell],
        options: &Options,
    ) -> Result<Self, MeshError> {
        Self::build(Mixed::split(vertices.to_vec(), cells.to_vec(), options)?, options)
    }

    pub(crate) fn build(
        (mut cells, mixed): (Cells<D>, Option<Mixed>),
        options: &Options,
    ) -> Result<Self, MeshError> {
        let structures = Structures::build(&mut cells, options)?;
        Ok(Self { cells, mixed, structures, slots: SlotTable::default(), options: options.clone() })
    }

    /// The least cell that covers the point, if any does.
    pub fn locate(&self, point: &Point<D>) -> Option<u32> {
        self.exactly().locate(point)
    }

    /// That cell, and the point's coordinates in it.
    pub fn barycentric(&self, point: &Point<D>) -> Option<Location<D>> {
        self.exactly().barycentric(point)
    }

    /// The values of the cell's vertices, mixed in [their shares](Location::coordinates). None outside the mesh.
    ///
    /// It is exact at a vertex, and in a simplex within a few ulps of its largest value. There only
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
        self.mixed.as_ref().map_or(self.cells.len(), |mixed| mixed.cells.len())
    }

    /// The number of vertices in the cell that has most, or in a simplex if that has more.
    #[doc(hidden)]
    pub fn most_corners(&self) -> usize {
        self.mixed
            .iter()
            .flat_map(|it| &it.cells)
            .fold(D + 1, |most, it| most.max(it.vertices().len()))
    }

    /// VTK's number for the kind of each cell.
    #[doc(hidden)]
    pub fn vtk_types(&self) -> Vec<u8> {
        let simplex = if D == 2 { Cell::Triangle([0; 3]) } else { Cell::Tetrahedron([0; 4]) };
        let of_each = |mixed: &Mixed| mixed.cells.iter().map(Cell::vtk_type).collect();
        self.mixed.as_ref().map_or_else(|| vec![simplex.vtk_type(); self.len()], of_each)
    }

    /// Whether any cell has an area in the plane, or a volume in space.
    #[doc(hidden)]
    pub fn has_size(&self) -> bool {
        self.structures.solid() > 0
    }

    /// Whether there are no cells.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The vertices, as they were given.
    pub fn vertices(&self) -> &[[f64; D]] {
        &self.cells.vertices
    }

    /// The vertices of the cell with this id, if there is one.
    ///
    /// The first look-up makes a table of four bytes a cell, in O(n) time. Later ones take O(1).
    pub fn cell(&self, id: u32) -> Option<&[u32]> {
        if let Some(mixed) = &self.mixed {
            return mixed.cells.get(id as usize).map(Cell::vertices);
        }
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
        self.cells.heap_bytes()
            + self.structures.heap_bytes()
            + self.slots.heap_bytes()
            + self.mixed.as_ref().map_or(0, Mixed::heap_bytes)
    }
}
