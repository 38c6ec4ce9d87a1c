//! The paper's structures, each in its form for the plane or for any dimension.
//!
//! They hold no weights, so they are compiled once for each dimension. Every method takes the
//! simplices of the build.

mod count;
mod edge;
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
            Self::Space(Pieces::build(Decomposition::Columns, simplices, |_| true, options))
        }
    }

    /// Lemma 3.2, for any semigroup.
    pub(crate) fn by_prisms(simplices: &[Simplex<D>], options: &Options) -> Self {
        Self::Space(Pieces::build(Decomposition::PrismsToSum, simplices, |_| true, options))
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
pub(crate) struct Reports<const D: usize> {
    /// In the plane, the triangles that have area.
    wedges: Option<Box<Wedges>>,
    others: Pieces<D, HalfspaceReports<D>>,
}

impl<const D: usize> Reports<D> {
    pub(crate) fn build(simplices: &Vec<Simplex<D>>, options: &Options) -> Self {
        let wedges = (D == 2).then(|| Box::new(Wedges::build(triangles(simplices), options)));
        let is_other = |simplex: &Simplex<D>| D != 2 || simplex.volume_sign().is_zero();
        Self {
            wedges,
            others: Pieces::build(Decomposition::PrismsToReport, simplices, is_other, options),
        }
    }

    pub(crate) fn offer_leaves(&mut self, simplices: &[Simplex<D>], packer: &mut Packer<'_>) {
        self.wedges.iter_mut().for_each(|wedges| wedges.offer_leaves(packer));
        self.others.offer_leaves(simplices, packer);
    }

    pub(crate) fn report(
        &self,
        simplices: &[Simplex<D>],
        point: &[f64; D],
        found: Found<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        if let Some(wedges) = &self.wedges {
            wedges.report(planar(point), found, steps)?;
        }
        self.others.report(simplices, point, found, steps)
    }

    pub(crate) fn restore(
        &mut self,
        simplices: &Vec<Simplex<D>>,
        options: &Options,
    ) -> Result<(), Malformed> {
        self.wedges
            .iter_mut()
            .try_for_each(|wedges| wedges.restore(triangles(simplices), options))?;
        self.others.restore(simplices, None)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.wedges.as_ref().map_or(0, |wedges| size_of::<Wedges>() + wedges.heap_bytes())
            + self.others.heap_bytes()
    }
}
