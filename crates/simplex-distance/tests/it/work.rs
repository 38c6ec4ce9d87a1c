//! Counts and sums take whole nodes.

use simplex_distance::{Distances, Measurable, Point, Polygon, Polyline, Search, Simplex};
use simplex_geom::IntSum;
use simplex_query::Steps;
use simplex_testkit::Rng;

/// Most items are found, and the steps are a small share of them.
fn takes_few_steps<const D: usize>(
    index: &Distances<D, IntSum>,
    query: &impl Measurable<D>,
    radius: f64,
) {
    let (within, mut counting, mut summing) =
        (index.within(radius).unwrap(), Steps::default(), Steps::default());
    let count = within.count_metered(query, &mut counting);
    assert_eq!(within.sum_metered(query, &mut summing), Some(IntSum::from(count as i64)));
    assert!(
        counting == summing && count > 15_000 && 4 * counting.get() < count as u64,
        "{counting:?} for {count}"
    );
}

#[test]
fn around_points_lines_and_polygons_in_both_metrics() {
    let (rng, ones) = (&mut Rng::new(1), vec![IntSum::from(1); 40_000]);
    let points = rng.many(40_000, |rng| Point::new(rng.point()).unwrap());
    let ring = [[0.1, 0.1], [0.9, 0.2], [0.8, 0.9], [0.1, 0.8]];
    let flat = Distances::weighted(&points, ones.clone()).unwrap();
    for (index, unit) in
        [(flat, 1.0), (Distances::geodesic_weighted(&points, ones).unwrap(), 111e3)]
    {
        takes_few_steps(&index, &Point::new([0.5, 0.5]).unwrap(), 0.45 * unit);
        takes_few_steps(&index, &Polyline::new(vec![[0.0, 0.0], [1.0, 1.0]]).unwrap(), 0.3 * unit);
        takes_few_steps(&index, &Polygon::from_ring(&ring).unwrap(), 0.001 * unit);
    }
}

#[test]
fn among_items_of_several_parts_and_inside_a_solid() {
    let (rng, ones) = (&mut Rng::new(2), vec![IntSum::from(1); 20_000]);
    let lines = rng.many(20_000, |rng| {
        let [x, y] = rng.point();
        Polyline::new((0..12).map(|at| [x + f64::from(at) * 1e-4, y]).collect()).unwrap()
    });
    takes_few_steps(
        &Distances::weighted(&lines, ones.clone()).unwrap(),
        &Point::new([0.5, 0.5]).unwrap(),
        0.55,
    );
    let points = rng.many(20_000, |rng| Point::<3>::new(rng.point()).unwrap());
    let corners = [[-1.0; 3], [5.8, -1.0, -1.0], [-1.0, 5.8, -1.0], [-1.0, -1.0, 4.8]];
    takes_few_steps(
        &Distances::weighted(&points, ones).unwrap(),
        &Simplex::from_vertices(&corners).unwrap(),
        0.0,
    );
}
