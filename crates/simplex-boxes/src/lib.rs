//! A packed, vectorised box tree: the first stage for short items.
//!
//! This crate is plumbing for the index crates, and has no supported interface.
//! The tree is a filter: it lists every item whose box a query meets, and a few more, and leaves the
//! exact test to its caller.
//!
//! ```
//! use std::ops::ControlFlow;
//! use simplex_boxes::internal::{Bounds, BoxTree};
//! use simplex_query::{Options, internal::Allowance};
//!
//! let intervals = [[[0.0], [2.0]], [[5.0], [9.0]]];
//! let packing = BoxTree::of_all(2, &|id| Bounds::around(&intervals[id]), &Options::new());
//! let mut found = Vec::new();
//! let _ = packing.tree.stab(&[6.0], &packing.held, &Allowance::unlimited(), |slots| {
//!     found.extend(slots.iter().map(|&slot| packing.held[slot as usize]));
//!     ControlFlow::Continue(())
//! });
//! assert_eq!(found, [1]);
//! ```

mod arrange;
mod bounds;
mod branch;
mod course;
mod depth_first;
mod frame;
mod gaps;
mod long;
mod nearest;
mod node;
mod packing;
mod path;
mod place;
mod rays;
mod refine;
mod sheared;
mod sketch;
mod slanted;
mod small_box;
mod traverse;
mod tree;
mod turns;

/// Plumbing for the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::arrange::compact_order;
    pub use crate::bounds::Bounds;
    pub use crate::branch::Branch;
    pub use crate::frame::Corners;
    pub use crate::gaps::Viewpoint;
    pub use crate::long::scattered;
    pub use crate::nearest::{Inspect, NearestFirst};
    pub use crate::packing::Packing;
    pub use crate::path::Path;
    pub use crate::place::Slots;
    pub use crate::refine::{Matches, refine};
    pub use crate::small_box::FEW_SLOTS;
    pub use crate::traverse::{MOST_SLOTS, Visit, VisitTogether};
    pub use crate::tree::BoxTree;
}
