//! All of an index that does not depend on the type of its weights.

use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::{BoxTree, Packing};
use simplex_geom::{Point, Simplex};
use simplex_partition::internal::{LeafMask, MAX_LEAF};
use simplex_query::internal::{is_permutation, vec_bytes, vector_level};
use simplex_query::{Meter, Options};
use simplex_store::Malformed;

use crate::overlap::Overlap;
use crate::plan;
use crate::simplices::gather;

/// The slots of the box tree come first, and then those of the overlapping simplices.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Geometry<const D: usize> {
    #[serde(with = "simplex_store::internal::plain")]
    pub(crate) ids: Vec<u32>,
    boxes: BoxTree<D>,
    #[serde(skip)]
    pub(crate) boxed: Vec<Simplex<D>>,
    pub(crate) overlap: Overlap<D>,
    vectorized: bool,
}

impl<const D: usize> Geometry<D> {
    pub(crate) fn build(simplices: &[Simplex<D>], is_group: bool, options: &Options) -> Self {
        let (boxes, mut ids, rest) = match plan::pack(simplices, options) {
            Some(Packing { tree, held, rest, .. }) => (tree, held, rest),
            None => (BoxTree::default(), Vec::new(), (0..simplices.len() as u32).collect()),
        };
        let boxed = gather(&ids, simplices);
        let (overlap, order) = Overlap::build(&gather(&rest, simplices), is_group, options);
        ids.extend(order.iter().map(|&at| rest[at as usize]));
        ids.shrink_to_fit();
        Self { ids, boxes, boxed, overlap, vectorized: options.is_vectorized() }
    }

    /// Gives loaded structures their simplices, in order of id, and checks them.
    pub(crate) fn restore(
        &mut self,
        simplices: &[Simplex<D>],
        options: &Options,
    ) -> Result<(), Malformed> {
        self.boxes.validate()?;
        let sound =
            is_permutation(&self.ids, simplices.len()) && self.boxes.len() <= self.ids.len();
        Malformed::unless(sound, "the slots do not hold each simplex once")?;
        let (boxed, others) = self.ids.split_at(self.boxes.len());
        self.boxed = gather(boxed, simplices);
        self.overlap.restore(gather(others, simplices), options)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.ids)
            + self.boxes.heap_bytes()
            + vec_bytes(&self.boxed)
            + self.overlap.heap_bytes()
    }

    pub(crate) fn count(&self, point: &Point<D>, meter: &mut impl Meter) -> usize {
        let mut count =
            if self.overlap.may_contain(point) { self.overlap.count(point, meter) } else { 0 };
        let mut tally = |slots: &mut [u32]| {
            count += slots.len();
            Continue(())
        };
        let _ = self.list_boxed(point, &mut tally, meter);
        count
    }

    pub(crate) fn visit(
        &self,
        point: &Point<D>,
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        let mut name_slots = |slots: &mut [u32]| {
            slots.iter_mut().for_each(|slot| *slot = self.ids[*slot as usize]);
            sink(slots)
        };
        self.list_boxed(point, &mut name_slots, meter)?;
        if !self.overlap.may_contain(point) {
            return Continue(());
        }
        let (ids, level) = (&self.ids[self.boxed.len()..], vector_level(self.vectorized));
        let mut buffer = [0; MAX_LEAF];
        let mut name_run =
            |start, inside: LeafMask| sink(inside.select(level, &ids[start..], &mut buffer));
        self.overlap.list(point, &mut name_run, meter)
    }

    /// Passes on the slots of the box tree whose simplices contain the point.
    pub(crate) fn list_boxed(
        &self,
        point: &Point<D>,
        found: &mut dyn FnMut(&mut [u32]) -> ControlFlow<()>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        let mut tests = 0;
        let flow = self.boxes.stab(&point.coords(), &self.boxed, meter, |slots| {
            let (mut buffer, mut len) = ([0; 16], 0);
            tests += slots.len();
            for slot in slots {
                buffer[len] = slot as u32;
                len += usize::from(self.boxed[slot].contains(point));
            }
            if len == 0 { Continue(()) } else { found(&mut buffer[..len]) }
        });
        meter.add(tests);
        flow
    }
}
