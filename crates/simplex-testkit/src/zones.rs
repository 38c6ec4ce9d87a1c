//! Sets of polygons that defeat cells, boxes or rays. Each has about `n` edges, and lies about the
//! unit square.

use std::f64::consts::TAU;

use crate::{Parts, Rng};

/// Makes a set of polygons.
pub type Make = fn(&mut Rng, usize) -> Vec<Parts>;

/// Every set, with its name.
pub const ALL: [(&str, Make); 8] = [
    ("slivers", slivers),
    ("chevrons", chevrons),
    ("fan", fan),
    ("frames", frames),
    ("spiral", spiral),
    ("comb", comb),
    ("copies", copies),
    ("city", city),
];

fn simple(ring: Vec<[f64; 2]>) -> Parts {
    vec![vec![ring]]
}

fn polar([x, y]: [f64; 2], radius: f64, turns: f64) -> [f64; 2] {
    [x + radius * (TAU * turns).cos(), y + radius * (TAU * turns).sin()]
}

/// Long thin quadrilaterals in all directions.
pub fn slivers(rng: &mut Rng, n: usize) -> Vec<Parts> {
    rng.many(n / 4, |rng| {
        let ([a, b], width) = ([rng.point(), rng.point()], 4.0 / n as f64);
        simple(vec![a, b, polar(b, width, 0.1), polar(a, width, 0.1)])
    })
}

/// Thin V shapes, one inside the next, whose hulls all overlap.
pub fn chevrons(_: &mut Rng, n: usize) -> Vec<Parts> {
    let count = n / 6;
    let v = |at: usize| {
        [[0.0, 0.5], [0.5, 0.0], [1.0, 0.5]].map(|[x, y]| [x, y + 0.5 * at as f64 / count as f64])
    };
    (0..count)
        .map(|at| simple(v(at).into_iter().chain(v(at + 1).into_iter().rev()).collect()))
        .collect()
}

/// Triangles that fill a disc and share its centre.
pub fn fan(_: &mut Rng, n: usize) -> Vec<Parts> {
    let count = n / 3;
    let rim = |at: usize| polar([0.5; 2], 0.5, (at % count) as f64 / count as f64);
    (0..count).map(|at| simple(vec![[0.5; 2], rim(at), rim(at + 1)])).collect()
}

/// Slanted square frames, each in the hole of the next.
pub fn frames(_: &mut Rng, n: usize) -> Vec<Parts> {
    let count = n / 8;
    let square = |at: usize| {
        [0.1, 0.35, 0.6, 0.85]
            .map(|turns| polar([0.5; 2], 0.7 * at as f64 / count as f64, turns))
            .to_vec()
    };
    (0..count).map(|at| vec![vec![square(at + 1), square(at)]]).collect()
}

/// One band that winds round sqrt n / 8 times.
pub fn spiral(_: &mut Rng, n: usize) -> Vec<Parts> {
    let (half, turns) = (n / 2, (n as f64).sqrt() / 8.0);
    let side = |offset: f64| {
        (0..half).map(move |at| {
            let along = at as f64 / half as f64;
            polar([0.5; 2], 0.5 * (along + offset / turns), along * turns)
        })
    };
    vec![simple(side(0.0).chain(side(0.5).rev()).collect())]
}

/// One polygon with long slanted teeth, of which a ray crosses many.
pub fn comb(_: &mut Rng, n: usize) -> Vec<Parts> {
    let tooth = |at: usize| {
        let (x, is_tip) = (0.7 * at as f64 / n as f64, at % 2 == 1);
        if is_tip { [x + 0.3, 1.0] } else { [x, 0.1] }
    };
    vec![simple((0..n).map(tooth).chain([[1.0, 0.0], [0.0, 0.0]]).collect())]
}

/// A thousand copies of one jagged polygon.
pub fn copies(rng: &mut Rng, n: usize) -> Vec<Parts> {
    let len = (n / 1000).max(3);
    let vertex = |at: usize| polar([0.5; 2], 0.4 + 0.1 * rng.unit(), at as f64 / len as f64);
    vec![simple((0..len).map(vertex).collect()); 1000]
}

/// A grid of blocks in the unit square, and four countries around it that are ten thousand times as wide.
pub fn city(_: &mut Rng, n: usize) -> Vec<Parts> {
    let side = (n / 4).isqrt();
    let corner = |x: usize, y: usize| {
        [(x as f64 + 0.3 * y as f64) / (1.3 * side as f64), y as f64 / side as f64]
    };
    let block = |at: usize| {
        let (x, y) = (at % side, at / side);
        simple(vec![corner(x, y), corner(x + 1, y), corner(x + 1, y + 1), corner(x, y + 1)])
    };
    let far = |quarter: usize| polar([0.0; 2], 1e4, 0.1 + (quarter % 4) as f64 / 4.0);
    let country = |at: usize| simple(vec![[-7.0, -3.0], far(at), far(at + 1)]);
    (0..side * side).map(block).chain((0..4).map(country)).collect()
}
