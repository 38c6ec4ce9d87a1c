//! The paper's structures, put to work on polygons.
//!
//! Each part is covered by a few triangles inside its convex hull, and Theorem 3.9 finds those over a point. For each
//! part so found, Theorem 4.4 counts the edges that a ray from the point crosses: an odd number means inside. Small parts
//! are scanned instead. Under `auto` only the points of crowded cells come here.

mod cover;
mod outlines;
mod parity;
mod stabbing;

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use simplex_geom::internal::Edge;
use simplex_geom::{Segment, Triangle};
use simplex_query::{BuildError, Options};
use simplex_search::PointIndex;
use simplex_segments::SegmentIndex;
use simplex_stab::StabIndex;

pub(crate) use self::outlines::Outlines;
pub(crate) use self::stabbing::Stabbing;

/// Indexes from a file, in the order in which a build wants them. A build takes one only if it has
/// just the items that are wanted, so a file cannot make it answer for others.
#[derive(Default, Deserialize)]
pub(crate) struct SavedParts {
    triangles: VecDeque<StabIndex<2>>,
    segments: VecDeque<SegmentIndex>,
    points: VecDeque<PointIndex<2>>,
}

/// What is saved for a [`SavedParts`].
#[derive(Default, Serialize)]
pub(crate) struct PartsToSave<'a> {
    triangles: Vec<&'a StabIndex<2>>,
    segments: Vec<&'a SegmentIndex>,
    points: Vec<&'a PointIndex<2>>,
}

impl PartsToSave<'_> {
    /// The results of the paper that the parts have by now.
    pub(crate) fn theorems(&self) -> Vec<&'static str> {
        let triangles = self.triangles.iter().flat_map(|it| simplex_stab::internal::theorems(it));
        let segments = self.segments.iter().flat_map(|it| simplex_segments::internal::theorems(it));
        let points = self.points.iter().flat_map(|it| simplex_search::internal::theorems(it));
        triangles.chain(segments).chain(points).collect()
    }
}

fn triangle_index(
    saved: Option<StabIndex<2>>,
    items: &[Triangle],
    options: &Options,
) -> Result<StabIndex<2>, BuildError> {
    let saved = saved.filter(|index| index.simplices() == items);
    saved.map_or_else(|| StabIndex::with_options(items, options), Ok)
}

fn segment_index(
    saved: Option<SegmentIndex>,
    items: &[Segment],
    options: &Options,
) -> Result<SegmentIndex, BuildError> {
    let saved = saved.filter(|index| index.segments() == items);
    saved.map_or_else(|| SegmentIndex::with_options(items, options), Ok)
}

fn point_index(
    saved: Option<PointIndex<2>>,
    items: &[[f64; 2]],
    options: &Options,
) -> Result<PointIndex<2>, BuildError> {
    let saved = saved.filter(|index| index.points() == items);
    saved.map_or_else(|| PointIndex::with_options(items, options), Ok)
}

/// A segment between two vertices of shapes.
pub(crate) fn segment([a, b]: [[f64; 2]; 2]) -> Segment {
    Segment::new(a, b).expect("the vertices of a shape are finite")
}

/// The rings of some edges. One that comes back to its first vertex on the way counts as two.
pub(crate) fn rings(mut edges: &[Edge]) -> impl Iterator<Item = &[Edge]> {
    std::iter::from_fn(move || {
        let first = edges.first()?.ends[0];
        let last = edges.iter().position(|edge| edge.ends[1] == first)?;
        edges.split_off(..=last)
    })
}
