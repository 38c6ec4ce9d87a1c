//! What bit packing saves (Lemma 3.5), in the levels that report triangles and segments.

use simplex_benches::bounds::{Curve, Study};
use simplex_levels::internal::{Layers, Level, Members, Packed, PointsBy, RangeLevel, TreeLevel};
use simplex_query::Options;
use simplex_testkit::{Rng, hard};

type Levels = TreeLevel<2, RangeLevel<Layers>>;

pub(crate) fn studies() -> Vec<Study> {
    vec![Study {
        structure: "Bit packing: a tree, a range level and convex layers".into(),
        input: "uniform".into(),
        sizes: &[10_000, 100_000, 1_000_000],
        quick_sizes: &[10_000, 100_000],
        curves: vec![
            Curve::new("bytes an item", 0.0).flat_within(0.25),
            Curve::new("bytes an item with a 32-bit word for each position", 0.0),
        ],
        measure: Box::new(measure),
    }]
}

fn measure(n: usize) -> Vec<f64> {
    let items = hard::uniform::<5>(&mut Rng::new(1), n);
    let [outer, inner] = [0, 3].map(|k| {
        let items = &items;
        PointsBy(n, move |id: usize| [items[id][k], items[id][k + 1]])
    });
    let key = |id: u32| items[id as usize][2];
    let levels = Levels::build((&outer, (&key, &inner)), &Members::all(n), &Options::new());
    let mut unpacked = levels.heap_bytes();
    levels.for_each_list(&mut |list| unpacked = unpacked + 4 * list.len() - list.heap_bytes());
    vec![levels.heap_bytes() as f64 / n as f64, unpacked as f64 / n as f64]
}
