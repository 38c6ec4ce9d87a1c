//! What `auto` puts in front of the paper's structures, besides the box tree.

mod candidates;
pub(crate) mod filter;
pub(crate) mod focus;
pub(crate) mod junctions;
pub(crate) mod lead;
pub(crate) mod local;
pub(crate) mod meeting;
pub(crate) mod scan;
