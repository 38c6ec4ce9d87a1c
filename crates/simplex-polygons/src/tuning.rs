//! Every threshold that steers what is built, or which structure answers.

/// Among so many edges, a cell with more than this is split, as far as its share of the bytes allows.
/// Finer cells pay only while they stay in the cache.
pub(crate) fn leaf_edges(edges: usize) -> usize {
    if edges <= 1 << 18 { 8 } else { 16 }
}

/// The cells may take this many bytes for each edge.
pub(crate) const CELL_BYTES_PER_EDGE: usize = 256;
/// And this many more, so that a few long edges are not left in one cell.
pub(crate) const CELL_BYTES_AT_LEAST: usize = 1 << 18;

/// The most edges that a point is tested against in one cell, among so many in all. A test takes
/// under a nanosecond, so up to here it beats the paper's structures, and it keeps to O(sqrt n).
pub(crate) fn longest_leaf(edges: usize) -> usize {
    (16 * edges.isqrt()).max(4096)
}

/// Cells with fewer edges than this are finished by one thread.
pub(crate) const EDGES_PER_TASK: usize = 2048;
/// So are those with less than this share of all edges.
pub(crate) const TASKS: usize = 32;

/// The points that descend together, so that their cache misses overlap.
pub(crate) const POINTS_AT_ONCE: usize = 256;
/// The points that a thread takes at a time.
pub(crate) const POINTS_PER_TASK: usize = 1 << 14;

/// A part with up to this many edges is tested edge by edge. A larger one has its crossings counted.
pub(crate) const SCANNED_PART: usize = 512;

/// With more edges than this for each point, a tally indexes the points.
pub(crate) const EDGES_PER_POINT: usize = 8;

/// [`leaf_edges`] for a tally: the fewer points will come, the less a split repays.
pub(crate) fn leaf_edges_for(edges: usize, points: usize) -> usize {
    match points / edges.max(1) {
        0..4 => 64,
        4..32 => 16,
        _ => leaf_edges(edges),
    }
}

/// [`longest_leaf`] for a tally: the edges that can be tested in the time that it takes to index a
/// point and to pay its share of asking that index with every polygon.
pub(crate) fn longest_leaf_for(edges: usize, points: usize) -> usize {
    512 + 20 * edges / points.isqrt().max(1)
}

/// A tally of a stream puts aside this many points of crowded cells before it indexes them.
pub(crate) const POINTS_PUT_ASIDE: usize = 1 << 19;
/// It keeps this many sums by group and set of polygons before it hands them to the polygons.
pub(crate) const GROUPED_SETS: usize = 1 << 17;
