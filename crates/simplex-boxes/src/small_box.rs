//! The search for a box that gives up as soon as the box proves large.

use std::mem::swap;
use std::slice::from_ref;

use simplex_bits::internal::{prefetch, write_positions};
use simplex_query::internal::fearless_simd::prelude::*;
use simplex_query::{Meter, Steps, vectorize};

use crate::bounds::Bounds;
use crate::node::FAN_OUT;
use crate::place::CACHED;
use crate::traverse::MOST_SLOTS;
use crate::tree::BoxTree;

/// The most slots that are found.
pub const FEW_SLOTS: usize = MOST_SLOTS - FAN_OUT;

/// The most nodes that are opened on a level. A box that meets more mostly meets too many slots.
const FEW_NODES: usize = 10;

/// A list has room for one more node's entries than it may hold.
const NODE_ROOM: usize = FEW_NODES + FAN_OUT;

impl<const D: usize> BoxTree<D> {
    /// Writes the slots whose boxes may meet a box, and gives their number, unless they are many. The tree must be
    /// upright. `items` are what the caller will read, by slot. They are only prefetched, a whole leaf at a time.
    #[inline(always)]
    pub fn few_meeting<S: Simd, T>(
        &self,
        simd: S,
        (query, items): (&Bounds<D>, &[T]),
        slots: &mut [u32; MOST_SLOTS],
        steps: &mut Steps,
    ) -> Option<usize> {
        let window = self.sketch.as_ref().map(|sketch| (sketch, sketch.window(query)));
        let ([mut nodes, mut below], mut total) = ([&mut [0; NODE_ROOM], &mut [0; NODE_ROOM]], 0);
        let mut len = 0;
        // Each tree has its root last, and its leaves first.
        for (level, tier) in self.levels.iter().enumerate().rev() {
            if tier.is_root() {
                (nodes[0], len) = (0, 1);
            }
            let waiting = &nodes[..len];
            steps.add(len);
            if tier.node_count() as usize > CACHED {
                for &index in waiting {
                    prefetch(from_ref(&self.nodes[tier.node(index)]));
                    let leaf = tier.first_slot.and_then(|_| items.get(tier.entries(index).first..));
                    leaf.and_then(<[T]>::first_chunk::<FAN_OUT>)
                        .into_iter()
                        .for_each(|it| prefetch(it));
                }
            }
            let (out, mut count) = match tier.first_slot {
                Some(_) => (&mut slots[..], total),
                None => (&mut below[..], 0),
            };
            for &index in waiting {
                let lanes = if let Some((sketch, window)) = &window
                    && let Some(copy) = sketch.get(level as u32, index)
                {
                    copy.overlapping(simd, window)
                } else {
                    self.nodes[tier.node(index)].overlapping(simd, query)
                };
                let entries = tier.entries(index);
                count += write_positions(
                    entries.lanes & lanes,
                    entries.first as u32,
                    out[count..].first_chunk_mut()?,
                );
            }
            if count + FAN_OUT > out.len() {
                return None;
            }
            (len, total) = if tier.first_slot.is_some() { (0, count) } else { (count, total) };
            swap(&mut nodes, &mut below);
        }
        Some(total)
    }

    /// [`few_meeting`](Self::few_meeting) for a point.
    pub(crate) fn few_holding(
        &self,
        &point: &[f64; D],
        slots: &mut [u32; MOST_SLOTS],
        steps: &mut Steps,
    ) -> Option<usize> {
        vectorize!(self.vectors.instructions(), simd => {
            self.few_meeting(simd, (&Bounds { low: point, high: point }, &[(); 0]), slots, steps)
        })
    }
}
