//! Every plan that the options can choose, on both sides of each threshold, on points with ties.

use simplex_query::internal::{InternalOptions, Splits, Vectors};
use simplex_search::internal::{Extra, plan};
use simplex_search::{Options, PointIndex, Polygon, Simplex, Space, Verb};
use simplex_testkit::{Rng, hard, oracle};

use super::brute::{assert_finds, index};

/// Checks the eager index at every vector level, and the default one, on ranges through their own points. Gives
/// how the eager tree was split and the size of its leaves.
fn when_eager(points: &[[f64; 2]]) -> (Splits, usize) {
    let indexes = Vectors::ALL
        .map(|it| Options::new().eager(true).force_vectors(it))
        .into_iter()
        .chain([Options::new()]);
    let indexes = Vec::from_iter(indexes.map(|options| index(points, &options)));
    let rng = &mut Rng::new(9);
    for _ in 0..3 {
        let ring = rng.many(5, |rng| rng.pick(points));
        let (triangle, parts) = (&ring[..3], vec![vec![ring.clone()]]);
        let in_triangle = oracle::select(points, |point| oracle::in_simplex(triangle, point));
        let in_polygon = oracle::select(points, |point| oracle::in_polygon(&parts, point));
        for index in &indexes {
            assert_finds(index, &Simplex::from_vertices(triangle).unwrap(), &in_triangle);
            assert_finds(index, &Polygon::new(parts.clone()).unwrap(), &in_polygon);
        }
    }
    let built = plan(&indexes[0]);
    assert_eq!(built.extra, Extra::None);
    (built.tree.splits, built.tree.leaf_size)
}

#[test]
fn a_grid_is_split_at_medians_at_every_depth() {
    for n in [256, 257, 4096, 4097, 65_536, 65_537] {
        assert_eq!(when_eager(&hard::grid(&mut Rng::new(1), n)), (Splits::Medians, 256), "{n}");
    }
}

#[test]
fn crossing_strips_are_reweighted_and_may_get_small_leaves() {
    let plan = |seed| when_eager(&hard::strips(&mut Rng::new(seed), 30_000).repeat(2));
    assert_eq!([plan(4), plan(1)], [(Splits::Reweighted, 256), (Splits::Reweighted, 64)]);
}

#[test]
fn points_of_many_scales_get_hulls() {
    for make in [hard::clusters, hard::fan] {
        assert_eq!(when_eager(&make(&mut Rng::new(1), 5000).repeat(2)), (Splits::Hulls, 32));
    }
}

#[test]
fn each_space_setting_has_its_plan_and_saves_it() {
    let points = hard::grid(&mut Rng::new(1), 128);
    let settings = [
        (Space::Linear, "box tree, partition tree (median splits, leaves of 4)"),
        (
            Space::Budget(30_000),
            "box tree, partition tree (median splits, leaves of 4) with packed leaves",
        ),
        (Space::Full, "partition tree (median splits, leaves of 4); cutting trees"),
    ];
    for (space, expected) in settings {
        let options = Options::new().space(space).leaf_size(4).verbs(&[Verb::Count]);
        let mut bytes = Vec::new();
        PointIndex::with_options(&points, &options).unwrap().write_to(&mut bytes).unwrap();
        let loaded = PointIndex::<2>::read_from(&bytes[..]).unwrap().index;
        assert_eq!(plan(&loaded).to_string(), expected);
    }
}

#[test]
fn small_leaves_and_a_box_tree_take_at_most_32_bytes_a_point() {
    let index = PointIndex::with_options(
        &hard::strips(&mut Rng::new(1), 30_000),
        &Options::new().eager(true),
    )
    .unwrap();
    let built = plan(&index);
    assert_eq!((built.boxes, built.tree.leaf_size), (true, 64));
    assert!(index.heap_bytes() <= 32 * index.len(), "{}", index.heap_bytes());
}
