//! Cells that share their vertices.

use std::array;

use simplex_boxes::internal::Corners;
use simplex_distance::internal::zoom_for;
use simplex_geom::Simplex;
use simplex_query::internal::{check_counts, vec_bytes};

use crate::error::MeshError;

/// A tetrahedron has this many vertices. Arrays of this length stand in for those of `D + 1`.
pub(crate) const MOST_CORNERS: usize = 4;

/// The simplex of `D + 1` checked vertices.
#[inline]
pub(crate) fn simplex_of<const D: usize>(corners: &[[f64; D]]) -> Simplex<D> {
    Simplex::from_vertices(corners).expect("the vertices were checked")
}

/// Checked vertices, and cells in some order.
#[derive(Clone, Debug)]
pub(crate) struct Cells<const D: usize> {
    pub(crate) vertices: Vec<[f64; D]>,
    /// The `D + 1` vertices of each cell in turn.
    pub(crate) corners: Vec<u32>,
    /// What brings distances among them into range.
    pub(crate) zoom: f64,
}

impl<const D: usize> Cells<D> {
    pub(crate) fn new(vertices: Vec<[f64; D]>, corners: Vec<u32>) -> Result<Self, MeshError> {
        const { assert!(D == 2 || D == 3, "a mesh has two or three dimensions") };
        let coordinates = vertices.as_flattened();
        if let Some(at) = coordinates.iter().position(|value| !value.is_finite()) {
            let (vertex, axis, value) = (at / D, at % D, coordinates[at]);
            return Err(MeshError::NonFinite { vertex, axis, value });
        }
        if let Some(at) = corners.iter().position(|&vertex| vertex as usize >= vertices.len()) {
            let (cell, vertex, vertices) = (at / (D + 1), corners[at], vertices.len());
            return Err(MeshError::MissingVertex { cell, vertex, vertices });
        }
        let cells = Self { zoom: zoom_for(coordinates), vertices, corners };
        check_counts(cells.len(), cells.len())?;
        Ok(cells)
    }

    pub(crate) fn len(&self) -> usize {
        self.corners.len() / (D + 1)
    }

    #[inline]
    pub(crate) fn corners_of(&self, cell: usize) -> &[u32] {
        &self.corners[cell * (D + 1)..][..=D]
    }

    /// The vertex at each position of a cell, from 0 to `D`.
    #[inline]
    pub(crate) fn vertices_of(&self, cell: usize) -> impl Fn(usize) -> [f64; D] {
        let corners = self.corners_of(cell);
        move |at| self.vertices[corners[at] as usize]
    }

    #[inline]
    pub(crate) fn outline(&self, cell: usize) -> Corners<D> {
        Corners::new(self.vertices_of(cell))
    }

    /// The vertices of a cell. A triangle repeats its last.
    #[inline]
    pub(crate) fn hull(&self, cell: usize) -> [[f64; D]; MOST_CORNERS] {
        let vertex = self.vertices_of(cell);
        array::from_fn(|at| vertex(at.min(D)))
    }

    #[inline]
    pub(crate) fn simplex(&self, cell: usize) -> Simplex<D> {
        simplex_of(&self.hull(cell)[..=D])
    }

    /// Puts these cells in the place of all.
    pub(crate) fn reorder(&mut self, order: &[u32]) {
        let mut corners = Vec::with_capacity(self.corners.len());
        order.iter().for_each(|&cell| corners.extend(self.corners_of(cell as usize)));
        self.corners = corners;
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.vertices) + vec_bytes(&self.corners)
    }
}
