//! The promises of Theorem 3.4 other than the crossing number.

use std::collections::BTreeSet;

use simplex_partition::{Halfspace, HierarchicalPartition, Options, Strategy};
use simplex_testkit::{Pool, Rng, for_all, hard, oracle};

fn levels_nest<const D: usize>() {
    for_all(30, |pool: &mut Pool<D>| {
        let points = pool.up_to(400, Pool::point);
        let counts = [1, 3, pool.rng().pick(&[4, 10, 50]), pool.rng().pick(&[51, 90, 1000])];
        let options =
            Options::new().strategy(pool.rng().pick(&[Strategy::Auto, Strategy::Guaranteed]));
        let hierarchy = HierarchicalPartition::new(&points, &counts, &options).unwrap();
        let (normal, offset) = pool.halfspace();
        let mut parent_of = vec![0; points.len()];
        for (level, t) in hierarchy.levels().zip(counts) {
            let crossed = level.crossed(&Halfspace::closed(normal, offset).unwrap());
            let parts = level.parts();
            assert!(parts.len() <= 16 * t, "{} parts for t = {t}", parts.len());
            let mut part_of = vec![None; points.len()];
            for (index, part) in parts.iter().enumerate() {
                let ids = || part.ids().iter().map(|&id| id as usize);
                assert!(ids().len() <= points.len().div_ceil(t));
                assert!(
                    ids().all(|id| part_of[id].replace(index).is_none()),
                    "a point is in two parts"
                );
                assert_eq!(BTreeSet::from_iter(ids().map(|id| parent_of[id])).len(), 1);
                let sides = BTreeSet::from_iter(
                    ids().map(|id| oracle::in_halfspace(&normal, offset, &points[id])),
                );
                assert!(sides.len() == 1 || crossed.iter().any(|other| other.ids() == part.ids()));
            }
            parent_of =
                part_of.into_iter().map(|part| part.expect("a point is in no part")).collect();
        }
    });
}

#[test]
fn levels_nest_and_only_crossed_parts_are_divided() {
    levels_nest::<2>();
    levels_nest::<3>();
    levels_nest::<4>();
}

#[test]
fn corners_surround_their_points() {
    for (name, generate) in hard::PLANAR {
        let points = generate(&mut Rng::new(1), 2000);
        let hierarchy = HierarchicalPartition::new(&points, &[100], &Options::new()).unwrap();
        for part in hierarchy.levels().flat_map(|level| level.parts()) {
            for axis in 0..2 {
                let along: Vec<_> = part.corners().iter().map(|corner| corner[axis]).collect();
                // Corners are rounded, so they are compared to a picture's precision.
                let around = |&id: &u32| {
                    let x = points[id as usize][axis];
                    along.iter().any(|c| c - x < 1e-9) && along.iter().any(|c| x - c < 1e-9)
                };
                assert!(part.ids().iter().all(around), "{name}");
            }
        }
    }
}

#[test]
fn a_bad_coordinate_is_named() {
    let error = HierarchicalPartition::new(&[[0.0, 0.0], [1.0, f64::NAN]], &[2], &Options::new());
    assert_eq!(
        error.unwrap_err().to_string(),
        "coordinate 1 of item 1 is NaN, not a finite number"
    );
}
