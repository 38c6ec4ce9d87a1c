//! Saving and loading a [`Mesh`].

use serde::Serialize;
use simplex_geom::Weight;
use simplex_query::Options;
use simplex_query::internal::{SlotTable, inverse};
use simplex_stab::StabIndex;
use simplex_store::internal::Plain;
use simplex_store::{Label, Malformed, Part, Persist, persistent};

use crate::Mesh;
use crate::cells::Cells;
use crate::structures::Structures;

/// Reads the options, the vertices, and the vertices of each cell in order of id. This encoding never
/// changes.
fn decode<const D: usize>(source: Part<'_>) -> Result<(Options, Cells<D>), Malformed> {
    let (options, Plain(vertices), Plain(corners)): (_, _, Plain<Vec<u32>>) = source.decode()?;
    Malformed::unless(corners.len().is_multiple_of(D + 1), "the last cell lacks a vertex")?;
    Ok((options, Cells::new(vertices, corners).map_err(Malformed::because)?))
}

impl<const D: usize> Persist for Mesh<D> {
    /// It rises with the layout of the index within, which has the same box tree.
    const LAYOUT: u32 = 3 + <StabIndex<D>>::LAYOUT;

    fn label() -> Label {
        Label::new("mesh", D, <() as Weight>::NAME)
    }

    fn source(&self) -> impl Serialize {
        let mut cells = self.cells.clone();
        cells.reorder(&inverse(self.structures.ids.iter().copied()));
        (self.options(), Plain(cells.vertices), Plain(cells.corners))
    }

    fn built(&self) -> impl Serialize {
        &self.structures
    }

    fn rebuild(source: Part<'_>) -> Result<Self, Malformed> {
        let (options, cells) = decode(source)?;
        Self::build(cells, &options).map_err(Malformed::because)
    }

    fn assemble(source: Part<'_>, built: Part<'_>) -> Result<Self, Malformed> {
        let ((options, mut cells), structures): (_, Structures<D>) =
            (decode(source)?, built.decode()?);
        structures.validate(cells.len())?;
        cells.reorder(&structures.ids);
        Ok(Self { cells, structures, slots: SlotTable::default(), options })
    }
}

persistent!([const D: usize] Mesh<D>);
