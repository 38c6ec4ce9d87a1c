//! The file as a whole.
//!
//! After the magic number come two sections. The first is tagged with the format version and holds
//! the label, the attachment and the source. The second is tagged with the layout version and holds
//! the built structure.

use std::fmt;
use std::fs::File;
use std::io::{Read, Write};
use std::ops::Range;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::decode::Decoder;
use crate::internal::Plain;
use crate::persist::restore;
use crate::section::Sections;
use crate::{Error, Label, Loaded, Malformed, Part, Persist, encode};

/// The first bytes of every saved index. No UTF-8 text starts this way.
pub const MAGIC: [u8; 8] = *b"\x89SIMPLEX";

/// The version of the container that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 1;

/// Writes an index with an attachment: any data of the caller's own, or `&()` for none.
pub fn write<I: Persist>(
    index: &I,
    attachment: &impl Serialize,
    out: &mut dyn Write,
) -> Result<(), Error> {
    out.write_all(&MAGIC)?;
    let mut sections = Sections::after_magic(out);
    let attachment = Plain(encode::to_bytes(attachment)?);
    sections.put(FORMAT_VERSION, &(I::label(), attachment, index.source()))?;
    sections.put(I::LAYOUT, &index.built())?;
    Ok(sections.flush()?)
}

/// A saved index whose checksums hold, read into memory but not yet decoded.
///
/// ```
/// # mod example { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/sorted/index.rs")); }
/// # use example::Sorted;
/// use simplex_store::{Archive, write};
///
/// let mut file = Vec::new();
/// write(&Sorted::new(vec![30, 10, 20]), &"heights in metres", &mut file)?;
///
/// let archive = Archive::read(&mut &file[..])?;
/// assert_eq!(archive.label().kind(), "numbers");
/// assert_eq!(archive.attachment::<String>()?.unwrap(), "heights in metres");
/// assert_eq!(archive.index::<Sorted>()?.index.count_below(25), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Archive {
    format_version: u32,
    label: Label,
    /// The label, the attachment and the source.
    first_section: Vec<u8>,
    attachment: Range<usize>,
    layout: u32,
    built: Vec<u8>,
}

impl Archive {
    /// Reads a file that holds one saved index and nothing more.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_all(&mut File::open(path)?)
    }

    /// Reads a stream that holds one saved index and nothing more.
    pub fn read_all(input: &mut dyn Read) -> Result<Self, Error> {
        let archive = Self::read(input)?;
        let excess = input.take(1).read_to_end(&mut Vec::new())?;
        Malformed::unless(excess == 0, "bytes follow its last section")?;
        Ok(archive)
    }

    /// Reads one saved index, and no byte past its end.
    pub fn read(input: &mut dyn Read) -> Result<Self, Error> {
        let mut magic = Vec::new();
        input.take(MAGIC.len() as u64).read_to_end(&mut magic)?;
        if magic.is_empty() || !MAGIC.starts_with(&magic) {
            return Err(Error::Foreign);
        }
        let mut sections = Sections::after_magic(input);
        let format_version = sections.version()?;
        if format_version > FORMAT_VERSION {
            return Err(Error::Newer(format_version));
        }
        Malformed::unless(format_version > 0, "its format version is 0")?;
        let first_section = sections.payload(format_version, "source")?;
        let layout = sections.version()?;
        let built = sections.payload(layout, "built")?;

        let mut decoder = Decoder::new(&first_section);
        let label = Label::deserialize(&mut decoder)?;
        let attachment_bytes = decoder.bytes()?.len();
        let source_start = first_section.len() - decoder.rest().len();
        let attachment = source_start - attachment_bytes..source_start;
        Ok(Self { format_version, label, first_section, attachment, layout, built })
    }

    /// What kind of index this is.
    pub fn label(&self) -> &Label {
        &self.label
    }

    /// The version of the container.
    pub fn format_version(&self) -> u32 {
        self.format_version
    }

    /// The layout version of the built structure.
    pub fn layout_version(&self) -> u32 {
        self.layout
    }

    /// The attachment given to [`write`](fn@write), or `None` if it was empty.
    pub fn attachment<T: DeserializeOwned>(&self) -> Result<Option<T>, Error> {
        let bytes = &self.first_section[self.attachment.clone()];
        Ok((!bytes.is_empty()).then(|| Part::new(bytes).decode()).transpose()?)
    }

    /// Decodes and validates the index, or rebuilds it if its layout is not the current one.
    pub fn index<I: Persist>(&self) -> Result<Loaded<I>, Error> {
        restore(&self.label, &self.first_section[self.attachment.end..], self.layout, &self.built)
    }
}

impl fmt::Debug for Archive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Archive");
        fields.field("label", &self.label).field("layout", &self.layout).finish_non_exhaustive()
    }
}
