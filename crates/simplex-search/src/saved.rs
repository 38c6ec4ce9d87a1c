//! Saving and loading a [`PointIndex`].

use serde::Serialize;
use serde::de::DeserializeOwned;
use simplex_bits::internal::is_permutation;
use simplex_geom::Weight;
use simplex_partition::internal::PartitionTree;
use simplex_query::Options;
use simplex_query::internal::{Later, build_again, check_counts, check_finite};
use simplex_store::internal::Plain;
use simplex_store::{Label, Malformed, Part, Persist, persistent};

use crate::PointIndex;
use crate::paper::blocks::{Blocks, SavedBlocks};
use crate::plan::with_boxes_that_fit;

/// The options, the points and the weights, in order of id. This encoding never changes.
type Source<const D: usize, W> = (Options, Plain<Vec<[f64; D]>>, Vec<W>);

impl<const D: usize, W: Weight + Serialize + DeserializeOwned> Persist for PointIndex<D, W> {
    const LAYOUT: u32 = 5;

    fn label() -> Label {
        Label::new("points", D, &W::name_with_members())
    }

    fn former_label() -> Label {
        Label::new("points", D, W::NAME)
    }

    fn source(&self) -> impl Serialize {
        (self.options(), Plain(self.points()), self.weights())
    }

    fn built(&self) -> impl Serialize {
        (&self.tree, Plain(&self.ids[..]), self.blocks.saved(), self.checked.is_some())
    }

    fn rebuild(source: Part<'_>) -> Result<Self, Malformed> {
        let (options, Plain(points), weights): Source<D, W> = source.decode()?;
        let build = |options: &Options| Self::weighted(&points, Vec::clone(&weights), options);
        let mut index = build_again(&options, build).map_err(Malformed::because)?;
        index.options = options;
        Ok(index)
    }

    fn assemble(source: Part<'_>, built: Part<'_>) -> Result<Self, Malformed> {
        let (options, Plain(points), weights): Source<D, W> = source.decode()?;
        check_counts(points.len(), weights.len()).map_err(Malformed::because)?;
        check_finite(&points).map_err(Malformed::because)?;
        let (tree, Plain(ids), blocks, may_buy): (
            PartitionTree<D>,
            Plain<Vec<u32>>,
            SavedBlocks,
            bool,
        ) = built.decode()?;
        tree.validate(points.len())?;
        Malformed::unless(
            is_permutation(ids.iter().copied(), points.len()),
            "the slots do not hold each point once",
        )?;
        let mut index = Self::on_tree(tree, ids, &points, &weights, &options);
        index.checked = may_buy.then(|| Later::new(None));
        let blocks = Blocks::restore(blocks, &index.tree, &index.points)?;
        Ok(with_boxes_that_fit(index.with_blocks(blocks)))
    }
}

persistent!([const D: usize, W: Weight] PointIndex<D, W>);
