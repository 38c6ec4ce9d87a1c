//! The first stage for short segments: a box tree, and the exact test of what it finds.

use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::{BoxTree, Matches, Path, refine};
use simplex_query::internal::{Allowance, Answers, InternalOptions, TOGETHER, Vectors};
use simplex_query::{Options, vectorize};
use simplex_store::Malformed;
use smallvec::SmallVec;

use super::far_origin::Vicinity;
use super::first_hit::FirstHit;
use crate::items::ItemSlice;
use crate::meeting::meets;
use crate::query::Query;
use crate::shot::Shot;
use crate::sink::Sink;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Boxes {
    tree: BoxTree<2>,
    #[serde(skip)]
    vicinity: Vicinity,
    #[serde(skip)]
    vectors: Vectors,
}

impl Boxes {
    /// Takes the segments in the order of the tree's slots.
    pub(crate) fn new(mut tree: BoxTree<2>, items: &ItemSlice, options: &Options) -> Self {
        tree.add_sketch();
        Self { tree, vicinity: Vicinity::of(items.ends), vectors: options.vectors() }
    }

    pub(super) fn restore(
        &mut self,
        items: &ItemSlice,
        options: &Options,
    ) -> Result<(), Malformed> {
        self.tree.validate()?;
        Malformed::unless(self.tree.len() == items.len(), "the box tree has other segments")?;
        *self = Self::new(std::mem::take(&mut self.tree), items, options);
        Ok(())
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.tree.heap_bytes()
    }

    #[inline(always)]
    fn path(&self, query: &Query) -> Path<2> {
        match self.vicinity.restart(query) {
            Some(restart) => restart.path(query),
            None => query.path(),
        }
    }

    pub(super) fn search(
        &self,
        items: &ItemSlice,
        query: &Query,
        sink: &mut dyn Sink,
        allowance: &Allowance,
    ) -> ControlFlow<()> {
        self.tree.cross(&self.path(query), items.ends, allowance, |slots| {
            vectorize!(self.vectors.instructions(), simd => refine(
                slots,
                #[inline(always)]
                |slot| meets(simd, query, &items.ends[slot]),
                |met| sink.several(items, met),
            ))
        })
    }

    /// The queries go down the tree in the same runs, so that their cache misses overlap.
    pub(super) fn together(
        &self,
        items: &ItemSlice,
        queries: &[&Query],
        answers: &mut Answers<'_>,
        allowance: &Allowance,
    ) {
        let paths: SmallVec<[_; TOGETHER]> = queries.iter().map(|it| self.path(it)).collect();
        self.tree.cross_together(&paths, items.ends, allowance, &mut |slots, owners| {
            let mut matches = vectorize!(self.vectors.instructions(), simd => Matches::among(
                slots,
                owners,
                #[inline(always)]
                |slot, owner| meets(simd, queries[owner], &items.ends[slot]),
            ));
            matches.add_to(answers, items.ids, allowance);
            Continue(())
        });
    }

    pub(super) fn shoot(&self, items: &ItemSlice, shot: &mut Shot, allowance: &Allowance) {
        vectorize!(self.vectors.instructions(), simd => {
            let restart = self.vicinity.restart(shot.ray);
            let mut path = Path::ray(shot.ray.origin, shot.ray.steps(), shot.limit()).starting_at(shot.min_t);
            if let Some(restart) = restart {
                path = restart.path(&shot.remaining());
            }
            let mut first = FirstHit::NONE;
            let _ = self.tree.along_ray(
                simd,
                &mut path,
                |slots| items.prefetch(slots),
                allowance,
                #[inline(always)]
                |slots| match &restart {
                    None if shot.min_t < 0.0 => first.offer(simd, shot, items, slots),
                    None => shot.offer_all(items, slots),
                    Some(restart) => restart.offer(shot, items, slots),
                },
            );
            first.settle(shot, items);
        });
    }
}
