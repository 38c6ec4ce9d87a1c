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
use crate::items::{Ends, EndsById, finite_segment, saved_ends};
use crate::plan::Class;

/// Reads the options, the segments' ends and the weights, in order of id. This encoding never changes.
fn read_source<W: DeserializeOwned>(
    source: Part<'_>,
) -> Result<(Options, &EndsById, Vec<W>), Malformed> {
    let (options, bytes, weights): (_, &[u8], Vec<W>) = source.decode()?;
    let (ends, rest) = bytes.as_chunks();
    Malformed::unless(rest.is_empty(), "the coordinates are not of whole segments")?;
    check_counts(ends.len(), weights.len()).map_err(Malformed::because)?;
    for (id, [a, b]) in ends.iter().map(saved_ends).enumerate() {
        Segment::new(a, b).map_err(|cause| Malformed::new(format!("segment {id}: {cause}")))?;
    }
    Ok((options, ends, weights))
}

impl<W: Weight + Serialize + DeserializeOwned> Persist for SegmentIndex<W> {
    const LAYOUT: u32 = 7;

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
        &self.classes
    }

    fn rebuild(source: Part<'_>) -> Result<Self, Malformed> {
        let (options, ends, weights) = read_source(source)?;
        let segments: Vec<_> = ends.iter().map(saved_ends).map(finite_segment).collect();
        let build = |options: &Options| Self::weighted(&segments, Vec::clone(&weights), options);
        let mut index = build_again(&options, build).map_err(Malformed::because)?;
        index.options = options;
        Ok(index)
    }

    fn assemble(source: Part<'_>, built: Part<'_>) -> Result<Self, Malformed> {
        let (options, segments, weights) = read_source(source)?;
        let classes = restore(built, segments, &options)?;
        Ok(Self::weigh(classes, weights, &options))
    }
}

fn restore(
    built: Part<'_>,
    segments: &EndsById,
    options: &Options,
) -> Result<Vec<Class>, Malformed> {
    let mut classes: Vec<Class> = built.decode()?;
    let ids = Vec::from_iter(classes.iter().map(|class| class.items.as_slice().ids));
    let is_sound =
        !ids.contains(&&[][..]) && is_permutation(ids.concat().into_iter(), segments.len());
    Malformed::unless(is_sound, "the slots do not hold each segment once")?;
    for class in &mut classes {
        class.items.restore(segments)?;
        class.built_mut().try_for_each(|(stage, items)| stage.restore(items, segments, options))?;
    }
    Ok(classes)
}

persistent!([W: Weight] SegmentIndex<W>);
