//! The best-first search: slots in order of the distance of their boxes.
//!
//! Each node that has been opened keeps a key for each lane. A heap has the least key that each such node has yet
//! to give, so it stays as small as the path that has been walked.

use std::array;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use simplex_query::internal::fearless_simd::{f64x8, prelude::*, u64x8};
use simplex_query::vectorize;
use smallvec::SmallVec;

use crate::branch::Branch;
use crate::gaps::{HUGE, Lanes, Viewpoint, at_most};
use crate::node::FAN_OUT;
use crate::place::Slots;
use crate::tree::BoxTree;

/// A key is a square whose last bits are replaced by its lane. That of a lane that is not wanted is infinite.
const LANE: u64 = FAN_OUT as u64 - 1;

/// Gives a distance that nothing wanted below a node is nearer than. Infinity leaves the node out.
pub type Inspect<'a> = &'a dyn Fn(Branch) -> f64;

/// A search under way.
pub struct NearestFirst<'a, const D: usize> {
    tree: &'a BoxTree<D>,
    from: Viewpoint<D>,
    opened: SmallVec<[(Branch, [[f64; 8]; 2]); 12]>,
    /// The bits of a key, above the position of its node among those.
    waiting: BinaryHeap<Reverse<u128>>,
    has_begun: bool,
}

impl<'a, const D: usize> NearestFirst<'a, D> {
    /// Nothing is read before the first slot is asked for.
    #[inline(always)]
    pub fn new(tree: &'a BoxTree<D>, from: Viewpoint<D>) -> Self {
        let waiting = BinaryHeap::with_capacity(16);
        Self { tree, from, opened: SmallVec::new(), waiting, has_begun: false }
    }

    /// The next slot whose box may be within a limit, which must never rise. `inspect` may know better than
    /// the boxes do.
    pub fn next_within(&mut self, limit: f64, inspect: Option<Inspect<'_>>) -> Option<usize> {
        self.advance::<false>(limit, inspect)?.next()
    }

    /// Likewise, but all such slots of a leaf at once. That is quicker where the boxes of many are near enough.
    pub fn next_leaf_within(&mut self, limit: f64) -> Option<Slots> {
        self.advance::<true>(limit, None)
    }

    #[inline(always)]
    fn advance<const BY_LEAF: bool>(
        &mut self,
        limit: f64,
        inspect: Option<Inspect<'_>>,
    ) -> Option<Slots> {
        let (tree, limit) = (self.tree, Viewpoint::<D>::at_most(limit));
        vectorize!(tree.vectors.instructions(), simd => {
            let mut trunks = (!std::mem::replace(&mut self.has_begun, true)).then(|| tree.trunks());
            loop {
                let (branch, is_trunk) = match trunks.as_mut().and_then(Iterator::next) {
                    Some(trunk) => (trunk, true),
                    None => match self.take(simd, limit)? {
                        (leaf, lane) if leaf.is_leaf() => {
                            return Some(Slots { first: leaf.slots().start + lane, lanes: 1 });
                        }
                        (branch, lane) => (branch.child(lane), false),
                    },
                };
                let node = tree.node_of(branch);
                let keys = match tree.frame_of(branch.place) {
                    None => self.from.squares(simd, node)[0],
                    Some(frame) => lanes(simd, &self.from.slanted_squares(node, frame)),
                };
                if BY_LEAF && branch.is_leaf() && !is_trunk {
                    let lanes = at_most(keys, limit) & u16::MAX >> (FAN_OUT - branch.width());
                    if lanes != 0 {
                        return Some(Slots { first: branch.slots().start, lanes });
                    }
                } else {
                    self.open(simd, (branch, keys), limit, inspect);
                }
            }
        })
    }

    /// Takes out the lane with the least key, unless that is beyond a limit.
    #[inline(always)]
    fn take<S: Simd>(&mut self, simd: S, limit: f64) -> Option<(Branch, usize)> {
        let mut first = self.waiting.peek_mut()?;
        let (bits, at) = ((first.0 >> 64) as u64, first.0 as usize);
        let key = Some(f64::from_bits(bits)).filter(|&key| key <= limit)?;
        let (branch, keys) = &self.opened[at];
        let mut left = [f64x8::splat(simd, f64::INFINITY); 2];
        for half in 0..2 {
            let own = f64x8::simd_from(simd, keys[half]);
            left[half] = own.simd_gt(key).select(own, left[half]);
        }
        *first = entry(least(left), at);
        Some((*branch, (bits & LANE) as usize))
    }

    #[inline(always)]
    fn open<S: Simd>(
        &mut self,
        simd: S,
        (branch, mut keys): (Branch, Lanes<S>),
        limit: f64,
        inspect: Option<Inspect<'_>>,
    ) {
        if let Some(inspect) = inspect.filter(|_| !branch.is_leaf()) {
            keys =
                lanes(simd, &inspected(branch, [keys[0].into(), keys[1].into()], limit, inspect));
        }
        for half in 0..2 {
            let numbers = u64x8::simd_from(simd, array::from_fn(|at| (8 * half + at) as u64));
            let places = f64x8::simd_from(simd, array::from_fn(|at| (8 * half + at) as f64));
            let is_wanted = places.simd_lt(branch.width() as f64) & keys[half].simd_le(limit);
            let numbered = (keys[half].bitcast::<u64x8<S>>() & !LANE | numbers).bitcast();
            keys[half] = is_wanted.select(numbered, f64x8::splat(simd, f64::INFINITY));
        }
        let first = least(keys);
        if first <= limit {
            self.waiting.push(entry(first, self.opened.len()));
            self.opened.push((branch, [keys[0].into(), keys[1].into()]));
        }
    }
}

#[inline(always)]
fn entry(key: f64, node: usize) -> Reverse<u128> {
    Reverse(u128::from(key.to_bits()) << 64 | node as u128)
}

fn inspected(
    branch: Branch,
    squares: [[f64; 8]; 2],
    limit: f64,
    inspect: Inspect<'_>,
) -> [f64; FAN_OUT] {
    array::from_fn(|lane| match squares[lane / 8][lane % 8] {
        square if lane >= branch.width() || square > limit => square,
        square => match inspect(branch.child(lane)) {
            f64::INFINITY => f64::INFINITY,
            least => square.max((least * least).min(HUGE)),
        },
    })
}

#[inline(always)]
fn lanes<S: Simd>(simd: S, all: &[f64; FAN_OUT]) -> Lanes<S> {
    [f64x8::from_slice(simd, &all[..8]), f64x8::from_slice(simd, &all[8..])]
}

#[inline(always)]
fn least<S: Simd>([first, second]: Lanes<S>) -> f64 {
    first.min(second).reduce_min()
}
