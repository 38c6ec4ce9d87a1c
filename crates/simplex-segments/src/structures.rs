//! All of an index that does not depend on the type of its weights, and so is compiled once.
//!
//! Each search asks the box tree and then the structures for the other segments. They always count
//! their steps, a leaf or a chunk at a time, which is too seldom to cost anything.

use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::{BoxTree, Packing, Path, refine};
use simplex_geom::Segment;
use simplex_query::internal::fearless_simd::Simd;
use simplex_query::internal::{InternalOptions, Vectors};
use simplex_query::{Meter, Options, Steps, vectorize};
use simplex_store::Malformed;

use crate::hit::{Contact, Hit};
use crate::items::{ItemSlice, Items};
use crate::paper::shoot::Samples;
use crate::plan::{Boxes, Plan, Planner};
use crate::query::{Extent, Query};
use crate::shortcuts::focus::Focus;
use crate::shortcuts::junctions::Junctions;
use crate::shortcuts::lead::Lead;
use crate::shortcuts::local::LocalBoxes;
use crate::shortcuts::meeting::meets;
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
    /// Whether the other segments have local boxes, which a load builds again.
    has_local: bool,
    #[serde(skip)]
    local: Option<LocalBoxes>,
    pub(crate) unboxed: Unboxed,
    samples: Samples,
    /// Of the other segments. Their ids are the least among all.
    junctions: Junctions,
    #[serde(skip)]
    pub(crate) vectors: Vectors,
    #[serde(skip)]
    pub(crate) items: Items,
}

impl Structures {
    pub(crate) fn build(segments: &[Segment], planner: &Planner<'_>) -> Self {
        let (boxes_serve, Packing { tree: boxes, held: mut ids, rest, .. }) =
            planner.boxes(segments);
        let gather = |ids| Items::gather(ids, segments, Segment::ends);
        let (mut unboxed, rest) = planner.unboxed(gather(rest), segments.len());
        let samples = planner.samples(rest.as_slice(), segments.len());
        let local = planner.local_boxes(&mut unboxed, rest.as_slice());
        ids.extend(rest.as_slice().ids);
        let items = if boxes.is_empty() { rest } else { gather(ids) };
        let mut built = Self {
            boxes,
            boxes_serve,
            boxed: 0,
            boxed_scan: None,
            foci: Default::default(),
            has_local: local.is_some(),
            local,
            unboxed,
            samples,
            junctions: Junctions::default(),
            vectors: Vectors::default(),
            items,
        };
        built.complete(planner.options);
        if planner.tables_junctions() {
            built.junctions =
                Junctions::among(built.slices()[1].ends, |end| built.least_id_at(end));
        }
        built
    }

    /// The least id among the segments that meet an end of one.
    fn least_id_at(&self, end: [f64; 2]) -> u32 {
        let ray = Query { origin: end, direction: [[0.0; 2], [1.0; 2]], extent: Extent::Ray(0.0) };
        self.shoot(&ray, 0.0, &mut Steps::default()).expect("a segment meets its own end").id()
    }

    /// Computes what is not saved.
    fn complete(&mut self, options: &Options) {
        (self.boxed, self.vectors) = (self.boxes.len(), options.vectors());
        self.boxes.add_sketch();
        let scan = || Scan::new(self.slices()[0].ends, options);
        self.boxed_scan = (self.boxes_serve == Boxes::Rays).then(scan);
        self.foci = self.slices().map(|items| Focus::of(items.ends));
    }

    pub(crate) fn plan(&self) -> Plan {
        let unboxed = self.unboxed.method(self.slices()[1].len());
        let (samples, junctions) = (self.samples.plan(), !self.junctions.is_empty());
        Plan {
            boxes: self.boxes_serve,
            local_boxes: self.local.is_some(),
            unboxed,
            samples,
            junctions,
        }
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
        self.local = self.has_local.then(|| LocalBoxes::of(rest.ends, options)).flatten();
        self.junctions.validate(items.as_slice().len())?;
        self.items = items;
        self.complete(options);
        Ok(())
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.boxes.heap_bytes()
            + self.boxed_scan.as_ref().map_or(0, Scan::heap_bytes)
            + self.local.as_ref().map_or(0, LocalBoxes::heap_bytes)
            + self.unboxed.heap_bytes()
            + self.samples.heap_bytes()
            + self.junctions.heap_bytes()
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
            vectorize!(self.vectors.instructions(), simd => refine(
                slots,
                #[inline(always)]
                |slot| meets(simd, query, &items.ends[slot]),
                |met| sink.several(items, met),
            ))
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
        self.search_rest(query, sink, steps)
    }

    /// Searches the other segments in their local boxes, unless there are none or they give the query up.
    #[inline]
    pub(crate) fn search_locally(
        &self,
        query: &Query,
        sink: &mut dyn Sink,
        steps: &mut Steps,
    ) -> Option<ControlFlow<()>> {
        self.local.as_ref()?.search(&self.slices()[1], query, sink, steps)
    }

    #[inline]
    pub(crate) fn search_rest(
        &self,
        query: &Query,
        sink: &mut dyn Sink,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let [_, rest] = self.slices();
        if rest.len() == 0 {
            return Continue(());
        }
        let flow = self.search_locally(query, sink, steps);
        flow.unwrap_or_else(|| self.unboxed.search(&rest, query, sink, steps))
    }

    #[inline]
    pub(crate) fn count_rest(&self, query: &Query, steps: &mut Steps) -> usize {
        let (mut counter, [_, rest]) = (Counter(0), self.slices());
        if rest.len() == 0 || self.search_locally(query, &mut counter, steps).is_some() {
            return counter.0;
        }
        self.unboxed.count(&rest, query, steps)
    }

    pub(crate) fn count(&self, query: &Query, steps: &mut Steps) -> usize {
        let mut counter = Counter(0);
        let _ = self.search_boxes(query, &mut counter, steps);
        counter.0 + self.count_rest(query, steps)
    }

    pub(crate) fn shoot(&self, ray: &Query, max_t: f64, steps: &mut Steps) -> Option<Hit> {
        if max_t.is_nan() || max_t < 0.0 {
            return None;
        }
        if let Some(id) = self.junctions.least_id(ray.origin) {
            steps.add(1);
            return Some(Contact::Origin.hit(ray, id, self.vectors));
        }
        let (mut shot, [boxed, rest]) = (Shot::new(ray, max_t, self.vectors), self.slices());
        if boxed.len() > 0 {
            vectorize!(self.vectors.instructions(), simd => self.shoot_boxed(simd, &boxed, &mut shot, steps));
        }
        if rest.len() > 0
            && !self.local.as_ref().is_some_and(|it| it.shoot(&rest, &mut shot, steps))
        {
            self.samples.shoot(&self.unboxed, &rest, &mut shot, self.foci[1].is_far(ray), steps);
        }
        shot.finish()
    }

    #[inline(always)]
    fn shoot_boxed<S: Simd>(&self, simd: S, boxed: &ItemSlice, shot: &mut Shot, steps: &mut Steps) {
        let restart = self.foci[0].restart(shot.ray);
        let mut path = Path::ray(shot.ray.origin, shot.ray.steps(), shot.limit());
        if let Some(restart) = restart {
            path = restart.path(&shot.remaining());
        }
        let (mut lead, mut tests) = (Lead::NONE, 0);
        self.boxes.nearest(
            simd,
            (&mut path, usize::MAX),
            |slots| boxed.prefetch(slots),
            steps,
            #[inline(always)]
            |slots| {
                tests += slots.len();
                match &restart {
                    None => lead.offer(simd, shot, boxed, slots),
                    Some(restart) => restart.offer(shot, boxed, slots),
                }
            },
        );
        lead.settle(shot, boxed);
        steps.add(tests);
    }
}
