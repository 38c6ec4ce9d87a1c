//! The point of a surface that is nearest to another.

use simplex_bits::internal::prefetch;
use simplex_boxes::internal::{Bounds, NearestFirst, Viewpoint};
use simplex_distance::Wanted;
use simplex_distance::internal::{Contact, Ranking, estimate_to_triangle};

use crate::Vector;
use crate::faces::Faces;

/// The point of a surface that is nearest to a query.
///
/// ```
/// use simplex_surface::{Point, Surface};
///
/// let floor = Surface::new(&[[0.0; 3], [4.0, 0.0, 0.0], [0.0, 4.0, 0.0]], &[[0, 1, 2]])?;
/// let found = floor.nearest(&Point::new([1.0, -3.0, 4.0])?).unwrap();
/// assert_eq!((found.id(), found.distance(), found.point()), (0, 5.0, [1.0, 0.0, 0.0]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SurfacePoint {
    id: u32,
    distance: f64,
    point: Vector,
}

impl SurfacePoint {
    /// The face's id: the least, if several are equally near.
    pub fn id(&self) -> u32 {
        self.id
    }

    /// The distance, to one part in 10^12. It is 0 for a query on the surface.
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The point, each coordinate rounded to the nearest `f64`.
    pub fn point(&self) -> [f64; 3] {
        self.point
    }
}

impl Faces {
    /// `wanted` must be one neighbour.
    pub(crate) fn nearest(&self, from: Vector, wanted: &Wanted) -> Option<SurfacePoint> {
        let (mut ranking, mut best) = (Ranking::new(wanted, self.zoom, false), None);
        let mut search =
            NearestFirst::new(&self.tree, Viewpoint::new(Bounds::around([&from]), self.zoom));
        while let Some(slots) = search.next_leaf_within(ranking.limit()) {
            slots.clone().for_each(|slot| prefetch(&self.triangles[slot]));
            for slot in slots {
                let estimate =
                    estimate_to_triangle(&from, &self.triangles[slot], self.zoom, ranking.limit());
                ranking.offer(estimate, slot, self.ids[slot]);
            }
        }
        let contact = |slot: usize| Contact::between(&[from], &self.triangles[slot], self.zoom);
        ranking.finish(|slot, _| contact(slot), |found, slot| best = Some((found, slot)));
        best.map(|(it, slot)| SurfacePoint {
            id: it.id(),
            distance: it.distance(),
            point: contact(slot).point(),
        })
    }
}
