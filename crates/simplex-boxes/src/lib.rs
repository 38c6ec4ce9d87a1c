//! A packed, vectorised box tree that takes only the items it can search quickly.
//!
//! You need this crate only to build an index of your own. The tree is a filter: it lists every item
//! whose box a query meets, and a few more, and leaves the exact test to its caller.
//!
//! ```
//! use std::ops::ControlFlow;
//! use simplex_boxes::{Bounds, BoxTree};
//! use simplex_query::Options;
//!
//! let intervals = [[[0.0], [2.0]], [[5.0], [9.0]]];
//! let packing = BoxTree::for_points(2, |id| Bounds::around(&intervals[id]), &Options::new());
//! let mut found = Vec::new();
//! let _ = packing.tree.stab(&[6.0], &packing.held, &mut (), |slots| {
//!     found.extend(slots.map(|slot| packing.held[slot]));
//!     ControlFlow::Continue(())
//! });
//! assert_eq!(found, [1]);
//! ```

mod arrange;
mod bounds;
mod crowding;
mod node;
mod packing;
mod path;
mod traverse;
mod tree;

pub use arrange::compact_order;
pub use bounds::Bounds;
pub use packing::Packing;
pub use path::Path;
pub use traverse::Slots;
pub use tree::BoxTree;
