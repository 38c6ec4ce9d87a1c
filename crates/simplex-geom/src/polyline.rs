//! Line strings in the plane.

use crate::error::{ShapeError, check_vertices};
use crate::linear::Segment;

/// A line string in the plane: the closed segments from each vertex to the next.
///
/// It may cross or retrace itself. With one vertex it is a point, and with none it is empty.
///
/// ```
/// use simplex_geom::{Polyline, Segment};
///
/// let route = Polyline::new(vec![[0.0, 0.0], [2.0, 0.0], [2.0, 5.0]])?;
/// assert_eq!(route.segments().last(), Some(Segment::new([2.0, 0.0], [2.0, 5.0])?));
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
// Not `LineString`, which would be ambiguous where this crate and geo-types are both imported by `*`.
#[doc(alias = "LineString")]
#[derive(Clone, Debug, PartialEq)]
pub struct Polyline(Vec<[f64; 2]>);

impl Polyline {
    /// The line string through these vertices. Fails on NaN or infinity.
    pub fn new(vertices: Vec<[f64; 2]>) -> Result<Self, ShapeError> {
        check_vertices(&vertices)?;
        Ok(Self(vertices))
    }

    /// The vertices, as given.
    pub fn vertices(&self) -> &[[f64; 2]] {
        &self.0
    }

    /// The segments, in order. A lone vertex gives one of no length.
    pub fn segments(&self) -> impl ExactSizeIterator<Item = Segment> + Clone {
        let heads = &self.0[usize::from(self.0.len() > 1)..];
        self.0.iter().zip(heads).map(|(&a, &b)| Segment::new(a, b).expect("the ends are finite"))
    }
}
