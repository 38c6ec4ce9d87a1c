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
pub mod plain;
mod section;

pub use archive::{Archive, FORMAT_VERSION, MAGIC, write};
pub use atomic::AtomicFile;
pub use error::{Error, Malformed};
pub use label::Label;
pub use persist::{Loaded, Part, Persist};
pub use plain::Plain;

/// What [`persistent!`] expands to. Not part of the supported API.
#[doc(hidden)]
pub mod internal {
    pub use crate::persist::{deserialize, load, save, serialize};
    pub use crate::section::reseal;
    pub use serde;
}
