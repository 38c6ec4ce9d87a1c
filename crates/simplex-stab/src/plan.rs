//! Which stages some simplices get. Every such choice is made here.

use std::mem::take;

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::{BoxTree, Corners, Packing};
use simplex_geom::{Simplex, Weight};
use simplex_query::internal::Stages;
use simplex_query::{BuildError, Options, Strategy, Verb};

use crate::StabIndex;
use crate::items::Items;
use crate::stages::StabStage;
use crate::stages::filter::Filter;
use crate::stages::slabs::usual_depth;
use crate::tuning::{FEW_SIMPLICES, WIDE_SLABS, filter_allowance, scanned_among};

/// The small simplices or the large ones, with their stages.
pub(crate) type Class<const D: usize> = Stages<StabStage<D>>;

/// A stage that is no box tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Method {
    /// Testing some candidates.
    Filter(Candidates),
    /// Theorem 3.6, for counts and group sums.
    Columns,
    /// Lemma 3.2, for other sums.
    Prisms,
    /// Theorem 3.9.
    Reports,
}

/// How a filter finds its candidates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Candidates {
    /// By a vector scan, which in the plane skips the blocks whose covers miss the point.
    Scan,
    /// Those whose slabs hold the point are tested one by one.
    Slabs,
    /// The same, but dense runs of them are scanned.
    ScannedSlabs,
}

/// Each of the paper's structures, and the verb that it takes over.
const THEOREMS: [(Method, Verb); 3] =
    [(Method::Columns, Verb::Count), (Method::Prisms, Verb::Sum), (Method::Reports, Verb::Report)];

/// The classes that have simplices. `is_group` says whether the weights have inverses.
pub(crate) fn classes<const D: usize>(
    simplices: &[Simplex<D>],
    is_group: bool,
    options: &Options,
) -> Vec<Class<D>> {
    let sum_as =
        options.has_verb(Verb::Sum).then_some(if is_group { Verb::Count } else { Verb::Sum });
    let is_wanted =
        |verb: Verb| sum_as == Some(verb) || verb != Verb::Sum && options.has_verb(verb);
    let wanted = Vec::from_iter(THEOREMS.into_iter().filter(|it| is_wanted(it.1)));
    let total = simplices.len();
    if options.get_strategy() != Strategy::Auto && total > 0 {
        let mut class = Class::new(
            Items::new((0..total as u32).collect(), simplices, options),
            StabStage::Plain,
            options,
        );
        wanted.iter().for_each(|&(method, verb)| class.offer(method, &[verb], true, options));
        return vec![class];
    }
    // `depth` is the number of candidates of a usual point, and None for so few that they are only scanned.
    let filter_for = |items: &Items<D>| {
        let len = items.ids.len();
        let depth = (len > scanned_among(D, total)).then(|| usual_depth(&items.simplices));
        let candidates = match depth {
            Some(depth) if depth <= len.isqrt() => Candidates::Slabs,
            Some(depth) if depth <= len / WIDE_SLABS || D != 2 => Candidates::ScannedSlabs,
            _ => Candidates::Scan,
        };
        (candidates, depth)
    };
    let offer_theorems = |class: &mut Class<D>, depth: usize| {
        for &(method, verb) in &wanted {
            let allowance = filter_allowance(D, verb, class.items.crossed);
            if class.items.ids.len() > allowance {
                class.offer(method, &[verb], verb == Verb::Count && depth > allowance, options);
            }
        }
    };

    let Packing { tree, held, rest, .. } =
        BoxTree::of_simplices(total, &corners(simplices), options);
    let small = (!held.is_empty()).then(|| {
        let mut class = in_boxes(tree, Items::new(held, simplices, options), options);
        if class.items.ids.len() <= FEW_SIMPLICES {
            return class;
        }
        let (candidates, depth) = filter_for(&class.items);
        class.offer(
            Method::Filter(candidates),
            &Vec::from_iter(wanted.iter().map(|it| it.1)),
            false,
            options,
        );
        depth.inspect(|_| offer_theorems(&mut class, 0));
        class
    });
    let large = (!rest.is_empty()).then(|| {
        let items = Items::new(rest, simplices, options);
        let (candidates, depth) = filter_for(&items);
        let mut class = filtered(candidates, items, simplices, options);
        depth.inspect(|&depth| offer_theorems(&mut class, depth));
        class
    });
    small.into_iter().chain(large).collect()
}

fn corners<const D: usize>(simplices: &[Simplex<D>]) -> impl Fn(usize) -> Corners<D> {
    |id| Corners::new(|vertex| simplices[id].vertex(vertex))
}

fn in_boxes<const D: usize>(mut tree: BoxTree<D>, items: Items<D>, options: &Options) -> Class<D> {
    tree.add_sketch();
    Class::new(items, StabStage::Boxes(tree), options)
}

fn filtered<const D: usize>(
    candidates: Candidates,
    items: Items<D>,
    by_id: &[Simplex<D>],
    options: &Options,
) -> Class<D> {
    let mut filter = Filter::build(candidates, &items.simplices, options);
    let ids = take(&mut filter.order).iter().map(|&slot| items.ids[slot as usize]).collect();
    drop(items);
    Class::new(Items::new(ids, by_id, options), StabStage::Filter(filter), options)
}

/// The structures that an index has by now, in words.
pub fn plan<const D: usize, W>(index: &StabIndex<D, W>) -> String {
    Class::plan(&index.classes)
}

/// The results of the paper that an index has by now.
pub fn theorems<const D: usize, W>(index: &StabIndex<D, W>) -> Vec<&'static str> {
    Class::theorems(&index.classes)
}

/// Builds an index with this filter, perhaps behind a box tree and before the paper's structures, whatever the
/// simplices would call for.
pub fn build_as<const D: usize, W: Weight>(
    has_boxes: bool,
    candidates: Candidates,
    has_theorems: bool,
    simplices: &[Simplex<D>],
    weights: &[W],
    options: &Options,
) -> Result<StabIndex<D, W>, BuildError> {
    let class = (!simplices.is_empty()).then(|| {
        let Packing { tree, held, .. } =
            BoxTree::of_all(simplices.len(), &|id| corners(simplices)(id).bounds(), options);
        let items = Items::new(held, simplices, options);
        let mut class = if has_boxes {
            let mut class = in_boxes(tree, items, options);
            class.offer(Method::Filter(candidates), &THEOREMS.map(|it| it.1), true, options);
            class
        } else {
            filtered(candidates, items, simplices, options)
        };
        for (method, verb) in
            THEOREMS.into_iter().filter(|it| has_theorems && options.has_verb(it.1))
        {
            class.offer(method, &[verb], true, options);
        }
        class
    });
    StabIndex::within_budget(Vec::from_iter(class), weights, options)
}
