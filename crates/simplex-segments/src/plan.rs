//! Which stages some segments get. Every such choice is made here.

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::{Bounds, BoxTree, Packing, scattered};
use simplex_geom::{Segment, Weight};
use simplex_partition::internal::MAX_LEAF;
use simplex_query::internal::Stages;
use simplex_query::{BuildError, Options, Strategy, Verb};

use crate::SegmentIndex;
use crate::items::Items;
use crate::stages::boxes::Boxes;
use crate::stages::{SegmentStage, Unboxed};
use crate::tuning::{PAIRED_SAMPLE, SCAN_LIMIT, SCANNED_PER_STEP, SMALL_LEAF, scanned_among};

/// The short segments or the long ones, with their stages.
pub(crate) type Class = Stages<SegmentStage>;

/// A stage that is no box tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    /// A vector scan.
    Scan,
    /// Partition trees of the segments' lines and of their ends.
    Trees(TreesPlan),
}

/// What the partition trees hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TreesPlan {
    /// A scan, to filter the segments whose lines meet a query.
    pub filter: bool,
    /// The inner levels of Theorem 4.4, for counts and group sums.
    pub counts: bool,
    /// Those of Theorem 4.8.
    pub reports: bool,
}

impl TreesPlan {
    /// The most segments in a leaf.
    pub(crate) fn leaf_size(self) -> usize {
        if self.filter { MAX_LEAF } else { SMALL_LEAF }
    }
}

/// The classes that have segments. `is_group` says whether the weights have inverses.
pub(crate) fn classes(segments: &[Segment], is_group: bool, options: &Options) -> Vec<Class> {
    // Weights without inverses are added up over a report.
    let sum_as =
        options.has_verb(Verb::Sum).then_some(if is_group { Verb::Count } else { Verb::Report });
    let wanted = |verbs: &[Verb]| {
        Vec::from_iter(
            verbs.iter().copied().filter(|&it| options.has_verb(it) || sum_as == Some(it)),
        )
    };
    let (all, listing) =
        (wanted(&[Verb::Count, Verb::Report, Verb::Shoot]), wanted(&[Verb::Report, Verb::Shoot]));
    let trees = |filter, counts, reports| Method::Trees(TreesPlan { filter, counts, reports });
    let (counts, is_auto) = (all.contains(&Verb::Count), options.get_strategy() == Strategy::Auto);
    let after_boxes = |len: usize| match is_auto {
        true if len <= scanned_among(segments.len()) => Method::Scan,
        true => trees(true, counts, false),
        false => trees(false, counts, !listing.is_empty()),
    };
    let offer_reports = |class: &mut Class, before: Method| {
        if is_auto && before != Method::Scan {
            class.offer(trees(false, false, true), &listing, false, options);
        }
    };

    let bounds = |id: usize| Bounds::around(&segments[id].ends());
    let Packing { tree, held, rest, .. } = is_auto
        .then(|| BoxTree::of_short(segments.len(), &bounds, options))
        .filter(|packing| segments.len() > SCAN_LIMIT || !are_crowded(&packing.held, &bounds))
        .unwrap_or_else(|| Packing::none(segments.len()));
    let short = (!held.is_empty()).then(|| {
        let next = after_boxes(held.len());
        let mut class = in_boxes(tree, held, segments, options);
        class.offer(next, &all, false, options);
        offer_reports(&mut class, next);
        class
    });
    let long = (!rest.is_empty()).then(|| {
        let first = after_boxes(rest.len());
        let mut class = unboxed(first, rest, segments, options);
        offer_reports(&mut class, first);
        class
    });
    short.into_iter().chain(long).collect()
}

/// Whether a scan of some segments is quicker than a box tree, as for the routes between hubs, by a sample of pairs.
fn are_crowded(ids: &[u32], bounds: &dyn Fn(usize) -> Bounds<2>) -> bool {
    let sample =
        Vec::from_iter(scattered(ids.len(), PAIRED_SAMPLE).map(|at| bounds(ids[at] as usize)));
    let meeting = |at: usize| sample[..at].iter().filter(|it| it.meets(&sample[at])).count();
    2 * SCANNED_PER_STEP * (0..sample.len()).map(meeting).sum::<usize>() > sample.len().pow(2)
}

fn in_boxes(tree: BoxTree<2>, ids: Vec<u32>, segments: &[Segment], options: &Options) -> Class {
    let items = Items::gather(ids, segments, Segment::ends);
    let boxes = Boxes::new(tree, &items.as_slice(), options);
    Class::new(items, SegmentStage::Boxes(boxes), options)
}

fn unboxed(method: Method, ids: Vec<u32>, segments: &[Segment], options: &Options) -> Class {
    let mut stage = Unboxed::new(method, &Items::gather(ids, segments, Segment::ends), options);
    Class::new(std::mem::take(&mut stage.whole.own), SegmentStage::Unboxed(stage), options)
}

/// The structures that an index has by now, in words.
pub fn plan<W>(index: &SegmentIndex<W>) -> String {
    Class::plan(&index.classes)
}

/// The results of the paper that an index has by now.
pub fn theorems<W>(index: &SegmentIndex<W>) -> Vec<&'static str> {
    Class::theorems(&index.classes)
}

/// Builds an index with these stages, perhaps behind a box tree, whatever the segments would call for.
pub fn build_as<W: Weight>(
    has_boxes: bool,
    mut methods: &[Method],
    segments: &[Segment],
    weights: Vec<W>,
    options: &Options,
) -> Result<SegmentIndex<W>, BuildError> {
    let class = (!segments.is_empty()).then(|| {
        let Packing { tree, held, .. } =
            BoxTree::of_all(segments.len(), &|id| Bounds::around(&segments[id].ends()), options);
        let mut class = match (!has_boxes).then(|| methods.split_off_first()).flatten() {
            Some(&first) => unboxed(first, held, segments, options),
            None => in_boxes(tree, held, segments, options),
        };
        for &method in methods {
            class.offer(method, &[Verb::Count, Verb::Report, Verb::Shoot], true, options);
        }
        class
    });
    SegmentIndex::weigh(Vec::from_iter(class), weights, options).with_packed_leaves()
}
