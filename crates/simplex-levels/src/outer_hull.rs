//! A rounded copy of the outermost hull of some convex layers.
//!
//! Most halfplane queries in a multi-level structure find nothing. The search of the hull that shows
//! it misses the cache twice for each corner; this copy lies in one place.

use simplex_bits::internal::prefetch;
use simplex_geom::internal::{Approx, Form};

/// A longer hull is searched and not copied, which keeps the test to constant time.
const MOST_CORNERS: usize = 24;

/// The greatest size of each coordinate, then the greatest error of each, then the corners. It is
/// empty if there is no copy.
#[derive(Clone, Debug, Default)]
pub(crate) struct OuterHull(Box<[[f64; 2]]>);

impl OuterHull {
    pub(crate) fn new(corners: impl ExactSizeIterator<Item = [Approx; 2]>) -> Self {
        if corners.len() > MOST_CORNERS {
            return Self::default();
        }
        let mut rows = Vec::with_capacity(2 + corners.len());
        rows.extend([[0.0f64; 2]; 2]);
        for corner in corners {
            for (axis, x) in corner.into_iter().enumerate() {
                if !x.reach().is_finite() {
                    return Self::default();
                }
                rows[0][axis] = rows[0][axis].max(x.value.abs());
                rows[1][axis] = rows[1][axis].max(x.error);
            }
            rows.push(corner.map(|x| x.value));
        }
        Self(rows.into())
    }

    #[inline]
    pub(crate) fn prefetch(&self) {
        prefetch(&self.0);
    }

    /// Whether a function is certainly negative at every corner.
    pub(crate) fn is_outside(&self, Form { normal, constant }: &Form<Approx, 2>) -> bool {
        let [sizes, errors, corners @ ..] = &*self.0 else { return false };
        // An error bound grows with the sizes and errors of the operands, so this one holds for the
        // same sum at any corner.
        let size = |x: Approx| Approx { value: x.value.abs(), ..x };
        let term = |k: usize| size(normal[k]) * Approx { value: sizes[k], error: errors[k] };
        let bound = (term(0) + term(1) + size(*constant)).error;
        let value = |[x, y]: &[f64; 2]| normal[0].value * x + normal[1].value * y + constant.value;
        corners.iter().fold(true, |all, corner| all & (value(corner) < -bound))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}
