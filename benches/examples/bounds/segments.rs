//! `SegmentIndex`: sqrt n steps a query, beyond the output, in linear space.

use simplex_benches::bounds::{Curve, Study};
use simplex_query::{Options, Search, Steps, Strategy};
use simplex_segments::{Ray, Segment, SegmentIndex};
use simplex_testkit::traps::{self, Generator};
use simplex_testkit::{Ends, Rng, workloads};

use crate::planar::{self, COUNT, REPORT, SHOOT, in_linear_space};
use crate::{STRATEGIES, report, settled};

/// Most have answers that do not grow, so that the cost of each reported segment cannot hide the rest.
const WORKLOADS: [(&str, Generator); 5] = [
    ("long", workloads::segments_long),
    ("sticks", traps::sticks),
    ("probe", workloads::segments_probe),
    ("hatch", workloads::segments_hatch),
    ("short", workloads::segments_short),
];

pub(crate) fn studies() -> Vec<Study> {
    let mut studies = Vec::new();
    for (name, strategy) in STRATEGIES {
        let bytes = Curve::new("bytes a segment", 0.0);
        let bytes = match strategy {
            Strategy::Guaranteed => bytes.flat_within(0.25).at_most(768.0),
            _ => bytes.at_most(256.0),
        };
        let curves =
            [COUNT.curves(), REPORT.curves(), SHOOT.curves(), vec![in_linear_space(bytes)]]
                .concat();
        let inputs = WORKLOADS.into_iter().chain(traps::SEGMENTS).chain(traps::RAYS);
        studies.extend(inputs.map(|(input, make)| Study {
            structure: format!("SegmentIndex, {name}"),
            input: input.into(),
            sizes: planar::SIZES,
            quick_sizes: if input == "probe" { planar::QUICK_SIZES } else { &[] },
            curves: curves.clone(),
            measure: Box::new(move |n| {
                let (items, queries) = make(&mut Rng::new(1), n, 100);
                let items = Vec::from_iter(items.iter().map(segment));
                let index = SegmentIndex::with_options(&items, &Options::new().strategy(strategy));
                let index = index.expect("few enough segments");
                let values = || {
                    [
                        COUNT.measure(n, &queries, |it, steps| {
                            index.count_metered(&segment(it), steps)
                        }),
                        REPORT
                            .measure(n, &queries, |it, steps| report(&index, &segment(it), steps)),
                        SHOOT.measure(n, &queries, |it, steps| shoot(&index, it, steps)),
                        vec![index.heap_bytes() as f64 / n as f64],
                    ]
                };
                settled::<Segment, _>(&index, values).concat()
            }),
        }));
    }
    studies
}

pub(crate) fn segment(&[a, b]: &Ends) -> Segment {
    Segment::new(a, b).expect("finite ends")
}

/// Shoots from the first end through the second, if they differ, and gives the number of hits.
pub(crate) fn shoot(index: &SegmentIndex, &[a, b]: &Ends, steps: &mut Steps) -> usize {
    let hit =
        Ray::through(a, b).ok().and_then(|ray| index.shoot_metered(&ray, f64::INFINITY, steps));
    hit.iter().len()
}
