//! Carried ranks, through the edges above and below a point.

use simplex_geom::IntSum;
use simplex_levels::internal::{Balance, Passing, Spans, sort_by_slope};
use simplex_testkit::{Pool, for_all, oracle};

use crate::{HalfOpen, any_options};

#[test]
fn counts_and_sums_equal_brute_force() {
    for_all(50, |pool: &mut Pool<2>| {
        let (edges, options) = (HalfOpen::draw(pool, 900), any_options(pool));
        let (spans, order) = Spans::build(&edges, &options);
        assert_eq!(spans.validate(order.len()), Ok(()));
        let edges = HalfOpen(order.iter().map(|&id| edges.0[id as usize]).collect());
        let weights: Vec<IntSum> = pool.many(order.len(), |pool| pool.int_weight().into());
        let sums = spans.sums(weights.clone());
        for point in pool.many(8, Pool::point) {
            let ways = [
                (Passing::Above, -1..=-1),
                (Passing::NotBelow, -1..=0),
                (Passing::NotAbove, 0..=1),
                (Passing::Below, 1..=1),
            ];
            let (passing, signs) = pool.rng().pick(&ways);
            let expected = oracle::select(&edges.0, |&[a, b]| {
                (a[0]..b[0]).contains(&point[0]) && signs.contains(&oracle::orient2d(a, b, point))
            });
            assert_eq!(spans.count(&edges, point, passing, &mut ()), expected.len());
            let mut balance = Balance::default();
            assert_eq!(
                spans.sum(&edges, point, passing, (&sums, &mut balance, true), &mut ()),
                expected.len()
            );
            let total: i128 = expected.iter().map(|&slot| weights[slot as usize].get()).sum();
            assert_eq!(balance.total().unwrap_or_default().get(), -total);
        }
    });
}

#[test]
fn slopes_are_sorted_exactly() {
    for_all(200, |pool: &mut Pool<2>| {
        let edges = HalfOpen::draw(pool, 40);
        let slope = |(_, index): (f64, u32)| {
            let [a, b] = edges.0[index as usize].map(|end| end.map(oracle::exact));
            (&b[1] - &a[1]) / (&b[0] - &a[0])
        };
        assert!(sort_by_slope(&edges).into_iter().map(slope).is_sorted());
    });
}
