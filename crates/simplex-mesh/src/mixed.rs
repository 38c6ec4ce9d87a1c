//! The cells of a mesh that are not all simplices of its dimension.

use simplex_bits::internal::prefetch;
use simplex_query::Options;
use simplex_query::internal::{check_counts, vec_bytes};

use crate::cell::Cell;
use crate::cells::Cells;
use crate::error::MeshError;
use crate::solids::{Parts, Solids};

#[derive(Clone, Debug)]
pub(crate) struct Mixed {
    /// By id.
    pub(crate) cells: Vec<Cell>,
    /// The cell of each simplex. They rise, so the least simplex over a point is of the least cell.
    pub(crate) owners: Vec<u32>,
    /// If any cell is a solid that is no simplex.
    pub(crate) solids: Option<Solids>,
}

impl Mixed {
    /// The simplices of some cells, and what leads back to those unless each is one simplex.
    pub(crate) fn split<const D: usize>(
        vertices: Vec<[f64; D]>,
        cells: Vec<Cell>,
        options: &Options,
    ) -> Result<(Cells<D>, Option<Self>), MeshError> {
        check_counts(cells.len(), cells.len())?;
        let (mut simplices, mut owners) = (Cells::new(vertices, Vec::new())?, Vec::new());
        let Cells { vertices, corners, .. } = &mut simplices;
        for (id, cell) in cells.iter().enumerate() {
            if let Some(&vertex) = cell.vertices().iter().find(|&&it| it as usize >= vertices.len())
            {
                return Err(MeshError::MissingVertex {
                    cell: id,
                    vertex,
                    vertices: vertices.len(),
                });
            } else if cell.dimension() > D {
                return Err(MeshError::SolidInPlane { cell: id });
            } else if cell.dimension() == D {
                cell.split(vertices, corners);
                owners.resize(corners.len() / (D + 1), id as u32);
            }
        }
        check_counts(owners.len(), owners.len())?;
        corners.shrink_to_fit();
        owners.shrink_to_fit();
        let is_plain = cells.iter().all(|it| (it.dimension(), it.vertices().len()) == (D, D + 1));
        let solids = cells.iter().any(|it| it.vertices().len() > 4).then(|| {
            let mut ids = Vec::new();
            for (simplex, owner) in owners.iter().enumerate() {
                if ids.last() != Some(owner) && !simplices.simplex(simplex).volume_sign().is_zero()
                {
                    ids.push(*owner);
                }
            }
            Solids::new(&ids, (&cells, simplices.vertices.as_flattened().as_chunks().0), options)
        });
        Ok((simplices, (!is_plain).then_some(Self { cells, owners, solids })))
    }

    /// What the solids are made of, for a mesh in space.
    #[inline]
    pub(crate) fn parts<'a, const D: usize>(&'a self, simplices: &'a Cells<D>) -> Parts<'a> {
        (&self.cells, simplices.vertices.as_flattened().as_chunks().0)
    }

    /// Starts to load the cells of the simplices in some slots, of those that are slots.
    pub(crate) fn prefetch(&self, ids: &[u32], slots: &[u32]) {
        for &simplex in slots.iter().filter_map(|&slot| ids.get(slot as usize)) {
            prefetch(std::slice::from_ref(&self.cells[self.owners[simplex as usize] as usize]));
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.cells)
            + vec_bytes(&self.owners)
            + self.solids.as_ref().map_or(0, Solids::heap_bytes)
    }
}

/// Cells from VTK's number for the kind of each, and all their vertices in turn. None unless those go together.
pub fn cells_from_vtk(types: &[u8], mut vertices: &[u32]) -> Option<Vec<Cell>> {
    let mut cells = Vec::with_capacity(types.len());
    for &vtk_type in types {
        let cell = Cell::from_vtk(vtk_type, vertices)?;
        vertices = &vertices[cell.vertices().len()..];
        cells.push(cell);
    }
    vertices.is_empty().then_some(cells)
}
