//! Triangles that are flat, repeated, coplanar and crossing.

use simplex_query::internal::{InternalOptions, Vectors};
use simplex_surface::{
    Aabb, IntSum, Options, Point, Ray, Search, Segment, ShotLimits, Surface, SurfaceQuery,
};
use simplex_testkit::oracle::{self, BigRational, exact, round};
use simplex_testkit::{Pool, Rng, for_all};

use crate::{Triangle, surface};

fn assert_finds(
    surface: &Surface<IntSum>,
    query: &(impl SurfaceQuery + std::fmt::Debug),
    expected: &[u32],
) {
    let mut ids = Vec::new();
    surface.report(query, &mut ids);
    ids.sort_unstable();
    let sum = expected.iter().map(|&id| i128::from(id)).reduce(|a, b| a + b);
    let found =
        (&ids[..], surface.count(query), surface.any(query), surface.sum(query).map(|it| it.get()));
    assert_eq!(found, (expected, expected.len(), sum.is_some(), sum), "{query:?}");
}

fn assert_shoots(triangles: &[Triangle], surface: &Surface<IntSum>, ray: Ray<3>) {
    let (origin, ends) = (ray.origin(), ray.direction_ends());
    let hit = |(id, triangle)| Some((oracle::entry_time(triangle, origin, ends)?, id));
    let mut hits: Vec<(BigRational, u32)> = (0..).zip(triangles).filter_map(hit).collect();
    assert_finds(surface, &ray, &Vec::from_iter(hits.iter().map(|it| it.1)));
    if ends[0] == origin {
        let near = hits.iter().filter(|it| it.0 <= exact(1.0)).map(|it| it.1);
        assert_finds(surface, &Segment::new(origin, ends[1]).unwrap(), &Vec::from_iter(near));
    }
    hits.sort();
    let (t, first) = hits.first().map_or((1.0, 0), |(t, id)| (round(t).min(1e300), *id));
    let (none, all) = (u32::MAX, f64::INFINITY);
    let cases = [
        (-1.0, all, none),
        (0.0, all, none),
        (t, all, none),
        (-1.0, t, first),
        (t.next_down(), t, none),
    ];
    for (min_t, max_t, skip) in cases {
        let is_wanted = |(t, id): &&(BigRational, u32)| {
            *t > exact(min_t) && (max_t == all || *t <= exact(max_t)) && *id != skip
        };
        let expected = hits.iter().find(is_wanted).map(|(t, id)| {
            let at =
                |k: usize| round(&(exact(origin[k]) + t * (exact(ends[1][k]) - exact(ends[0][k]))));
            (*id, round(t), [0, 1, 2].map(at))
        });
        let limits = ShotLimits::new().min_t(min_t).max_t(max_t).skip(skip);
        let hit = surface.shoot_with(&ray, &limits);
        assert_eq!(hit.map(|it| (it.id(), it.t(), it.point())), expected, "{ray:?} {limits:?}");
        let Some(hit) = hit else { continue };
        assert!(hit.shares().iter().all(|share| (0.0..=1.0).contains(share)));
        for k in 0..3 {
            let corners = triangles[hit.id() as usize].map(|corner| corner[k] / 4.0);
            let mixed: f64 = (0..3).map(|at| hit.shares()[at] * corners[at]).sum();
            let size = corners.iter().fold(f64::MIN_POSITIVE, |most, it| it.abs().max(most));
            assert!((mixed - hit.point()[k] / 4.0).abs() <= 8.0 * f64::EPSILON * size, "{hit:?}");
        }
    }
}

/// Every query that two points make, but for the nearest.
pub(crate) fn assert_crossings(
    triangles: &[Triangle],
    surface: &Surface<IntSum>,
    [a, b]: [[f64; 3]; 2],
) {
    let in_box = |aabb: Aabb<3>| {
        oracle::select(triangles, |it| oracle::meets_box(it, [aabb.lower(), aabb.upper()]))
    };
    let (aabb, at_a) = (Aabb::new(a, b).unwrap(), in_box(Aabb::new(a, a).unwrap()));
    assert_finds(surface, &aabb, &in_box(aabb));
    assert_finds(surface, &Point::new(a).unwrap(), &at_a);
    assert_finds(surface, &Segment::new(a, a).unwrap(), &at_a);
    Ray::through(a, b).into_iter().for_each(|ray| assert_shoots(triangles, surface, ray));
}

pub(crate) fn assert_nearest(triangles: &[Triangle], surface: &Surface<IntSum>, from: [f64; 3]) {
    let all = (0..).zip(triangles).map(|(id, it)| (oracle::nearest_on_triangle(it, from), id));
    let expected = all.min_by(|a, b| a.0.0.cmp(&b.0.0));
    let found = surface.nearest(&Point::new(from).unwrap());
    let place = expected.as_ref().map(|((_, point), id)| (*id, point.each_ref().map(round)));
    assert_eq!(found.map(|it| (it.id(), it.point())), place, "from {from:?}");
    if let Some((found, ((square, _), _))) =
        found.zip(expected).filter(|it| !it.0.distance().is_subnormal())
    {
        let bound =
            |factor: f64| exact((found.distance().min(f64::MAX) * factor).min(f64::MAX)).pow(2);
        let is_far = found.distance() == f64::INFINITY;
        assert!(
            bound(1.0 - 1e-12) <= square
                && (is_far || square <= bound(1.0 + 1e-12) + exact(5e-324).pow(2))
        );
    }
}

#[test]
fn lattices_at_every_vector_level_and_scale() {
    let rng = &mut Rng::new(1);
    let scales = [1.0, 1.0, 0.1, 2f64.powi(-530), 2f64.powi(510)];
    for (case, vectors) in (0..20).zip(Vectors::ALL.into_iter().cycle()) {
        // Some lie in one plane.
        let point = |rng: &mut Rng| {
            [5, 5, [5, 5, 1][case % 3]].map(|side| rng.below(side) as f64 * scales[case % 5])
        };
        let mut triangles = rng.many([3, 18][case % 2], |rng| [0; 3].map(|_| point(rng)));
        let [a, b, c] = triangles[0];
        triangles.extend([[c, b, a], [a, a, b], [c; 3]]);
        rng.shuffle(&mut triangles);
        let surface = surface(&triangles, &Options::new().force_vectors(vectors));
        for _ in 0..if case % 5 < 2 { 40 } else { 4 } {
            let ends = [point(rng), point(rng)];
            assert_crossings(&triangles, &surface, ends);
            assert_nearest(&triangles, &surface, [ends[0][0], ends[1][1], ends[1][0]]);
            Ray::new(ends[0], ends[1])
                .into_iter()
                .for_each(|ray| assert_shoots(&triangles, &surface, ray));
        }
    }
}

#[test]
fn coordinates_that_round_and_mix_scales() {
    for_all(25, |pool: &mut Pool<3>| {
        let triangles = pool.up_to(3, |pool| [0; 3].map(|_| pool.point()));
        let surface = surface(&triangles, &Options::new());
        for _ in 0..2 {
            assert_crossings(&triangles, &surface, [pool.point(), pool.point()]);
            assert_nearest(&triangles, &surface, pool.point());
            let ray = Ray::new(pool.point(), pool.direction()).unwrap();
            assert_shoots(&triangles, &surface, ray);
        }
    });
}
