//! Sums, by indexes built for that verb alone.

use simplex_benches::bounds::{Curve, Study};
use simplex_geom::{IntSum, Min, Weight};
use simplex_query::{Options, Search, Strategy, Verb};
use simplex_search::PointIndex;
use simplex_segments::SegmentIndex;
use simplex_stab::StabIndex;
use simplex_testkit::{Rng, hard, workloads};

use crate::planar::{self, SUM, SUM_POINTS, Target, in_linear_space};
use crate::{
    STRATEGIES, against_bound, mean_steps, points, segments, settled, stab, tetrahedra, with_ratio,
};

type Measure = fn(usize, &Options) -> Vec<f64>;

/// A semigroup with no order, so that no best few items can answer for the rest.
#[derive(Clone)]
struct Flags(u64);

impl Weight for Flags {
    fn combine(&mut self, other: &Self) {
        self.0 |= other.0;
    }
}

pub(crate) fn studies() -> Vec<Study> {
    let of_group: Measure = |n, options| of_triangles(IntSum::from(1), n, options);
    let groups: [(_, _, &[usize], Measure); 3] = [
        ("uniform points", SUM_POINTS, &[], of_points),
        ("long segments", SUM, &planar::QUICK_SIZES[1..], of_segments),
        ("fat triangles", SUM, &planar::QUICK_SIZES[1..], of_group),
    ];
    let mut studies = Vec::new();
    for (name, strategy) in STRATEGIES {
        studies.extend(groups.map(|(input, target, quick_sizes, measure)| Study {
            quick_sizes,
            ..study(format!("Group sums, {name}"), input, target, strategy, measure)
        }));
    }
    let of_flags: Measure = |n, options| of_triangles(Flags(1), n, options);
    let by_auto =
        study("Semigroup sums of triangles, auto".into(), "fat", SUM, Strategy::Auto, of_flags);
    studies.extend([Study { sizes: &planar::SIZES[..5], ..by_auto }, minima(), of_tetrahedra()]);
    studies
}

fn study(
    structure: String,
    input: &str,
    target: Target,
    strategy: Strategy,
    measure: Measure,
) -> Study {
    Study {
        structure,
        input: input.into(),
        sizes: planar::SIZES,
        quick_sizes: &[],
        curves: [target.curves(), vec![in_linear_space(Curve::new("bytes an item", 0.0))]].concat(),
        measure: Box::new(move |n| {
            measure(n, &Options::new().strategy(strategy).verbs(&[Verb::Sum]))
        }),
    }
}

/// Lemma 3.2 in the plane. It has the limits of the other sums, and one that allows for its ε: n^0.72.
fn minima() -> Study {
    let of_minima: Measure =
        |n, options| of_triangles(Min::new(1.0).expect("a number"), n, options);
    let mut study = study(
        "Minima of triangles, guaranteed".into(),
        "fat",
        SUM,
        Strategy::Guaranteed,
        of_minima,
    );
    study.curves[1] = study.curves[1].clone().then_from(400_000).exponent_at_most(0.22);
    let sizes = &[10_000, 30_000, 100_000, 200_000, 400_000, 1_300_000, 4_000_000];
    Study { sizes, quick_sizes: &[100_000, 200_000], ..study }
}

/// Lemma 3.2 in three dimensions.
fn of_tetrahedra() -> Study {
    let steps = against_bound("sum", 3, |ratio| ratio.exponent_at_most(tetrahedra::SLACK));
    Study {
        structure: "Semigroup sums of tetrahedra, guaranteed".into(),
        input: "fat".into(),
        sizes: &[10_000, 30_000, 100_000],
        quick_sizes: &[],
        curves: [steps, vec![tetrahedra::bytes()]].concat(),
        measure: Box::new(|n| {
            let (items, queries) = stab::generate(workloads::simplices_fat::<3, 4>, n);
            let options = Options::new().strategy(Strategy::Guaranteed).verbs(&[Verb::Sum]);
            let index = StabIndex::weighted(&items, vec![Flags(1); n], &options).expect("finite");
            let steps = mean_steps(&queries, |query, steps| index.sum_metered(query, steps));
            [with_ratio(steps, n, 3), vec![index.heap_bytes() as f64 / n as f64]].concat()
        }),
    }
}

fn values<Q>(
    target: Target,
    n: usize,
    bytes: impl Fn() -> usize,
    index: &impl Search<Q>,
    queries: &[Q],
) -> Vec<f64> {
    let sum = |query: &Q, steps: &mut _| index.sum_metered(query, steps).iter().len();
    let steps = settled(index, || target.measure(n, queries, sum));
    [steps, vec![bytes() as f64 / n as f64]].concat()
}

fn of_points(n: usize, options: &Options) -> Vec<f64> {
    let items = hard::uniform::<2>(&mut Rng::new(1), n);
    let index = PointIndex::weighted(&items, vec![IntSum::from(1); n], options).expect("finite");
    values(SUM_POINTS, n, || index.heap_bytes(), &index, &points::queries(&items))
}

fn of_segments(n: usize, options: &Options) -> Vec<f64> {
    let lists: [_; 2] = workloads::segments_long(&mut Rng::new(1), n, 100).into();
    let [items, queries] = lists.map(|list| Vec::from_iter(list.iter().map(segments::segment)));
    let index = SegmentIndex::weighted(&items, vec![IntSum::from(1); n], options).expect("finite");
    values(SUM, n, || index.heap_bytes(), &index, &queries)
}

fn of_triangles<W: Weight>(weight: W, n: usize, options: &Options) -> Vec<f64> {
    let (items, queries) = stab::generate(workloads::simplices_fat::<2, 3>, n);
    let index = StabIndex::weighted(&items, vec![weight; n], options).expect("finite");
    values(SUM, n, || index.heap_bytes(), &index, &queries)
}
