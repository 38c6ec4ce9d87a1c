//! Point sets on which a partition tree's crossing number is hard to keep low.

use crate::Rng;
use crate::rng::{power_of_two, step};

/// A set's name, and the function that makes a given number of its points.
pub type Named<const D: usize> = (&'static str, fn(&mut Rng, usize) -> Vec<[f64; D]>);

/// The sets in the plane.
pub const PLANAR: [Named<2>; 8] = [
    ("uniform", uniform),
    ("grid", grid),
    ("circle", sphere),
    ("parabola", parabola),
    ("collinear", coplanar),
    ("strips", strips),
    ("clusters", clusters),
    ("duplicates", duplicates),
];

/// Sets of every scale, around which no box is tight.
pub const FANS: [Named<2>; 4] = [
    ("fan", fan),
    ("bow tie", bow_tie),
    ("rounded ray", rounded_ray),
    ("fan in a square", fan_in_a_square),
];

/// The sets in space.
pub const SPATIAL: [Named<3>; 3] =
    [("uniform", uniform), ("sphere", sphere), ("coplanar", coplanar)];

/// Uniform in the unit cube.
pub fn uniform<const D: usize>(rng: &mut Rng, n: usize) -> Vec<[f64; D]> {
    rng.many(n, Rng::point)
}

/// Distinct points of a square integer grid, in random order.
pub fn grid(rng: &mut Rng, n: usize) -> Vec<[f64; 2]> {
    let side = n.isqrt();
    let mut points: Vec<_> = (0..n).map(|i| [(i % side) as f64, (i / side) as f64]).collect();
    rng.shuffle(&mut points);
    points
}

/// On the unit circle or sphere, but for rounding.
pub fn sphere<const D: usize>(rng: &mut Rng, n: usize) -> Vec<[f64; D]> {
    rng.many(n, Rng::direction)
}

/// Exactly on y = x².
pub fn parabola(rng: &mut Rng, n: usize) -> Vec<[f64; 2]> {
    rng.many(n, |rng| {
        let x = short_float(rng);
        [x, x * x]
    })
}

/// Exactly on one slanted hyperplane, which in the plane is a line. Its slopes are thirds, so
/// no float shear flattens it.
pub fn coplanar<const D: usize>(rng: &mut Rng, n: usize) -> Vec<[f64; D]> {
    rng.many(n, |rng| {
        let free: [f64; D] = std::array::from_fn(|_| short_float(rng));
        let mut point = free.map(|x| 3.0 * x);
        point[D - 1] = (0..D - 1).map(|axis| (2 + 3 * axis) as f64 * free[axis]).sum::<f64>() + 1.0;
        point
    })
}

/// Thirty-two thin strips that cross near the origin, with lengths from 1 to 2^-14 and aspect
/// ratios from 2^7 to 2^30.
pub fn strips(rng: &mut Rng, n: usize) -> Vec<[f64; 2]> {
    let strips = rng.many(32, |rng| {
        let length = power_of_two(-2 * rng.between(0, 7));
        let centre = step([0.0; 2], rng.direction(), length * rng.unit() / 8.0);
        (centre, rng.direction::<2>(), length, length * power_of_two(-rng.between(7, 30)))
    });
    rng.many(n, |rng| {
        let (centre, along, length, width) = rng.pick(&strips);
        let on_axis = step(centre, along, length * (rng.unit() - 0.5));
        step(on_axis, [along[1], -along[0]], width * rng.unit())
    })
}

/// Two hundred clusters along a line, each half as far from the origin as the last and half as
/// wide.
pub fn clusters(rng: &mut Rng, n: usize) -> Vec<[f64; 2]> {
    rng.many(n, |rng| {
        let scale = power_of_two(-rng.between(0, 199));
        step([1.0, 0.7], rng.direction(), rng.unit() / 64.0).map(|x| x * scale)
    })
}

/// A positive number whose exponent is anywhere within `binades` of zero.
pub(crate) fn any_size(rng: &mut Rng, binades: i32) -> f64 {
    power_of_two(rng.between(-binades, binades - 1)) * (1.0 + rng.unit())
}

/// In a narrow wedge at the origin, at nearly every scale.
pub fn fan(rng: &mut Rng, n: usize) -> Vec<[f64; 2]> {
    rng.many(n, |rng| step([0.0; 2], [1.0, 0.3 + rng.unit() / 100.0], any_size(rng, 990)))
}

/// In a steep and far narrower wedge and in its opposite, over fewer scales.
pub fn bow_tie(rng: &mut Rng, n: usize) -> Vec<[f64; 2]> {
    rng.many(n, |rng| {
        let size = any_size(rng, 200) * rng.pick(&[-1.0, 1.0]);
        step([0.0; 2], [rng.unit() * 1e-9 - 0.2, 1.0], size)
    })
}

/// On one ray at nearly every scale, but for rounding.
pub fn rounded_ray(rng: &mut Rng, n: usize) -> Vec<[f64; 2]> {
    rng.many(n, |rng| step([0.0; 2], [-1.0, 0.6], any_size(rng, 900)))
}

/// Uniform points, of which a quarter are drawn towards a corner at every scale.
pub fn fan_in_a_square(rng: &mut Rng, n: usize) -> Vec<[f64; 2]> {
    rng.many(n, |rng| {
        let scale = if rng.one_in(4) { power_of_two(-rng.between(0, 1000)) } else { 1.0 };
        step([0.0; 2], rng.point(), scale)
    })
}

/// Copies of sqrt(n) points, of which the commonest is a third of the set.
pub fn duplicates(rng: &mut Rng, n: usize) -> Vec<[f64; 2]> {
    let distinct = uniform(rng, n.isqrt());
    rng.many(n, |rng| if rng.one_in(3) { distinct[0] } else { rng.pick(&distinct) })
}

/// A number in `[-1, 1]` of 26 bits, so that squares and small multiples are exact.
fn short_float(rng: &mut Rng) -> f64 {
    f64::from(rng.between(-(1 << 25), 1 << 25)) * power_of_two(-25)
}
