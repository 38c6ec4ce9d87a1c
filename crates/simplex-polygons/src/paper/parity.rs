//! Whether one part of a polygon covers a point: it does if a ray from the point crosses an odd
//! number of its edges.

use simplex_geom::internal::Edge;
use simplex_geom::{Ray, Segment};
use simplex_query::internal::{InternalOptions, vec_bytes};
use simplex_query::{BuildError, Meter, Options, Search, Steps, Strategy, Verb};
use simplex_segments::SegmentIndex;

use super::{segment, segment_index};

/// Where a point is. For a polygon it is the last of these that any of its parts gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    Outside,
    Inside,
    OnRing,
}

/// Tests every edge.
pub(super) fn scan(edges: &[Edge], point: [f64; 2], steps: &mut Steps) -> Place {
    steps.add(edges.len());
    let mut is_odd = false;
    for edge in edges {
        let [a, b] = edge.ends.map(|end| end[1]);
        if (a < point[1]) & (b < point[1]) | (a > point[1]) & (b > point[1]) {
            continue;
        }
        if edge.touches(point) {
            return Place::OnRing;
        }
        is_odd ^= edge.crosses_ray_from(point);
    }
    if is_odd { Place::Inside } else { Place::Outside }
}

/// Counts the crossings of m edges in about sqrt m steps, however many there are (Theorem 4.4).
#[derive(Clone, Debug)]
pub(super) struct Crossings {
    pub(super) edges: SegmentIndex,
    /// The highest vertex of each edge, y first, in order.
    tops: Vec<[f64; 2]>,
}

impl Crossings {
    pub(super) fn new(
        edges: &[Edge],
        saved: Option<SegmentIndex>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        // A box tree would count by listing, and these rays are long.
        let options = options.for_part(&[Verb::Count]).strategy(Strategy::Guaranteed);
        let segments: Vec<Segment> = edges.iter().map(|edge| segment(edge.ends)).collect();
        let top =
            |&Edge { ends: [a, b], .. }| if a[1] > b[1] { [a[1], a[0]] } else { [b[1], b[0]] };
        let mut tops: Vec<_> = edges.iter().map(top).collect();
        tops.sort_unstable_by(|a, b| a.partial_cmp(b).expect("vertices are finite"));
        Ok(Self { edges: segment_index(saved, &segments, &options)?, tops })
    }

    pub(super) fn place(&self, point: [f64; 2], steps: &mut Steps) -> Place {
        if self.edges.count_metered(&segment([point; 2]), steps) > 0 {
            return Place::OnRing;
        }
        let ray = Ray::new(point, [1.0, 0.0]).expect("the point is finite");
        let met = self.edges.count_metered(&ray, steps);
        // An edge that meets the ray but does not rise above it is not crossed.
        let [x, y] = point;
        let grazed = self.tops.partition_point(|top| top[0] <= y)
            - self.tops.partition_point(|top| *top < [y, x]);
        steps.add(2 * self.tops.len().max(1).ilog2() as usize);
        if (met ^ grazed) & 1 == 1 { Place::Inside } else { Place::Outside }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of::<Self>() + self.edges.heap_bytes() + vec_bytes(&self.tops)
    }
}
