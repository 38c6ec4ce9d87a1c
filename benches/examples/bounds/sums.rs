//! Sums, by indexes built for that verb alone.

use simplex_benches::bounds::{Curve, Study};
use simplex_geom::{IntSum, Weight};
use simplex_query::{Options, Search, Strategy, Verb};
use simplex_search::PointIndex;
use simplex_segments::SegmentIndex;
use simplex_stab::StabIndex;
use simplex_testkit::{Rng, hard, workloads};

use crate::planar::{self, SUM, SUM_POINTS, Target, in_linear_space};
use crate::{STRATEGIES, linear_space_exponent, mean_steps, points, segments, settled, stab};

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
    let inputs: [(&str, Target, &[usize], Measure); 4] = [
        ("uniform points", SUM_POINTS, planar::SIZES, of_points),
        ("long segments, group", SUM, planar::SIZES, of_segments),
        ("fat triangles, group", SUM, planar::SIZES, |n, options| {
            of_triangles(IntSum::from(1), n, options)
        }),
        // Larger ones take minutes to build.
        ("fat triangles, semigroup", SUM, &planar::SIZES[..5], |n, options| {
            of_triangles(Flags(1), n, options)
        }),
    ];
    let mut studies = Vec::new();
    for (name, strategy) in STRATEGIES {
        studies.extend(inputs.map(|(input, target, sizes, measure)| Study {
            structure: format!("Sums, {name}"),
            input: input.into(),
            sizes,
            quick_sizes: if input.ends_with(" group") { &[100_000, 400_000] } else { &[] },
            curves:
                [target.curves(), vec![in_linear_space(Curve::new("bytes an item", 0.0))]].concat(),
            measure: Box::new(move |n| {
                measure(n, &Options::new().strategy(strategy).verbs(&[Verb::Sum]))
            }),
        }));
    }
    studies.push(of_tetrahedra());
    studies
}

/// Lemma 3.2 in three dimensions.
fn of_tetrahedra() -> Study {
    let paper = linear_space_exponent(3);
    let steps = Curve::new("sum steps", paper).exponent_at_most(paper + stab::SPATIAL_SLACK);
    Study {
        structure: "Sums, guaranteed".into(),
        input: "fat tetrahedra, semigroup".into(),
        sizes: &[10_000, 30_000, 100_000],
        quick_sizes: &[],
        curves: vec![steps, stab::spatial_bytes()],
        measure: Box::new(|n| {
            let (items, queries) = stab::generate(workloads::simplices_fat::<3, 4>, n);
            let options = Options::new().strategy(Strategy::Guaranteed).verbs(&[Verb::Sum]);
            let index = StabIndex::weighted(&items, vec![Flags(1); n], &options).expect("finite");
            let steps = mean_steps(&queries, |query, steps| index.sum_metered(query, steps));
            vec![steps, index.heap_bytes() as f64 / n as f64]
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
