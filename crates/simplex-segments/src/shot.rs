//! The search for a ray's first hit, as every structure sees it.

use std::cmp::Ordering;
use std::ops::ControlFlow;

use simplex_boxes::internal::Slots;
use simplex_geom::ShotLimits;
use simplex_geom::internal::{Approx, Ring};
use simplex_query::internal::Vectors;

use crate::hit::{Contact, Hit};
use crate::items::ItemSlice;
use crate::query::{Extent, Query};
use crate::sink::Sink;
use crate::stages::scan::Batch;

/// A ray in flight: the first hit among the segments offered so far.
pub(crate) struct Shot<'a> {
    pub(crate) ray: &'a Query,
    /// Negative, unless the first part of the ray does not count.
    pub(crate) min_t: f64,
    max_t: f64,
    /// No less than the `t` of any hit that could still win.
    limit: f64,
    best: Option<Best>,
    vectors: Vectors,
}

struct Best {
    id: u32,
    contact: Contact,
    estimate: Approx,
}

impl<'a> Shot<'a> {
    #[inline]
    pub(crate) fn new(ray: &'a Query, [min_t, max_t]: [f64; 2], vectors: Vectors) -> Self {
        Self { ray, min_t, max_t, limit: max_t, best: None, vectors }
    }

    #[inline]
    pub(crate) fn limit(&self) -> f64 {
        self.limit
    }

    /// The part of the ray where a winning hit could be.
    #[inline]
    pub(crate) fn remaining(&self) -> Query {
        self.ray.between(self.min_t, self.limit)
    }

    pub(crate) fn offer(&mut self, items: &ItemSlice, slot: usize) {
        // Where many segments share the origin, most are settled by their ids alone.
        if self.id_at_origin().is_none_or(|id| items.ids[slot] < id)
            && let Some(contact) = Contact::of(self.ray, items.ends[slot])
        {
            self.consider(contact, contact.estimate(self.ray), items.ids[slot]);
        }
    }

    /// Offers some slots, and gives the limit after that.
    #[inline(never)]
    pub(crate) fn offer_all(&mut self, items: &ItemSlice, slots: Slots) -> f64 {
        slots.for_each(|slot| self.offer(items, slot));
        self.limit
    }

    /// Keeps a contact if it is the best so far. The estimate is of its `t`.
    #[inline]
    pub(crate) fn consider(&mut self, contact: Contact, mut estimate: Approx, id: u32) {
        let wins = match &self.best {
            None => contact.is_within(self.ray, self.max_t),
            Some(best) => {
                let order = (estimate - best.estimate).certain_sign().map(Ordering::from);
                order
                    .unwrap_or_else(|| contact.compare(&best.contact, self.ray))
                    .then(id.cmp(&best.id))
                    .is_lt()
            }
        };
        if wins && (self.min_t < 0.0 || !contact.is_within(self.ray, self.min_t)) {
            // At extreme scales the estimate says nothing, and a loose limit would prune nothing.
            let is_tight = estimate.error <= estimate.value * 1e-6 && estimate.value.is_finite();
            if !is_tight {
                estimate = Approx::rounded(contact.time(self.ray));
            }
            let later = if matches!(contact, Contact::Origin) {
                0.0
            } else {
                (estimate.value + estimate.error).next_up()
            };
            self.limit = self.limit.min(later);
            self.best = Some(Best { id, contact, estimate });
        }
    }

    /// The ray, and its best contact so far.
    pub(crate) fn best(&self) -> Option<(&Query, Contact)> {
        Some((self.ray, self.best.as_ref()?.contact))
    }

    /// The part of the ray where a hit would be strictly earlier than the best, if there is room.
    pub(crate) fn before_best(&self) -> Option<Query> {
        match self.best() {
            None => Some(self.remaining()),
            Some((_, Contact::Origin)) => None,
            Some((ray, stop)) => Some(Query { extent: Extent::Before(stop, self.limit), ..*ray }),
        }
    }

    /// The best hit so far, if it is at the origin, where only a lesser id can beat it.
    #[inline]
    pub(crate) fn id_at_origin(&self) -> Option<u32> {
        self.best
            .as_ref()
            .filter(|best| matches!(best.contact, Contact::Origin))
            .map(|best| best.id)
    }

    pub(crate) fn best_id(&self) -> Option<u32> {
        self.best.as_ref().map(|best| best.id)
    }

    #[inline]
    pub(crate) fn finish(&self) -> Option<Hit> {
        self.best.as_ref().map(|best| best.contact.hit(self.ray, best.id, self.vectors))
    }
}

impl Sink for Shot<'_> {
    fn one(&mut self, items: &ItemSlice, slot: usize) -> ControlFlow<()> {
        self.offer(items, slot);
        ControlFlow::Continue(())
    }

    fn batch(&mut self, items: &ItemSlice, batch: &Batch) -> ControlFlow<()> {
        batch.for_each(|slot| self.offer(items, slot));
        ControlFlow::Continue(())
    }
}

/// Offers a shot what a search finds, but for the segments that it skips.
pub(crate) struct Skipping<'a>(pub(crate) Shot<'a>, pub(crate) ShotLimits);

impl Sink for Skipping<'_> {
    fn one(&mut self, items: &ItemSlice, slot: usize) -> ControlFlow<()> {
        if self.1.skips(items.ids[slot]) {
            ControlFlow::Continue(())
        } else {
            self.0.one(items, slot)
        }
    }

    fn batch(&mut self, items: &ItemSlice, batch: &Batch) -> ControlFlow<()> {
        batch.for_each(|slot| _ = self.one(items, slot));
        ControlFlow::Continue(())
    }
}
