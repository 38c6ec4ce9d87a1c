//! All of an index that does not depend on the type of its weights.

use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_boxes::{Bounds, BoxTree, Packing};
use simplex_geom::{Point, Simplex};
use simplex_query::internal::{is_permutation, map, vec_bytes};
use simplex_query::{Meter, Options, Strategy};
use simplex_store::Malformed;

use crate::overlap::{Overlap, Positions};
use crate::slabs::Slabs;

/// The slots of the box tree come first, and then those of the overlapping simplices.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Geometry<const D: usize> {
    #[serde(with = "simplex_store::plain")]
    pub(crate) ids: Vec<u32>,
    boxes: BoxTree<D>,
    #[serde(skip)]
    pub(crate) boxed: Vec<Simplex<D>>,
    pub(crate) overlap: Overlap<D>,
}

fn gather<const D: usize>(ids: &[u32], simplices: &[Simplex<D>]) -> Vec<Simplex<D>> {
    map(ids, |&id| simplices[id as usize])
}

impl<const D: usize> Geometry<D> {
    pub(crate) fn build(simplices: &[Simplex<D>], is_group: bool, options: &Options) -> Self {
        let (boxes, mut ids, slabs, others) = if options.get_strategy() == Strategy::Guaranteed {
            (BoxTree::default(), Vec::new(), None, (0..simplices.len() as u32).collect())
        } else {
            let bounds = |id: usize| {
                let base: [_; D] = std::array::from_fn(|vertex| simplices[id].vertex(vertex));
                Bounds::around(base.iter().chain([&simplices[id].vertex(D)]))
            };
            let Packing { tree, held, rest, .. } =
                BoxTree::for_points(simplices.len(), bounds, options);
            let (slabs, order) = Slabs::build(&gather(&rest, simplices), options);
            (
                tree,
                held,
                Some(slabs),
                Vec::from_iter(order.iter().map(|&position| rest[position as usize])),
            )
        };
        let boxed = gather(&ids, simplices);
        let overlap = Overlap::build(gather(&others, simplices), slabs, is_group, options);
        ids.extend(others);
        ids.shrink_to_fit();
        Self { ids, boxes, boxed, overlap }
    }

    /// Gives loaded structures their simplices, in order of id, and checks them.
    pub(crate) fn restore(&mut self, simplices: &[Simplex<D>]) -> Result<(), Malformed> {
        self.boxes.validate()?;
        let sound =
            is_permutation(&self.ids, simplices.len()) && self.boxes.len() <= self.ids.len();
        Malformed::unless(sound, "the slots do not hold each simplex once")?;
        let (boxed, others) = self.ids.split_at(self.boxes.len());
        self.boxed = gather(boxed, simplices);
        self.overlap.restore(gather(others, simplices))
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
        let mut name = |ids: &[u32], found: &mut [u32]| {
            found.iter_mut().for_each(|position| *position = ids[*position as usize]);
            sink(found)
        };
        self.list_boxed(point, &mut |found| name(&self.ids, found), meter)?;
        if !self.overlap.may_contain(point) {
            return Continue(());
        }
        self.overlap.list(point, &mut |found| name(&self.ids[self.boxed.len()..], found), meter)
    }

    /// Passes on the slots of the box tree whose simplices contain the point.
    pub(crate) fn list_boxed(
        &self,
        point: &Point<D>,
        found: Positions<'_>,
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
