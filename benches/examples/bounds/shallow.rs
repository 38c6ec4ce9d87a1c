//! Halfspace reporting in three dimensions (Lemma 3.7): n^ε steps beyond the output.

use simplex_benches::bounds::{Curve, Study};
use simplex_geom::internal::Constraint;
use simplex_partition::internal::{PartitionTree, Points};
use simplex_query::Options;
use simplex_testkit::{Rng, hard};

/// The points that each halfspace holds, and those in a leaf.
const OUTPUT: usize = 32;

pub(crate) fn studies() -> Vec<Study> {
    let study = |(input, make): hard::Named<3>| Study {
        structure: "Halfspace reporting in 3D".into(),
        input: input.into(),
        sizes: &[10_000, 30_000, 100_000, 300_000],
        quick_sizes: &[5_000, 40_000],
        curves: vec![Curve::new("points tested / k", 0.0).exponent_at_most(0.2)],
        measure: Box::new(move |n| vec![tested(&make(&mut Rng::new(1), n)) / OUTPUT as f64]),
    };
    hard::SPATIAL.map(study).into()
}

/// The mean number of points in the leaves that a plane crosses as it cuts off a few.
fn tested(points: &[[f64; 3]]) -> f64 {
    let (tree, order) =
        PartitionTree::build_shallow(&Points(points), &Options::new().leaf_size(OUTPUT));
    let by_slot = Vec::from_iter(order.iter().map(|&id| points[id as usize]));
    let counts = Rng::new(2).many(100, |rng| {
        let normal = rng.direction::<3>();
        let height = |point: &[f64; 3]| (0..3).map(|k| normal[k] * point[k]).sum::<f64>();
        let mut heights = Vec::from_iter(points.iter().map(height));
        let least = *heights.select_nth_unstable_by(OUTPUT - 1, |a, b| b.total_cmp(a)).1;
        let crossed = tree.crossed(&Constraint::new(normal, -least), &Points(&by_slot), 0);
        crossed.iter().map(|leaf| leaf.len).sum::<usize>()
    });
    counts.iter().sum::<usize>() as f64 / counts.len() as f64
}
