//! All of an index that does not depend on the type of its weights.

use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_bits::internal::is_permutation;
use simplex_boxes::internal::{BoxTree, Packing, refine};
use simplex_geom::{Point, Simplex};
use simplex_partition::internal::{LeafMask, MAX_LEAF};
use simplex_query::internal::{InternalOptions, Vectors, vec_bytes};
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

use crate::items::gather;
use crate::plan::{Plan, Planner};
use crate::shortcuts::holding::{holds, with_vectors};
use crate::unboxed::Unboxed;

/// The slots of the box tree come first, and then those of the other simplices.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Structures<const D: usize> {
    #[serde(with = "simplex_store::internal::plain")]
    pub(crate) ids: Vec<u32>,
    pub(crate) boxes: BoxTree<D>,
    #[serde(skip)]
    pub(crate) boxed: Vec<Simplex<D>>,
    pub(crate) unboxed: Unboxed<D>,
    #[serde(skip)]
    pub(crate) vectors: Vectors,
}

impl<const D: usize> Structures<D> {
    pub(crate) fn build(simplices: &[Simplex<D>], planner: &Planner<'_>) -> Self {
        let Packing { tree: mut boxes, held: mut ids, rest, .. } = planner.boxes(simplices);
        boxes.add_sketch();
        let boxed = gather(&ids, simplices);
        let (method, draft) = planner.method(&gather(&rest, simplices), simplices.len());
        let (unboxed, order) = Unboxed::build(method, draft, planner.options);
        ids.extend(order.iter().map(|&at| rest[at as usize]));
        ids.shrink_to_fit();
        Self { ids, boxes, boxed, unboxed, vectors: planner.options.vectors() }
    }

    pub(crate) fn plan(&self) -> Plan {
        Plan { boxes: !self.boxes.is_empty(), unboxed: self.unboxed.method }
    }

    /// Gives loaded structures their simplices, in order of id, and checks them.
    pub(crate) fn restore(
        &mut self,
        simplices: &[Simplex<D>],
        options: &Options,
    ) -> Result<(), Malformed> {
        self.boxes.validate()?;
        self.boxes.add_sketch();
        let sound = is_permutation(self.ids.iter().copied(), simplices.len())
            && self.boxes.len() <= self.ids.len();
        Malformed::unless(sound, "the slots do not hold each simplex once")?;
        let (boxed, others) = self.ids.split_at(self.boxes.len());
        (self.boxed, self.vectors) = (gather(boxed, simplices), options.vectors());
        self.unboxed.restore(gather(others, simplices), options)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.ids)
            + self.boxes.heap_bytes()
            + vec_bytes(&self.boxed)
            + self.unboxed.heap_bytes()
    }

    pub(crate) fn count(&self, point: &Point<D>, steps: &mut Steps) -> usize {
        let mut count =
            if self.unboxed.may_contain(point) { self.unboxed.count(point, steps) } else { 0 };
        let mut tally = |slots: &mut [u32]| {
            count += slots.len();
            Continue(())
        };
        let _ = self.list_boxed(point, &mut tally, steps);
        count
    }

    pub(crate) fn visit(
        &self,
        point: &Point<D>,
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let mut name_slots = |slots: &mut [u32]| {
            slots.iter_mut().for_each(|slot| *slot = self.ids[*slot as usize]);
            sink(slots)
        };
        self.list_boxed(point, &mut name_slots, steps)?;
        if self.unboxed.may_contain(point) {
            self.list_unboxed(point, sink, steps)
        } else {
            Continue(())
        }
    }

    /// Passes on the ids of the other simplices that contain the point.
    pub(crate) fn list_unboxed(
        &self,
        point: &Point<D>,
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let (ids, instructions) = (&self.ids[self.boxed.len()..], self.vectors.instructions());
        let mut buffer = [0; MAX_LEAF];
        let mut name_run = |start, inside: LeafMask| {
            debug_assert!(!inside.is_empty(), "a sink gets runs of one or more ids");
            sink(inside.select(instructions, &ids[start..], &mut buffer))
        };
        self.unboxed.list(point, &mut name_run, steps)
    }

    /// Passes on the slots of the box tree whose simplices contain the point.
    pub(crate) fn list_boxed(
        &self,
        point: &Point<D>,
        found: &mut dyn FnMut(&mut [u32]) -> ControlFlow<()>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let mut tests = 0;
        let flow = self.boxes.stab(&point.coords(), &self.boxed, steps, |slots| {
            tests += slots.len();
            with_vectors!(D, self.vectors, simd => refine(
                slots,
                #[inline(always)]
                |slot| holds(simd, &self.boxed[slot], point),
                &mut *found,
            ))
        });
        steps.add(tests);
        flow
    }
}
