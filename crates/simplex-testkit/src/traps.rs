//! Segments and queries with small answers, made to defeat the shortcuts of a segment index.

use crate::workloads::{Pair, segments_probe, segments_short};
use crate::{Ends, Rng};

/// Makes this many segments and this many queries.
pub type Generator = fn(&mut Rng, usize, usize) -> Pair<Ends, Ends>;

/// Every trap, by name.
pub const SEGMENTS: [(&str, Generator); 4] =
    [("short and long", short_and_long), ("dashes", dashes), ("spokes", spokes), ("rim", rim)];

/// Half short and half long: the long ones would swell every box of a tree that took both.
pub fn short_and_long(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let (long, queries) = segments_probe(rng, n / 2, queries);
    ([segments_short(rng, n - n / 2, 0).0, long].concat(), queries)
}

/// Tiny segments along a slanted line, and long queries beside it that meet all their boxes.
pub fn dashes(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let at = |x: f64, lift: f64| [x, 0.2 + 0.6 * x + lift / n as f64];
    let dash = |i: usize| [0.0, 0.5].map(|end| at((i as f64 + end) / n as f64, 0.0));
    let beside = |rng: &mut Rng| [at(rng.unit(), 0.1), at(rng.unit(), -0.1)];
    ((0..n).map(dash).collect(), rng.many(queries, beside))
}

/// Long segments that point at a hole, and queries in the hole, which many lines pass but only a
/// few segments cross.
pub fn spokes(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let in_hole = |rng: &mut Rng| [0; 2].map(|_| rng.point::<2>().map(|x| 0.4 * (x - 0.5)));
    let spoke = |rng: &mut Rng| {
        let (aim, direction) = (rng.point::<2>(), rng.direction::<2>());
        [0.4, 1.0].map(|radius| [0, 1].map(|k| 0.1 * (aim[k] - 0.5) + radius * direction[k]))
    };
    let across = n.min(32);
    ([rng.many(n - across, spoke), rng.many(across, in_hole)].concat(), rng.many(queries, in_hole))
}

/// Long segments in a square, and long queries that graze its side, where lines pass and ends are rare.
pub fn rim(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let graze = |rng: &mut Rng| [0.0, 1.0].map(|x| [x, 20.0 * rng.unit() / n as f64]);
    (rng.many(n, |rng| [rng.point(), rng.point()]), rng.many(queries, graze))
}
