//! What to build for some points: a partition tree, and whatever the space setting adds to it.

use std::fmt;

use simplex_geom::Weight;
use simplex_partition::internal::{PartitionTree, Points, TreePlan};
use simplex_query::internal::{
    Buying, InternalOptions, Later, Splits, build_within_budget, spare_bytes,
};
use simplex_query::{BuildError, Options, Space, Strategy};

use crate::PointIndex;
use crate::paper::blocks::demand::{Demand, theorem_for_sums};
use crate::paper::blocks::{budget, full};
use crate::paper::cutting_tree::Theorem;
use crate::small_ranges::boxed::LEAST_POINTS;

/// The structures of a [`PointIndex`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    /// Whether a box tree takes the small ranges.
    pub boxes: bool,
    /// The partition tree, which every index has.
    pub tree: TreePlan,
    /// The checked tree that a batch has added to one that is not checked.
    pub checked: Option<TreePlan>,
    /// What it has besides.
    pub extra: Extra,
}

/// What an index spends on more than linear space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extra {
    /// Nothing.
    None,
    /// Leaves that answer by a look-up (the remark in Section 3.4).
    PackedLeaves,
    /// Cutting trees on the cells of up to this many points (Theorem 5.1), and perhaps packed leaves.
    Blocks(usize),
    /// Cutting trees on all the points (Section 2).
    CuttingTrees,
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}partition tree ({})", if self.boxes { "box tree, " } else { "" }, self.tree)?;
        self.checked.iter().try_for_each(|tree| write!(f, ", checked tree ({tree})"))?;
        match self.extra {
            Extra::None => Ok(()),
            Extra::PackedLeaves => write!(f, " with packed leaves"),
            Extra::Blocks(size) => write!(f, " with cutting trees on blocks of {size}"),
            Extra::CuttingTrees => write!(f, "; cutting trees"),
        }
    }
}

/// What an index was built as.
pub fn plan<const D: usize, W: Weight>(index: &PointIndex<D, W>) -> Plan {
    let extra = match index.blocks.size() {
        Some(size) if size >= index.len() => Extra::CuttingTrees,
        Some(size) => Extra::Blocks(size),
        None if index.tree.packed_leaf_count() > 0 => Extra::PackedLeaves,
        None => Extra::None,
    };
    let checked = index.checked.as_ref().and_then(Later::get).map(|it| it.tree.plan());
    Plan { boxes: index.boxed.is_some(), tree: index.tree.plan(), checked, extra }
}

/// The results of the paper that an index has by now.
pub fn theorems<const D: usize, W: Weight>(index: &PointIndex<D, W>) -> Vec<&'static str> {
    let (Plan { tree, checked, extra, .. }, options) = (plan(index), &index.options);
    // A small budget may have left an eager index with its first stage alone.
    let is_checked = options.get_strategy() != Strategy::Auto
        || options.buying() == Buying::UpFront && !matches!(options.get_space(), Space::Budget(_));
    let has_partition = checked.or(is_checked.then_some(tree)).is_some_and(|it| !it.failed_check);
    let beyond_linear = [
        (index.tree.packed_leaf_count() > 0, "Section 3.4"),
        (matches!(extra, Extra::Blocks(_)), "Theorem 5.1"),
    ];
    let own = [(has_partition, "Theorem 3.4")].into_iter().chain(beyond_linear);
    own.filter_map(|(has, name)| has.then_some(name))
        .chain(index.blocks.theorems().map(Theorem::name))
        .collect()
}

/// The partition tree, perhaps with a level of cells of a given size. It is checked if all is built at once.
pub(crate) fn tree<const D: usize>(
    points: &[[f64; D]],
    cell_size: Option<usize>,
    options: &Options,
) -> (PartitionTree<D>, Vec<u32>) {
    if options.get_strategy() != Strategy::Auto
        || options.buying() == Buying::UpFront
        || options.forced_splits().is_some()
    {
        PartitionTree::build_for_simplices(&Points(points), cell_size.as_slice(), options)
    } else {
        PartitionTree::build_unchecked(points, options)
    }
}

/// Whether a tree may have a box tree in front. Points that need hulls do not suit boxes.
pub(crate) fn suits_boxes<const D: usize>(tree: &PartitionTree<D>, options: &Options) -> bool {
    let is_wanted = options.get_strategy() == Strategy::Auto && options.get_space() != Space::Full;
    D == 2 && is_wanted && tree.len() >= LEAST_POINTS && tree.plan().splits != Splits::Hulls
}

/// Adds the box tree to an index without blocks, if it suits and any budget has room for it.
pub(crate) fn with_boxes_that_fit<const D: usize, W: Weight>(
    index: PointIndex<D, W>,
) -> PointIndex<D, W> {
    if !index.blocks.is_empty() {
        return index;
    }
    let mut index = index.with_boxes();
    if let Space::Budget(budget) = index.options.get_space()
        && index.heap_bytes() as u64 > budget.min(index.options.get_max_memory())
    {
        index.boxed = None;
    }
    index
}

/// Builds an index of finite points that have one weight each.
pub(crate) fn build<const D: usize, W: Weight>(
    points: &[[f64; D]],
    weights: &[W],
    options: &Options,
) -> Result<PointIndex<D, W>, BuildError> {
    let theorem = theorem_for_sums::<W>();
    match options.get_space() {
        Space::Full => in_full_space(points, weights, &Demand::new::<W>(options, theorem)),
        Space::Budget(_) => {
            let build =
                |tried: &Options| within_budget(points, weights, &Demand::new::<W>(tried, theorem));
            let mut index = build_within_budget(options, build)?;
            index.options = options.clone();
            Ok(index)
        }
        _ => {
            let mut index = PointIndex::linear(points, weights, None, options).with_boxes();
            index.checked = (options.buying() == Buying::WhenDue).then(|| Later::new(None));
            Ok(index)
        }
    }
}

/// An index that counts and sums in the classic multi-level tree, on finite points with one weight
/// each. It shows what the other structures save.
pub fn build_classic<const D: usize, W: Weight>(
    points: &[[f64; D]],
    weights: &[W],
    options: &Options,
) -> Result<PointIndex<D, W>, BuildError> {
    in_full_space(points, weights, &Demand::new::<W>(options, Theorem::Classic))
}

fn in_full_space<const D: usize, W: Weight>(
    points: &[[f64; D]],
    weights: &[W],
    demand: &Demand<'_>,
) -> Result<PointIndex<D, W>, BuildError> {
    full::check(points, demand)?;
    let index = PointIndex::linear(points, weights, None, demand.options);
    let blocks = full::build(&index.points, index.heap_bytes(), demand)?;
    Ok(index.with_blocks(blocks))
}

/// The best blocks that fit or else the box tree, and packed leaves for the verbs that blocks do not serve.
fn within_budget<const D: usize, W: Weight>(
    points: &[[f64; D]],
    weights: &[W],
    demand: &Demand<'_>,
) -> Result<PointIndex<D, W>, BuildError> {
    let options = demand.options;
    let linear = PointIndex::linear(points, weights, None, options);
    let Ok(spare) = spare_bytes(options, linear.heap_bytes()) else {
        // The refusal names the whole default index, so that a second try gets its speed.
        return Err(
            spare_bytes(options, linear.with_boxes().heap_bytes()).expect_err("it has grown")
        );
    };
    let sizes = budget::sizes(points, spare, demand);
    let with_blocks = sizes.and_then(|sizes| {
        let index = PointIndex::linear(points, weights, Some(sizes.block), options);
        let spare = spare_bytes(options, index.heap_bytes()).ok()?;
        let blocks = budget::build(&index.tree, &index.points, sizes, spare, demand)?;
        Some(index.with_blocks(blocks))
    });
    let mut index = with_blocks.unwrap_or_else(|| with_boxes_that_fit(linear));
    if demand.needs_packed_leaves() || index.blocks.is_empty() {
        let spare = spare_bytes(options, index.heap_bytes())?;
        index.tree.pack(&Points(&index.points), spare, options);
    }
    Ok(index)
}
