//! Saving and loading a [`StabIndex`].

use serde::Serialize;
use serde::de::DeserializeOwned;
use simplex_bits::internal::is_permutation;
use simplex_geom::{Simplex, Weight};
use simplex_query::Options;
use simplex_query::internal::build_again;
use simplex_store::internal::Plain;
use simplex_store::{Label, Malformed, Part, Persist, persistent};

use crate::StabIndex;
use crate::index::check_size;
use crate::items::Items;
use crate::plan::Class;

/// Reads the options, every simplex's vertices and the weights, in order of id. This encoding never
/// changes.
fn decode<const D: usize, W: DeserializeOwned>(
    source: Part<'_>,
) -> Result<(Options, Vec<Simplex<D>>, Vec<W>), Malformed> {
    let (options, Plain(vertices), weights): (_, Plain<Vec<[f64; D]>>, Vec<W>) = source.decode()?;
    let simplices = vertices.chunks(D + 1).map(Simplex::from_vertices);
    let simplices: Vec<_> = simplices.collect::<Result<_, _>>().map_err(Malformed::because)?;
    check_size(D, simplices.len(), weights.len()).map_err(Malformed::because)?;
    Ok((options, simplices, weights))
}

impl<const D: usize, W: Weight + Serialize + DeserializeOwned> Persist for StabIndex<D, W> {
    const LAYOUT: u32 = 9;

    fn label() -> Label {
        Label::new("simplices", D, &W::name_with_members())
    }

    fn former_label() -> Label {
        Label::new("simplices", D, W::NAME)
    }

    fn source(&self) -> impl Serialize {
        let vertices: Vec<_> = self.simplices().iter().flat_map(Simplex::vertices).collect();
        (self.options(), Plain(vertices), self.weights())
    }

    fn built(&self) -> impl Serialize {
        &self.classes
    }

    fn rebuild(source: Part<'_>) -> Result<Self, Malformed> {
        let (options, simplices, weights) = decode(source)?;
        let build = |options: &Options| Self::weighted(&simplices, Vec::clone(&weights), options);
        let mut index = build_again(&options, build).map_err(Malformed::because)?;
        index.options = options;
        Ok(index)
    }

    fn assemble(source: Part<'_>, built: Part<'_>) -> Result<Self, Malformed> {
        let (options, simplices, weights) = decode(source)?;
        Self::weigh(restore(built, &simplices, &options)?, &weights, &options)
    }
}

fn restore<const D: usize>(
    built: Part<'_>,
    simplices: &[Simplex<D>],
    options: &Options,
) -> Result<Vec<Class<D>>, Malformed> {
    let mut classes: Vec<Class<D>> = built.decode()?;
    let ids = Vec::from_iter(classes.iter().map(|class| &class.items.ids[..]));
    let is_sound =
        !ids.contains(&&[][..]) && is_permutation(ids.concat().into_iter(), simplices.len());
    Malformed::unless(is_sound, "the slots do not hold each simplex once")?;
    for class in &mut classes {
        class.items = Items::new(std::mem::take(&mut class.items.ids), simplices, options);
        class.built_mut().try_for_each(|(stage, items)| stage.restore(items, options))?;
    }
    Ok(classes)
}

persistent!([const D: usize, W: Weight] StabIndex<D, W>);
