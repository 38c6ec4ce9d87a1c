//! Inputs that spatial indexes are known to get wrong.

use simplex_stab::{Options, Point, Search, StabIndex, Strategy};

use super::{assert_finds, index, simplices};

fn strategies() -> [Options; 2] {
    [Options::new(), Options::new().strategy(Strategy::Guaranteed).leaf_size(1)]
}

#[test]
fn a_collapsed_triangle_covers_only_its_hull() {
    let flat = simplices(&[[[3.0, 4.0]; 3], [[0.0, 0.0], [2.0, 2.0], [4.0, 4.0]]]);
    for options in strategies() {
        let index = index(&flat, &options);
        assert_finds(&index, [3.0, 4.0], &[0]);
        assert_finds(&index, [3.0, 3.0], &[1]);
        for outside in [[7.0, -2.0], [5.0, 5.0], [1.0, 2.0]] {
            assert_finds(&index, outside, &[]);
        }
    }
}

#[test]
fn the_nearest_vertex_does_not_mislead() {
    let tetrahedra = simplices(&[
        [[0.0, 0.0, 0.0], [20.0, 0.0, 0.0], [0.0, 20.0, 0.0], [0.0, 0.0, 20.0]],
        [[2.0, 2.0, -0.25], [3.0, 2.0, -1.0], [2.0, 3.0, -1.0], [2.0, 2.0, -2.0]],
    ]);
    for options in strategies() {
        assert_finds(&index(&tetrahedra, &options), [2.0, 2.0, 0.25], &[0]);
    }
}

#[test]
fn every_small_number_of_copies() {
    for n in 0..=300 {
        let copies = simplices(&vec![[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]; n as usize]);
        for options in strategies() {
            let index = index(&copies, &options);
            assert_finds(&index, [0.7, 0.3], &Vec::from_iter(0..n));
            assert_finds(&index, [0.8, 0.2], &[]);
        }
    }
}

#[test]
fn a_million_copies() {
    let copies = simplices(&[[[0.1], [0.3]]]).repeat(1_000_000);
    assert_eq!(StabIndex::new(&copies).unwrap().count(&Point::new([0.3]).unwrap()), 1_000_000);
}
