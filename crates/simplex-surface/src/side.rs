//! Whether a point is inside a closed surface.
//!
//! That is so if an odd number of faces lie straight above it. The point is moved aside by a vanishing amount, as for
//! polygons in the plane, so that it is under no edge.

use std::ops::ControlFlow::{Break, Continue};

use simplex_bits::internal::prefetch;
use simplex_boxes::internal::{Bounds, Path};
use simplex_geom::internal::{Edge, estimate_cross, orient};
use simplex_query::internal::Allowance;

use crate::faces::Faces;
use crate::search::meets_box;
use crate::{Triangle, Vector};

/// Where a point lies against a closed surface. As a number it is -1, 0 or 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Side {
    /// A ray from it crosses the surface an odd number of times.
    Inside = -1,
    /// Exactly on a face.
    On = 0,
    /// Neither.
    #[default]
    Outside = 1,
}

/// Whether a face is above the moved point. None if the point itself is on it.
#[inline]
fn is_above(triangle: &Triangle, point: &Vector) -> Option<bool> {
    let ([a, b, c], spot) = (triangle.map(|[x, y, _]| [x, y]), [point[0], point[1]]);
    let (edges, mut left, mut right) = ([[a, b], [b, c], [c, a]], false, false);
    for ends in edges {
        let (area, bound) = estimate_cross(ends, [ends[0], spot]);
        (left, right) = (left | (area > bound), right | (area < -bound));
    }
    if left & right {
        return Some(false);
    }
    let height = orient(triangle, point);
    if height.is_zero() {
        return (!meets_box(triangle, &Bounds::around([point]))).then_some(false);
    }
    Some(edges.iter().all(|&ends| Edge { ends, part: 0 }.side(spot) == -height))
}

impl Faces {
    /// The surface must be closed.
    pub(crate) fn side(&self, point: Vector) -> Side {
        let (mut is_odd, allowance) = (false, Allowance::unlimited());
        let count = |slots: &[u32]| {
            let triangles = slots.iter().map(|&slot| &self.triangles[slot as usize]);
            triangles.clone().for_each(|it| prefetch(it));
            for triangle in triangles {
                is_odd ^= is_above(triangle, &point).map_or(Break(()), Continue)?;
            }
            Continue(())
        };
        // Among upright boxes the ray is a box itself, which is quicker to test.
        let flow = if self.tree.is_slanted() {
            self.tree.cross(
                &Path::ray(point, [0.0, 0.0, 1.0], f64::INFINITY),
                &[(); 0],
                &allowance,
                count,
            )
        } else {
            self.tree.overlap(
                &Bounds::around(&[point, [point[0], point[1], f64::MAX]]),
                &allowance,
                count,
            )
        };
        match (flow, is_odd) {
            (Break(()), _) => Side::On,
            (_, true) => Side::Inside,
            (_, false) => Side::Outside,
        }
    }
}
