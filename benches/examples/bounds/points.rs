//! `PointIndex` in linear space: n^(1-1/D) steps a query.

use std::ops::ControlFlow::Continue;

use simplex_benches::bounds::{Curve, Study};
use simplex_geom::Simplex;
use simplex_query::{Options, Search};
use simplex_search::PointIndex;
use simplex_testkit::Rng;
use simplex_testkit::hard::{self, Named};

use crate::{QUICK_SIZES, SIZES, STRATEGIES, linear_space_exponent, mean_steps};

pub(crate) fn studies() -> Vec<Study> {
    let mut studies = in_dimension(&hard::PLANAR, 32.0);
    studies.extend(in_dimension(&hard::SPATIAL, 48.0));
    studies
}

fn in_dimension<const D: usize>(inputs: &[Named<D>], max_bytes: f64) -> Vec<Study> {
    let paper = linear_space_exponent(D);
    let steps = |quantity| Curve::new(quantity, paper).exponent_at_most(paper + 0.1);
    let bytes = |input| match (Curve::new("bytes a point", 0.0), input) {
        // From some size on these get the smallest leaves, and so the most nodes, of any tree.
        (curve, "clusters") => curve.at_most(max_bytes + 4.0),
        (curve, _) => curve.flat_within(0.25).at_most(max_bytes),
    };
    let mut studies = Vec::new();
    for (name, strategy) in STRATEGIES {
        studies.extend(inputs.iter().map(|&(input, make)| Study {
            structure: format!("PointIndex<{D}>, {name}"),
            input: input.into(),
            sizes: SIZES,
            quick_sizes: if ["uniform", "strips"].contains(&input) { QUICK_SIZES } else { &[] },
            curves: vec![steps("count steps"), steps("report steps"), bytes(input)],
            measure: Box::new(move |n| {
                measure(&make(&mut Rng::new(1), n), &Options::new().strategy(strategy))
            }),
        }));
    }
    studies
}

/// Queries have input points for vertices, so that they follow the data wherever it lies.
/// Reports hand over whole runs of ids, so their steps do not include the output.
fn measure<const D: usize>(points: &[[f64; D]], options: &Options) -> Vec<f64> {
    let index = PointIndex::with_options(points, options).expect("finite points");
    let queries = Rng::new(2).many(200, |rng| {
        Simplex::from_vertices(&rng.many(D + 1, |rng| rng.pick(points))).expect("finite points")
    });
    vec![
        mean_steps(&queries, |query, steps| index.count_metered(query, steps)),
        mean_steps(&queries, |query, steps| {
            index.visit_metered(query, &mut |_| Continue(()), steps)
        }),
        index.heap_bytes() as f64 / points.len() as f64,
    ]
}
