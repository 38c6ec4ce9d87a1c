//! No line crosses more than 8 sqrt(t) of t leaves.

use simplex_geom::internal::Constraint;
use simplex_partition::internal::{PartitionTree, Permuted, Points};
use simplex_partition::{Options, Strategy};
use simplex_query::internal::{InternalOptions, Splits};
use simplex_testkit::{Rng, hard};

/// The worst crossing number over sqrt(t), for lines through pairs of points and nudges of them.
fn worst(points: &[[f64; 2]], (tree, order): (PartitionTree<2>, Vec<u32>)) -> f64 {
    let lines = Rng::new(7).many(1000, |rng| {
        let (a, mut b) = (rng.pick(points), rng.pick(points));
        if rng.one_in(2) {
            b[rng.below(2)] *= 1.0 + 0.5f64.powi(rng.between(8, 52));
        }
        Constraint::through([a, b])
    });
    let crossed = tree.crossing_number(&lines, &Permuted { sites: &Points(points), order: &order });
    crossed as f64 / (tree.leaf_count() as f64).sqrt()
}

#[test]
fn hard_inputs_stay_within_the_bound() {
    for (name, generate) in hard::PLANAR {
        let points = generate(&mut Rng::new(1), 10_000);
        for strategy in [Strategy::Auto, Strategy::Guaranteed] {
            let options = Options::new().strategy(strategy).leaf_size(4);
            let ratio = worst(&points, PartitionTree::build(&Points(&points), &options));
            assert!(ratio <= 8.0, "{name}, {strategy:?}: {ratio}");
        }
    }
}

#[test]
fn fans_defeat_boxes_and_get_hulls() {
    for (name, generate) in hard::FANS.into_iter().chain([("clusters", hard::clusters as _)]) {
        let points = generate(&mut Rng::new(1), 20_000);
        let (sites, options) = (Points(&points), Options::new().leaf_size(32));
        let boxes = PartitionTree::build(&sites, &options.clone().force_splits(Splits::Reweighted));
        assert!(worst(&points, boxes) > 4.0, "{name}");
        for strategy in [Strategy::Auto, Strategy::Guaranteed] {
            let built = PartitionTree::build(&sites, &options.clone().strategy(strategy));
            assert_eq!(built.0.plan().to_string(), "exact hulls, leaves of 32", "{name}");
            assert!(worst(&points, built) <= 4.0, "{name}");
        }
    }
}

/// Half the points are on a slanted line, and the rest lie beside it at every scale, so that no
/// cell around the line looks thin and medians cut across it again and again.
#[test]
fn reweighting_mends_what_medians_miss() {
    let points = Rng::new(1).many(16_000, |rng| {
        let beside = (rng.unit() - 0.5) * 0.5f64.powi(rng.between(0, 30));
        let x = rng.unit();
        [x, 0.7 * x + if rng.one_in(2) { beside } else { 0.0 }]
    });
    let (sites, options) = (Points(&points), Options::new().leaf_size(16));
    assert!(
        worst(
            &points,
            PartitionTree::build(&sites, &options.clone().force_splits(Splits::Medians))
        ) > 8.0
    );
    for strategy in [Strategy::Auto, Strategy::Guaranteed] {
        let tree = PartitionTree::build(&sites, &options.clone().strategy(strategy));
        assert!(worst(&points, tree) <= 8.0, "{strategy:?}");
    }
    let reweighted = PartitionTree::build(&sites, &options.force_splits(Splits::Reweighted));
    assert!(worst(&points, reweighted) <= 8.0);
}

/// Large leaves may cross more under `auto`. The small ones that replace them here may not.
#[test]
fn small_leaves_are_held_to_the_usual_limit() {
    let points = hard::clusters(&mut Rng::new(1), 30_000);
    let built = PartitionTree::build(&Points(&points), &Options::new());
    assert_eq!(built.0.plan().to_string(), "exact hulls, leaves of 32");
    assert!(worst(&points, built) <= 4.0);
}
