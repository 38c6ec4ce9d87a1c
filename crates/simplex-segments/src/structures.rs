//! All of an index that does not depend on the type of its weights, and so is compiled once.
//!
//! Each search asks the box tree and then the structures for the other segments. They always count
//! their steps, a leaf or a chunk at a time, which is too seldom to cost anything.

use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::{BoxTree, Packing, Path, refine};
use simplex_geom::Segment;
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

use crate::hit::Hit;
use crate::items::{ItemSlice, Items};
use crate::paper::shoot::Samples;
use crate::plan::{Boxes, Plan, Planner};
use crate::query::Query;
use crate::shortcuts::focus::Focus;
use crate::shortcuts::scan::Scan;
use crate::shot::Shot;
use crate::sink::{Counter, Sink};
use crate::unboxed::Unboxed;

/// The slots of the box tree come first, and then those of the other segments.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Structures {
    boxes: BoxTree<2>,
    boxes_serve: Boxes,
    /// The number of the box tree's segments.
    #[serde(skip)]
    boxed: usize,
    /// Of the box tree's segments, if that is only for rays.
    #[serde(skip)]
    boxed_scan: Option<Scan>,
    /// Of the box tree's segments, and of the others.
    #[serde(skip)]
    foci: [Focus; 2],
    pub(crate) unboxed: Unboxed,
    samples: Samples,
    #[serde(skip)]
    pub(crate) items: Items,
}

impl Structures {
    pub(crate) fn build(segments: &[Segment], planner: &Planner<'_>) -> Self {
        let (boxes_serve, Packing { tree: boxes, held: mut ids, rest, .. }) =
            planner.boxes(segments);
        let ends_of = |id: u32| segments[id as usize].ends();
        let (unboxed, rest) = planner.unboxed(Items::new(rest, ends_of), segments.len());
        let samples = planner.samples(rest.as_slice(), segments.len());
        ids.extend(rest.as_slice().ids);
        let items = if boxes.is_empty() { rest } else { Items::new(ids, ends_of) };
        let mut built = Self {
            boxes,
            boxes_serve,
            boxed: 0,
            boxed_scan: None,
            foci: Default::default(),
            unboxed,
            samples,
            items,
        };
        built.complete(planner.options);
        built
    }

    /// Computes what is not saved.
    fn complete(&mut self, options: &Options) {
        self.boxed = self.boxes.len();
        let scan = || Scan::new(self.slices()[0].ends, options);
        self.boxed_scan = (self.boxes_serve == Boxes::Rays).then(scan);
        self.foci = self.slices().map(|items| Focus::of(items.ends));
    }

    pub(crate) fn plan(&self) -> Plan {
        let unboxed = self.unboxed.method(self.slices()[1].len());
        Plan { boxes: self.boxes_serve, unboxed, samples: self.samples.plan() }
    }

    /// The segments in the box tree, and the others.
    #[inline]
    pub(crate) fn slices(&self) -> [ItemSlice<'_>; 2] {
        self.items.as_slice().split_at(self.boxed)
    }

    /// Spends `spare` bytes on packed leaves.
    pub(crate) fn pack_leaves(&mut self, spare: u64, options: &Options) {
        let [_, rest] = self.items.as_slice().split_at(self.boxes.len());
        if let Unboxed::Trees(trees) = &mut self.unboxed {
            trees.pack_leaves(&rest, spare, options);
        }
    }

    /// Gives loaded structures their segments, by slot, and checks them.
    pub(crate) fn restore(&mut self, items: Items, options: &Options) -> Result<(), Malformed> {
        self.boxes.validate()?;
        let fits = self.boxes.len() <= items.as_slice().len();
        Malformed::unless(fits, "the box tree has too many segments")?;
        let [_, rest] = items.as_slice().split_at(self.boxes.len());
        self.unboxed.restore(&rest, options)?;
        self.samples.restore(&rest, options)?;
        self.items = items;
        self.complete(options);
        Ok(())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.boxes.heap_bytes()
            + self.boxed_scan.as_ref().map_or(0, Scan::heap_bytes)
            + self.unboxed.heap_bytes()
            + self.samples.heap_bytes()
            + self.items.heap_bytes()
    }

    /// The box tree, unless it is empty or only for rays.
    pub(crate) fn boxes_for_searches(&self) -> Option<&BoxTree<2>> {
        (self.boxed > 0 && self.boxed_scan.is_none()).then_some(&self.boxes)
    }

    /// A query as the box tree takes it.
    #[inline(always)]
    pub(crate) fn path(&self, query: &Query) -> Path<2> {
        match self.foci[0].restart(query) {
            Some(restart) => restart.path(query),
            None => query.path(),
        }
    }

    pub(crate) fn search_boxes(
        &self,
        query: &Query,
        sink: &mut dyn Sink,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let ([items, _], mut tests) = (&self.slices(), 0);
        if items.len() == 0 {
            return Continue(());
        }
        if let Some(scan) = &self.boxed_scan {
            return scan.search_all(items, query, sink, steps);
        }
        let flow = self.boxes.cross(&self.path(query), items.ends, steps, |slots| {
            tests += slots.len();
            refine(slots, |slot| query.meets(items.ends[slot]), |met| sink.several(items, met))
        });
        steps.add(tests);
        flow
    }

    pub(crate) fn search(
        &self,
        query: &Query,
        sink: &mut dyn Sink,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        self.search_boxes(query, sink, steps)?;
        let [_, rest] = self.slices();
        if rest.len() == 0 { Continue(()) } else { self.unboxed.search(&rest, query, sink, steps) }
    }

    pub(crate) fn count(&self, query: &Query, steps: &mut Steps) -> usize {
        let (mut counter, [_, rest]) = (Counter(0), self.slices());
        let _ = self.search_boxes(query, &mut counter, steps);
        counter.0 + if rest.len() == 0 { 0 } else { self.unboxed.count(&rest, query, steps) }
    }

    pub(crate) fn shoot(&self, ray: &Query, max_t: f64, steps: &mut Steps) -> Option<Hit> {
        if max_t.is_nan() || max_t < 0.0 {
            return None;
        }
        let (mut shot, [boxed, rest]) = (Shot::new(ray, max_t), self.slices());
        if boxed.len() > 0 {
            let (restart, mut tests) = (self.foci[0].restart(ray), 0);
            let mut path = Path::ray(ray.origin, ray.steps(), max_t);
            if let Some(restart) = restart {
                path = restart.path(&shot.remaining());
            }
            self.boxes.nearest(&mut path, &|slots| boxed.prefetch(slots), steps, &mut |slots| {
                tests += slots.len();
                shot.offer_all(&boxed, slots);
                restart.as_ref().map_or(shot.limit(), |it| it.limit(&shot))
            });
            steps.add(tests);
        }
        if rest.len() > 0 {
            self.samples.shoot(&self.unboxed, &rest, &mut shot, self.foci[1].is_far(ray), steps);
        }
        shot.finish()
    }
}
