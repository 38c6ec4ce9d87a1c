//! The exact test of the segments that the box tree finds, with its four orientations in one vector.

use simplex_geom::internal::segments_meet;
use simplex_query::internal::fearless_simd::{f64x4, prelude::*};

use crate::items::Ends;
use crate::query::{Extent, Query};

/// Whether two segments meet, if that follows from the ends that are surely to the left of the other segment and those
/// that are surely to its right, four bits each. From the same rule as code, the compiler makes branches that go
/// either way at random.
static VERDICTS: [Option<bool>; 256] = {
    let (mut verdicts, mut ends) = ([None; 256], 0);
    while ends < 256 {
        // Both ends of one segment are on one side.
        if ends & ends >> 1 & 0b0101_0101 != 0 {
            verdicts[ends] = Some(false);
        } else if (ends | ends >> 4) & 15 == 15 {
            verdicts[ends] = Some(true);
        }
        ends += 1;
    }
    verdicts
};

/// [`Query::meets`], for code that is compiled for vectors.
#[inline(always)]
pub(crate) fn meets<S: Simd>(simd: S, query: &Query, ends: &Ends) -> bool {
    if !matches!(query.extent, Extent::Segment) {
        return query.meets(*ends);
    }
    let (own, other) = (
        f64x4::from_slice(simd, ends.as_flattened()),
        f64x4::from_slice(simd, query.direction.as_flattened()),
    );
    // The ends of the segment and then those of the query, each against the line of the other.
    let (x, y) = own.deinterleave(other);
    let from = |v: f64x4<S>| f64x4::simd_from(simd, [v[2], v[2], v[0], v[0]]);
    let to = |v: f64x4<S>| f64x4::simd_from(simd, [v[3], v[3], v[1], v[1]]);
    // This is `estimate_cross`, with its bound.
    let (left, right) = ((to(x) - from(x)) * (y - from(y)), (to(y) - from(y)) * (x - from(x)));
    let bound = (left.abs() + right.abs()) * (2.0 * f64::EPSILON) + f64::MIN_POSITIVE;
    let (above, below) =
        ((left - right).simd_gt(bound).to_bitmask(), (right - left).simd_gt(bound).to_bitmask());
    VERDICTS[usize::from((above | below << 4) as u8)].unwrap_or_else(|| in_doubt(ends, query))
}

#[inline(never)]
fn in_doubt(ends: &Ends, query: &Query) -> bool {
    segments_meet(*ends, query.direction)
}
