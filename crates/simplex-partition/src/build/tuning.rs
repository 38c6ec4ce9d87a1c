//! Every threshold that steers how a tree is built.

/// How many of a tree's t full leaves a test plane may cross, in units of t^(1-1/D). A diagonal crosses
/// up to about D in a perfect grid.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// Beyond this, median splits are mended.
    pub(super) medians: f64,
    /// Beyond this, a tree fails its check. In the plane, one with small leaves is held to `medians`.
    pub(super) any: f64,
}

impl Limits {
    /// For a tree that is asked with simplices, or else with one or two halfspaces. `auto` is slower
    /// to give up large leaves, which are faster than their steps suggest.
    pub(super) fn new(dimension: usize, for_simplices: bool, is_auto: bool) -> Self {
        let [medians, any] = match (dimension, for_simplices, is_auto) {
            (2, true, _) => [2.6, 2.6],
            (2, false, false) => [3.5, 3.5],
            (2, false, true) => [3.5, 5.5],
            _ => [dimension as f64 + 1.5, dimension as f64 + 5.0],
        };
        Self { medians, any }
    }
}

/// Planar medians also pass with up to this many if the mean test line crosses at most one unit.
pub(super) const RARE_CROSSING: f64 = 3.5;

/// In the plane, boxes this many times over the limit are beyond mending.
pub(super) const HOPELESS: usize = 4;

/// A line takes far longer to test against hulls than against boxes. So hulls are checked as if they had
/// this many times fewer leaves, but not fewer than so many.
pub(super) const HULL_THINNING: usize = 16;
pub(super) const FULLY_CHECKED: usize = 4096;

/// The leaf size for boxes that fail their check. It halves the sites that a line crosses.
pub(super) const SMALL_LEAF: usize = 64;
/// The leaf size for hulls. Smaller leaves would take more than 32 bytes a point.
pub(super) const HULL_LEAF: usize = 32;

/// Below this many points a second thread costs more than it saves.
pub(super) const PARALLEL: usize = 1 << 13;
/// A box that is at most this many times longer than wide is split toward squares, which suit small
/// queries; the crossing number suffers by at most the root of it.
pub(super) const ROUND_ASPECT: f64 = 4.0;

/// A test set serves until its cells are this many times smaller than its root, and then each gets
/// its own. That keeps the planes' crossings linear in number; fewer than 2^32 points restart twice.
pub(super) const PHASE: usize = 4096;
/// A shallow test plane cuts off about one point in this many, or more.
pub(super) const SHALLOWEST: usize = 1024;
/// Cuts are tried on this many of a cell's points, and only the lightest on all.
pub(super) const TRIAL_POINTS: usize = 640;
/// The number of planes in each cutting that is tried.
pub(super) const CUTTINGS: [usize; 4] = [1, 2, 2, 3];

/// A node of n sites is bisected by at least this many times sqrt n test lines, and at least so many
/// that it has not inherited.
pub(super) const TEST_LINES_PER_ROOT: usize = 3;
pub(super) const FRESH_LINES: usize = 8;
/// What such a line's weight is multiplied by for each part that it crosses.
pub(super) const BISECTION_GROWTH: f64 = 2.0;
/// The random sites that halving lines are tried through.
pub(super) const RANDOM_PIVOTS: usize = 2;
