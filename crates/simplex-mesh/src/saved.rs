//! Saving and loading a [`Mesh`].

use serde::Serialize;
use simplex_geom::Weight;
use simplex_query::Options;
use simplex_query::internal::{SlotTable, inverse};
use simplex_stab::StabIndex;
use simplex_store::internal::Plain;
use simplex_store::{Label, Malformed, Part, Persist, persistent};

use crate::Mesh;
use crate::cell::Cell;
use crate::cells::Cells;
use crate::mixed::{Mixed, cells_from_vtk};
use crate::structures::Structures;

/// The options, the vertices, and the vertices of each cell in order of id. Unless all are simplices of the mesh's
/// dimension, VTK's number for the kind of each follows. This encoding never changes.
#[derive(Serialize)]
struct Source<'a, const D: usize>(
    &'a Options,
    Plain<&'a [[f64; D]]>,
    Plain<Vec<u32>>,
    #[serde(skip_serializing_if = "Option::is_none")] Option<Plain<Vec<u8>>>,
);

type Split<const D: usize> = (Cells<D>, Option<Mixed>);

fn decode<const D: usize>(source: Part<'_>) -> Result<(Options, Split<D>), Malformed> {
    if let Ok((
        options,
        Plain(vertices),
        Plain::<Vec<u32>>(corners),
        Some(Plain::<Vec<u8>>(kinds)),
    )) = source.decode()
    {
        let cells = cells_from_vtk(&kinds, &corners)
            .ok_or(Malformed::new("the cells do not fit their kinds"))?;
        let split = Mixed::split(vertices, cells, &options).map_err(Malformed::because)?;
        return Ok((options, split));
    }
    let (options, Plain(vertices), Plain(corners)): (_, _, Plain<Vec<u32>>) = source.decode()?;
    Malformed::unless(corners.len().is_multiple_of(D + 1), "the last cell lacks a vertex")?;
    Ok((options, (Cells::new(vertices, corners).map_err(Malformed::because)?, None)))
}

impl<const D: usize> Persist for Mesh<D> {
    /// It rises with the layout of the index within, which has the same box tree, and with any change in how
    /// cells are split.
    const LAYOUT: u32 = 4 + <StabIndex<D>>::LAYOUT;

    fn label() -> Label {
        Label::new("mesh", D, <() as Weight>::NAME)
    }

    fn source(&self) -> impl Serialize {
        let corners = match &self.mixed {
            Some(mixed) => mixed.cells.iter().flat_map(Cell::vertices).copied().collect(),
            None => {
                let slots = inverse(self.structures.ids.iter().copied());
                slots
                    .iter()
                    .flat_map(|&slot| self.cells.corners_of(slot as usize))
                    .copied()
                    .collect()
            }
        };
        let kinds = self.mixed.is_some().then(|| Plain(self.vtk_types()));
        Source(self.options(), Plain(self.vertices()), Plain(corners), kinds)
    }

    fn built(&self) -> impl Serialize {
        &self.structures
    }

    fn rebuild(source: Part<'_>) -> Result<Self, Malformed> {
        let (options, cells) = decode(source)?;
        Self::build(cells, &options).map_err(Malformed::because)
    }

    fn assemble(source: Part<'_>, built: Part<'_>) -> Result<Self, Malformed> {
        let ((options, (mut cells, mixed)), structures): (_, Structures<D>) =
            (decode(source)?, built.decode()?);
        structures.validate(cells.len())?;
        cells.reorder(&structures.ids);
        Ok(Self { cells, mixed, structures, slots: SlotTable::default(), options })
    }
}

persistent!([const D: usize] Mesh<D>);
