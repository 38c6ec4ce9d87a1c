//! Metres on WGS 84 against geodesics to every vertex, and along every edge.

use geographiclib_rs::{Geodesic, InverseGeodesic};
use simplex_distance::{Distances, Point, Polygon, Search, Segment, Wanted};
use simplex_testkit::Rng;

use crate::brute::Shape;

fn metres(globe: &Geodesic, a: [f64; 2], b: [f64; 2]) -> f64 {
    globe.inverse(a[1], a[0], b[1], b[0])
}

/// Round a pole, the antimeridian or the origin, at any spread from metres to the whole globe.
fn place(rng: &mut Rng, centre: [f64; 2], spread: f64) -> [f64; 2] {
    let across = if centre[1].abs() == 90.0 { 360.0 } else { spread };
    let [east, north] = [across, spread].map(|it| it * (rng.unit() - 0.5));
    [(centre[0] + east + 540.0) % 360.0 - 180.0, (centre[1] + north).clamp(-90.0, 90.0)]
}

const CENTRES: [[f64; 2]; 4] = [[0.0, 0.0], [180.0, -16.0], [0.0, 90.0], [25.0, 60.0]];

#[test]
fn points_come_in_the_order_of_their_geodesics() {
    let (rng, globe) = (&mut Rng::new(1), Geodesic::wgs84());
    for (centre, spread) in
        CENTRES.into_iter().flat_map(|it| [1e-4, 2.0, 360.0].map(|spread| (it, spread)))
    {
        let places = rng.many(600, |rng| place(rng, centre, spread));
        let index =
            Distances::geodesic(&Vec::from_iter(places.iter().map(|&it| Point::new(it).unwrap())))
                .unwrap();
        let antipode = [places[1][0] - 180.0, -places[1][1]];
        for query in [places[0], place(rng, centre, spread), antipode] {
            let mut all =
                Vec::from_iter((0..).zip(&places).map(|(id, &it)| (metres(&globe, query, it), id)));
            all.sort_by(|a, b| a.partial_cmp(b).unwrap());
            let query = Point::new(query).unwrap();
            for k in [1, 7, 600] {
                let found = index.neighbours(&query, &Wanted::nearest(k).unwrap());
                assert_eq!(
                    Vec::from_iter(found.iter().map(|it| (it.distance(), it.id()))),
                    all[..k]
                );
                for radius in [all[k - 1].0, all[k - 1].0.next_down().max(0.0)] {
                    assert_eq!(
                        index.within(radius).unwrap().count(&query),
                        all.partition_point(|it| it.0 <= radius)
                    );
                }
            }
        }
    }
}

/// The least of a function from 0 to 1. Each dip among some even steps is narrowed down.
fn least(steps: usize, value: impl Fn(f64) -> f64) -> f64 {
    let all = Vec::from_iter((0..=steps).map(|step| value(step as f64 / steps as f64)));
    let is_dip = |&at: &usize| all[at] <= all[at.saturating_sub(1)].min(all[steps.min(at + 1)]);
    let narrowed = |at: usize| {
        let [mut low, mut high] =
            [-1.0, 1.0].map(|side| ((at as f64 + side) / steps as f64).clamp(0.0, 1.0));
        for _ in 0..40 {
            let [first, second] = [0.45, 0.55].map(|it| low + it * (high - low));
            (low, high) = if value(first) < value(second) { (low, second) } else { (first, high) };
        }
        value(low).min(value(high))
    };
    (0..=steps).filter(is_dip).map(narrowed).fold(f64::MAX, f64::min)
}

fn along([a, b]: [[f64; 2]; 2], share: f64) -> [f64; 2] {
    [0, 1].map(|k| a[k] + share * (b[k] - a[k]))
}

fn assert_close(found: f64, wanted: f64, context: impl std::fmt::Debug) {
    assert!(
        (found - wanted).abs() <= 0.01f64.max(1e-6 * wanted),
        "{found} and {wanted} for {context:?}"
    );
}

#[test]
fn edges_are_straight_in_degrees_and_right_to_a_centimetre() {
    let (rng, globe) = (&mut Rng::new(2), Geodesic::wgs84());
    for (centre, spread) in
        CENTRES.into_iter().flat_map(|it| [1e-3, 0.5, 100.0].map(|spread| (it, spread)))
    {
        let edges = rng.many(8, |rng| [0; 2].map(|_| place(rng, centre, spread)));
        let segments = Vec::from_iter(edges.iter().map(|&[a, b]| Segment::new(a, b).unwrap()));
        let index = Distances::geodesic(&segments).unwrap();
        let point = place(rng, centre, 3.0 * spread);
        let found = index.neighbours(&Point::new(point).unwrap(), &Wanted::nearest(8).unwrap());
        assert!(found.len() == 8 && found.is_sorted_by_key(|it| it.distance()));
        for it in found {
            let edge = edges[it.id() as usize];
            assert_close(
                it.distance(),
                least(64, |at| metres(&globe, point, along(edge, at))),
                (point, edge),
            );
        }
        let found = index.neighbours(&segments[0], &Wanted::nearest(8).unwrap())[7];
        let [own, other] = [0, found.id() as usize].map(|id| edges[id]);
        if !segments[0].meets(&segments[found.id() as usize]) {
            let wanted =
                least(16, |a| least(16, |b| metres(&globe, along(own, a), along(other, b))));
            assert_close(found.distance(), wanted, (own, other));
        }
    }
}

#[test]
fn a_radius_around_any_shape_agrees_with_the_distances_of_its_items() {
    let rng = &mut Rng::new(3);
    for (centre, spread) in
        CENTRES.into_iter().flat_map(|it| [0.01, 40.0].map(|spread| (it, spread)))
    {
        let items = rng.many(700, |rng| {
            let start = place(rng, centre, spread);
            match rng.one_in(9) {
                true => Shape::Points(vec![start, [start[0], start[1] - spread / 50.0]]),
                false => Shape::Points(vec![start]),
            }
        });
        let (index, size) = (Distances::geodesic(&items).unwrap(), spread / 3.0);
        let ring = [[-1.0, -1.0], [1.0, -0.9], [0.8, 0.0], [-1.0, 0.0]]
            .map(|it| [0, 1].map(|k| centre[k] + size * it[k]));
        for query in [Shape::Line(ring.to_vec()), Shape::Polygon(vec![vec![ring.to_vec()]])] {
            let alone = Distances::geodesic(std::slice::from_ref(&query)).unwrap();
            let apart =
                Vec::from_iter(items.iter().map(|item| alone.nearest(item).unwrap().distance()));
            for radius in [3e3 * spread, 3e4 * spread] {
                assert_eq!(
                    index.within(radius).unwrap().count(&query),
                    apart.iter().filter(|&&it| it <= radius).count()
                );
            }
            let least = apart.iter().copied().fold(f64::MAX, f64::min);
            assert_close(index.nearest(&query).unwrap().distance(), least, query);
        }
    }
}

#[test]
fn the_antimeridian_is_no_seam_and_the_earth_no_sphere() {
    let rounded = |places: &[[f64; 2]], from: [f64; 2]| {
        let index =
            Distances::geodesic(&Vec::from_iter(places.iter().map(|&it| Point::new(it).unwrap())))
                .unwrap();
        let found = index.neighbours(&Point::new(from).unwrap(), &Wanted::nearest(9).unwrap());
        Vec::from_iter(found.iter().map(|it| (it.id(), it.distance().round() as u32)))
    };
    let fiji = [[-179.95, -16.0], [179.7, -16.0], [180.0, -16.0], [-180.0, -16.0]];
    assert_eq!(rounded(&fiji, [179.95, -16.0]), [(2, 5352), (3, 5352), (0, 10_703), (1, 26_759)]);
    assert_eq!(rounded(&[[1.0, 0.0], [0.0, 1.003]], [0.0, 0.0]), [(1, 110_906), (0, 111_319)]);

    let astride =
        Polygon::from_ring(&[[170.0, -5.0], [190.0, -5.0], [190.0, 5.0], [170.0, 5.0]]).unwrap();
    let index = Distances::geodesic(&[astride]).unwrap();
    assert_eq!(index.nearest(&Point::new([-175.0, 0.0]).unwrap()).unwrap().distance(), 0.0);
    let parallel = Segment::new([-180.0, 6.0], [180.0, 6.0]).unwrap();
    assert_close(
        index.nearest(&parallel).unwrap().distance(),
        metres(&Geodesic::wgs84(), [0.0, 5.0], [0.0, 6.0]),
        "parallels",
    );
}
