//! Inputs that spatial indexes are known to get wrong, or to be slow on.

use simplex_query::Steps;
use simplex_search::{Halfspace, IntSum, Options, PointIndex, Polygon, Search, Triangle};
use simplex_testkit::{Rng, hard};

use super::brute::{assert_finds, index};

fn triangle([a, b, c]: [[f64; 2]; 3]) -> Triangle {
    Triangle::new(a, b, c).unwrap()
}

fn square(low: [f64; 2], high: [f64; 2]) -> Vec<[f64; 2]> {
    vec![low, [high[0], low[1]], high, [low[0], high[1]]]
}

#[test]
fn a_collapsed_triangle_covers_only_its_hull() {
    let index =
        index(&[[3.0, 4.0], [7.0, -2.0], [3.0, 3.0], [5.0, 5.0], [1.0, 2.0]], &Options::new());
    assert_finds(&index, &triangle([[3.0, 4.0]; 3]), &[0]);
    assert_finds(&index, &triangle([[0.0, 0.0], [2.0, 2.0], [4.0, 4.0]]), &[2]);
}

#[test]
fn every_side_of_a_ring_is_covered_either_way_round() {
    let mut ring = square([2.0, 1.0], [6.0, 5.0]);
    let midpoints = [[4.0, 1.0], [6.0, 3.0], [4.0, 5.0], [2.0, 3.0], [7.0, 5.0]];
    let index = index(&[&ring[..], &midpoints].concat(), &Options::new());
    for _ in 0..2 {
        assert_finds(&index, &Polygon::from_ring(&ring).unwrap(), &[0, 1, 2, 3, 4, 5, 6, 7]);
        ring.reverse();
    }
}

#[test]
fn a_hole_is_open() {
    let polygon = Polygon::new(vec![vec![square([0.0; 2], [9.0; 2]), square([3.0; 2], [6.0; 2])]]);
    let index = index(&[[4.0, 4.0], [3.0, 4.0], [1.0, 3.0]], &Options::new());
    assert_finds(&index, &polygon.unwrap(), &[1, 2]);
}

#[test]
fn decimals_on_an_edge_fall_where_their_binary_values_do() {
    let index =
        index(&[[0.7, 0.3], [0.75, 0.25], [0.8, 0.2], [3.5, 0.5], [3.9, 0.1]], &Options::new());
    assert_finds(&index, &triangle([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]), &[0, 1]);
    assert_finds(&index, &triangle([[4.0, 0.0], [0.0, 4.0], [0.0, 4.0]]), &[3]);
}

#[test]
fn every_small_size_on_a_vertical_line() {
    let lower = triangle([[5.0, -1.0], [5.0, 99.0], [9.0, 0.0]]);
    for n in 0..=300 {
        let points: Vec<_> = (0..n).map(|y| [5.0, f64::from(y)]).collect();
        assert_finds(&index(&points, &Options::new()), &lower, &Vec::from_iter(0..n.min(100)));
    }
}

#[test]
fn a_million_copies_take_a_few_steps() {
    let index = PointIndex::new(&vec![[0.1, 0.3]; 1_000_000]).unwrap();
    let mut steps = Steps::default();
    assert_eq!(
        index.count_metered(&triangle([[0.1, 0.3], [1.0, 0.0], [0.0, 1.0]]), &mut steps),
        1_000_000
    );
    assert_eq!(index.count_metered(&Halfspace::open([1.0, 0.0], 0.1).unwrap(), &mut steps), 0);
    assert!(steps.get() <= 4, "{steps:?}");
}

#[test]
fn a_large_polygon_does_not_cost_every_edge_at_every_node() {
    let points = hard::uniform::<2>(&mut Rng::new(1), 100_000);
    let corner = |i: u32| <[f64; 2]>::from((f64::from(i) * std::f64::consts::TAU / 1e5).sin_cos());
    let ring: Vec<_> = (0..100_000).map(|i| corner(i).map(|x| 0.5 + 0.4 * x)).collect();
    let index = PointIndex::with_options(&points, &Options::new().leaf_size(16)).unwrap();
    let mut steps = Steps::default();
    let count = index.count_metered(&Polygon::from_ring(&ring).unwrap(), &mut steps);

    // The ring lies between these two circles.
    let within =
        |radius: f64| points.iter().filter(|p| (p[0] - 0.5).hypot(p[1] - 0.5) < radius).count();
    assert!((within(0.399_999)..=within(0.400_001)).contains(&count));
    assert!(steps.get() < 8 * ring.len() as u64, "{steps:?}");
}

#[test]
fn bad_input_is_named() {
    let error = PointIndex::new(&[[0.0; 3], [0.0, 0.0, f64::NEG_INFINITY]]).unwrap_err();
    assert_eq!(error.to_string(), "coordinate 2 of item 1 is -inf, not a finite number");
    let error =
        PointIndex::weighted(&[[0.0]; 2], vec![IntSum::from(1)], &Options::new()).unwrap_err();
    assert_eq!(error.to_string(), "2 items need as many weights, not 1");
}

#[test]
fn a_line_through_the_apex_of_a_fan_does_not_test_every_point() {
    let points = hard::fan(&mut Rng::new(1), 10_000);
    let (index, mut steps) =
        (PointIndex::with_options(&points, &Options::new().eager(true)).unwrap(), Steps::default());
    let below = Halfspace::closed([-0.3046875, 1.0], 0.0).unwrap();
    let expected = points.iter().filter(|[x, y]| y / x <= 0.3046875).count();
    assert_eq!(index.count_metered(&below, &mut steps), expected);
    assert!(steps.get() <= 40 * 100, "{steps:?}");
}
