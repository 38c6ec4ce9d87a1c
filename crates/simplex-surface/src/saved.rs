//! Saving and loading a [`Surface`].

use serde::Serialize;
use serde::de::DeserializeOwned;
use simplex_geom::Weight;
use simplex_query::Options;
use simplex_store::internal::Plain;
use simplex_store::{Label, Malformed, Part, Persist, persistent};

use crate::Surface;
use crate::faces::{Faces, Source};

/// Reads the options, the vertices, the faces and their weights. This encoding never changes.
fn decode<W: DeserializeOwned>(source: Part<'_>) -> Result<(Options, Source, Vec<W>), Malformed> {
    let (options, Plain(vertices), Plain(corners), weights): (_, _, _, Vec<W>) = source.decode()?;
    Ok((
        options,
        Source::new(vertices, corners, weights.len()).map_err(Malformed::because)?,
        weights,
    ))
}

impl<W: Weight + Serialize + DeserializeOwned> Persist for Surface<W> {
    const LAYOUT: u32 = 1;

    fn label() -> Label {
        Label::new("surface", 3, &W::name_with_members())
    }

    fn source(&self) -> impl Serialize {
        (&self.options, Plain(self.vertices()), Plain(self.faces()), &self.weights)
    }

    fn built(&self) -> impl Serialize {
        (&self.faces.tree, Plain(&self.faces.ids[..]))
    }

    fn rebuild(source: Part<'_>) -> Result<Self, Malformed> {
        let (options, source, weights) = decode(source)?;
        Ok(Self::of(Faces::build(source, &options), weights, options))
    }

    fn assemble(source: Part<'_>, built: Part<'_>) -> Result<Self, Malformed> {
        let ((options, source, weights), (tree, Plain(ids))) = (decode(source)?, built.decode()?);
        Ok(Self::of(Faces::assemble(source, (tree, ids), &options)?, weights, options))
    }
}

persistent!([W: Weight + Serialize + DeserializeOwned] Surface<W>);
