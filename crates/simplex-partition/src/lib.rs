//! Partitions of a point set whose cells few hyperplanes cross: Theorems 3.1 and 3.4 of Chan and
//! Zheng. Use [`HierarchicalPartition`] for divide and conquer of your own; the indexes of
//! `simplex-index` are built on the same tree.
//!
//! ```
//! use simplex_partition::{Halfspace, HierarchicalPartition, Options};
//!
//! let grid: Vec<_> = (0..4096).map(|i| [f64::from(i % 64), f64::from(i / 64)]).collect();
//! let hierarchy = HierarchicalPartition::new(&grid, &[256], &Options::new())?;
//! let partition = hierarchy.levels().next().unwrap();
//! assert_eq!(partition.parts().len(), 256);
//! assert!(partition.crossing_number(&[Halfspace::closed([1.0, 1.0], 63.0)?]) <= 32);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A cell is a sheared box fitted to its points. [`Strategy::Guaranteed`] chooses the splits by
//! Chan's reweighting of a test set; [`Strategy::Auto`] splits at medians, and reweights only where
//! it must. Either way the build then checks the crossing number of its finest cells. In the plane,
//! points on which boxes fail that check get their exact convex hulls as cells.

mod addends;
mod build;
mod chart;
mod crossing;
mod hierarchy;
mod hulls;
mod mask;
mod packed;
mod reorder;
mod sites;
mod tree;
mod validate;
mod walk;

pub use hierarchy::{HierarchicalPartition, Part, Partition};
pub use simplex_geom::Halfspace;
pub use simplex_query::{BuildError, Options, Strategy};

/// Plumbing for the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::addends::{Addends, Floats};
    pub use crate::mask::{LeafMask, MAX_LEAF};
    pub use crate::packed::Packer;
    pub use crate::sites::{Permuted, Points, Sites};
    pub use crate::tree::{Cell, FAN_OUT, PartitionTree, TreePlan};
    pub use crate::walk::{CellTests, FEW_POINTS, Visitor, corners, covered_among_few};
}
