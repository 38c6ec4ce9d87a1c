//! Segments, lines and rays.

use crate::error::{ShapeError, check_numbers, check_vertices};
use crate::orientation::{estimate2d, orient2d};

/// A closed segment, in the plane unless `D` says otherwise. With equal ends it is a point.
///
/// ```
/// use simplex_geom::Segment;
///
/// let wall = Segment::new([0.0, 0.0], [4.0, 4.0])?;
/// assert!(wall.meets(&Segment::new([2.0, 2.0], [5.0, 0.0])?));
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment<const D: usize = 2>([[f64; D]; 2]);

impl<const D: usize> Segment<D> {
    /// The segment between two points. Fails on NaN or infinity.
    #[inline]
    pub fn new(a: [f64; D], b: [f64; D]) -> Result<Self, ShapeError> {
        check_vertices([&a, &b])?;
        Ok(Self([a, b]))
    }

    /// The two ends, in the order given.
    #[inline]
    pub fn ends(&self) -> [[f64; D]; 2] {
        self.0
    }
}

impl Segment {
    /// Whether the two segments share a point.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        segments_meet(self.0, other.0)
    }
}

/// [`Segment::meets`] for coordinates that are known to be finite.
#[inline(always)]
pub fn segments_meet([a, b]: [[f64; 2]; 2], [c, d]: [[f64; 2]; 2]) -> bool {
    let estimates =
        [estimate2d(c, d, a), estimate2d(c, d, b), estimate2d(a, b, c), estimate2d(a, b, d)];
    // One branch that is nearly always taken costs less than one for each sign.
    if estimates.iter().fold(true, |all, (value, bound)| all & (value.abs() > *bound)) {
        let [a, b, c, d] = estimates.map(|(value, _)| value > 0.0);
        return (a != b) & (c != d);
    }
    segments_meet_in_doubt([a, b], [c, d])
}

fn segments_meet_in_doubt([a, b]: [[f64; 2]; 2], [c, d]: [[f64; 2]; 2]) -> bool {
    if (a == c) | (a == d) | (b == c) | (b == d) {
        return true;
    }
    let straddles = |p, q, r, s| !(orient2d(p, q, r) * orient2d(p, q, s)).is_positive();
    // The boxes decide where all four points are collinear.
    straddles(c, d, a, b) && straddles(a, b, c, d) && boxes_meet([a, b], [c, d])
}

/// Whether a finite point lies on a closed segment.
#[inline]
pub fn on_segment([a, b]: [[f64; 2]; 2], point: [f64; 2]) -> bool {
    boxes_meet([a, b], [point, point]) && orient2d(a, b, point).is_zero()
}

#[inline]
fn boxes_meet([a, b]: [[f64; 2]; 2], [c, d]: [[f64; 2]; 2]) -> bool {
    (0..2).all(|k| a[k].min(b[k]) <= c[k].max(d[k]) && c[k].min(d[k]) <= a[k].max(b[k]))
}

/// A line in the plane, unbounded both ways.
///
/// ```
/// use simplex_geom::Line;
///
/// assert_eq!(Line::through([0.0, 0.0], [1.0, 2.0])?.points()[1], [1.0, 2.0]);
/// assert!(Line::through([1.0, 2.0], [1.0, 2.0]).is_err());
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line([[f64; 2]; 2]);

impl Line {
    /// The line through two different points. Fails if they are equal, NaN or infinite.
    pub fn through(a: [f64; 2], b: [f64; 2]) -> Result<Self, ShapeError> {
        distinct(a, b).map(Self)
    }

    /// The two points that define it.
    #[inline]
    pub fn points(&self) -> [[f64; 2]; 2] {
        self.0
    }
}

fn distinct<const D: usize>(a: [f64; D], b: [f64; D]) -> Result<[[f64; D]; 2], ShapeError> {
    check_vertices([&a, &b])?;
    if a == b { Err(ShapeError::ZeroDirection) } else { Ok([a, b]) }
}

/// The points `origin + t * direction` for `t >= 0`, in the plane unless `D` says otherwise.
///
/// ```
/// use simplex_geom::Ray;
///
/// let (eye, target) = ([1.0, 1.0], [4.0, 5.0]);
/// assert_eq!(Ray::through(eye, target)?.direction(), [3.0, 4.0]);
/// assert!(Ray::new(eye, [0.0, 0.0]).is_err());
/// # Ok::<(), simplex_geom::ShapeError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray<const D: usize = 2> {
    origin: [f64; D],
    /// The direction is `head - tail`, which need not be an `f64`.
    tail: [f64; D],
    head: [f64; D],
}

impl<const D: usize> Ray<D> {
    /// Fails if the direction is zero, or a number is NaN or infinite.
    pub fn new(origin: [f64; D], direction: [f64; D]) -> Result<Self, ShapeError> {
        check_numbers("origin", &origin)?;
        check_numbers("direction", &direction)?;
        let [tail, head] = distinct([0.0; D], direction)?;
        Ok(Self { origin, tail, head })
    }

    /// The ray from `origin` that passes exactly through `point`, at `t = 1`.
    ///
    /// Fails if the two are equal, NaN or infinite.
    pub fn through(origin: [f64; D], point: [f64; D]) -> Result<Self, ShapeError> {
        let [tail, head] = distinct(origin, point)?;
        Ok(Self { origin, tail, head })
    }

    /// Where the ray starts.
    #[inline]
    pub fn origin(&self) -> [f64; D] {
        self.origin
    }

    /// The direction, rounded if the ray was made by [`Ray::through`]. Queries do not round it.
    #[inline]
    pub fn direction(&self) -> [f64; D] {
        std::array::from_fn(|axis| self.head[axis] - self.tail[axis])
    }

    /// Two points whose difference, second less first, is exactly the direction.
    #[doc(hidden)]
    #[inline]
    pub fn direction_ends(&self) -> [[f64; D]; 2] {
        [self.tail, self.head]
    }
}
