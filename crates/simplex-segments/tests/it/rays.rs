//! Rays in the box tree, and its choice among nearly equal hits.

use simplex_query::internal::{InternalOptions, Vectors};
use simplex_segments::Options;
use simplex_testkit::{Pool, Rng, for_all};

use crate::compare::{Comparison, Setting};

/// A box tree that takes every verb, at every vector level.
fn boxed() -> [Setting; 4] {
    Vectors::ALL.map(|it| Setting(Options::new().force_vectors(it), Some((true, Vec::new()))))
}

/// Long segments among the hubs of a small grid, so that many also pass through a hub. One hub is at zero, of either
/// sign.
#[test]
fn a_ray_from_a_hub_gets_the_least_id_through_it() {
    let hub = |rng: &mut Rng| [0; 2].map(|_| (rng.below(7) as f64 - 3.0) * rng.pick(&[1.0, -1.0]));
    let items = Rng::new(1).many(900, |rng| [hub(rng), hub(rng)]);
    let comparison = Comparison::new(&items, &[Options::new().into(), boxed()[0].clone()]);
    for origin in (0..49).map(|at| [at % 7 - 3, at / 7 - 3].map(f64::from)).chain([[-0.0, 0.0]]) {
        comparison.through([origin, [origin[0] + 0.3, 9.0]]);
    }
}

/// Among so few, a ray along the corridor opens more nodes than it may before it reaches its hit.
#[test]
fn a_ray_that_is_given_up_still_finds_its_first_hit() {
    let tick = |x: usize| [[x as f64, (x % 2 * 2) as f64], [x as f64, (x % 2 * 2 + 1) as f64]];
    let mut items = Vec::from_iter((0..2000).map(tick));
    items.extend([[[1990.5, 1.0], [1990.5, 2.0]], [[1900.5, 1.0], [1900.5, 2.0]]]);
    let comparison = Comparison::new(&items, &[Setting::trees(Some(2), Options::new()).boxed()]);
    for start in [-1.0, 1899.0, 1995.0] {
        comparison.through([[start, 1.5], [2001.0, 1.5]]);
    }
}

#[test]
fn degenerate_segments_in_a_box_tree() {
    for_all(60, |pool: &mut Pool<2>| {
        let items = pool.up_to(80, Pool::segment);
        let comparison = Comparison::new(&items, &boxed());
        pool.many(4, Pool::segment).into_iter().for_each(|ends| comparison.through(ends));
    });
}

/// The walls cross the ray at gaps from nothing to well beyond what an estimate can tell apart.
#[test]
fn the_first_of_nearly_equal_hits_wins() {
    let rng = &mut Rng::new(1);
    for (turn, scale) in (0..36).zip([1.0, 1e-140, 1e140].into_iter().cycle()) {
        let (gap, far) = (0.5f64.powi(16 + turn), rng.pick(&[1.0, 1e3, 1e7]));
        let wall = |rng: &mut Rng| {
            let (x, [run, rise]) = (0.7 + gap * rng.below(9) as f64, rng.direction::<2>());
            [[x - run, 0.3 * x - rise], [x + run, 0.3 * x + rise]].map(|end| end.map(|x| x * scale))
        };
        let items = rng.many(40, wall);
        let ends = [[-far, -0.3 * far], [2.0, 0.6]].map(|end| end.map(|x| x * scale));
        Comparison::new(&items, &boxed()).through(ends);
    }
}
