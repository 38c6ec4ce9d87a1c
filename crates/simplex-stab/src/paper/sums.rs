//! The tables of weights that turn the canonical subsets of [`Counts`] into a sum. They are not saved.

use std::sync::{Mutex, PoisonError};

use simplex_geom::internal::accumulate;
use simplex_geom::{Simplex, Weight};
use simplex_levels::internal::{Balance, GroupSums};
use simplex_query::Steps;
use simplex_query::internal::vec_bytes;
use simplex_store::Malformed;

use super::pieces::Term;
use super::solids::SolidSums;
use super::{Counts, planar, spatial, tetrahedra, triangles};

#[derive(Clone, Debug)]
pub(crate) enum Sums<W> {
    Plane(Box<[GroupSums<W>; 2]>),
    /// The tables for any solids, and the weight of each subtotal of the pieces.
    Space(SolidSums<W>, Vec<W>),
}

impl<W: Weight> Sums<W> {
    /// Adds up the canonical subsets of some counts. Fails only if they would not validate.
    pub(crate) fn new<const D: usize>(
        counts: &mut Counts<D>,
        simplices: &[Simplex<D>],
        weights: &[W],
    ) -> Result<Self, Malformed> {
        let (solids, pieces) = match counts {
            Counts::Plane(columns) => return Ok(Self::Plane(Box::new(columns.sums(weights)))),
            Counts::Solids(solids, flats) => (solids.sums(weights), flats),
            Counts::Space(pieces) => (SolidSums::default(), pieces),
        };
        let table = Mutex::new(Vec::new());
        let enter = |owners: &mut dyn Iterator<Item = u32>, stride: usize| {
            let (mut sum, mut entries) = (None, Vec::new());
            for (owner, len) in owners.zip(1usize..) {
                accumulate(&mut sum, &weights[owner as usize]);
                if len.is_multiple_of(stride) {
                    let run = len / stride;
                    for bit in 0..run.trailing_zeros() {
                        accumulate(&mut sum, &entries[run - (1 << bit) - 1]);
                    }
                    entries.extend(sum.take());
                }
            }
            let mut table = table.lock().unwrap_or_else(PoisonError::into_inner);
            let first = table.len();
            table.append(&mut entries);
            first
        };
        pieces.restore(simplices, Some(&enter))?;
        let mut table = table.into_inner().unwrap_or_else(PoisonError::into_inner);
        table.shrink_to_fit();
        Ok(Self::Space(solids, table))
    }

    /// The total weight over a point. The other arguments must be those of [`Self::new`].
    pub(crate) fn at<const D: usize>(
        &self,
        (counts, simplices, weights): (&Counts<D>, &Vec<Simplex<D>>, &[W]),
        point: &[f64; D],
        steps: &mut Steps,
    ) -> Option<W> {
        let mut balance = Balance::default();
        let count = match (self, counts) {
            (Self::Plane(sums), Counts::Plane(columns)) => {
                columns.sum(triangles(simplices), planar(point), (sums, &mut balance), steps)
            }
            (Self::Space(sums, table), Counts::Solids(_, pieces) | Counts::Space(pieces)) => {
                let in_solids = match counts {
                    Counts::Solids(solids, _) => {
                        let account = (sums, weights, &mut balance);
                        solids.sum(tetrahedra(simplices), spatial(point), account, steps)
                    }
                    _ => 0,
                };
                let mut add = |term, negative| match term {
                    Term::Simplex(owner) => balance.add(&weights[owner as usize], negative),
                    // Only a damaged file has a cell without pieces, and so without an entry.
                    Term::Subtotal(entry) => {
                        table.get(entry).into_iter().for_each(|sum| balance.add(sum, negative))
                    }
                };
                in_solids + pieces.total(simplices, point, &mut add, steps)
            }
            _ => unreachable!("sums are made for one structure"),
        };
        balance.total().filter(|_| count > 0)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Plane(sums) => {
                size_of_val(&**sums) + sums.iter().map(GroupSums::heap_bytes).sum::<usize>()
            }
            Self::Space(solids, table) => solids.heap_bytes() + vec_bytes(table),
        }
    }
}
