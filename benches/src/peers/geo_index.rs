//! geo-index's packed Hilbert R-tree, which holds boxes and ids, and its k-d tree of points.

use std::ops::Range;

use geo_index::kdtree::{KDTree, KDTreeBuilder, KDTreeIndex};
use geo_index::rtree::sort::HilbertSort;
use geo_index::rtree::{DEFAULT_RTREE_NODE_SIZE, RTree, RTreeBuilder, RTreeIndex};
use simplex_testkit::Ends;

use super::lookup::{Lookup, Pending};
use super::{Bounds, Index, Item, Probe, Shot};
use crate::race::Role;

const FAN_OUT: usize = DEFAULT_RTREE_NODE_SIZE as usize;

/// The tree asked through `search`, which takes only a box.
pub(super) struct GeoIndex<I> {
    tree: RTree<f64>,
    items: Lookup<I>,
}

impl<I: Item<2>> Index<2, I> for GeoIndex<I> {
    const NAME: &'static str = "geo-index";
    const ROLE: Role = Role::Peer;

    fn build(items: &[I]) -> Self {
        let mut builder = RTreeBuilder::new(items.len() as u32);
        for Bounds { min, max } in items.iter().map(I::bounds) {
            builder.add(min[0], min[1], max[0], max[1]);
        }
        Self { tree: builder.finish::<HilbertSort>(), items: Lookup::new(items) }
    }

    fn bytes(&self) -> usize {
        self.tree.as_ref().len() + self.items.bytes()
    }

    fn search(&self, probe: &impl Probe<2, I>, found: &mut impl FnMut(&[u32])) {
        let Bounds { min, max } = probe.bounds();
        self.items.refine(&self.tree.search(min[0], min[1], max[0], max[1]), probe, found);
    }
}

/// The k-d tree, asked through `range`, which takes only a box and gives only ids.
pub(super) struct GeoIndexKd {
    tree: KDTree<f64>,
    points: Lookup<[f64; 2]>,
}

impl Index<2, [f64; 2]> for GeoIndexKd {
    const NAME: &'static str = "geo-index-kd";
    const ROLE: Role = Role::Peer;

    fn build(points: &[[f64; 2]]) -> Self {
        let mut builder = KDTreeBuilder::new(points.len() as u32);
        points.iter().for_each(|&[x, y]| _ = builder.add(x, y));
        Self { tree: builder.finish(), points: Lookup::new(points) }
    }

    fn bytes(&self) -> usize {
        self.tree.as_ref().len() + self.points.bytes()
    }

    fn search(&self, probe: &impl Probe<2, [f64; 2]>, found: &mut impl FnMut(&[u32])) {
        let Bounds { min, max } = probe.bounds();
        self.points.refine(&self.tree.range(min[0], min[1], max[0], max[1]), probe, found);
    }
}

/// The R-tree, with its buffers walked by recursion written here to prune by the true shape.
pub(super) struct WalkedGeoIndex<I>(GeoIndex<I>);

/// Some nodes of one level, by their place among all boxes. Level 0 holds the items.
struct Siblings {
    level: usize,
    places: Range<usize>,
}

impl<I: Item<2>> WalkedGeoIndex<I> {
    fn root(&self) -> Siblings {
        let end = self.0.tree.boxes().len() / 4;
        Siblings { level: self.0.tree.num_levels() - 1, places: end - 1..end }
    }

    /// A parent's first child, or an item's id.
    #[inline]
    fn link(&self, place: usize) -> usize {
        self.0.tree.indices().get(place)
    }

    #[inline]
    fn children(&self, level: usize, place: usize) -> Siblings {
        let (first, end) = (self.link(place) / 4, self.0.tree.level_bounds()[level - 1] / 4);
        Siblings { level: level - 1, places: first..end.min(first + FAN_OUT) }
    }

    #[inline]
    fn boxes(&self, places: Range<usize>) -> impl Iterator<Item = Bounds<2>> {
        let boxes = self.0.tree.boxes().as_chunks().0[places].iter();
        boxes.map(|&[x0, y0, x1, y1]| Bounds { min: [x0, y0], max: [x1, y1] })
    }

    fn walk(
        &self,
        Siblings { level, places }: Siblings,
        probe: &impl Probe<2, I>,
        pending: &mut Pending,
        found: &mut impl FnMut(&[u32]),
    ) {
        for (place, bounds) in places.clone().zip(self.boxes(places)) {
            if level > 0 {
                if probe.may_meet(&bounds) {
                    self.walk(self.children(level, place), probe, pending, found);
                }
            } else if let Some(item) = I::from_bounds(&bounds) {
                if probe.bounds().meets(&bounds) && probe.accepts(&item) {
                    found(&[self.link(place) as u32]);
                }
            } else if let Some(batch) =
                pending.push(self.link(place) as u32, probe.may_meet(&bounds))
            {
                self.0.items.refine(batch, probe, found);
            }
        }
    }
}

impl<I: Item<2>> Index<2, I> for WalkedGeoIndex<I> {
    const NAME: &'static str = "geo-index-walked";
    const ROLE: Role = Role::Baseline;

    fn build(items: &[I]) -> Self {
        Self(GeoIndex::build(items))
    }

    fn bytes(&self) -> usize {
        self.0.bytes()
    }

    fn search(&self, probe: &impl Probe<2, I>, found: &mut impl FnMut(&[u32])) {
        let mut pending = Pending::new();
        self.walk(self.root(), probe, &mut pending, found);
        self.0.items.refine(pending.take(), probe, found);
    }
}

impl WalkedGeoIndex<Ends> {
    pub(super) fn cast(&self, shot: &Shot) {
        self.cast_among(self.root(), shot);
    }

    fn cast_among(&self, Siblings { level, places }: Siblings, shot: &Shot) {
        let boxes = self.boxes(places.clone());
        if level > 0 {
            let enter = |i| self.cast_among(self.children(level, places.start + i), shot);
            return shot.nearest_first::<FAN_OUT>(boxes, enter);
        }
        for (place, _) in places.zip(boxes).filter(|(_, bounds)| shot.entry(bounds).is_some()) {
            let id = self.link(place) as u32;
            shot.offer(id, self.0.items.get(id));
        }
    }
}
