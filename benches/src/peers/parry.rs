//! parry's bounding volume hierarchy, which holds boxes and ids.

use parry2d_f64::bounding_volume::Aabb;
use parry2d_f64::partitioning::{Bvh, BvhBuildStrategy, BvhNode, TraversalAction};
use simplex_testkit::Ends;

use super::lookup::{Lookup, Pending};
use super::{Bounds, Index, Item, Probe, Shot};
use crate::race::Role;

/// Built by the Ploc strategy, or else by the Binned one.
pub(super) struct Parry<I, const PLOC: bool> {
    tree: Bvh,
    items: Lookup<I>,
}

#[inline]
fn bounds(node: &BvhNode) -> Bounds<2> {
    Bounds { min: node.mins().into(), max: node.maxs().into() }
}

impl<I: Item<2>, const PLOC: bool> Index<2, I> for Parry<I, PLOC> {
    const NAME: &'static str = if PLOC { "parry-ploc" } else { "parry" };
    const ROLE: Role = Role::Peer;

    fn build(items: &[I]) -> Self {
        let boxes = items.iter().map(I::bounds).map(|b| Aabb::new(b.min.into(), b.max.into()));
        let strategy = if PLOC { BvhBuildStrategy::Ploc } else { BvhBuildStrategy::Binned };
        let tree = Bvh::from_iter(strategy, boxes.enumerate());
        Self { tree, items: Lookup::new(items) }
    }

    fn bytes(&self) -> usize {
        self.tree.heap_memory_size() + self.items.bytes()
    }

    /// `traverse` is `leaves` with the leaf's box at hand, which for a point is the item.
    fn search(&self, probe: &impl Probe<2, I>, found: &mut impl FnMut(&[u32])) {
        let mut pending = Pending::new();
        self.tree.traverse(|node| {
            let bounds = bounds(node);
            let Some(id) = node.leaf_data() else {
                let enter = probe.may_meet(&bounds);
                return if enter { TraversalAction::Continue } else { TraversalAction::Prune };
            };
            if let Some(item) = I::from_bounds(&bounds) {
                if probe.accepts(&item) {
                    found(&[id]);
                }
            } else if let Some(batch) = pending.push(id, probe.may_meet(&bounds)) {
                self.items.refine(batch, probe, found);
            }
            TraversalAction::Prune
        });
        self.items.refine(pending.take(), probe, found);
    }
}

impl<const PLOC: bool> Parry<Ends, PLOC> {
    /// `find_best` is `cast_ray` with our box test, which divides once a ray and misses no corner.
    pub(super) fn cast(&self, shot: &Shot) {
        self.tree.find_best(
            f64::MAX,
            |node, _| shot.entry(&bounds(node)).unwrap_or(f64::MAX),
            |id, _| shot.offer(id, self.items.get(id)),
        );
    }
}
