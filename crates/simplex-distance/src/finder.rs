//! The two searches behind one type, whatever the metric and the dimension.

use std::ops::ControlFlow::{self, Continue};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use simplex_geom::Weight;
use simplex_geom::internal::accumulate;
use simplex_query::internal::vec_bytes;
use simplex_query::{Options, Steps};

use crate::flat::{Flat, zoom_for};
use crate::globe::{Globe, is_in_degrees};
use crate::parts::Parts;
use crate::space::{Metric, Space};
use crate::tracing::Tracing;
use crate::wanted::{Neighbour, Wanted};
use crate::within::Catch;

/// For each node, the items whose heads are in it or else the numbers of its children.
type Node<'a> = (&'a [u32], std::ops::Range<usize>);

trait Searches: Send + Sync + UnwindSafe + RefUnwindSafe {
    fn nearest(&self, query: &Tracing, wanted: (&Wanted, &[u32]), out: &mut Vec<Neighbour>);
    fn within(
        &self,
        query: &Tracing,
        radius: f64,
        catch: Catch<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()>;
    /// In order of number, which has children before their parents.
    fn nodes(&self) -> Vec<Node<'_>>;
    fn heap_bytes(&self) -> usize;
}

impl<S: Space<D, E>, const D: usize, const E: usize> Searches for Parts<S, D, E> {
    fn nearest(&self, query: &Tracing, wanted: (&Wanted, &[u32]), out: &mut Vec<Neighbour>) {
        self.find_nearest(query, wanted, out);
    }

    fn within(
        &self,
        query: &Tracing,
        radius: f64,
        catch: Catch<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        self.find_within(query, radius, catch, steps)
    }

    fn nodes(&self) -> Vec<Node<'_>> {
        let node = |(is_leaf, entries)| {
            if is_leaf { (self.heads_in(entries), 0..0) } else { (&[][..], entries) }
        };
        self.tree.entries().map(node).collect()
    }

    fn heap_bytes(&self) -> usize {
        self.bytes()
    }
}

/// Items that are ready for distances. Queries must have their dimension.
#[derive(Clone)]
pub struct Finder {
    searches: Arc<dyn Searches>,
    dimension: usize,
    metric: Metric,
    /// On the globe, the first item that was left out since it cannot be longitude and latitude.
    pub(crate) first_astray: Option<u32>,
}

impl Finder {
    /// With straight distances.
    pub fn flat<const D: usize>(items: Tracing, options: &Options) -> Self {
        let space = Flat::<D> { zoom: zoom_for(&items.coordinates) };
        let searches = Arc::new(Parts::new(space, items, options));
        Self { searches, dimension: D, metric: Metric::Flat, first_astray: None }
    }

    /// On the globe, what cannot be longitude and latitude is near nothing.
    pub fn planar(mut items: Tracing, metric: Metric, options: &Options) -> Self {
        if metric == Metric::Flat {
            return Self::flat::<2>(items, options);
        }
        let first_astray = items.keep_items(is_in_degrees);
        Self {
            searches: Arc::new(Parts::new(Globe, items, options)),
            dimension: 2,
            metric,
            first_astray,
        }
    }

    /// The coordinates in a vertex.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    #[inline]
    fn can_find(&self, query: &Tracing) -> bool {
        query.len() > 0
            && (self.metric == Metric::Flat
                || query.coordinates.as_chunks().0.iter().all(is_in_degrees))
    }

    /// Appends the neighbours of a query, in order. With `labels`, which go by id and are equal for equal points, all
    /// the items whose label is the one to skip are passed over.
    #[inline]
    pub fn nearest(
        &self,
        query: &Tracing,
        wanted: &Wanted,
        labels: &[u32],
        out: &mut Vec<Neighbour>,
    ) {
        if self.can_find(query) {
            self.searches.nearest(query, (wanted, labels), out);
        }
    }

    /// Passes on the items within a finite radius.
    #[inline]
    pub fn within(
        &self,
        query: &Tracing,
        radius: f64,
        catch: Catch<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        if self.can_find(query) {
            self.searches.within(query, radius, catch, steps)
        } else {
            Continue(())
        }
    }

    /// How many items are within a finite radius.
    pub fn count(&self, query: &Tracing, radius: f64, steps: &mut Steps) -> usize {
        let mut count = 0;
        let mut add = |_, ids: &[u32]| {
            count += ids.len();
            Continue(())
        };
        let _ = self.within(query, radius, &mut add, steps);
        count
    }

    /// Appends their ids, in no order.
    pub fn list(&self, query: &Tracing, radius: f64, out: &mut Vec<u32>, steps: &mut Steps) {
        let mut add = |_, ids: &[u32]| {
            out.extend_from_slice(ids);
            Continue(())
        };
        let _ = self.within(query, radius, &mut add, steps);
    }

    /// All the heap that it holds.
    pub fn heap_bytes(&self) -> usize {
        self.searches.heap_bytes()
    }
}

/// The total weight of each node of one finder. Weights go by id.
#[derive(Clone)]
pub struct Sums<W>(Vec<Option<W>>);

impl<W: Weight> Sums<W> {
    /// Adds them up.
    pub fn new(finder: &Finder, weights: &[W]) -> Self {
        let nodes = finder.searches.nodes();
        let mut sums: Vec<Option<W>> = Vec::with_capacity(nodes.len());
        for (ids, children) in nodes {
            let mut sum = None;
            let terms =
                ids.iter().map(|&id| &weights[id as usize]).chain(sums[children].iter().flatten());
            terms.for_each(|term| accumulate(&mut sum, term));
            sums.push(sum);
        }
        Self(sums)
    }

    /// The total weight within a finite radius.
    pub fn within(
        &self,
        (finder, weights): (&Finder, &[W]),
        query: &Tracing,
        radius: f64,
        steps: &mut Steps,
    ) -> Option<W> {
        let mut sum = None;
        let mut add = |node: Option<usize>, ids: &[u32]| {
            match node.and_then(|node| self.0[node].as_ref()) {
                Some(total) => accumulate(&mut sum, total),
                None => ids.iter().for_each(|&id| accumulate(&mut sum, &weights[id as usize])),
            }
            Continue(())
        };
        let _ = finder.within(query, radius, &mut add, steps);
        sum
    }

    /// The heap that it holds, but for any that the weights hold themselves.
    pub fn heap_bytes(&self) -> usize {
        vec_bytes(&self.0)
    }
}
