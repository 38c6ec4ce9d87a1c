//! `SegmentIndex`: sqrt n steps a query, less the output, in linear space.

use std::ops::ControlFlow::Continue;

use simplex_benches::bounds::{Curve, Study};
use simplex_query::{Options, Search, Strategy};
use simplex_segments::{Ray, Segment, SegmentIndex};
use simplex_testkit::traps::{self, Generator};
use simplex_testkit::{Ends, Rng, workloads};

use crate::{SIZES, STRATEGIES, mean_steps};

/// Inputs whose answers do not grow, so that the cost of each reported segment cannot hide the rest.
const WORKLOADS: [(&str, Generator); 3] = [
    ("probe", workloads::segments_probe),
    ("hatch", workloads::segments_hatch),
    ("short", workloads::segments_short),
];

pub(crate) fn studies() -> Vec<Study> {
    let steps = |quantity| Curve::new(quantity, 0.5).exponent_at_most(0.6);
    let mut studies = Vec::new();
    for (name, strategy) in STRATEGIES {
        let bytes = Curve::new("bytes a segment", 0.0);
        let (bytes, quick_sizes): (_, &[usize]) = match strategy {
            Strategy::Guaranteed => (bytes.flat_within(0.25).at_most(768.0), &[8_000, 32_000]),
            // Smaller inputs are scanned.
            _ => (bytes.at_most(256.0), &[80_000, 320_000]),
        };
        studies.extend(WORKLOADS.into_iter().chain(traps::SEGMENTS).map(|(input, make)| Study {
            structure: format!("SegmentIndex, {name}"),
            input: input.into(),
            sizes: SIZES,
            quick_sizes: if input == "probe" { quick_sizes } else { &[] },
            curves: vec![
                steps("count steps"),
                steps("report steps less the output"),
                steps("shoot steps"),
                bytes.clone(),
            ],
            measure: Box::new(move |n| {
                let (items, queries) = make(&mut Rng::new(1), n, 200);
                measure(&items, &queries, &Options::new().strategy(strategy))
            }),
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
