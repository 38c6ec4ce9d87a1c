//! Lists of simplices.

use std::array;

use simplex_boxes::internal::Bounds;
use simplex_geom::Simplex;
use simplex_query::internal::map;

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
