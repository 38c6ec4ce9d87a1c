//! Lists of simplices.

use std::array;

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::Bounds;
use simplex_geom::{Point, Simplex};
use simplex_query::Options;
use simplex_query::internal::{InternalOptions, Vectors, map, vec_bytes};

/// Some simplices and their ids, by slot. Only the ids are saved.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Items<const D: usize> {
    #[serde(with = "simplex_store::internal::plain")]
    pub(crate) ids: Vec<u32>,
    #[serde(skip)]
    pub(crate) simplices: Vec<Simplex<D>>,
    #[serde(skip)]
    bounds: Option<Bounds<D>>,
    /// About n^(1-1/D): the paper's bound, of which allowances are multiples.
    #[serde(skip)]
    pub(crate) crossed: usize,
    #[serde(skip)]
    pub(crate) vectors: Vectors,
}

impl<const D: usize> Items<D> {
    /// The simplices with these ids, which are one or more.
    pub(crate) fn new(mut ids: Vec<u32>, by_id: &[Simplex<D>], options: &Options) -> Self {
        ids.shrink_to_fit();
        let (len, simplices) = (ids.len(), gather(&ids, by_id));
        // Whole numbers keep the root the same on every platform.
        let root = match D {
            1 => len,
            2 => len.isqrt(),
            _ => 1 << (len.ilog2() as usize / D),
        };
        Self {
            ids,
            bounds: Some(bounds(&simplices)),
            simplices,
            crossed: len / root,
            vectors: options.vectors(),
        }
    }

    /// Whether the point is near enough for any simplex to contain it.
    #[inline]
    pub(crate) fn may_contain(&self, point: &Point<D>) -> bool {
        self.bounds.is_some_and(|bounds| bounds.contains(&point.coords()))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.ids) + vec_bytes(&self.simplices)
    }
}

/// The simplices with these indices, in this order.
pub(crate) fn gather<const D: usize>(ids: &[u32], simplices: &[Simplex<D>]) -> Vec<Simplex<D>> {
    map(ids, |&id| simplices[id as usize])
}

/// The box around some simplices.
#[inline]
pub(crate) fn bounds<const D: usize>(simplices: &[Simplex<D>]) -> Bounds<D> {
    simplices.iter().fold(Bounds::EMPTY, |all, simplex| {
        let base: [_; D] = array::from_fn(|vertex| simplex.vertex(vertex));
        all.union(&Bounds::around(base.iter().chain([&simplex.vertex(D)])))
    })
}

/// Roughly the mean of the vertices.
pub(crate) fn centroid<const D: usize>(simplex: &Simplex<D>) -> [f64; D] {
    let mean = |k: usize| simplex.vertices().map(|vertex| vertex[k] / (D + 1) as f64).sum::<f64>();
    array::from_fn(|k| mean(k).clamp(f64::MIN, f64::MAX))
}
