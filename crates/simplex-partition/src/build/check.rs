//! The check of a finished tree against a test set.
//!
//! In the plane the test set has the line through every two of √t random sites, for t leaves. In the
//! dual plane those lines are the corners of the sample's arrangement, so any other line lies in a
//! triangle of three of them. A cell that it crosses is crossed by one of the three, or has only
//! sites between them, and with high probability there are O(n log t / √t) such sites. So a tree that
//! passes has O(√t log t) crossings for every line. In other dimensions the planes are only a sample.
//!
//! More exactly, for m sampled sites and data that were not chosen with the seed in mind: with probability at least
//! 1 - δ, no three test lines have more than 1.5 n (4 ln m + ln 1/δ) / (m - 4) sites between them. The set also has the
//! axis-parallel lines through each site, and some through nearby sites. Hulls are slow to test, so for them m stays at
//! 64 until √t / 4 is more. The check takes time in proportion to t^1.5.

use std::array;

use simplex_geom::Sign;
use simplex_geom::internal::{Approx, Constraint, Exact, Form, Homogeneous};
use simplex_query::Options;
use simplex_query::internal::{Random, map};

use super::Built;
use super::tuning::{FULLY_CHECKED, HOPELESS, HULL_THINNING};
use crate::sites::{Permuted, Sites};
use crate::tree::Cell;

/// How a tree fares against a test set.
pub(super) struct Check {
    /// The most slots in the leaves that one test plane crosses. Once that is hopeless, no more are tried.
    pub(super) worst: usize,
    /// The mean over the planes.
    pub(super) mean: usize,
    /// For each site, whether it is in a leaf on a plane that crosses too many; empty if none does.
    pub(super) troubled: Vec<bool>,
}

impl Check {
    /// `limit` is a number of slots.
    pub(super) fn of<const D: usize>(
        (tree, order): &Built<D>,
        sites: &dyn Sites<D>,
        (leaves, limit): (usize, usize),
        options: &Options,
    ) -> Self {
        let mut random = Random::new(options.get_seed(), u64::MAX);
        let mut test_set = if const { D == 2 } {
            let thinned = (leaves / HULL_THINNING).max(leaves.min(FULLY_CHECKED));
            test_lines(sites, order, if tree.has_hulls() { thinned } else { leaves }, &mut random)
        } else {
            // A plane over the limit has a share of at least limit / t of the sites near it, and so
            // about t / (D + 1.5)^D tuples are enough to draw one.
            (0..(leaves / 4).clamp(64, 4096)).map(|_| test_plane(sites, &mut random)).collect()
        };
        let (permuted, mut estimated) = (Permuted { sites, order }, None);
        let mut by_slot: &dyn Sites<D> = &permuted;
        if tree.has_hulls() {
            // A hull that only touches a line is crossed from one side and not from the other.
            test_set.extend(test_set.clone().into_iter().map(Constraint::mirrored));
            by_slot = estimated.insert(Estimated::new(permuted));
        }
        let crossed = |plane: &Constraint<D>| tree.crossed(plane, by_slot, 0);
        let (mut slots, mut worst) = (Vec::new(), 0);
        for planes in test_set.chunks(256) {
            let more =
                map(planes, |plane| crossed(plane).iter().map(|leaf| leaf.len).sum::<usize>());
            worst = more.iter().fold(worst, |worst, &slots| worst.max(slots));
            slots.extend(more);
            // The check of a bad tree would take quadratic time.
            if D == 2 && worst > HOPELESS * limit {
                break;
            }
        }

        let mean = slots.iter().sum::<usize>() / slots.len();
        let mut troubled = vec![false; if worst > limit { order.len() } else { 0 }];
        let heavy = test_set.iter().zip(slots).filter(|&(_, slots)| slots > limit);
        for Cell { start, len, .. } in heavy.flat_map(|(plane, _)| crossed(plane)) {
            if !troubled[order[start] as usize] {
                order[start..][..len].iter().for_each(|&id| troubled[id as usize] = true);
            }
        }
        Self { worst, mean, troubled }
    }
}

/// Sites whose estimates are worked out once. Each test line asks for thousands of hull corners.
struct Estimated<'a, const D: usize> {
    sites: Permuted<'a, D>,
    estimates: Vec<[Approx; D]>,
}

impl<'a, const D: usize> Estimated<'a, D> {
    fn new(sites: Permuted<'a, D>) -> Self {
        Self { sites, estimates: map(sites.order, |&id| sites.sites.estimate(id as usize)) }
    }
}

impl<const D: usize> Sites<D> for Estimated<'_, D> {
    fn count(&self) -> usize {
        self.estimates.len()
    }

    fn estimate(&self, index: usize) -> [Approx; D] {
        self.estimates[index]
    }

    fn exact(&self, index: usize) -> Homogeneous<Exact, D> {
        self.sites.exact(index)
    }

    fn side(&self, index: usize, constraint: &Constraint<D>) -> Sign {
        match self.estimates[index] {
            point if point.iter().all(|x| x.error == 0.0) => {
                constraint.side(&point.map(|x| x.value))
            }
            estimate => constraint.side_of_rational(&estimate, || self.exact(index)),
        }
    }
}

/// The lines through every two sites of a sample, and along the axes through each. Lines through
/// sites of nearby slots are added, which find trouble in a part too small for the sample.
fn test_lines<const D: usize>(
    sites: &dyn Sites<D>,
    order: &[u32],
    leaves: usize,
    random: &mut Random,
) -> Vec<Constraint<D>> {
    let sample = Vec::from_iter((0..leaves.isqrt().max(8) + 1).map(|_| random.below(order.len())));
    let mut lines = Vec::new();
    for (at, &site) in sample.iter().enumerate() {
        lines.extend(sample[..at].iter().map(|&other| line_through(sites, [site, other])));
        let axis = |axis| array::from_fn(|k| Exact::from(f64::from(k == axis)));
        lines.extend((0..D).map(|k| plane_along(sites.exact(site), &[axis(k)])));
    }
    lines.extend((0..16 + leaves / 8).map(|_| {
        let len = (order.len() >> (1 + random.below(6))).max(1);
        let nearby = &order[random.below(order.len() - len + 1)..][..len];
        line_through(sites, [0; 2].map(|_| nearby[random.below(len)] as usize))
    }));
    lines
}

fn line_through<const D: usize>(sites: &dyn Sites<D>, ends: [usize; 2]) -> Constraint<D> {
    let estimates = ends.map(|site| sites.estimate(site));
    if estimates.as_flattened().iter().all(|x| x.error == 0.0) {
        return Constraint::through(array::from_fn(|k| estimates[k % 2].map(|x| x.value)));
    }
    let [first, other] = ends.map(|site| sites.exact(site));
    let along = [direction(&first, &other)];
    plane_along(first, &along)
}

/// A hyperplane through `D` random sites or, one time in four, through fewer: those are the ones
/// that cut sites in a flat.
fn test_plane<const D: usize>(sites: &dyn Sites<D>, random: &mut Random) -> Constraint<D> {
    let through = if random.below(4) == 0 { 1 + random.below(D) } else { D };
    let first = sites.exact(random.below(sites.count()));
    let directions: [[Exact; D]; D] = array::from_fn(|row| {
        if row + 1 >= through {
            return array::from_fn(|_| Exact::from(random.below(33) as f64 - 16.0));
        }
        direction(&first, &sites.exact(random.below(sites.count())))
    });
    plane_along(first, &directions[..D - 1])
}

fn direction<const D: usize>(
    from: &Homogeneous<Exact, D>,
    to: &Homogeneous<Exact, D>,
) -> [Exact; D] {
    array::from_fn(|axis| {
        to.coords[axis].clone() * from.weight.clone()
            - from.coords[axis].clone() * to.weight.clone()
    })
}

/// The hyperplane through a site along `D - 1` directions.
fn plane_along<const D: usize>(
    Homogeneous { coords, weight }: Homogeneous<Exact, D>,
    directions: &[[Exact; D]],
) -> Constraint<D> {
    let normal = Form::normal_along(directions, (1 << D) - 1);
    let offset =
        (0..D).fold(Exact::default(), |sum, k| sum + normal[k].clone() * coords[k].clone());
    Constraint::from_exact(Form { normal: normal.map(|n| n * weight.clone()), constant: -offset })
}
