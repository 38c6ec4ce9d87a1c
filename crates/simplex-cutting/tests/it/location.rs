//! Points against cuttings of degenerate hyperplanes at every scale.

use std::collections::HashMap;

use simplex_cutting::{Cutting, Hyperplane};
use simplex_geom::Point;
use simplex_testkit::{Pool, for_all, oracle};

fn check<const D: usize>(cases: usize, count: usize, ratios: &[usize]) {
    for_all(cases, |pool: &mut Pool<D>| {
        let planes = pool.up_to(count, |pool| {
            let (normal, offset) = pool.halfspace();
            Hyperplane::new(normal, offset).unwrap()
        });
        let cutting = Cutting::builder(&planes).build(ratios).unwrap();
        let mut sides_seen = HashMap::new();
        for coords in pool.many(25, Pool::point) {
            let point = Point::new(coords).unwrap();
            let mut located = Some(cutting.locate(&point));
            for level in (0..cutting.level_count()).rev() {
                let cell = located.unwrap();
                let holders = cutting.level(level).filter(|cell| cell.contains(&point));
                assert_eq!(holders.map(|cell| cell.index()).collect::<Vec<_>>(), [cell.index()]);
                assert!(cell.conflicts().len() * ratios[level] <= planes.len());
                for (id, plane) in (0..).zip(&planes) {
                    let side = oracle::halfspace_side(&plane.normal(), plane.offset(), &coords);
                    if side != 0 && !cell.conflicts().contains(&id) {
                        let first = sides_seen.entry((level, cell.index(), id)).or_insert(side);
                        assert_eq!(*first, side, "a conflict is missing");
                    }
                }
                located = cell.parent();
            }
            assert!(located.is_none());
        }
    });
}

#[test]
fn a_point_is_in_one_cell_of_each_level() {
    check::<1>(60, 30, &[2, 50]);
    check::<2>(80, 30, &[2, 4, 9]);
    check::<3>(30, 14, &[2, 3]);
    check::<4>(12, 9, &[1, 2]);
}
