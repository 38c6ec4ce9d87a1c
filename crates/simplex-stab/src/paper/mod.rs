//! The paper's structures, each in its form for the plane or for any dimension.
//!
//! They hold no weights, so they are compiled once for each dimension. Every method takes the
//! simplices of the build.

mod count;
mod edge;
mod flats;
mod floors;
mod pieces;
mod report;
mod solids;
mod sums;
#[cfg(test)]
mod tests;

use std::any::Any;
use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_geom::{Point, Simplex, Tetrahedron, Triangle};
use simplex_partition::internal::Packer;
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use self::count::PlanarColumns;
use self::flats::Flats;
use self::floors::Floors;
use self::pieces::{Decomposition, End, HalfspaceReports, Pieces, Subtotals};
use self::report::Wedges;
use self::solids::SolidColumns;
pub(crate) use self::sums::Sums;
use crate::Found;

/// The simplices if they are in the plane, and otherwise none.
#[expect(clippy::ptr_arg, reason = "only a sized type can be downcast")]
pub(crate) fn triangles<const D: usize>(simplices: &Vec<Simplex<D>>) -> &[Triangle] {
    (simplices as &dyn Any).downcast_ref::<Vec<Triangle>>().map_or(&[], Vec::as_slice)
}

/// The simplices if they are in three dimensions, and otherwise none.
#[expect(clippy::ptr_arg, reason = "only a sized type can be downcast")]
fn tetrahedra<const D: usize>(simplices: &Vec<Simplex<D>>) -> &[Tetrahedron] {
    (simplices as &dyn Any).downcast_ref::<Vec<Tetrahedron>>().map_or(&[], Vec::as_slice)
}

fn spatial<const D: usize>(point: &[f64; D]) -> [f64; 3] {
    [point[0], point[D / 2], point[D - 1]]
}

fn is_flat<const D: usize>(simplex: &Simplex<D>) -> bool {
    simplex.volume_sign().is_zero()
}

/// The simplices that pass a test, each with its position.
fn numbered<const D: usize>(
    simplices: &[Simplex<D>],
    test: impl Fn(&Simplex<D>) -> bool,
) -> impl Iterator<Item = (&Simplex<D>, u32)> {
    simplices.iter().zip(0..).filter(move |(simplex, _)| test(simplex))
}

/// Chains of trees for the simplices that pass a test.
fn chains<const D: usize, E: End<D>>(
    decomposition: Decomposition<D>,
    simplices: &[Simplex<D>],
    test: fn(&Simplex<D>) -> bool,
    options: &Options,
) -> Pieces<D, E> {
    Pieces::build(
        simplices,
        numbered(simplices, test).map(|(_, owner)| (decomposition, owner)),
        options,
    )
}

pub(crate) fn planar<T: Copy, const D: usize>(point: &[T; D]) -> [T; 2] {
    [point[0], point[D - 1]]
}

/// Counts without listing, and sums with the help of [`Sums`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Counts<const D: usize> {
    Plane(Box<PlanarColumns>),
    /// The tetrahedra that have volume, and the flat ones.
    Solids(Box<SolidColumns>, Pieces<D, Subtotals>),
    Space(Pieces<D, Subtotals>),
}

impl<const D: usize> Counts<D> {
    /// Theorem 3.6, for counts and groups.
    pub(crate) fn by_columns(simplices: &Vec<Simplex<D>>, options: &Options) -> Self {
        let chain = |test| chains(Decomposition::Columns, simplices, test, options);
        if const { D == 2 } {
            Self::Plane(Box::new(PlanarColumns::build(triangles(simplices), options)))
        } else if const { D == 3 } {
            Self::Solids(
                Box::new(SolidColumns::build(tetrahedra(simplices), options)),
                chain(is_flat),
            )
        } else {
            Self::Space(chain(|_| true))
        }
    }

    /// Lemma 3.2, for any semigroup.
    pub(crate) fn by_prisms(simplices: &[Simplex<D>], options: &Options) -> Self {
        Self::Space(chains(Decomposition::PrismsToSum, simplices, |_| true, options))
    }

    pub(crate) fn offer_leaves(&mut self, simplices: &Vec<Simplex<D>>, packer: &mut Packer<'_>) {
        match self {
            Self::Plane(columns) => columns.offer_leaves(triangles(simplices), packer),
            Self::Solids(solids, flats) => {
                solids.offer_leaves(tetrahedra(simplices), packer);
                flats.offer_leaves(simplices, packer);
            }
            Self::Space(pieces) => pieces.offer_leaves(simplices, packer),
        }
    }

    pub(crate) fn count(
        &self,
        simplices: &Vec<Simplex<D>>,
        point: &[f64; D],
        steps: &mut Steps,
    ) -> usize {
        match self {
            Self::Plane(columns) => columns.count(triangles(simplices), planar(point), steps),
            Self::Solids(solids, flats) => {
                solids.count(tetrahedra(simplices), spatial(point), steps)
                    + flats.total(simplices, point, &mut |_, _| {}, steps)
            }
            Self::Space(pieces) => pieces.total(simplices, point, &mut |_, _| {}, steps),
        }
    }

    pub(crate) fn restore(
        &mut self,
        simplices: &Vec<Simplex<D>>,
        options: &Options,
    ) -> Result<(), Malformed> {
        match self {
            Self::Plane(columns) => columns.validate(triangles(simplices).len()),
            Self::Solids(solids, flats) => {
                solids.restore(tetrahedra(simplices), options)?;
                flats.restore(simplices, None)
            }
            Self::Space(pieces) => pieces.restore(simplices, None),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Plane(columns) => size_of_val(&**columns) + columns.heap_bytes(),
            Self::Solids(solids, flats) => {
                size_of_val(&**solids) + solids.heap_bytes() + flats.heap_bytes()
            }
            Self::Space(pieces) => pieces.heap_bytes(),
        }
    }
}

/// Theorem 3.9.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Reports<const D: usize> {
    Plane(Box<Wedges>, Box<Flats>),
    /// From three dimensions on the simplices that have volume; and the others.
    Space(Option<Box<Floors<D>>>, Pieces<D, HalfspaceReports<D>>),
}

impl<const D: usize> Reports<D> {
    pub(crate) fn build(simplices: &Vec<Simplex<D>>, options: &Options) -> Self {
        if const { D == 2 } {
            let triangles = triangles(simplices);
            let wedges = Wedges::build(triangles, options);
            Self::Plane(Box::new(wedges), Box::new(Flats::build(triangles, options)))
        } else if const { D == 1 } {
            Self::Space(None, chains(Decomposition::PrismsToReport, simplices, |_| true, options))
        } else {
            let flats = chains(Decomposition::PrismsToReport, simplices, is_flat, options);
            Self::Space(Some(Box::new(Floors::build(simplices, options))), flats)
        }
    }

    pub(crate) fn offer_leaves(&mut self, simplices: &[Simplex<D>], packer: &mut Packer<'_>) {
        match self {
            Self::Plane(wedges, flats) => {
                wedges.offer_leaves(packer);
                flats.offer_leaves(packer);
            }
            Self::Space(_, pieces) => pieces.offer_leaves(simplices, packer),
        }
    }

    pub(crate) fn report(
        &self,
        simplices: &[Simplex<D>],
        point: &Point<D>,
        found: Found<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        match self {
            Self::Plane(wedges, flats) => {
                wedges.report(planar(&point.coords()), found, steps)?;
                flats.report(planar(&point.coords()), found, steps)
            }
            Self::Space(floors, pieces) => {
                floors
                    .iter()
                    .try_for_each(|floors| floors.report(simplices, point, found, steps))?;
                pieces.report(simplices, &point.coords(), found, steps)
            }
        }
    }

    pub(crate) fn restore(
        &mut self,
        simplices: &Vec<Simplex<D>>,
        options: &Options,
    ) -> Result<(), Malformed> {
        match self {
            Self::Plane(wedges, flats) => {
                wedges.restore(triangles(simplices), options)?;
                flats.restore(triangles(simplices))
            }
            Self::Space(floors, pieces) => {
                floors.iter_mut().try_for_each(|floors| floors.restore(simplices, options))?;
                pieces.restore(simplices, None)
            }
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Plane(wedges, flats) => {
                size_of::<(Wedges, Flats)>() + wedges.heap_bytes() + flats.heap_bytes()
            }
            Self::Space(floors, pieces) => {
                floors.as_deref().map_or(0, |it| size_of_val(it) + it.heap_bytes())
                    + pieces.heap_bytes()
            }
        }
    }
}
