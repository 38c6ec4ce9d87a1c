//! Seeded properties on degenerate input.

use simplex_query::internal::{InternalOptions, Splits, Vectors};
use simplex_stab::{IntSum, Options, Point, Search, StabIndex, Strategy};
use simplex_testkit::{Pool, check, oracle};

use super::{Ids, assert_finds, index, simplices};

fn every_verb<const D: usize>(cases: usize, most: usize) {
    let draw = |pool: &mut Pool<D>| (pool.up_to(most, Pool::simplex), pool.many(12, Pool::point));
    check(cases, draw, |vertices, points| {
        let simplices = simplices(vertices);
        let guaranteed = Options::new().strategy(Strategy::Guaranteed);
        let tiny = guaranteed
            .clone()
            .leaf_size(1 + vertices.len() % 2)
            .force_vectors(Vectors::ALL[vertices.len() % Vectors::ALL.len()]);
        let tiny = if vertices.len() % 5 < 2 { tiny.force_splits(Splits::Hulls) } else { tiny };
        let mut bytes = Vec::new();
        index(&simplices, &tiny).write_to(&mut bytes).unwrap();
        let loaded = StabIndex::<D, Ids>::read_from(&bytes[..]).unwrap().index;
        assert_eq!(loaded.simplices(), simplices);
        let indexes =
            [loaded, index(&simplices, &Options::new()), index(&simplices, &guaranteed.verbs(&[]))];

        let weight = |id: u32| i64::from(id * id) - 50;
        let weights = (0..simplices.len() as u32).map(|id| IntSum::from(weight(id))).collect();
        let group = StabIndex::weighted(&simplices, weights, &tiny).unwrap();
        for &point in points.iter().chain(vertices.iter().take(3).flatten()) {
            let expected =
                oracle::select(vertices, |vertices| oracle::in_simplex(vertices, &point));
            indexes.iter().for_each(|index| assert_finds(index, point, &expected));
            let least = group.locate_batch(&[Point::new(point).unwrap()]);
            assert_eq!(least, [expected.first().copied()]);
            let total = expected.iter().map(|&id| i128::from(weight(id))).reduce(|a, b| a + b);
            assert_eq!(group.sum(&Point::new(point).unwrap()).map(|sum| sum.get()), total);
        }
    });
}

#[test]
fn intervals() {
    every_verb::<1>(60, 200);
}

#[test]
fn triangles() {
    every_verb::<2>(80, 150);
}

#[test]
fn tetrahedra() {
    every_verb::<3>(30, 100);
}

#[test]
fn four_simplices() {
    every_verb::<4>(12, 40);
}
