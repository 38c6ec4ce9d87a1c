//! The distances of an index, which are made when they are first asked for.

use once_cell::race::OnceBox;
use simplex_geom::Weight;
use simplex_query::Options;

use crate::distances::Distances;
use crate::error::DistanceError;
use crate::finder::Finder;
use crate::space::Metric;
use crate::tracing::Tracing;

/// No thread waits for another's build, since under `rayon` it might be waiting for itself.
#[derive(Clone, Debug)]
pub struct Kept<const D: usize, W> {
    flat: OnceBox<Distances<D, W>>,
    geodesic: OnceBox<Distances<D, W>>,
}

impl<const D: usize, W> Default for Kept<D, W> {
    fn default() -> Self {
        Self { flat: OnceBox::new(), geodesic: OnceBox::new() }
    }
}

impl<const D: usize, W: Weight> Kept<D, W> {
    /// `items` gives the items and their weights, by id.
    pub fn flat(
        &self,
        options: &Options,
        items: impl FnOnce() -> (Tracing, Vec<W>),
    ) -> &Distances<D, W> {
        self.flat.get_or_init(|| {
            let (items, weights) = items();
            Box::new(
                Distances::of(Finder::flat::<D>(items, options), weights)
                    .expect("any place is flat"),
            )
        })
    }

    /// The heap of those that have been made.
    pub fn heap_bytes(&self) -> usize {
        let made = [&self.flat, &self.geodesic].into_iter().filter_map(OnceBox::get);
        made.map(|it| size_of_val(it) + it.heap_bytes()).sum()
    }
}

impl<W: Weight> Kept<2, W> {
    /// Like [`flat`](Self::flat).
    pub fn geodesic(
        &self,
        options: &Options,
        items: impl FnOnce() -> (Tracing, Vec<W>),
    ) -> Result<&Distances<2, W>, DistanceError> {
        self.geodesic.get_or_try_init(|| {
            let (items, weights) = items();
            Distances::of(Finder::planar(items, Metric::Geodesic, options), weights).map(Box::new)
        })
    }
}
