//! A point as a mixture of the vertices of its cell.

use std::array;

use simplex_geom::Simplex;
use simplex_geom::internal::{Exact, Precise, Ring, estimate_volumes, minor};

use crate::cells::MOST_CORNERS;

/// One number for each vertex of a cell. A triangle leaves the last at zero.
pub(crate) type Shares = [f64; MOST_CORNERS];

/// A cell, and the share of each of its vertices in a point.
///
/// ```
/// use simplex_mesh::{Mesh, Point};
///
/// let mesh = Mesh::new(&[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]], &[[2, 0, 1]])?;
/// let found = mesh.barycentric(&Point::new([1.0, 0.0])?).unwrap();
/// assert_eq!((found.cell(), found.vertices()), (0, &[2, 0, 1][..]));
/// assert_eq!(found.coordinates(), [0.0, 0.75, 0.25]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location<const D: usize> {
    cell: u32,
    len: u8,
    // D² is room for a quad in the plane, and for a hexahedron in space.
    vertices: [[u32; D]; D],
    shares: [[f64; D]; D],
}

impl<const D: usize> Location<D> {
    #[inline]
    pub(crate) fn new(cell: u32, corners: &[u32], shares: &[f64]) -> Self {
        let len = corners.len();
        let vertices =
            array::from_fn(|i| array::from_fn(|k| *corners.get(i * D + k).unwrap_or(&0)));
        let shares = array::from_fn(|i| array::from_fn(|k| *shares.get(i * D + k).unwrap_or(&0.0)));
        Self { cell, len: len as u8, vertices, shares }
    }

    /// The cell's id.
    pub fn cell(&self) -> u32 {
        self.cell
    }

    /// The cell's vertices, in the order that it was given with.
    pub fn vertices(&self) -> &[u32] {
        &self.vertices.as_flattened()[..self.len.into()]
    }

    /// The share of each of those vertices, which is exactly 1 at that vertex.
    ///
    /// None is negative. In a simplex each is within a few ulps of its true value, however thin the cell is. They
    /// are exactly 0 for a vertex off the point's face. In another cell they are its shape functions, and mix its
    /// vertices to the point but for a hundred ulps of its size.
    pub fn coordinates(&self) -> &[f64] {
        &self.shares.as_flattened()[..self.len.into()]
    }

    /// Mixes the values of the vertices that have a share. It stays between them.
    #[doc(hidden)]
    #[inline]
    pub fn mix(&self, value: impl Fn(usize) -> f64) -> f64 {
        let (mut sum, mut least, mut most) = (-0.0, f64::INFINITY, f64::NEG_INFINITY);
        for (&vertex, &share) in
            self.vertices().iter().zip(self.coordinates()).filter(|it| *it.1 != 0.0)
        {
            let value = value(vertex as usize);
            (sum, least, most) = (sum + share * value, least.min(value), most.max(value));
        }
        if least <= most { sum.clamp(least, most) } else { sum }
    }
}

/// What can be interpolated: an `f64`, or an array of them.
pub trait VertexValue: sealed::Mixed + Send + Sync {}

impl VertexValue for f64 {}
impl<const N: usize> VertexValue for [f64; N] {}

pub(crate) mod sealed {
    use super::{Location, array};

    pub trait Mixed: Sized {
        /// `values` has one for each vertex of the mesh.
        fn at<const D: usize>(location: &Location<D>, values: &[Self]) -> Self;
    }

    impl Mixed for f64 {
        fn at<const D: usize>(location: &Location<D>, values: &[Self]) -> Self {
            location.mix(|vertex| values[vertex])
        }
    }

    impl<const N: usize> Mixed for [f64; N] {
        fn at<const D: usize>(location: &Location<D>, values: &[Self]) -> Self {
            array::from_fn(|k| location.mix(|vertex| values[vertex][k]))
        }
    }
}

/// The barycentric coordinates of a point that a cell covers.
pub(crate) fn shares_in<const D: usize>(cell: &Simplex<D>, point: &[f64; D]) -> Shares {
    if let Some(vertex) = cell.vertices().position(|vertex| vertex == *point) {
        return array::from_fn(|at| f64::from(at == vertex));
    }
    // The volumes are rounded once and have one sign, so nothing cancels in their sum.
    let rounded =
        volumes::<Precise, D>(cell, point).map(|it| it.nearest().map_or(f64::NAN, f64::abs));
    let total = (rounded[0] + rounded[1]) + (rounded[2] + rounded[3]);
    if total.is_normal() {
        return rounded.map(|volume| volume / total);
    }
    let exact =
        volumes::<Exact, D>(cell, point).map(|it| if it.sign().is_negative() { -it } else { it });
    let total = exact.iter().cloned().fold(Exact::default(), |sum, volume| sum + volume);
    exact.map(|volume| volume.ratio(&total).abs())
}

/// Those coordinates if a quick estimate shows the point to be strictly inside. They may be far off in a thin cell.
#[inline]
pub(crate) fn rough_shares<const D: usize>(
    vertex: impl Fn(usize) -> [f64; D],
    point: &[f64; D],
) -> Option<Shares> {
    let volumes = estimate_volumes(vertex, point);
    let total: f64 = volumes.iter().map(|(volume, _)| volume.abs()).sum();
    let is_clear = volumes[..=D].iter().all(|(volume, bound)| volume.abs() > *bound);
    (is_clear && total.is_normal()).then(|| volumes.map(|(volume, _)| volume.abs() / total))
}

/// For each vertex, the volume of the cell with the point in its place, of either sign.
fn volumes<R: Ring, const D: usize>(cell: &Simplex<D>, point: &[f64; D]) -> [R; MOST_CORNERS] {
    array::from_fn(|left_out| {
        if left_out > D {
            return R::from(0.0);
        }
        let arm = |vertex: [f64; D]| array::from_fn(|k| R::difference(vertex[k], point[k]));
        minor::<R, D>(&cell.facet(left_out).0.map(arm), (1 << D) - 1)
    })
}
