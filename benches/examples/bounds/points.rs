//! `PointIndex` in linear space: n^(1-1/D) steps a query.

use simplex_benches::bounds::{Curve, Study};
use simplex_geom::Simplex;
use simplex_query::{Options, Search, Strategy};
use simplex_search::PointIndex;
use simplex_testkit::{Rng, hard};

use crate::planar::{self, COUNT_POINTS, REPORT_POINTS, in_linear_space};
use crate::{SIZES, STRATEGIES, against_bound, mean_steps, report, settled, with_ratio};

/// For the inputs that are slow to build, and beyond the plane.
const QUICK_SIZES: &[usize] = &[8_000, 32_000, 128_000];

pub(crate) fn studies() -> Vec<Study> {
    let bytes = |most| Curve::new("bytes a point", 0.0).flat_within(0.25).at_most(most);
    let mut studies = Vec::new();
    let settings = STRATEGIES.map(|(name, strategy)| (name, strategy, false));
    for (name, strategy, is_eager) in settings.into_iter().chain([("eager", Strategy::Auto, true)])
    {
        let options = move || Options::new().strategy(strategy).eager(is_eager);
        let quick_sizes = |input, own| match input {
            "fan" => QUICK_SIZES,
            "uniform" if !is_eager => own,
            "strips" if !is_eager => QUICK_SIZES,
            _ => &[],
        };
        studies.extend(hard::PLANAR.into_iter().chain(hard::FANS).map(|(input, make)| {
            Study {
                structure: format!("PointIndex<2>, {name}"),
                input: input.into(),
                sizes: planar::SIZES,
                quick_sizes: quick_sizes(input, planar::QUICK_SIZES),
                curves: [
                    COUNT_POINTS.curves(),
                    REPORT_POINTS.curves(),
                    vec![in_linear_space(bytes(32.0))],
                ]
                .concat(),
                measure: Box::new(move |n| {
                    let points = make(&mut Rng::new(1), n);
                    measure(&index(&points, &options()), &points)
                }),
            }
        }));
        let steps = |verb| against_bound(verb, 3, |ratio| ratio.exponent_at_most(0.1));
        studies.extend(hard::SPATIAL.map(|(input, make)| Study {
            structure: format!("PointIndex<3>, {name}"),
            input: input.into(),
            sizes: SIZES,
            quick_sizes: quick_sizes(input, QUICK_SIZES),
            curves: [steps("count"), steps("report"), vec![bytes(48.0)]].concat(),
            measure: Box::new(move |n| {
                let points = make(&mut Rng::new(1), n);
                let (index, queries) = (index(&points, &options()), queries(&points));
                settled::<Simplex<3>, _>(&index, || {
                    let counts =
                        mean_steps(&queries, |query, steps| index.count_metered(query, steps));
                    let reports = mean_steps(&queries, |query, steps| report(&index, query, steps));
                    [
                        with_ratio(counts, n, 3),
                        with_ratio(reports, n, 3),
                        vec![index.heap_bytes() as f64 / n as f64],
                    ]
                    .concat()
                })
            }),
        }));
    }
    studies
}

/// The values of a planar study, with queries that follow some points.
pub(crate) fn measure(index: &PointIndex<2>, points: &[[f64; 2]]) -> Vec<f64> {
    let (n, queries) = (points.len(), queries(points));
    settled::<Simplex<2>, _>(index, || {
        let counts = COUNT_POINTS.measure(n, &queries, |it, steps| index.count_metered(it, steps));
        let reports = REPORT_POINTS.measure(n, &queries, |it, steps| report(index, it, steps));
        [counts, reports, vec![index.heap_bytes() as f64 / n as f64]].concat()
    })
}

pub(crate) fn index<const D: usize>(points: &[[f64; D]], options: &Options) -> PointIndex<D> {
    PointIndex::with_options(points, options).expect("finite points")
}

/// Queries have input points for vertices, so that they follow the data wherever it lies. Every
/// fourth has the origin for one, which is the apex of the fans.
pub(crate) fn queries<const D: usize>(points: &[[f64; D]]) -> Vec<Simplex<D>> {
    Rng::new(2).many(200, |rng| {
        let mut vertices = rng.many(D + 1, |rng| rng.pick(points));
        if D == 2 && rng.one_in(4) {
            vertices[0] = [0.0; D];
        }
        Simplex::from_vertices(&vertices).expect("finite points")
    })
}
