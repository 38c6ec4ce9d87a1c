//! Balls as ranges.

use std::array;

use simplex_search::{Ball, Options, PointIndex, Search, Steps};
use simplex_testkit::{Pool, Rng, check, oracle};

use super::brute::{assert_finds, index};
use super::properties::settings;

/// The ball around one point that has another on its boundary, but for rounding.
fn through<const D: usize>(center: [f64; D], point: [f64; D]) -> ([f64; D], f64) {
    let radius = (0..D).fold(0.0, |sum: f64, axis| sum.hypot(point[axis] - center[axis]));
    (center, radius.min(f64::MAX))
}

fn compare<const D: usize>(points: &[[f64; D]], balls: &[([f64; D], f64)]) {
    let indexes = settings().map(|options| index(points, &options));
    for &(center, radius) in balls {
        let expected = oracle::select(points, |point| oracle::in_ball(&center, radius, point));
        let ball = Ball::new(center, radius).unwrap();
        indexes.iter().for_each(|index| assert_finds(index, &ball, &expected));
    }
}

fn degenerate<const D: usize>() {
    let ball = |pool: &mut Pool<D>| through(pool.point(), pool.point());
    check(50, |pool: &mut Pool<D>| (pool.up_to(200, Pool::point), pool.many(6, ball)), compare);
}

#[test]
fn degenerate_input_in_dimensions_1_to_4() {
    degenerate::<1>();
    degenerate::<2>();
    degenerate::<3>();
    degenerate::<4>();
}

#[test]
fn lattice_points_on_the_circle_count_at_every_scale() {
    for unit in [5e-324, 2f64.powi(-540), 1.0, 2f64.powi(520), 2f64.powi(1018)] {
        let at = |x: i32, y: i32| [x, y].map(|steps| f64::from(steps) * unit);
        let points = Vec::from_iter((0..61 * 61).map(|k| at(k % 61 * 2 - 60, k / 61 * 2 - 60)));
        let radii = [0.0, 10.0, 26.0, 50.0];
        compare(&points, &radii.map(|radius| (at(radius as i32, -20), radius * unit)));
    }
}

#[test]
fn slanted_thin_and_clustered_points_near_the_boundary() {
    fn shapes<const D: usize>(rng: &mut Rng) {
        for (width, offset) in [(1.0, 0.0), (1e-3, 0.0), (1e-11, 0.0), (0.0, 0.0), (1.0, 1e12)] {
            let points: Vec<[f64; D]> = rng.many(1500, |rng| {
                let along = rng.unit() * rng.pick(&[1.0, 1e-9]);
                array::from_fn(|axis| {
                    offset + along * (axis + 1) as f64 + width * along * rng.unit()
                })
            });
            let ball = |rng: &mut Rng| {
                let away = rng.pick(&[0.0, 0.0, 1.0, 1e7]);
                through(rng.pick(&points).map(|x| x + away * rng.unit()), rng.pick(&points))
            };
            compare(&points, &rng.many(12, ball));
        }
    }
    shapes::<2>(&mut Rng::new(1));
    shapes::<3>(&mut Rng::new(2));
}

#[test]
fn cells_inside_are_counted_whole() {
    let points = Rng::new(1).many(200_000, Rng::point::<2>);
    let (index, mut steps) = (PointIndex::with_options(&points, &Options::new()), Steps::default());
    let count = index.unwrap().count_metered(&Ball::new([0.5; 2], 0.45).unwrap(), &mut steps);
    assert!(count > 120_000 && steps.get() < 30_000, "{count} in {} steps", steps.get());
}

#[test]
fn a_bad_ball_is_refused_with_its_cause() {
    let refusal = |center, radius| Ball::new([center], radius).unwrap_err().to_string();
    assert_eq!(refusal(0.0, -2.0), "the radius is -2, and must not be negative");
    assert_eq!(refusal(0.0, f64::NAN), "the radius holds NaN, not a finite number");
    assert_eq!(refusal(f64::INFINITY, 1.0), "the centre holds inf, not a finite number");
}
