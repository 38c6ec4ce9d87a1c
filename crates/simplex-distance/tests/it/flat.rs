//! Straight distances against exact brute force.

use simplex_distance::{Aabb, DistanceError, Distances, Point, Search, Wanted};
use simplex_testkit::oracle::BigRational;
use simplex_testkit::{Pool, Rng, for_all};

use crate::brute::{Shape, compare};

/// At the least, the lattice is made of the smallest numbers that there are. At the greatest its differences overflow.
const SCALES: [f64; 4] =
    [1.0, f64::from_bits(1), f64::from_bits(600 << 52), f64::from_bits(2041 << 52)];
const KINDS: usize = 6;

/// A shape of a kind, within a reach of some place on a lattice of a radius.
fn planar(rng: &mut Rng, kind: usize, [radius, reach]: [i32; 2]) -> Shape<2> {
    let middle = [0; 2].map(|_| rng.between(-radius, radius));
    let mut path = |least: usize, most: usize| {
        let len = least + rng.below(most - least + 1);
        rng.many(len, |rng| middle.map(|it| f64::from(it + rng.between(-reach, reach))))
    };
    match kind {
        0 => Shape::Points(path(1, 1)),
        1 => Shape::Points(path(0, 3)),
        2 => Shape::Line(path(2, 2)),
        3 => Shape::Line(path(1, 11)),
        4 => Shape::Simplex(path(3, 3)),
        _ => Shape::Polygon(vec![vec![path(3, 10), path(0, 3)], vec![path(0, 4)]]),
    }
}

#[test]
fn each_pair_of_geometries_on_a_lattice_at_every_scale() {
    let rng = &mut Rng::new(1);
    for (stored, asked) in (0..KINDS).flat_map(|a| (0..KINDS).map(move |b| (a, b))) {
        let items = rng.many(24, |rng| planar(rng, stored, [12, 3]));
        let queries = [3, 12].map(|reach| planar(rng, asked, [14, reach]));
        compare::<i128, 2>(&items, &queries, &SCALES);
    }
}

#[test]
fn whole_nodes_and_piles_of_many_items_of_mixed_kinds() {
    let rng = &mut Rng::new(2);
    let mut piled = rng.many(1500, |rng| planar(rng, 0, [20, 0]));
    piled.extend(rng.many(600, |rng| Shape::Points(vec![[f64::from(rng.between(0, 1)), 0.0]])));
    rng.shuffle(&mut piled);
    let mixed = rng.many(400, |rng| {
        let kind = rng.below(KINDS);
        planar(rng, kind, [60, 2])
    });
    for items in [piled, mixed] {
        let mut queries = Vec::from_iter((0..KINDS).map(|kind| planar(rng, kind, [10, 25])));
        queries.push(Shape::Points(vec![[0.0, 0.0]]));
        compare::<i128, 2>(&items, &queries, &[1.0]);
    }
}

#[test]
fn shapes_of_many_edges_have_trees_of_their_own() {
    let rng = &mut Rng::new(3);
    let star = |rng: &mut Rng, radius: i32| {
        let corner = |at: usize| {
            let (length, turn) = (f64::from(rng.between(radius * 3 / 4, radius)), at as f64 / 14.0);
            [turn.cos(), turn.sin()].map(|it| (it * length).round())
        };
        Vec::from_iter((0..88).map(corner))
    };
    let large =
        [Shape::Polygon(vec![vec![star(rng, 60), star(rng, 15)]]), Shape::Line(star(rng, 40))];
    let small = rng.many(300, |rng| planar(rng, 0, [70, 0]));
    compare::<i128, 2>(&small, &large, &[1.0]);
    compare::<i128, 2>(&large, &small[..40], &[1.0]);
}

#[test]
fn points_and_simplices_in_other_dimensions() {
    fn run<const D: usize>(simplices: usize) {
        let rng = &mut Rng::new(D as u64);
        let mut shapes = |count: usize, len: usize| {
            rng.many(count, |rng| {
                let middle = [0; D].map(|_| rng.between(-3, 3));
                let vertices =
                    rng.many(len, |rng| middle.map(|it| f64::from(it + rng.between(-2, 2))));
                if len == 1 { Shape::Points(vertices) } else { Shape::Simplex(vertices) }
            })
        };
        compare::<i128, D>(
            &shapes(300, 1),
            &[shapes(2, 1), shapes(1, D + 1)].concat(),
            &SCALES[..2],
        );
        compare::<i128, D>(&shapes(20, D + 1), &shapes(4, 1), &SCALES);
        compare::<i128, D>(&shapes(simplices, D + 1), &shapes(2, D + 1), &SCALES);
    }
    run::<1>(20);
    run::<3>(8);
    run::<4>(0);
}

#[test]
fn coordinates_that_round_and_mix_scales() {
    for_all(16, |pool: &mut Pool<2>| {
        let mut shapes = |count| {
            pool.many(count, |pool| match pool.rng().one_in(2) {
                true => Shape::Points(vec![pool.point()]),
                false => Shape::Line(pool.segment().to_vec()),
            })
        };
        compare::<BigRational, 2>(&shapes(4), &shapes(1), &[1.0]);
    });
}

fn points(all: &[[f64; 2]]) -> Vec<Point<2>> {
    all.iter().map(|&it| Point::new(it).unwrap()).collect()
}

#[test]
fn ties_are_real_ties() {
    let index =
        Distances::new(&points(&[[3.0, 4.0], [-5.0, 0.0], [3.0, 4.0], [0.0, 5.0f64.next_up()]]))
            .unwrap();
    let [origin, first] = points(&[[0.0, 0.0], [3.0, 4.0]])[..] else { unreachable!() };
    let found = index.neighbours(&origin, &Wanted::nearest(9).unwrap());
    assert_eq!(
        Vec::from_iter(found.iter().map(|it| (it.id(), it.distance()))),
        [(0, 5.0), (1, 5.0), (2, 5.0), (3, 5.0f64.next_up())]
    );
    let mut equal = index.within(0.0).unwrap().report_batch(&[first]).concat();
    equal.sort_unstable();
    assert_eq!(equal, [0, 2]);
    let far = Distances::new(&points(&[[1e8, 1.0], [1e8, 0.0]])).unwrap();
    assert_eq!(far.nearest_batch(&[origin])[0].map(|it| it.id()), Some(1));
}

#[test]
fn a_box_is_solid_in_any_dimension() {
    let flat = Distances::new(&[Aabb::new([0.0; 2], [4.0; 2]).unwrap()]).unwrap();
    let apart = points(&[[1.0, 2.0], [2.0, 7.0], [7.0, 8.0]])
        .iter()
        .map(|it| flat.nearest(it).unwrap().distance())
        .collect::<Vec<_>>();
    assert_eq!(apart, [0.0, 3.0, 5.0]);
    let solid = Distances::new(&[
        Point::new([1.0, 2.0, 3.0]).unwrap(),
        Point::new([7.0, 8.0, 1.0]).unwrap(),
    ])
    .unwrap();
    let found =
        solid.neighbours(&Aabb::new([0.0; 3], [4.0; 3]).unwrap(), &Wanted::nearest(2).unwrap());
    assert_eq!(Vec::from_iter(found.iter().map(|it| it.distance())), [0.0, 5.0]);
}

#[test]
fn bad_arguments_are_errors_and_nothing_is_near_nothing() {
    let none = Distances::new(&points(&[])).unwrap();
    assert_eq!(none.nearest(&Point::new([0.0; 2]).unwrap()), None);
    for bad in [-1.0, f64::NAN] {
        assert!(matches!(Wanted::default().max_distance(bad), Err(DistanceError::MaxDistance(_))));
        assert!(matches!(none.within(bad), Err(DistanceError::Radius(_))));
    }
    assert!(
        none.within(f64::INFINITY).is_err()
            && Wanted::default().max_distance(f64::INFINITY).is_ok()
    );
    let swapped = Distances::geodesic(&points(&[[0.0, 0.0], [35.0, 139.0]]));
    assert_eq!(swapped.unwrap_err(), DistanceError::NotDegrees(1));
}
