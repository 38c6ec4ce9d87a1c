//! Bit-packed levels that compose into the multi-level structures of Chan and Zheng.
//!
//! This crate is plumbing for `simplex-segments` and `simplex-stab`, and has no supported interface.
//! A level settles one condition of a query and hands canonical subsets to the level inside it, so a
//! structure is a type such as `TreeLevel<2, RangeLevel<Layers>>`.
//!
//! | Level | Condition | Query time | Paper |
//! | --- | --- | --- | --- |
//! | `TreeLevel<D, I>` | halfspaces | O(n^(1-1/D)) | Theorem 3.4, Lemma 3.5 |
//! | `RangeLevel<I>` | a range of keys | O(n^(1/3)) inner queries | Lemma 4.7 |
//! | `Layers` | a halfplane, reported | O(log n log k + k) | Lemma 4.6 |
//! | `Union<L>` | that of either of two levels | the sum of theirs | |
//! | `Sorted` | a range of keys, reported | O(log n + k) | Lemma 4.6, for a vertical line |
//!
//! Counts and group sums need no inner structures: `CarriedRanks` takes a rank down the tree, and
//! `Spans` applies that to the segments above or below a point (Theorem 3.6 in the plane).

mod duals;
mod group_sums;
mod holders;
mod layers;
mod level;
mod peel;
mod planar;
mod range;
mod ranks;
mod rounded_hulls;
mod spans;
mod subsets;
mod tree_level;
mod union;

/// Plumbing for the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::duals::{
        DualRegion, Duals, Edges, Landmark, Passing, crossing_time, crossing_time_by, slope_near,
        sort_by_slope,
    };
    pub use crate::group_sums::{Balance, GroupSums};
    pub use crate::holders::{HeldSizes, Holders};
    pub use crate::layers::Layers;
    pub use crate::level::{Level, Members, Packed, Sink, boundary, test_each};
    pub use crate::planar::{PlanarSites, PointsBy, cross, cross_sign};
    pub use crate::range::{KeyRange, Keys, RangeLevel, Sorted, sort_by_key};
    pub use crate::ranks::{Band, CarriedRanks};
    pub use crate::rounded_hulls::CellHulls;
    pub use crate::spans::{SpanRanks, Spans};
    pub use crate::subsets::{Prefilter, Subsets};
    pub use crate::tree_level::{SiteTree, TreeLevel};
    pub use crate::union::Union;
}
