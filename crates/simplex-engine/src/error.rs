//! Why an index cannot be built or loaded.

use simplex_query::BuildError;
use simplex_store::Label;

use crate::index::Contents;

/// A problem with the data as a whole. The caller says which data that is.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The library refused to build.
    #[error(transparent)]
    Build(#[from] BuildError),
    /// A saved index is damaged.
    #[error(transparent)]
    Load(#[from] simplex_store::Error),
    /// A saved index has a kind, dimension or weight type that is not compiled here.
    #[error("the index holds {0}, which cannot be opened here; load it as the type that saved it")]
    UnknownType(Box<Label>),
    /// Rays hit only segments.
    #[error("`shoot` needs segments, line strings or polygons as data, not {0}")]
    CannotShoot(Contents),
    /// Only the edges of polygons were saved.
    #[error(
        "the index holds only outlines, which do not tell what is inside; build it again from the \
         data with this release, and without --outlines"
    )]
    OnlyOutlines,
    /// A saved index is not of the family that was asked for.
    #[error("the index holds {0}")]
    OtherFamily(Contents),
    /// A verb needs shapes with an inside.
    #[error("`{0}` needs {1} as data, not {2}; the data file comes first")]
    NoInside(&'static str, &'static str, Contents),
}
