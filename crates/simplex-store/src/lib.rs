//! The versioned, checksummed container of a saved index. It knows no geometry.
//!
//! A file holds the *source* of an index (items, weights, options), whose encoding never changes,
//! and the *built* structure, tagged with a layout version. A reader that meets another layout
//! rebuilds from the source, so every file keeps opening while layouts stay free to change.
//!
//! An index implements [`Persist`], and [`persistent!`] then gives it `save`, `load` and serde.
//! [`Archive`] opens a file whose kind is not known in advance.

mod archive;
mod atomic;
mod decode;
mod encode;
mod error;
mod label;
mod persist;
mod plain;
mod section;

pub use archive::{Archive, FORMAT_VERSION, write};
pub use error::{Error, Malformed};
pub use label::Label;
pub use persist::{Loaded, Part, Persist};

/// Plumbing for [`persistent!`] and the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::archive::MAGIC;
    pub use crate::atomic::AtomicFile;
    pub use crate::encode::to_bytes;
    pub use crate::persist::{deserialize, from_bytes, load, save, serialize};
    pub use crate::plain::Plain;
    pub use crate::section::reseal;
    pub use serde;

    /// For `#[serde(with = "simplex_store::internal::plain")]`.
    pub mod plain {
        pub use crate::plain::{deserialize, serialize};
    }
}
