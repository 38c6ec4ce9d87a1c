//! Multi-level cutting trees: the logarithmic-time structures of Section 2.
//!
//! A level deals with one side of a range, and hands canonical subsets to the next. A theorem is a
//! list of levels (see [`Theorem`]); they all share one layout, one build and one descent.

mod build;
mod descent;
mod estimate;
mod guide;
mod labels;
mod layout;
mod query;
mod scene;
mod scheme;
mod validate;

#[cfg(test)]
pub(crate) use descent::trace;
pub(crate) use descent::{Canonical, Stored};
pub(crate) use estimate::{Effort, bytes_by_path, estimate};
pub(crate) use layout::Stack;
pub(crate) use query::MOST_SIDES;
pub(crate) use scene::{Duals, Scene};
pub(crate) use scheme::{Scheme, Theorem};
