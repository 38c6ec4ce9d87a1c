//! What the searches need of a way to measure.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::panic::{RefUnwindSafe, UnwindSafe};

use simplex_boxes::internal::Bounds;

use crate::estimate::Estimate;

/// Fewer vertices or boxes than this are not worth sharing among threads, as those of most queries are not.
pub(crate) const MANY: usize = 1 << 10;

/// How distances are measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Metric {
    /// In straight lines, in the units of the coordinates. Distances are compared exactly.
    #[default]
    Flat,
    /// In metres on WGS 84, where x is the longitude and y the latitude in degrees.
    ///
    /// This is not exact. A distance between points is good to a micrometre. Edges are straight in longitude and
    /// latitude, and a distance to one is good to 1 cm or one part in a million.
    Geodesic,
}

/// A distance as well as it can be known.
pub trait Settled {
    /// That of shapes which meet.
    fn zero() -> Self;

    /// Its order against another.
    fn compare(&self, other: &Self) -> Ordering;

    /// Whether it is more than a finite limit.
    fn exceeds(&self, limit: f64) -> bool;

    /// For the caller.
    fn rounded(&self) -> f64;
}

/// A way to measure between parts whose vertices have `D` coordinates, and whose boxes have `E`.
///
/// Estimates and limits are zoomed. A *chord* is a straight distance among the boxes.
pub(crate) trait Space<const D: usize, const E: usize>:
    Send + Sync + UnwindSafe + RefUnwindSafe + 'static
{
    type Vertex: Copy + PartialEq + Send + Sync + UnwindSafe + RefUnwindSafe;
    type Settled: Settled;

    const METRIC: Metric;

    /// The power of two that distances are multiplied by.
    fn zoom(&self) -> f64;

    fn vertices(coordinates: &[[f64; D]]) -> Cow<'_, [Self::Vertex]>;

    fn coordinates(vertex: &Self::Vertex) -> [f64; D];

    /// Any vertex near a place among the boxes.
    fn vertex_near(place: [f64; E]) -> Self::Vertex;

    fn bounds(part: &[Self::Vertex]) -> Bounds<E>;

    /// A box around what an outline with these vertices encloses, if that can reach beyond the outline's own.
    fn around_inside(coordinates: &[[f64; D]]) -> Bounds<E>;

    /// The shortest chord that a distance can have.
    fn shortest_chord(distance: f64) -> f64;

    /// The longest.
    fn longest_chord(distance: f64) -> f64;

    /// The greatest distance that a chord can stand for.
    fn longest(chord: f64) -> f64;

    /// The distance between two parts. It need not be told how far beyond a limit that is.
    fn estimate(&self, a: &[Self::Vertex], b: &[Self::Vertex], limit: f64) -> Estimate;

    /// The same distance, unless it is surely beyond the limit.
    fn settle(&self, a: &[Self::Vertex], b: &[Self::Vertex], limit: f64) -> Option<Self::Settled>;
}

/// The edges of a chain. A lone vertex is an edge of no length.
#[inline]
pub(crate) fn edges<V: Copy>(chain: &[V]) -> impl Iterator<Item = [V; 2]> + Clone {
    chain.iter().zip(&chain[usize::from(chain.len() > 1)..]).map(|(&from, &to)| [from, to])
}
