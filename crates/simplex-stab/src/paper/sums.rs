//! The tables of weights that turn the canonical subsets of [`Counts`] into a sum. They are not saved.

use std::sync::{Mutex, PoisonError};

use simplex_geom::internal::accumulate;
use simplex_geom::{Simplex, Weight};
use simplex_levels::internal::{Balance, GroupSums};
use simplex_query::Steps;
use simplex_query::internal::vec_bytes;
use simplex_store::Malformed;

use super::pieces::Term;
use super::{Counts, planar, triangles};

#[derive(Clone, Debug)]
pub(crate) enum Sums<W> {
    Plane(Box<[GroupSums<W>; 2]>),
    /// The weight of each subtotal.
    Space(Vec<Option<W>>),
}

impl<W: Weight> Sums<W> {
    /// Adds up the canonical subsets of some counts. Fails only if they would not validate.
    pub(crate) fn new<const D: usize>(
        counts: &mut Counts<D>,
        simplices: &[Simplex<D>],
        weights: &[W],
    ) -> Result<Self, Malformed> {
        let pieces = match counts {
            Counts::Plane(columns) => return Ok(Self::Plane(Box::new(columns.sums(weights)))),
            Counts::Space(pieces) => pieces,
        };
        let table = Mutex::new(Vec::new());
        let enter = |owners: &mut dyn Iterator<Item = u32>| {
            let mut sum = None;
            owners.for_each(|owner| accumulate(&mut sum, &weights[owner as usize]));
            let mut table = table.lock().unwrap_or_else(PoisonError::into_inner);
            table.push(sum);
            table.len() - 1
        };
        pieces.restore(simplices, Some(&enter))?;
        let mut table = table.into_inner().unwrap_or_else(PoisonError::into_inner);
        table.shrink_to_fit();
        Ok(Self::Space(table))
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
            (Self::Space(table), Counts::Space(pieces)) => {
                let mut add = |term, negative| match term {
                    Term::Simplex(owner) => balance.add(&weights[owner as usize], negative),
                    Term::Subtotal(entry) => {
                        table[entry].iter().for_each(|sum| balance.add(sum, negative))
                    }
                };
                pieces.total(simplices, point, &mut add, steps)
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
            Self::Space(table) => vec_bytes(table),
        }
    }
}
