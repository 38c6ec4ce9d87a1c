use simplex_testkit::oracle::*;
use simplex_testkit::{Pool, for_all};

#[test]
fn simplices_are_closed_hulls_of_binary_values() {
    let corner = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    assert_eq!(select(&[[0.7, 0.3], [0.8, 0.2], [0.75, 0.25]], |p| in_simplex(&corner, p)), [0, 2]);
    let flat = [[0.0, 0.0], [2.0, 2.0], [4.0, 4.0]];
    assert_eq!(select(&[[3.0, 3.0], [5.0, 5.0], [1.0, 2.0]], |p| in_simplex(&flat, p)), [0]);
    let square = [[0.0, 0.0, 0.0], [2.0, 0.0, 2.0], [0.0, 2.0, 0.0], [2.0, 2.0, 2.0]];
    assert_eq!(select(&[[1.5, 1.75, 1.5], [1.0, 1.0, 1.5]], |p| in_simplex(&square, p)), [0]);
}

#[test]
fn elimination_agrees_with_the_planar_rules() {
    for_all(200, |pool: &mut Pool<2>| {
        for _ in 0..30 {
            let ([a, b, c], p) = (pool.triangle(), pool.point());
            let inside = in_simplex(&[a, b, c], &p);
            assert_eq!(in_simplex(&[a, b, c, a], &p), inside);
            assert_eq!(in_polygon(&[vec![vec![a, b, c]]], &p), inside);
            assert_eq!(segments_meet(&[a, b], &[p, p]), in_simplex(&[a, b], &p));
            assert_eq!(orientation(&[a, b, c]), orient2d(a, b, c));
        }
    });
}

#[test]
fn a_full_simplex_holds_the_points_on_the_inner_side_of_every_facet() {
    for_all(100, |pool: &mut Pool<4>| {
        for _ in 0..20 {
            let (simplex, point) = (pool.simplex(), pool.point());
            let whole = orientation(&simplex);
            let inner = |vertex: usize| {
                let mut cone = simplex.clone();
                cone[vertex] = point;
                orientation(&cone) != -whole
            };
            assert!(whole == 0 || in_simplex(&simplex, &point) == (0..5).all(inner));
        }
    });
}

#[test]
fn halfspaces_agree_with_rational_arithmetic() {
    for_all(100, |pool: &mut Pool<3>| {
        let ((normal, offset), point) = (pool.halfspace(), pool.point());
        let dot: BigRational = (0..3).map(|i| exact(normal[i]) * exact(point[i])).sum();
        assert_eq!(halfspace_side(&normal, offset, &point), dot.cmp(&exact(offset)) as i32);
    });
}

#[test]
fn holes_are_outside_and_their_rings_inside() {
    let square = |a: f64, b: f64| vec![[a, a], [b, a], [b, b], [a, b]];
    let frame = [vec![square(0.0, 9.0), square(3.0, 6.0)]];
    let points = [[4.0, 4.0], [3.0, 4.0], [1.0, 3.0], [-1.0, 9.0], [5.0, 9.0]];
    assert_eq!(select(&points, |p| in_polygon(&frame, p)), [1, 2, 4]);
    assert!(in_polygon(&[vec![square(0.0, 9.0)], vec![square(3.0, 6.0)]], &[4.0, 4.0]));
}

#[test]
fn a_ray_up_to_one_is_a_segment_and_two_rays_are_a_line() {
    for_all(200, |pool: &mut Pool<2>| {
        for _ in 0..20 {
            let ([a, b], s) = (pool.distinct_pair(), pool.segment());
            let (forth, back) = (Ray::through(a, b), Ray::through(b, a));
            let early = forth.hit_time(&s).is_some_and(|t| t <= exact(1.0));
            assert_eq!(early, segments_meet(&[a, b], &s));
            assert_eq!(forth.meets(&s) || back.meets(&s), line_meets(&[a, b], &s));
        }
    });
}

#[test]
fn the_first_hit_has_the_least_t_and_then_the_least_id() {
    let walls = [[[1.0, -1.0], [19.0, 1.0]], [[4.0, -1.0], [4.0, 1.0]], [[9.0, 0.0], [4.0, 0.0]]];
    let ray = Ray::new([0.0, 0.0], [3.0, 0.0]);
    let hit = ray.first_hit(&walls).unwrap();
    assert_eq!((hit.id, hit.t, hit.point), (1, 4.0 / 3.0, [4.0, 0.0]));
    assert_eq!(ray.first_hit_within(&walls, 4.0 / 3.0), None, "4/3 rounds down");
}

#[test]
fn rounding_agrees_with_the_hardware() {
    for_all(2000, |pool: &mut Pool<2>| {
        let [a, b] = pool.point();
        let c = pool.float_weight();
        assert_eq!(float_sum([a, c, b, -c]), a + b);
        assert_eq!(round(&(exact(a) * exact(b))), a * b);
        assert!(c == 0.0 || round(&(exact(a) / exact(c))) == a / c);
    });
}
