//! Items and queries, mostly with small answers, made to defeat the first stages and rounded tests.

use crate::hard::any_size;
use crate::rng::step;
use crate::workloads::{
    Pair, Triangle, segments_probe, segments_short, simplices_short, stick, triangles_needles,
};
use crate::{Ends, Rng};

/// Makes this many segments and this many queries.
pub type Generator = fn(&mut Rng, usize, usize) -> Pair<Ends, Ends>;

/// The traps for searches among segments, by name.
pub const SEGMENTS: [(&str, Generator); 4] =
    [("short and long", short_and_long), ("dashes", dashes), ("spokes", spokes), ("rim", rim)];

/// The traps for rays, each from a query's first end through its second.
pub const RAYS: [(&str, Generator); 6] = [
    ("shared start", shared_start),
    ("shared middle", shared_middle),
    ("overlaps", overlaps),
    ("far from long", far_from_long),
    ("far from short", far_from_short),
    ("fan", segment_fan),
];

/// Makes this many triangles and this many points.
pub type TriangleGenerator = fn(&mut Rng, usize, usize) -> Pair<Triangle, [f64; 2]>;

/// The traps for stabbing, by name.
pub const TRIANGLES: [(&str, TriangleGenerator); 7] = [
    ("flat", flat),
    ("flat star", flat_star),
    ("shards", shards),
    ("radial", radial),
    ("mixed", mixed),
    ("fan", triangle_fan),
    ("wide around a hole", wide_around_a_hole),
];

/// Half short and half long: the long ones would swell every box of a tree that took both.
pub fn short_and_long(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let (long, queries) = segments_probe(rng, n / 2, queries);
    ([segments_short(rng, n - n / 2, 0).0, long].concat(), queries)
}

/// Segments too long for a box tree, and long queries that meet most of their lines but few of them.
pub fn sticks(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let items = rng.many(n, |rng| stick(rng, 0.08));
    (items, rng.many(queries, |rng| [rng.point(), rng.point()]))
}

/// Triangles too large for a box tree, whose slabs hold many times the points that they do.
pub fn shards(rng: &mut Rng, n: usize, queries: usize) -> Pair<Triangle, [f64; 2]> {
    let shard = |rng: &mut Rng| {
        let [a, b] = stick(rng, 0.25);
        [a, b, step(b, rng.direction(), 0.05)]
    };
    (rng.many(n, shard), rng.many(queries, Rng::point))
}

/// Long triangles without area.
pub fn flat(rng: &mut Rng, n: usize, queries: usize) -> Pair<Triangle, [f64; 2]> {
    let collapsed = |rng: &mut Rng| {
        let [a, b] = [rng.point(), rng.point()];
        [a, b, b]
    };
    (rng.many(n, collapsed), rng.many(queries, Rng::point))
}

/// Triangles without area on lines through the origin, which few of them reach. Half of the points are
/// the origin, and the others are on one of those lines.
pub fn flat_star(rng: &mut Rng, n: usize, queries: usize) -> Pair<Triangle, [f64; 2]> {
    let spoke = |rng: &mut Rng| {
        let (heading, start) =
            ([coarse(rng), coarse(rng)], if rng.one_in(n / 8 + 1) { -1 } else { 1 });
        [start, 9, 4].map(|times| heading.map(|x| x * f64::from(times)))
    };
    let spokes = rng.many(n, spoke);
    let point = |rng: &mut Rng| if rng.one_in(2) { [0.0; 2] } else { rng.pick(&spokes)[2] };
    let points = rng.many(queries, point);
    (spokes, points)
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

/// A multiple of 2^-24 within ±1, so that small sums and products are exact.
fn coarse(rng: &mut Rng) -> f64 {
    f64::from(rng.between(-(1 << 24), 1 << 24)) / f64::from(1 << 24)
}

/// A query that heads for the origin from the left, and now and then gets there.
fn towards_the_origin(rng: &mut Rng, slope: f64) -> Ends {
    [-2.0, if rng.one_in(32) { 0.0 } else { -1.5 }].map(|x| [x, slope * x])
}

/// Segments that all start where the rays first meet them.
pub fn shared_start(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let query = |rng: &mut Rng| {
        let slope = coarse(rng);
        towards_the_origin(rng, slope)
    };
    (rng.many(n, |rng| [[0.0; 2], [rng.unit(), coarse(rng)]]), rng.many(queries, query))
}

/// Segments that all pass through (1/3, 0), which is no `f64` point, and rays along the x axis.
pub fn shared_middle(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let through = |rng: &mut Rng| {
        let (x, y) = (coarse(rng), 0.5 + coarse(rng) / 4.0);
        [[x, y], [1.0 - 2.0 * x, -2.0 * y]]
    };
    let query =
        |rng: &mut Rng| [[-1.0 - rng.unit(), 0.0], [if rng.one_in(32) { 1.0 } else { 0.0 }, 0.0]];
    (rng.many(n, through), rng.many(queries, query))
}

/// Segments that overlap on one slanted line, and rays along it or across it.
pub fn overlaps(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let on_line = |x: f64| [x, 0.75 * x];
    let query = |rng: &mut Rng| match (rng.below(3), on_line(coarse(rng))) {
        (0, _) => towards_the_origin(rng, 0.75),
        (1, [x, y]) => [[x, y + 2.0], [x + 0.125, y + 1.0]],
        (_, [x, y]) => [[x, y - 1.0], [x, if rng.one_in(8) { y } else { y - 0.5 }]],
    };
    (rng.many(n, |rng| [0; 2].map(|_| on_line(coarse(rng)))), rng.many(queries, query))
}

/// A query from so far away that every point of the unit square has the same rounded `t`.
fn from_afar(rng: &mut Rng) -> Ends {
    let (target, distance) = ([-0.1, rng.unit()], rng.pick(&[1e17, 1e40, 1e300]));
    [step(target, [-1.0, rng.unit() - 0.5], distance), target]
}

/// Long upright segments, and rays from afar.
pub fn far_from_long(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let upright = |rng: &mut Rng| {
        let x = rng.unit();
        [[x, -1.0 - rng.unit()], [x, 2.0 + rng.unit()]]
    };
    (rng.many(n, upright), rng.many(queries, from_afar))
}

/// Short segments, which a box tree suits, and rays from afar.
pub fn far_from_short(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    (segments_short(rng, n, 0).0, rng.many(queries, from_afar))
}

/// The heights at x = -1 and x = 1 of a line of any slope that is zero between x = 0.4 and 0.41.
fn fanned(rng: &mut Rng, binades: i32) -> Ends {
    let (slope, zero) = (any_size(rng, binades), 0.4 + rng.unit() / 100.0);
    [-1.0, 1.0].map(|x| [x, slope * (x - zero)])
}

/// Segments whose lines are a fan in the dual plane, and tiny queries along the x axis among them.
pub fn segment_fan(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let query = |rng: &mut Rng| {
        let x = 0.4 + rng.unit() / 100.0;
        [[x, 0.0], [x + 0.1 / n as f64, 0.0]]
    };
    (rng.many(n, |rng| fanned(rng, 900)), rng.many(queries, query))
}

/// Slivers along such segments, and points between them.
pub fn triangle_fan(rng: &mut Rng, n: usize, queries: usize) -> Pair<Triangle, [f64; 2]> {
    let sliver = |rng: &mut Rng| {
        let [a, b] = fanned(rng, 990);
        [a, b, [b[0], b[1] * (1.0 + 1e-12)]]
    };
    (rng.many(n, sliver), rng.many(queries, |rng| [0.4 + rng.unit() / 100.0, 0.0]))
}

/// Triangles of any width between two circles, queried inside the inner one. All their sides' lines
/// pass on either side of the query, and none of them holds it.
pub fn wide_around_a_hole(rng: &mut Rng, n: usize, queries: usize) -> Pair<Triangle, [f64; 2]> {
    let beyond_a_tangent = |rng: &mut Rng| {
        let [x, y] = rng.direction();
        [0; 3].map(|_| {
            step(step([0.0; 2], [x, y], 0.1 + rng.unit()), [-y, x], 2.0 * rng.unit() - 1.0)
        })
    };
    let in_hole = |rng: &mut Rng| rng.point().map(|x| 0.14 * (x - 0.5));
    (rng.many(n, beyond_a_tangent), rng.many(queries, in_hole))
}

/// Needles that point at an empty disc, queried near its centre: every long edge's line passes
/// close to the query, and none of them holds it. A few stray needles keep boxes from showing that.
pub fn radial(rng: &mut Rng, n: usize, queries: usize) -> Pair<Triangle, [f64; 2]> {
    let width = 10.0 / n as f64;
    let needle = |rng: &mut Rng| {
        if rng.one_in(16) {
            let [a, b] = [rng.point(), rng.point()].map(|end| end.map(|x| 2.0 * x - 1.0));
            return [a, b, [b[0], b[1] + width]];
        }
        let ([x, y], tip, base) =
            (rng.direction(), 0.01 + 0.1 * rng.unit(), 0.5 + 0.5 * rng.unit());
        let at = |along: f64, across: f64| [along * x - across * y, along * y + across * x];
        [at(tip, 0.0), at(base, width), at(base, -width)]
    };
    (rng.many(n, needle), rng.many(queries, |rng| rng.direction().map(|x| x * width)))
}

/// Short triangles, which a box tree suits, shuffled with as many needles, which it does not.
pub fn mixed(rng: &mut Rng, n: usize, queries: usize) -> Pair<Triangle, [f64; 2]> {
    let (mut triangles, points) = triangles_needles(rng, n / 2, queries);
    triangles.extend(simplices_short(rng, n - n / 2, 0).0);
    rng.shuffle(&mut triangles);
    (triangles, points)
}
