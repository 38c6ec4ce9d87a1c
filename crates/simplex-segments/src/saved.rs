//! Saving and loading a [`SegmentIndex`].

use serde::Serialize;
use serde::de::DeserializeOwned;
use simplex_bits::internal::is_permutation;
use simplex_geom::{Segment, Weight};
use simplex_query::Options;
use simplex_query::internal::{build_again, check_counts};
use simplex_store::internal::Plain;
use simplex_store::{Label, Malformed, Part, Persist, persistent};

use crate::SegmentIndex;
use crate::items::{Ends, Items, finite_segment};
use crate::structures::Structures;

/// A segment's ends in the file's own bytes, which a load need not copy.
type SavedEnds = [u8; size_of::<Ends>()];

#[inline]
fn ends_of(saved: &SavedEnds) -> Ends {
    let number = |at: usize| f64::from_le_bytes(saved.as_chunks().0[at]);
    [[number(0), number(1)], [number(2), number(3)]]
}

/// Reads the options, the segments' ends and the weights, in order of id. This encoding never changes.
fn read_source<W: DeserializeOwned>(
    source: Part<'_>,
) -> Result<(Options, &[SavedEnds], Vec<W>), Malformed> {
    let (options, bytes, weights): (_, &[u8], Vec<W>) = source.decode()?;
    let (ends, rest) = bytes.as_chunks();
    Malformed::unless(rest.is_empty(), "the coordinates are not of whole segments")?;
    check_counts(ends.len(), weights.len()).map_err(Malformed::because)?;
    for (id, [a, b]) in ends.iter().map(ends_of).enumerate() {
        Segment::new(a, b).map_err(|cause| Malformed::new(format!("segment {id}: {cause}")))?;
    }
    Ok((options, ends, weights))
}

impl<W: Weight + Serialize + DeserializeOwned> Persist for SegmentIndex<W> {
    const LAYOUT: u32 = 6;

    fn label() -> Label {
        Label::new("segments", 2, &W::name_with_members())
    }

    fn former_label() -> Label {
        Label::new("segments", 2, W::NAME)
    }

    fn source(&self) -> impl Serialize {
        let ends: Vec<Ends> = self.segments().iter().map(Segment::ends).collect();
        (self.options(), Plain(ends), &self.weights)
    }

    fn built(&self) -> impl Serialize {
        (&self.structures, Plain(self.structures.items.as_slice().ids))
    }

    fn rebuild(source: Part<'_>) -> Result<Self, Malformed> {
        let (options, ends, weights) = read_source(source)?;
        let segments: Vec<_> = ends.iter().map(ends_of).map(finite_segment).collect();
        let build = |options: &Options| Self::weighted(&segments, Vec::clone(&weights), options);
        let mut index = build_again(&options, build).map_err(Malformed::because)?;
        index.options = options;
        Ok(index)
    }

    fn assemble(source: Part<'_>, built: Part<'_>) -> Result<Self, Malformed> {
        let (options, segments, weights) = read_source(source)?;
        let (mut structures, Plain(ids)): (Structures, Plain<Vec<u32>>) = built.decode()?;
        Malformed::unless(
            is_permutation(ids.iter().copied(), segments.len()),
            "the slots do not hold each segment once",
        )?;
        let items = Items::gather(ids, segments, ends_of);
        structures.restore(items, &options)?;
        Ok(Self::weigh(structures, weights, options))
    }
}

persistent!([W: Weight] SegmentIndex<W>);
