//! Steps and bytes on the sets that defeat cells, boxes or rays.

use simplex_polygons::{Options, PolygonIndex, Search, Steps};
use simplex_testkit::{Rng, zones};

use crate::compare::{guaranteed, point, polygons};

#[test]
fn no_set_takes_linear_steps_or_more_than_linear_space() {
    const EDGES: usize = 40_000;
    for (name, make) in zones::ALL {
        let rng = &mut Rng::new(1);
        let polygons = polygons(&make(rng, EDGES));
        for options in [Options::new(), guaranteed()] {
            let index = PolygonIndex::with_options(&polygons, &options.clone().verbs(&[])).unwrap();
            let (mut steps, mut output) = (Steps::default(), 0);
            for _ in 0..100 {
                output += index.count_metered(&point(rng.point()), &mut steps);
            }
            // Each polygon over a point may be tested edge by edge.
            let paid = output * polygons[0].parts()[0][0].len().min(100);
            let steps = (steps.get() as usize).saturating_sub(paid) / 100;
            let bytes = index.heap_bytes() / EDGES;
            eprintln!("{name}, {:?}: {steps} steps, {bytes} bytes", options.get_strategy());
            assert!(steps < 40 * EDGES.isqrt() && bytes < 700);
        }
    }
}
