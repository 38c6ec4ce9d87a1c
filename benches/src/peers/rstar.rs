//! rstar's R*-tree, which holds the items in its leaves.

use std::ops::ControlFlow;

use rstar::{
    AABB, ParentNode, RStarInsertionStrategy, RTree, RTreeNode, RTreeObject, RTreeParams,
    SelectionFunction,
};
use simplex_testkit::Ends;

use super::{Bounds, Index, Item, Probe, Shot};
use crate::race::Role;

pub(super) struct Leaf<const D: usize, I> {
    item: I,
    id: u32,
}

impl<const D: usize, I: Item<D>> RTreeObject for Leaf<D, I> {
    type Envelope = AABB<[f64; D]>;

    #[inline]
    fn envelope(&self) -> Self::Envelope {
        let Bounds { min, max } = self.item.bounds();
        AABB::from_bounds(min, max)
    }
}

fn leaves<const D: usize, I: Item<D>>(items: &[I]) -> Vec<Leaf<D, I>> {
    (0..).zip(items).map(|(id, item)| Leaf { item: item.oriented(), id }).collect()
}

#[inline]
fn bounds<const D: usize>(envelope: &AABB<[f64; D]>) -> Bounds<D> {
    Bounds { min: envelope.lower(), max: envelope.upper() }
}

/// Leaves out the spare capacity of nodes, which rstar does not show.
fn bytes<const D: usize, I: Item<D>>(node: &ParentNode<Leaf<D, I>>) -> usize {
    let below = |child: &RTreeNode<_>| match child {
        RTreeNode::Parent(parent) => bytes(parent),
        RTreeNode::Leaf(_) => 0,
    };
    size_of_val(node.children()) + node.children().iter().map(below).sum::<usize>()
}

/// The tree as it comes, asked through a `SelectionFunction`.
pub(super) struct Rstar<const D: usize, I: Item<D>>(RTree<Leaf<D, I>>);

struct Selection<'a, P>(&'a P);

impl<const D: usize, I: Item<D>, P: Probe<D, I>> SelectionFunction<Leaf<D, I>>
    for Selection<'_, P>
{
    #[inline]
    fn should_unpack_parent(&self, envelope: &AABB<[f64; D]>) -> bool {
        self.0.may_meet(&bounds(envelope))
    }

    #[inline]
    fn should_unpack_leaf(&self, leaf: &Leaf<D, I>) -> bool {
        self.0.bounds().meets(&leaf.item.bounds()) && self.0.accepts(&leaf.item)
    }
}

impl<const D: usize, I: Item<D>> Index<D, I> for Rstar<D, I> {
    const NAME: &'static str = "rstar";
    const ROLE: Role = Role::Peer;

    fn build(items: &[I]) -> Self {
        Self(RTree::bulk_load(leaves(items)))
    }

    fn bytes(&self) -> usize {
        bytes(self.0.root())
    }

    fn search(&self, probe: &impl Probe<D, I>, found: &mut impl FnMut(&[u32])) {
        self.0.locate_with_selection_function(Selection(probe)).for_each(|leaf| found(&[leaf.id]));
    }
}

/// The same tree asked by internal iteration, which is quicker for each node but takes only a box.
pub(super) struct InternalRstar<const D: usize, I: Item<D>>(Rstar<D, I>);

impl<const D: usize, I: Item<D>> Index<D, I> for InternalRstar<D, I> {
    const NAME: &'static str = "rstar-internal";
    const ROLE: Role = Role::Peer;

    fn build(items: &[I]) -> Self {
        Self(Rstar::build(items))
    }

    fn bytes(&self) -> usize {
        self.0.bytes()
    }

    fn search(&self, probe: &impl Probe<D, I>, found: &mut impl FnMut(&[u32])) {
        let (Bounds { min, max }, Rstar(tree)) = (probe.bounds(), &self.0);
        let _ = tree.locate_in_envelope_intersecting_int(AABB::from_bounds(min, max), |leaf| {
            if probe.accepts(&leaf.item) {
                found(&[leaf.id]);
            }
            ControlFlow::<()>::Continue(())
        });
    }
}

/// The tree with wider nodes than its default of six, walked by recursion written here.
pub(super) struct WideRstar<const D: usize, I: Item<D>>(RTree<Leaf<D, I>, Wide>);

struct Wide;

impl RTreeParams for Wide {
    const MIN_SIZE: usize = 4;
    const MAX_SIZE: usize = 16;
    const REINSERTION_COUNT: usize = 2;
    type DefaultInsertionStrategy = RStarInsertionStrategy;
}

impl<const D: usize, I: Item<D>> Index<D, I> for WideRstar<D, I> {
    const NAME: &'static str = "rstar-wide";
    const ROLE: Role = Role::Baseline;

    fn build(items: &[I]) -> Self {
        Self(RTree::bulk_load_with_params(leaves(items)))
    }

    fn bytes(&self) -> usize {
        bytes(self.0.root())
    }

    fn search(&self, probe: &impl Probe<D, I>, found: &mut impl FnMut(&[u32])) {
        walk(self.0.root(), &Selection(probe), found);
    }
}

fn walk<const D: usize, I: Item<D>>(
    node: &ParentNode<Leaf<D, I>>,
    selection: &impl SelectionFunction<Leaf<D, I>>,
    found: &mut impl FnMut(&[u32]),
) {
    for child in node.children() {
        match child {
            RTreeNode::Leaf(leaf) if selection.should_unpack_leaf(leaf) => found(&[leaf.id]),
            RTreeNode::Parent(parent) if selection.should_unpack_parent(&parent.envelope()) => {
                walk(parent, selection, found);
            }
            _ => {}
        }
    }
}

impl WideRstar<2, Ends> {
    pub(super) fn cast(&self, shot: &Shot) {
        cast(self.0.root(), shot);
    }
}

fn cast(node: &ParentNode<Leaf<2, Ends>>, shot: &Shot) {
    let children = node.children();
    let enter = |child: &RTreeNode<Leaf<2, Ends>>| match child {
        RTreeNode::Parent(parent) => cast(parent, shot),
        RTreeNode::Leaf(leaf) => _ = shot.offer(leaf.id, &leaf.item),
    };
    if children.first().is_none_or(RTreeNode::is_leaf) {
        children.iter().for_each(enter);
    } else {
        // Bulk loading can overfill a node a little.
        let boxes = children.iter().map(|child| bounds(&child.envelope()));
        shot.nearest_first::<{ 2 * Wide::MAX_SIZE }>(boxes, |i| enter(&children[i]));
    }
}
