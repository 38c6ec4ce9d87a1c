use simplex_testkit::{Pool, Rng, for_all, oracle};

use super::*;
use crate::number::Exact;

/// Checks the shape of every part, and that each of `points` is covered as often as it should be.
fn check<const D: usize>(vertices: &[[f64; D]], points: &[[f64; D]]) {
    let simplex = Simplex::from_vertices(vertices).unwrap();
    let checked = |side: Side<D>, tilt: Sign| {
        assert_eq!(Side::from_bits(side.to_bits()), Some(side));
        assert_eq!(side.form::<Exact>(&simplex).normal[D - 1].sign(), tilt, "{vertices:?}");
        side.constraint(&simplex)
    };
    let part = |slanted: &[(Side<D>, Sign)], walls: &[Side<D>]| {
        assert!(walls.len() <= D, "{vertices:?}");
        let sides = slanted.iter().copied().chain(walls.iter().map(|&wall| (wall, Sign::Zero)));
        sides.map(|(side, tilt)| checked(side, tilt)).collect::<Vec<_>>()
    };
    let (mut disjoint, mut signed) = (Vec::new(), Vec::new());
    prisms(&simplex, |Prism { floor, ceiling, walls }| {
        disjoint.push((part(&[(floor, Sign::Positive), (ceiling, Sign::Negative)], &walls), 1));
    });
    columns(&simplex, |Column { lid, walls, negative }| {
        signed.push((part(&[(lid, Sign::Negative)], &walls), if negative { -1 } else { 1 }));
    });
    for point in points {
        let expected = i32::from(oracle::in_simplex(vertices, point));
        for parts in [&disjoint, &signed] {
            let over = parts.iter().filter(|(sides, _)| sides.iter().all(|s| s.holds(point)));
            assert_eq!(over.map(|part| part.1).sum::<i32>(), expected, "{vertices:?} {point:?}");
        }
    }
}

fn at_any_scale<const D: usize>(cases: usize) {
    for_all(cases, |pool: &mut Pool<D>| {
        let vertices = pool.simplex();
        check(&vertices, &[pool.many(12, Pool::point), vertices.clone()].concat());
    });
}

/// Simplices in lattice flats of every dimension, against the points of their faces and beside them.
fn in_every_flat<const D: usize>(cases: usize) {
    let rng = &mut Rng::new(D as u64);
    for case in 0..cases {
        let step = |rng: &mut Rng| [0; D].map(|_| f64::from(rng.between(-1, 1)));
        let spanning = rng.many(case % (D + 1), step);
        let in_flat = |rng: &mut Rng| {
            spanning.iter().fold([1.0; D], |point, direction| {
                let times = f64::from(12 * rng.between(-2, 2));
                std::array::from_fn(|axis| point[axis] + times * direction[axis])
            })
        };
        let vertices = rng.many(D + 1, in_flat);
        let mut points = rng.many(10, in_flat);
        for _ in 0..30 {
            let count = 1 + rng.below(4);
            let corners = rng.many(count, |rng| rng.pick(&vertices));
            let offset = if rng.one_in(3) { step(rng) } else { [0.0; D] };
            points.push(std::array::from_fn(|axis| {
                corners.iter().map(|corner| corner[axis]).sum::<f64>() / count as f64 + offset[axis]
            }));
        }
        check(&vertices, &points);
    }
}

#[test]
fn parts_cover_a_simplex_once_at_any_scale() {
    at_any_scale::<1>(100);
    at_any_scale::<2>(300);
    at_any_scale::<3>(150);
    at_any_scale::<4>(40);
}

#[test]
fn parts_cover_a_flat_simplex_once() {
    in_every_flat::<1>(40);
    in_every_flat::<2>(300);
    in_every_flat::<3>(600);
    in_every_flat::<4>(600);
    in_every_flat::<5>(60);
}

#[test]
fn a_wall_in_the_plane_is_the_abscissa_of_a_vertex() {
    for_all(200, |pool: &mut Pool<2>| {
        let triangle = Simplex::from_vertices(&pool.simplex()).unwrap();
        let mut all = Vec::new();
        prisms(&triangle, |prism| all.extend(prism.walls));
        columns(&triangle, |column| all.extend(column.walls));
        let point = pool.point();
        for wall in all {
            let [vertex] = wall.vertices().collect::<Vec<_>>()[..] else { panic!("{wall:?}") };
            let right = Sign::of(point[0] - triangle.vertex(vertex)[0]);
            let expected = if wall.is_negated() { -right } else { right };
            assert_eq!(wall.sign_at(&triangle, &point), expected);
        }
    });
}

#[test]
fn any_accepted_bits_can_be_evaluated() {
    let simplex = Simplex::<3>::from_vertices(&[[1.0, 2.0, 3.0]; 4]).unwrap();
    let rng = &mut Rng::new(0);
    let bits = rng.many(5000, |rng| rng.bits() as u32 & 0x7803_c01f);
    let sides: Vec<_> = bits.into_iter().filter_map(Side::<3>::from_bits).collect();
    assert!((50..2500).contains(&sides.len()));
    assert!(sides.iter().all(|side| side.sign_at(&simplex, &[1.0, 2.0, 3.0]).is_zero()));
}
