//! The paper's structures, each in its form for the plane or for any dimension.
//!
//! They hold no weights, so they are compiled once for each dimension. Every method takes the
//! simplices of the build.

mod count;
mod edge;
mod flats;
mod pieces;
mod report;
mod sums;

use std::any::Any;
use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_geom::{Simplex, Triangle};
use simplex_partition::internal::Packer;
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use self::count::PlanarColumns;
use self::flats::Flats;
use self::pieces::{Decomposition, HalfspaceReports, Pieces, Subtotal};
use self::report::Wedges;
pub(crate) use self::sums::Sums;
use crate::Found;

/// The simplices if they are in the plane, and otherwise none.
#[expect(clippy::ptr_arg, reason = "only a sized type can be downcast")]
pub(crate) fn triangles<const D: usize>(simplices: &Vec<Simplex<D>>) -> &[Triangle] {
    (simplices as &dyn Any).downcast_ref::<Vec<Triangle>>().map_or(&[], Vec::as_slice)
}

pub(crate) fn planar<T: Copy, const D: usize>(point: &[T; D]) -> [T; 2] {
    [point[0], point[D - 1]]
}

/// Counts without listing, and sums with the help of [`Sums`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Counts<const D: usize> {
    Plane(Box<PlanarColumns>),
    Space(Pieces<D, Subtotal>),
}

impl<const D: usize> Counts<D> {
    /// Theorem 3.6, for counts and groups.
    pub(crate) fn by_columns(simplices: &Vec<Simplex<D>>, options: &Options) -> Self {
        if D == 2 {
            Self::Plane(Box::new(PlanarColumns::build(triangles(simplices), options)))
        } else {
            Self::Space(Pieces::build(Decomposition::Columns, simplices, options))
        }
    }

    /// Lemma 3.2, for any semigroup.
    pub(crate) fn by_prisms(simplices: &[Simplex<D>], options: &Options) -> Self {
        Self::Space(Pieces::build(Decomposition::PrismsToSum, simplices, options))
    }

    pub(crate) fn offer_leaves(&mut self, simplices: &Vec<Simplex<D>>, packer: &mut Packer<'_>) {
        match self {
            Self::Plane(columns) => columns.offer_leaves(triangles(simplices), packer),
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
            Self::Space(pieces) => pieces.total(simplices, point, &mut |_, _| {}, steps),
        }
    }

    pub(crate) fn validate(&mut self, simplices: &Vec<Simplex<D>>) -> Result<(), Malformed> {
        match self {
            Self::Plane(columns) => columns.validate(triangles(simplices).len()),
            Self::Space(pieces) => pieces.restore(simplices, None),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Plane(columns) => size_of_val(&**columns) + columns.heap_bytes(),
            Self::Space(pieces) => pieces.heap_bytes(),
        }
    }
}

/// Theorem 3.9.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Reports<const D: usize> {
    Plane(Box<Wedges>, Box<Flats>),
    Space(Pieces<D, HalfspaceReports<D>>),
}

impl<const D: usize> Reports<D> {
    pub(crate) fn build(simplices: &Vec<Simplex<D>>, options: &Options) -> Self {
        if const { D == 2 } {
            let triangles = triangles(simplices);
            let wedges = Wedges::build(triangles, options);
            Self::Plane(Box::new(wedges), Box::new(Flats::build(triangles, options)))
        } else {
            Self::Space(Pieces::build(Decomposition::PrismsToReport, simplices, options))
        }
    }

    pub(crate) fn offer_leaves(&mut self, simplices: &[Simplex<D>], packer: &mut Packer<'_>) {
        match self {
            Self::Plane(wedges, flats) => {
                wedges.offer_leaves(packer);
                flats.offer_leaves(packer);
            }
            Self::Space(pieces) => pieces.offer_leaves(simplices, packer),
        }
    }

    pub(crate) fn report(
        &self,
        simplices: &[Simplex<D>],
        point: &[f64; D],
        found: Found<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        match self {
            Self::Plane(wedges, flats) => {
                wedges.report(planar(point), found, steps)?;
                flats.report(planar(point), found, steps)
            }
            Self::Space(pieces) => pieces.report(simplices, point, found, steps),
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
            Self::Space(pieces) => pieces.restore(simplices, None),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Plane(wedges, flats) => {
                size_of::<(Wedges, Flats)>() + wedges.heap_bytes() + flats.heap_bytes()
            }
            Self::Space(pieces) => pieces.heap_bytes(),
        }
    }
}
