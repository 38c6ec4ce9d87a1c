//! The searches that need no weights, compiled once. Each asks the box tree and then the engine.
//!
//! They always count their steps, a leaf or a chunk at a time, which is too seldom to cost anything.

use std::ops::ControlFlow::{self, Continue};

use simplex_query::{Meter, Steps};

use crate::finds::{Counter, Finds};
use crate::hit::{Hit, Shot};
use crate::layout::Layout;
use crate::query::Query;
use crate::shelf::Shelf;

/// A layout with the segments of its box tree, and those of its engine.
pub(crate) struct Parts<'a> {
    layout: &'a Layout,
    boxed: Shelf<'a>,
    pub(crate) rest: Shelf<'a>,
}

impl<'a> Parts<'a> {
    #[inline]
    pub(crate) fn new(layout: &'a Layout, shelf: Shelf<'a>) -> Self {
        let [boxed, rest] = shelf.split_at(layout.boxes.len());
        Self { layout, boxed, rest }
    }

    pub(crate) fn search_boxes(
        &self,
        query: &Query,
        finds: &mut dyn Finds,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let (shelf, mut tests) = (&self.boxed, 0);
        if shelf.len() == 0 {
            return Continue(());
        }
        if let Some(scan) = &self.layout.boxed_scan {
            return scan.search_all(shelf, query, finds, steps);
        }
        let flow = self.layout.boxes.cross(&query.path(), shelf.ends, steps, |mut slots| {
            slots.try_for_each(|slot| {
                tests += 1;
                if query.meets(shelf.ends[slot]) { finds.one(shelf, slot) } else { Continue(()) }
            })
        });
        steps.add(tests);
        flow
    }

    pub(crate) fn search(
        &self,
        query: &Query,
        finds: &mut dyn Finds,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        self.search_boxes(query, finds, steps)?;
        if self.rest.len() == 0 {
            Continue(())
        } else {
            self.layout.engine.search(&self.rest, query, finds, steps)
        }
    }

    pub(crate) fn count(&self, query: &Query, steps: &mut Steps) -> usize {
        let mut counter = Counter(0);
        let _ = self.search_boxes(query, &mut counter, steps);
        counter.0
            + if self.rest.len() == 0 {
                0
            } else {
                self.layout.engine.count(&self.rest, query, steps)
            }
    }

    pub(crate) fn shoot(&self, ray: &Query, max_t: f64, steps: &mut Steps) -> Option<Hit> {
        let mut shot = (max_t >= 0.0).then(|| Shot::new(*ray, max_t))?;
        let (Layout { boxes, engine, samples, .. }, mut tests) = (self.layout, 0);
        boxes.nearest(
            &shot.remaining().path(),
            &|slots| self.boxed.prefetch(slots),
            steps,
            |slots| {
                for slot in slots {
                    tests += 1;
                    shot.offer(&self.boxed, slot);
                }
                shot.limit()
            },
        );
        steps.add(tests);
        if self.rest.len() > 0 {
            samples.shoot(engine, &self.rest, &mut shot, steps);
        }
        shot.finish()
    }
}
