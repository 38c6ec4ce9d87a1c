//! The first hit of a ray.

use simplex_bits::internal::prefetch;
use simplex_boxes::internal::Slots;
use simplex_geom::{Ray, ShotLimits};
use simplex_query::internal::{Allowance, Spot, spot};
use simplex_query::vectorize;

use crate::beam::{Beam, Contact, largest, minus};
use crate::faces::Faces;
use crate::hit::SurfaceHit;

/// A ray in flight: the first hit among the faces offered so far.
struct Shot<'a> {
    faces: &'a Faces,
    beam: Beam,
    limits: &'a ShotLimits,
    times: [f64; 2],
    /// No less than the `t` of any hit that could still win.
    reach: f64,
    best: Option<(Contact<'a>, u32)>,
}

impl Shot<'_> {
    /// Gives the reach after that.
    #[inline(never)]
    fn offer(&mut self, slots: Slots) -> f64 {
        let Self { faces, ref beam, times: [min_t, max_t], .. } = *self;
        slots.clone().for_each(|slot| prefetch(&faces.triangles[slot..=slot]));
        for slot in slots {
            let Some(contact) = beam.contact(&faces.triangles[slot]) else { continue };
            let id = faces.ids[slot];
            let wins = || match &self.best {
                None => contact.is_within(beam, max_t),
                Some((best, its_id)) => contact.compare(best, beam).then(id.cmp(its_id)).is_lt(),
            };
            if !self.limits.skips(id) && !contact.is_within(beam, min_t) && wins() {
                (self.reach, self.best) =
                    (self.reach.min(contact.latest(beam)), Some((contact, id)));
            }
        }
        self.reach
    }
}

impl Faces {
    pub(crate) fn shoot(&self, ray: &Ray<3>, limits: &ShotLimits) -> Option<SurfaceHit> {
        let (beam, times @ [min_t, max_t]) = (Beam::new(ray), limits.times()?);
        let mut path = beam.path(max_t).starting_at(min_t);
        let mut shot = Shot { faces: self, beam, limits, times, reach: max_t, best: None };
        let expect = |slots| prefetch(&self.ids[slots]);
        vectorize!(self.vectors.instructions(), simd => {
            _ = self.tree.along_ray(simd, &mut path, expect, &Allowance::unlimited(), |slots| shot.offer(slots));
        });
        shot.best.map(|(contact, id)| SurfaceHit::of(&contact, &shot.beam, id, self.vectors))
    }

    /// Roughly where a ray comes to the surface. Rays from one eye differ only in their directions.
    pub(crate) fn spot_of(&self, beam: &Beam) -> Option<Spot> {
        let size = largest(&minus(&self.bounds.high(), &self.bounds.low()));
        let way = largest(&minus(&self.bounds.centre(), &beam.origin)).max(size / 2.0);
        let time = way / largest(&beam.step);
        spot(self.ids.len(), &[0, 1, 2].map(|k| beam.origin[k] + time * beam.step[k]))
    }
}
