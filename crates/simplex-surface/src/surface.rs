//! The surface.

use once_cell::race::OnceBox;
use simplex_distance::{DistanceError, Wanted};
use simplex_geom::{Point, Ray, ShotLimits, Weight};
use simplex_query::Options;
use simplex_query::internal::{map_nearby, spot, vec_bytes};

use crate::beam::Beam;
use crate::edges::open_edges;
use crate::faces::{Faces, Source};
use crate::{Side, SurfaceError, SurfaceHit, SurfacePoint};

/// An immutable set of closed triangles in space, each with a weight of type `W`.
///
/// A face's id is its position in the input. Faces may be flat, repeated or turned either way, and may cross. Only
/// [`side`](Self::side) needs them to close up. The [`Search`](crate::Search) verbs take any
/// [`SurfaceQuery`](crate::SurfaceQuery), and count each face that it touches.
///
/// It is a box tree, whose boxes follow the slant of slivers. No query has a bound below linear time. Of the options
/// only `vectorized` matters.
///
/// ```
/// use simplex_surface::{Search, Segment, Surface};
///
/// let square = [[0.0; 3], [2.0, 0.0, 0.0], [2.0, 2.0, 0.0], [0.0, 2.0, 0.0]];
/// let floor = Surface::new(&square, &[[0, 1, 2], [0, 2, 3]])?;
/// assert_eq!(floor.count(&Segment::new([1.0, 1.0, 5.0], [1.0, 1.0, 0.0])?), 2);
/// assert_eq!(floor.open_edges(), [[0, 1], [0, 3], [1, 2], [2, 3]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Surface<W = ()> {
    pub(crate) faces: Faces,
    /// By id.
    pub(crate) weights: Vec<W>,
    pub(crate) options: Options,
    /// No thread waits for another to find them, since under `rayon` it might be waiting for itself.
    open_edges: OnceBox<Vec<[u32; 2]>>,
}

impl Surface {
    /// Indexes faces, each given by the positions of its three vertices.
    ///
    /// Fails if a coordinate is NaN or infinite, or a face names a vertex that is not there.
    pub fn new(vertices: &[[f64; 3]], faces: &[[u32; 3]]) -> Result<Self, SurfaceError> {
        Self::weighted(vertices, faces, vec![(); faces.len()], &Options::new())
    }
}

impl<W: Weight> Surface<W> {
    /// Indexes faces that have one weight each. Fails also if the numbers differ.
    pub fn weighted(
        vertices: &[[f64; 3]],
        faces: &[[u32; 3]],
        weights: Vec<W>,
        options: &Options,
    ) -> Result<Self, SurfaceError> {
        let source = Source::new(vertices.to_vec(), faces.to_vec(), weights.len())?;
        Ok(Self::of(Faces::build(source, options), weights, options.clone()))
    }

    pub(crate) fn of(faces: Faces, weights: Vec<W>, options: Options) -> Self {
        Self { faces, weights, options, open_edges: OnceBox::new() }
    }

    /// The ray's first hit: the least `t`, and the least id among the faces met there.
    pub fn shoot(&self, ray: &Ray<3>) -> Option<SurfaceHit> {
        self.shoot_with(ray, &ShotLimits::new())
    }

    /// The first of the ray's hits that are within some limits.
    pub fn shoot_with(&self, ray: &Ray<3>, limits: &ShotLimits) -> Option<SurfaceHit> {
        self.faces.shoot(ray, limits)
    }

    /// [`shoot`](Self::shoot) for each ray, on all cores.
    pub fn shoot_batch(&self, rays: &[Ray<3>]) -> Vec<Option<SurfaceHit>> {
        map_nearby(&|_| {}, rays, |ray| self.faces.spot_of(&Beam::new(ray)), |ray| self.shoot(ray))
    }

    /// [`shoot_with`](Self::shoot_with) for each ray and its limits, on all cores.
    pub fn shoot_with_batch(&self, shots: &[(Ray<3>, ShotLimits)]) -> Vec<Option<SurfaceHit>> {
        let spot = |shot: &(Ray<3>, _)| self.faces.spot_of(&Beam::new(&shot.0));
        map_nearby(&|_| {}, shots, spot, |(ray, limits)| self.faces.shoot(ray, limits))
    }

    /// Whether a point is inside, by the even-odd rule, or on the surface. Fails if an edge is
    /// [open](Self::open_edges).
    pub fn side(&self, point: &Point<3>) -> Result<Side, SurfaceError> {
        self.check_closed().map(|()| self.faces.side(point.coords()))
    }

    /// [`side`](Self::side) for each point, on all cores.
    pub fn side_batch(&self, points: &[Point<3>]) -> Result<Vec<Side>, SurfaceError> {
        // Points above each other meet the same faces.
        let spot = |point: &Point<3>| spot(self.len(), &point.coords()[..2]);
        self.check_closed()
            .map(|()| map_nearby(&|_| {}, points, spot, |it| self.faces.side(it.coords())))
    }

    fn check_closed(&self) -> Result<(), SurfaceError> {
        let Some(&vertices) = self.open_edges().first() else { return Ok(()) };
        let ends = vertices.map(|vertex| self.vertices()[vertex as usize]);
        Err(SurfaceError::Open { vertices, ends, edges: self.open_edges().len() })
    }

    /// The two vertices of each edge that an odd number of faces have, in order.
    ///
    /// Vertices with equal coordinates are one, and the first of them is given. The first call takes O(n log n) time.
    pub fn open_edges(&self) -> &[[u32; 2]] {
        self.open_edges.get_or_init(|| Box::new(open_edges(&self.faces.source)))
    }

    /// The nearest point of the surface, unless it has no face. Distances are compared exactly.
    pub fn nearest(&self, point: &Point<3>) -> Option<SurfacePoint> {
        self.faces.nearest(point.coords(), &Wanted::default())
    }

    /// [`nearest`](Self::nearest) for each point, on all cores.
    pub fn nearest_batch(&self, points: &[Point<3>]) -> Vec<Option<SurfacePoint>> {
        self.each_nearest(points, &Wanted::default())
    }

    /// Likewise, but none that is further than a distance. Fails if that is negative or NaN.
    pub fn nearest_within_batch(
        &self,
        points: &[Point<3>],
        max_distance: f64,
    ) -> Result<Vec<Option<SurfacePoint>>, DistanceError> {
        Ok(self.each_nearest(points, &Wanted::default().max_distance(max_distance)?))
    }

    fn each_nearest(&self, points: &[Point<3>], wanted: &Wanted) -> Vec<Option<SurfacePoint>> {
        let spot = |point: &Point<3>| spot(self.len(), &point.coords());
        map_nearby(&|_| {}, points, spot, |point| self.faces.nearest(point.coords(), wanted))
    }

    /// The number of faces.
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Whether there are no faces.
    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }

    /// The vertices, as they were given.
    pub fn vertices(&self) -> &[[f64; 3]] {
        &self.faces.source.vertices
    }

    /// The vertices of each face, as they were given.
    pub fn faces(&self) -> &[[u32; 3]] {
        &self.faces.source.corners
    }

    /// All the heap that the surface holds, but for any that the weights hold themselves.
    pub fn heap_bytes(&self) -> usize {
        self.faces.heap_bytes()
            + vec_bytes(&self.weights)
            + self.open_edges.get().map_or(0, vec_bytes)
    }
}
