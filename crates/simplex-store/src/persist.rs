//! What an index says about itself, and the saving, loading and serde that follow.

use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use crate::decode::Decoder;
use crate::internal::{AtomicFile, Plain};
use crate::{Archive, Error, Label, Malformed, encode};

/// An index that can be saved.
///
/// Parts are encoded without names or types, so a tuple of references loads as the same tuple of
/// owned values, or as a struct with those fields.
///
/// ```
#[doc = include_str!("../examples/sorted/index.rs")]
///
/// let mut file = Vec::new();
/// Sorted::new(vec![30, 10, 20]).write_to(&mut file)?;
/// assert_eq!(Sorted::read_from(&file[..])?.index.count_below(25), 2);
/// # Ok::<(), simplex_store::Error>(())
/// ```
pub trait Persist: Sized {
    /// The version of what [`built`](Self::built) writes. Raise it with any change of encoding or
    /// meaning: files of other versions are then rebuilt.
    const LAYOUT: u32;

    /// The kind, dimension and weight type.
    fn label() -> Label;

    /// The label that earlier releases wrote for this type. Files with it load too.
    #[doc(hidden)]
    fn former_label() -> Label {
        Self::label()
    }

    /// All that the index was built from. Its encoding must never change.
    fn source(&self) -> impl Serialize;

    /// What the build computed and a load should not compute again.
    fn built(&self) -> impl Serialize;

    /// Builds anew from a saved source, which is not to be trusted.
    fn rebuild(source: Part<'_>) -> Result<Self, Malformed>;

    /// Puts both parts together, and validates them so that no query can panic or loop.
    fn assemble(source: Part<'_>, built: Part<'_>) -> Result<Self, Malformed>;
}

/// The bytes of a saved source or built structure.
///
/// ```
/// use serde::Serialize;
/// use simplex_store::{Label, Malformed, Part, Persist, persistent};
///
/// /// Some words. Nothing is built on them, so a load only decodes the source.
/// struct Words(Vec<String>);
///
/// impl Persist for Words {
///     fn rebuild(source: Part<'_>) -> Result<Self, Malformed> {
///         source.decode().map(Self)
///     }
///     // ...
/// #     const LAYOUT: u32 = 1;
/// #     fn label() -> Label { Label::new("words", 1, "none") }
/// #     fn source(&self) -> impl Serialize { &self.0 }
/// #     fn built(&self) -> impl Serialize {}
/// #     fn assemble(source: Part<'_>, _: Part<'_>) -> Result<Self, Malformed> { Self::rebuild(source) }
/// }
/// persistent!([] Words);
///
/// let mut file = Vec::new();
/// Words(vec!["ray".into()]).write_to(&mut file)?;
/// assert_eq!(Words::read_from(&file[..])?.index.0, ["ray"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Part<'a>(&'a [u8]);

/// Decodes a value, in time and memory proportional to its size.
pub fn from_bytes<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T, Malformed> {
    Part::new(bytes).decode()
}

impl<'a> Part<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    /// Decodes all of the part, in time and memory proportional to its size.
    pub fn decode<T: Deserialize<'a>>(self) -> Result<T, Malformed> {
        let mut decoder = Decoder::new(self.0);
        let value = T::deserialize(&mut decoder)?;
        Malformed::unless(decoder.rest().is_empty(), "a section has bytes left over")?;
        Ok(value)
    }
}

/// An index that was loaded, and how.
///
/// ```
/// # mod example { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/sorted/index.rs")); }
/// # use example::Sorted;
/// let mut file = Vec::new();
/// Sorted::new(vec![30, 10, 20]).write_to(&mut file)?;
///
/// let loaded = Sorted::read_from(&file[..])?;
/// assert_eq!((loaded.index.count_below(25), loaded.rebuilt), (2, false));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Loaded<I> {
    /// The index, ready for queries.
    pub index: I,
    /// Whether the file had another layout, so that the index was built again from its source.
    /// Saving it anew makes the next load fast.
    pub rebuilt: bool,
}

pub(crate) fn restore<I: Persist>(
    label: &Label,
    source: &[u8],
    layout: u32,
    built: &[u8],
) -> Result<Loaded<I>, Error> {
    let expected = I::label();
    if *label != expected && *label != I::former_label() {
        return Err(Error::Mismatch { expected: expected.into(), found: label.clone().into() });
    }
    let rebuilt = layout != I::LAYOUT;
    let index =
        if rebuilt { I::rebuild(Part(source))? } else { I::assemble(Part(source), Part(built))? };
    Ok(Loaded { index, rebuilt })
}

/// The serde form. Both parts are bytes, so that any format can pass over an unknown layout, and
/// none can round a coordinate.
#[derive(Serialize, Deserialize)]
struct SavedIndex {
    label: Label,
    source: Plain<Vec<u8>>,
    layout: u32,
    built: Plain<Vec<u8>>,
}

/// The body of `Serialize::serialize`.
pub fn serialize<I: Persist, S: Serializer>(index: &I, serializer: S) -> Result<S::Ok, S::Error> {
    let source = Plain(encode::to_bytes(&index.source()).map_err(ser::Error::custom)?);
    let built = Plain(encode::to_bytes(&index.built()).map_err(ser::Error::custom)?);
    SavedIndex { label: I::label(), source, layout: I::LAYOUT, built }.serialize(serializer)
}

/// The body of `Deserialize::deserialize`.
pub fn deserialize<'de, I: Persist, D: Deserializer<'de>>(deserializer: D) -> Result<I, D::Error> {
    let SavedIndex { label, source, layout, built } = SavedIndex::deserialize(deserializer)?;
    Ok(restore(&label, &source.0, layout, &built.0).map_err(de::Error::custom)?.index)
}

/// The body of an index's `save`.
pub fn save<I: Persist>(index: &I, path: &Path) -> Result<(), Error> {
    let mut file = AtomicFile::create(path)?;
    crate::write(index, &(), &mut file)?;
    Ok(file.commit()?)
}

/// The body of an index's `load`.
pub fn load<I: Persist>(path: &Path) -> Result<Loaded<I>, Error> {
    Archive::open(path)?.index()
}

/// Gives a [`Persist`] type `save`, `load`, `write_to`, `read_from`, `Serialize` and `Deserialize`.
///
/// The type's generic parameters go first, in brackets:
/// `persistent!([const D: usize, W: Weight] PointIndex<D, W>)`, or `persistent!([] Sorted)`.
#[macro_export]
macro_rules! persistent {
    ([$($generics:tt)*] $index:ty) => {
        impl<$($generics)*> $index where Self: $crate::Persist {
            /// Saves the index. The file is replaced whole or not at all.
            pub fn save(
                &self,
                path: impl AsRef<::std::path::Path>,
            ) -> ::std::result::Result<(), $crate::Error> {
                $crate::internal::save(self, path.as_ref())
            }

            /// Loads a saved index, trusting nothing in the file. One saved in another layout is
            /// rebuilt, and the result says so.
            pub fn load(
                path: impl AsRef<::std::path::Path>,
            ) -> ::std::result::Result<$crate::Loaded<Self>, $crate::Error> {
                $crate::internal::load(path.as_ref())
            }

            /// Writes the bytes of a saved index to a stream.
            pub fn write_to(
                &self,
                mut out: impl ::std::io::Write,
            ) -> ::std::result::Result<(), $crate::Error> {
                $crate::write(self, &(), &mut out)
            }

            /// Loads a saved index from a stream, and reads no byte past its end.
            pub fn read_from(
                mut input: impl ::std::io::Read,
            ) -> ::std::result::Result<$crate::Loaded<Self>, $crate::Error> {
                $crate::Archive::read(&mut input)?.index()
            }
        }

        impl<$($generics)*> $crate::internal::serde::Serialize for $index
        where
            Self: $crate::Persist,
        {
            fn serialize<Out: $crate::internal::serde::Serializer>(
                &self,
                serializer: Out,
            ) -> ::std::result::Result<Out::Ok, Out::Error> {
                $crate::internal::serialize(self, serializer)
            }
        }

        impl<'de, $($generics)*> $crate::internal::serde::Deserialize<'de> for $index
        where
            Self: $crate::Persist,
        {
            fn deserialize<In: $crate::internal::serde::Deserializer<'de>>(
                deserializer: In,
            ) -> ::std::result::Result<Self, In::Error> {
                $crate::internal::deserialize(deserializer)
            }
        }
    };
}
