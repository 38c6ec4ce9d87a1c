//! `SegmentIndex`: sqrt n steps a query, less the output, in linear space.

use std::ops::ControlFlow::Continue;

use simplex_benches::bounds::{Curve, Study};
use simplex_query::{Options, Search, Strategy};
use simplex_segments::{Ray, Segment, SegmentIndex};
use simplex_testkit::traps::{self, Generator};
use simplex_testkit::{Ends, Rng, workloads};

use crate::{SIZES, mean_steps};

/// Inputs whose answers do not grow, so that the cost of each reported segment cannot hide the rest.
const WORKLOADS: [(&str, Generator); 3] = [
    ("probe", workloads::segments_probe),
    ("hatch", workloads::segments_hatch),
    ("short", workloads::segments_short),
];

pub(crate) fn studies() -> Vec<Study> {
    let bytes = || Curve::new("bytes a segment", 0.0);
    let auto = Options::new();
    // `auto` scans a small input, in far fewer steps than the trees would take. So its growth is fitted
    // above that size.
    let settings = [
        ("auto", auto.clone(), &[300_000, 1_000_000, 3_000_000][..], bytes().at_most(256.0)),
        (
            "guaranteed",
            auto.strategy(Strategy::Guaranteed),
            SIZES,
            bytes().flat_within(0.25).at_most(768.0),
        ),
    ];
    let steps = |quantity| Curve::new(quantity, 0.5).exponent_at_most(0.6);
    let mut studies = Vec::new();
    for (name, options, sizes, bytes) in settings {
        studies.extend(WORKLOADS.into_iter().chain(traps::SEGMENTS).map(|(input, make)| {
            let options = options.clone();
            Study {
                structure: format!("SegmentIndex, {name}"),
                input: input.into(),
                sizes,
                quick_sizes: if input == "probe" && sizes == SIZES {
                    &[10_000, 40_000]
                } else {
                    &[]
                },
                curves: vec![
                    steps("count steps"),
                    steps("report steps less the output"),
                    steps("shoot steps"),
                    bytes.clone(),
                ],
                measure: Box::new(move |n| {
                    let (items, queries) = make(&mut Rng::new(1), n, 200);
                    measure(&items, &queries, &options)
                }),
            }
        }));
    }
    studies
}

fn measure(items: &[Ends], queries: &[Ends], options: &Options) -> Vec<f64> {
    let segment = |&[a, b]: &Ends| Segment::new(a, b).expect("finite ends");
    let index = SegmentIndex::with_options(&Vec::from_iter(items.iter().map(segment)), options)
        .expect("few enough segments");
    let output: usize = queries.iter().map(|query| index.count(&segment(query))).sum();
    let report = mean_steps(queries, |query, steps| {
        index.visit_metered(&segment(query), &mut |_| Continue(()), steps)
    });
    vec![
        mean_steps(queries, |query, steps| index.count_metered(&segment(query), steps)),
        report - output as f64 / queries.len() as f64,
        mean_steps(queries, |&[a, b], steps| {
            index.shoot_metered(&Ray::through(a, b).expect("distinct ends"), f64::INFINITY, steps)
        }),
        index.heap_bytes() as f64 / items.len() as f64,
    ]
}
