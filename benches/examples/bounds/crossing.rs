//! The partition tree: no hyperplane crosses more than O(t^(1-1/D)) of its t leaves.

use std::array::from_fn;

use simplex_benches::bounds::{Curve, Study};
use simplex_geom::internal::Constraint;
use simplex_partition::internal::{PartitionTree, Points};
use simplex_query::Options;
use simplex_testkit::Rng;
use simplex_testkit::hard::{self, Named};

use crate::{SIZES, STRATEGIES, linear_space_exponent};

pub(crate) fn studies() -> Vec<Study> {
    let mut studies = in_dimension(&[&hard::PLANAR[..], &hard::FANS].concat(), "t^(1/2)");
    studies.extend(in_dimension(&hard::SPATIAL, "t^(2/3)"));
    studies
}

/// Small trees of ordinary leaves have too few of them to break the bound, so each input is also
/// studied with leaves of 8.
fn in_dimension<const D: usize>(inputs: &[Named<D>], bound: &str) -> Vec<Study> {
    let ratio = Curve::new(&format!("worst crossing / {bound}"), 0.0).at_most(8.0);
    let mut studies = Vec::new();
    for (name, strategy) in STRATEGIES {
        let options = Options::new().strategy(strategy);
        let trees: [(_, _, &[usize], &[usize]); 2] = [
            ("", options.clone(), SIZES, &[]),
            (", leaves of 8", options.leaf_size(8), &SIZES[..3], &[10_000, 30_000]),
        ];
        for (leaves, options, sizes, quick_sizes) in trees {
            studies.extend(inputs.iter().map(|&(input, make)| {
                let options = options.clone();
                Study {
                    structure: format!("Partition in {D}D, {name}{leaves}"),
                    input: input.into(),
                    sizes,
                    quick_sizes,
                    curves: vec![ratio.clone()],
                    measure: Box::new(move |n| {
                        vec![worst_ratio(&make(&mut Rng::new(1), n), &options)]
                    }),
                }
            }));
        }
    }
    studies
}

pub(crate) fn worst_ratio<const D: usize>(points: &[[f64; D]], options: &Options) -> f64 {
    let (tree, order) = PartitionTree::build(&Points(points), options);
    let by_slot: Vec<_> = order.iter().map(|&id| points[id as usize]).collect();
    let crossed = |through| tree.crossed(&Constraint::through(through), &Points(&by_slot), 0).len();
    worst(&by_slot, crossed) as f64 / (tree.leaf_count() as f64).powf(linear_space_exponent(D))
}

/// Searches for the hyperplane that crosses most, knowing nothing of the build's test set. It
/// tries hyperplanes through input points and nudges of them, then climbs from the worst few.
fn worst<const D: usize>(by_slot: &[[f64; D]], crossed: impl Fn([[f64; D]; D]) -> usize) -> usize {
    let rng = &mut Rng::new(0x5eed);
    let mut tried = rng.many(1000, |rng| {
        // Near slots hold near points, so these also follow the data at every small scale.
        let window = if rng.one_in(2) { by_slot.len() } else { by_slot.len() >> rng.below(10) };
        let window = &by_slot[rng.below(by_slot.len() - window + 1)..][..window];
        let mut through = from_fn(|_| rng.pick(window));
        if rng.one_in(2) {
            nudge(rng, &mut through, 60);
        }
        (crossed(through), through)
    });
    tried.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
    let climb = |&(mut most, mut through): &(usize, [[f64; D]; D])| {
        for _ in 0..100 {
            let mut next = through;
            match rng.below(4) {
                0 => next[rng.below(D)] = rng.pick(by_slot),
                1 => nudge(rng, &mut next, 60),
                _ => nudge(rng, &mut next, 12),
            }
            let count = crossed(next);
            if count >= most {
                (most, through) = (count, next);
            }
        }
        most
    };
    tried[..8].iter().map(climb).max().expect("some were tried")
}

/// Moves one point by its distance from another, halved up to `halvings` times, or by an ulp.
fn nudge<const D: usize>(rng: &mut Rng, through: &mut [[f64; D]; D], halvings: i32) {
    let moved = rng.below(D);
    let (point, other) = (through[moved], through[(moved + 1) % D]);
    let distance = (0..D).map(|axis| (point[axis] - other[axis]).abs()).fold(0.0, f64::max);
    let length = distance * 0.5_f64.powi(rng.between(1, halvings));
    through[moved] = point.map(|x| x + length * (2.0 * rng.unit() - 1.0));
    if through[moved] == point {
        let x = &mut through[moved][rng.below(D)];
        *x = if rng.one_in(2) { x.next_up() } else { x.next_down() };
    }
}
