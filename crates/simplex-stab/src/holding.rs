//! The exact test of the simplices that the box tree finds. A triangle has its three sides in one vector.

use simplex_geom::{Point, Simplex};
use simplex_query::internal::fearless_simd::{f64x4, prelude::*};

/// Whether a triangle holds a point, if that follows from the sides that surely have it on their left, on their right
/// and on their line, three bits each. From the same rule as code, the compiler makes branches that go either way at
/// random.
static VERDICTS: [Option<bool>; 512] = {
    let (mut verdicts, mut sides) = ([None; 512], 0);
    while sides < 512 {
        let (left, right, on) = (sides & 7, sides >> 3 & 7, sides >> 6);
        // If all three have it on their line, the triangle is flat.
        if left != 0 && right != 0 {
            verdicts[sides] = Some(false);
        } else if left | right | on == 7 && on != 7 {
            verdicts[sides] = Some(true);
        }
        sides += 1;
    }
    verdicts
};

/// [`Simplex::contains`], for code that is compiled for vectors.
#[inline(always)]
pub(crate) fn holds<S: Simd, const D: usize>(
    simd: S,
    simplex: &Simplex<D>,
    point: &Point<D>,
) -> bool {
    if const { D != 2 } {
        return simplex.contains(point);
    }
    // The steps from the point to each vertex, and to the next. The last lane repeats the first.
    let steps = |k: usize| {
        let ([a, b, c], own) = ([0, 1, 2].map(|at| simplex.vertex(at)[k]), point.coords()[k]);
        (f64x4::simd_from(simd, [a, b, c, a]) - own, f64x4::simd_from(simd, [b, c, a, b]) - own)
    };
    let ((x, next_x), (y, next_y)) = (steps(0), steps(D - 1));
    // This is `estimate_cross`, with its bound.
    let (left, right) = (x * next_y, y * next_x);
    let bound = (left.abs() + right.abs()) * (2.0 * f64::EPSILON) + f64::MIN_POSITIVE;
    let (above, below) =
        ((left - right).simd_gt(bound).to_bitmask(), (right - left).simd_gt(bound).to_bitmask());
    // A step is zero only between equal numbers. That settles the usual ties of a mesh: at a vertex, and on a side
    // along an axis.
    let on = ((x.simd_eq(0.0) | next_y.simd_eq(0.0)) & (y.simd_eq(0.0) | next_x.simd_eq(0.0)))
        .to_bitmask();
    let sides = above & 7 | (below & 7) << 3 | (on & 7) << 6;
    VERDICTS[sides as usize].unwrap_or_else(|| in_doubt(simplex, point))
}

#[inline(never)]
fn in_doubt<const D: usize>(simplex: &Simplex<D>, point: &Point<D>) -> bool {
    simplex.contains(point)
}

/// Evaluates `$body` with the vectors that [`holds`] uses. Only the plane has any, so only it gets a copy for each kind.
macro_rules! with_vectors {
    ($dimension:expr, $vectors:expr, $simd:ident => $body:expr) => {
        if const { $dimension == 2 } {
            simplex_query::vectorize!($vectors.instructions(), $simd => $body)
        } else {
            let $simd = simplex_query::internal::fearless_simd::Fallback::new();
            $body
        }
    };
}

pub(crate) use with_vectors;

#[cfg(test)]
mod tests {
    use simplex_query::internal::Vectors;
    use simplex_testkit::{Pool, for_all, oracle};

    use super::*;

    #[test]
    fn degenerate_triangles_hold_what_the_oracle_says() {
        for_all(1500, |pool: &mut Pool<2>| {
            let vertices = pool.simplex();
            let triangle = Simplex::from_vertices(&vertices).unwrap();
            let aligned = [vertices[0][0], vertices[1][1]];
            for coords in pool.many(4, Pool::point).into_iter().chain([vertices[2], aligned]) {
                let (point, expected) =
                    (Point::new(coords).unwrap(), oracle::in_simplex(&vertices, &coords));
                for vectors in Vectors::ALL {
                    let found = with_vectors!(2, vectors, simd => holds(simd, &triangle, &point));
                    assert_eq!(found, expected, "{vertices:?} {coords:?}");
                }
            }
        });
    }
}
