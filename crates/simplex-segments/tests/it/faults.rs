//! Inputs that spatial indexes are known to get wrong.

use simplex_segments::{BuildError, IntSum, Options, Ray, Search, SegmentIndex};
use simplex_testkit::Ends;

use crate::compare::{Comparison, every_structure, guaranteed, segment, segments};

fn count(items: &[Ends], query: Ends) -> usize {
    let comparison = Comparison::new(items, &every_structure());
    comparison.segment(query);
    comparison.indexes[0].count(&segment(query))
}

fn shoot(items: &[Ends], origin: [f64; 2], direction: [f64; 2]) -> Option<(u32, f64)> {
    let comparison = Comparison::new(items, &every_structure());
    let ray = Ray::new(origin, direction).unwrap();
    comparison.ray(ray, &simplex_testkit::oracle::Ray::new(origin, direction));
    comparison.indexes[0].shoot_batch(&[ray])[0].map(|hit| (hit.id(), hit.t()))
}

#[test]
fn a_point_is_on_a_segment_in_binary_not_in_decimal() {
    let slant = [[[4.0, 0.0], [0.0, 4.0]]];
    assert_eq!((count(&slant, [[3.5, 0.5]; 2]), count(&slant, [[3.9, 0.1]; 2])), (1, 0));
}

#[test]
fn touching_does_not_depend_on_the_order_of_ends() {
    let both_ways = |[a, b]: Ends| [[a, b], [b, a]];
    for query in both_ways([[7.0, -5.0], [7.0, 11.0]]) {
        assert_eq!(count(&both_ways([[7.0, 3.0], [2.0, 9.0]]), query), 2);
    }
}

#[test]
fn a_ray_hits_a_segment_of_no_length_only_if_it_passes_through_it() {
    let points = [[[5.0, 3.0]; 2], [[-5.0, 1.0]; 2], [[5.0, 1.0]; 2]];
    assert_eq!(shoot(&points[..2], [1.0, 1.0], [2.0, 0.0]), None);
    assert_eq!(shoot(&points, [1.0, 1.0], [2.0, 0.0]), Some((2, 2.0)));
}

#[test]
fn the_first_box_is_not_the_first_hit() {
    let items = [[[1.0, -1.0], [19.0, 1.0]], [[4.0, -1.0], [4.0, 1.0]]];
    assert_eq!(shoot(&items, [0.0, 0.0], [1.0, 0.0]), Some((1, 4.0)));
}

#[test]
fn no_ray_slips_through_a_shared_end() {
    let corner = [0.1, 0.7];
    let items = [[[-3.0, 1.3], corner], [corner, [2.9, 0.3]]];
    assert_eq!(shoot(&items, [0.0, 0.0], corner), Some((0, 1.0)));
    assert!(shoot(&items, [0.0, 0.0], [0.1 / 3.0, 0.7 / 3.0]).is_some());
}

#[test]
fn hits_are_ordered_where_their_times_overflow_or_underflow() {
    let wall = |x: f64| [[x, -1.0], [x, 1.0]];
    assert_eq!(
        shoot(&[2e300, 1e300, 3e300].map(wall), [0.0, 0.0], [1e-300, 0.0]),
        Some((1, f64::INFINITY))
    );
    assert_eq!(
        shoot(&[2e-300, 1e-300, 3e-300].map(wall), [0.0, 0.0], [1e300, 0.0]),
        Some((1, 0.0))
    );
}

#[test]
fn a_limit_that_no_time_meets_gives_no_hit() {
    let index = SegmentIndex::new(&segments(&[[[0.0, -1.0], [0.0, 1.0]]])).unwrap();
    let ray = Ray::new([0.0, 0.0], [1.0, 0.0]).unwrap();
    let hits = [0.0, -0.0, -1.0, f64::NAN].map(|max_t| index.shoot_within(&ray, max_t).is_some());
    assert_eq!(hits, [true, true, false, false]);
}

#[test]
fn every_small_size() {
    for len in 0..=300 {
        let rungs: Vec<Ends> = (0..len).map(|y| [0.0, 1.0].map(|x| [x, f64::from(y)])).collect();
        for options in [Options::new(), guaranteed()] {
            let index = SegmentIndex::with_options(&segments(&rungs), &options).unwrap();
            assert_eq!(
                index.count(&segment([[0.5, 1.0], [1.0, 999.0]])),
                (len - 1).max(0) as usize
            );
            let hit = index.shoot(&Ray::new([0.0, 999.0], [0.0, -1.0]).unwrap());
            assert_eq!(hit.map(|hit| hit.id()), (len as u32).checked_sub(1));
        }
    }
}

#[test]
fn very_many_copies_of_one_segment() {
    for (copies, options) in [(70_000, Options::new()), (10_000, guaranteed())] {
        let index =
            SegmentIndex::with_options(&vec![segment([[0.0, 0.0], [3.0, 1.0]]); copies], &options)
                .unwrap();
        assert_eq!(
            index.count_batch(&[[[3.0, 1.0], [4.0, 9.0]], [[1.0, 1.0], [2.0, 1.0]]].map(segment)),
            [copies, 0]
        );
        assert_eq!(
            index.shoot(&Ray::new([1.5, 2.0], [0.0, -1.0]).unwrap()).map(|hit| hit.id()),
            Some(0)
        );
    }
}

#[test]
fn weights_must_be_as_many_as_segments() {
    let built = SegmentIndex::weighted(&[], vec![IntSum::from(1)], &Options::new());
    assert!(matches!(built, Err(BuildError::WeightCount { items: 0, weights: 1, .. })));
}
