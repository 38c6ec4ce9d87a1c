//! The benchmark inputs: items and queries of any number, from a seed.
//!
//! Each function takes a source of random numbers, the number of items and the number of
//! queries. A query segment doubles as the ray from its first point through its second.

use std::array::from_fn;

use crate::rng::step;
use crate::{Ends, Parts, Rng};

/// A triangle's vertices.
pub type Triangle = [[f64; 2]; 3];

/// A tetrahedron's vertices.
pub type Tetrahedron = [[f64; 3]; 4];

/// Items, and the queries to ask of them.
pub type Pair<I, Q> = (Vec<I>, Vec<Q>);

/// A workload of any kind.
#[derive(Clone, Debug, PartialEq)]
pub enum Workload {
    /// Planar points, queried by triangles.
    Points(Pair<[f64; 2], Triangle>),
    /// Planar points, queried by polygons.
    Polygons(Pair<[f64; 2], Parts>),
    /// Points in space, queried by tetrahedra.
    Points3(Pair<[f64; 3], Tetrahedron>),
    /// Triangles, queried by points.
    Triangles(Pair<Triangle, [f64; 2]>),
    /// Tetrahedra, queried by points.
    Tetrahedra(Pair<Tetrahedron, [f64; 3]>),
    /// Segments, queried by segments or rays.
    Segments(Pair<Ends, Ends>),
}

macro_rules! catalogue {
    ($($name:literal => $kind:ident($make:expr),)*) => {
        /// The names that [`generate`] knows.
        pub const NAMES: &[&str] = &[$($name),*];

        /// The workload called `name`, with `n` items and `queries` queries.
        pub fn generate(name: &str, n: usize, queries: usize, seed: u64) -> Option<Workload> {
            let rng = &mut Rng::new(seed);
            match name {
                $($name => Some(Workload::$kind($make(rng, n, queries))),)*
                _ => None,
            }
        }
    };
}

catalogue! {
    "points-uniform" => Points(points_uniform),
    "points-small" => Points(points_small),
    "points-tracks" => Points(points_tracks),
    "points-grid" => Points(points_grid),
    "points-polygons" => Polygons(points_polygons),
    "points-3d" => Points3(points_3d),
    "triangles-short" => Triangles(simplices_short),
    "triangles-fat" => Triangles(simplices_fat),
    "triangles-needles" => Triangles(triangles_needles),
    "triangles-grid" => Triangles(triangles_grid),
    "triangles-mesh" => Triangles(triangles_mesh),
    "tetrahedra-short" => Tetrahedra(simplices_short),
    "tetrahedra-fat" => Tetrahedra(simplices_fat),
    "tetrahedra-needles" => Tetrahedra(tetrahedra_needles),
    "segments-short" => Segments(segments_short),
    "segments-long" => Segments(segments_long),
    "segments-probe" => Segments(segments_probe),
    "segments-hatch" => Segments(segments_hatch),
    "segments-grid" => Segments(segments_grid),
    "segments-shared" => Segments(segments_shared),
    "segments-lattice" => Segments(segments_lattice),
    "segments-mixed" => Segments(segments_mixed),
}

/// `V` points of the unit cube.
fn anywhere<const D: usize, const V: usize>(rng: &mut Rng) -> [[f64; D]; V] {
    from_fn(|_| rng.point())
}

/// `V` points of a random cube with the given side.
fn nearby<const D: usize, const V: usize>(rng: &mut Rng, side: f64) -> [[f64; D]; V] {
    let corner = rng.point();
    from_fn(|_| step(corner, rng.point(), side))
}

pub(crate) fn stick(rng: &mut Rng, length: f64) -> Ends {
    let start = rng.point();
    [start, step(start, rng.direction(), length)]
}

/// The distance between neighbours among `n` points spread over the unit cube.
fn spacing(n: usize, dimension: usize) -> f64 {
    (n.max(1) as f64).powf(-1.0 / dimension as f64)
}

/// A point of an integer grid of about `n` points.
fn on_grid(rng: &mut Rng, n: usize) -> [f64; 2] {
    from_fn(|_| rng.below(n.isqrt().max(2)) as f64)
}

/// Uniform points and large triangles.
pub fn points_uniform(rng: &mut Rng, n: usize, queries: usize) -> Pair<[f64; 2], Triangle> {
    (rng.many(n, Rng::point), rng.many(queries, anywhere))
}

/// Uniform points and triangles that hold a handful, which suits box trees best.
pub fn points_small(rng: &mut Rng, n: usize, queries: usize) -> Pair<[f64; 2], Triangle> {
    (rng.many(n, Rng::point), rng.many(queries, |rng| nearby(rng, 10.0 * spacing(n, 2))))
}

/// Points in eight slanted strips of width 1e-5, and triangles that each lie within one strip.
pub fn points_tracks(rng: &mut Rng, n: usize, queries: usize) -> Pair<[f64; 2], Triangle> {
    let strips = rng.many(8, |rng| [rng.point(), rng.direction()]);
    let within = |rng: &mut Rng, [origin, along]: Ends| {
        step(step(origin, along, rng.unit()), [along[1], -along[0]], 1e-5 * rng.unit())
    };
    let points = rng.many(n, |rng| {
        let strip = rng.pick(&strips);
        within(rng, strip)
    });
    let triangles = rng.many(queries, |rng| {
        let strip = rng.pick(&strips);
        from_fn(|_| within(rng, strip))
    });
    (points, triangles)
}

/// [`points_uniform`] on an integer grid.
pub fn points_grid(rng: &mut Rng, n: usize, queries: usize) -> Pair<[f64; 2], Triangle> {
    (rng.many(n, |rng| on_grid(rng, n)), rng.many(queries, |rng| from_fn(|_| on_grid(rng, n))))
}

/// Uniform points and star-shaped polygons of 24 vertices, each about a hundredth of the square.
pub fn points_polygons(rng: &mut Rng, n: usize, queries: usize) -> Pair<[f64; 2], Parts> {
    let star = |rng: &mut Rng| {
        let centre = rng.point();
        let vertex = |i: u8| {
            let (sin, cos) = (f64::from(i) * std::f64::consts::TAU / 24.0).sin_cos();
            step(centre, [cos, sin], 0.04 * (1.0 + rng.unit()))
        };
        vec![vec![(0..24).map(vertex).collect()]]
    };
    (rng.many(n, Rng::point), rng.many(queries, star))
}

/// Uniform points in space and large tetrahedra.
pub fn points_3d(rng: &mut Rng, n: usize, queries: usize) -> Pair<[f64; 3], Tetrahedron> {
    (rng.many(n, Rng::point), rng.many(queries, anywhere))
}

/// Small simplices of `V = D + 1` vertices, about one over each point.
pub fn simplices_short<const D: usize, const V: usize>(
    rng: &mut Rng,
    n: usize,
    queries: usize,
) -> Pair<[[f64; D]; V], [f64; D]> {
    (rng.many(n, |rng| nearby(rng, 4.0 * spacing(n, D))), rng.many(queries, Rng::point))
}

/// Large simplices of `V = D + 1` vertices, a fixed share of them over each point.
pub fn simplices_fat<const D: usize, const V: usize>(
    rng: &mut Rng,
    n: usize,
    queries: usize,
) -> Pair<[[f64; D]; V], [f64; D]> {
    (rng.many(n, anywhere), rng.many(queries, Rng::point))
}

/// Long triangles so thin that few hold a point, though many of their boxes do.
pub fn triangles_needles(rng: &mut Rng, n: usize, queries: usize) -> Pair<Triangle, [f64; 2]> {
    let needle = |rng: &mut Rng| {
        let [b, c] = stick(rng, 50.0 / n as f64);
        [rng.point(), b, c]
    };
    (rng.many(n, needle), rng.many(queries, Rng::point))
}

/// Large triangles on an integer grid, queried at its points.
pub fn triangles_grid(rng: &mut Rng, n: usize, queries: usize) -> Pair<Triangle, [f64; 2]> {
    (rng.many(n, |rng| from_fn(|_| on_grid(rng, n))), rng.many(queries, |rng| on_grid(rng, n)))
}

/// The halved squares of a grid in random order, queried at vertices and the middles of edges.
pub fn triangles_mesh(rng: &mut Rng, n: usize, queries: usize) -> Pair<Triangle, [f64; 2]> {
    let side = (n / 2).isqrt().max(1);
    let half = |i: usize| {
        let (x, y, upper) = ((i / 2 % side) as f64, (i / 2 / side) as f64, (i % 2) as f64);
        [[x + upper, y + upper], [x + 1.0, y], [x, y + 1.0]]
    };
    let mut triangles: Vec<_> = (0..n).map(half).collect();
    rng.shuffle(&mut triangles);
    (triangles, rng.many(queries, |rng| on_grid(rng, 2 * n).map(|x| x / 2.0)))
}

/// Long tetrahedra so thin that few hold a point, though many of their boxes do.
pub fn tetrahedra_needles(rng: &mut Rng, n: usize, queries: usize) -> Pair<Tetrahedron, [f64; 3]> {
    let width = 10.0 * spacing(n, 2);
    let needle = |rng: &mut Rng| {
        let base = rng.point();
        let [c, d] = from_fn(|_| step(base, rng.direction(), width));
        [rng.point(), base, c, d]
    };
    (rng.many(n, needle), rng.many(queries, Rng::point))
}

/// Segments as long as their spacing, and queries twenty times as long.
pub fn segments_short(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let length = spacing(n, 2);
    (rng.many(n, |rng| stick(rng, length)), rng.many(queries, |rng| stick(rng, 20.0 * length)))
}

/// Segments and queries between uniform points.
pub fn segments_long(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    (rng.many(n, anywhere), rng.many(queries, anywhere))
}

/// Long segments and tiny queries, which meet many boxes and few segments.
pub fn segments_probe(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    (rng.many(n, anywhere), rng.many(queries, |rng| stick(rng, 50.0 * spacing(n, 1))))
}

/// Diagonal segments, parallel but for rounding, and queries that are nearly parallel to them.
pub fn segments_hatch(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let diagonal = |rng: &mut Rng, tilt: f64| {
        let [start, moved] = stick(rng, tilt);
        [start, moved.map(|x| x + 0.5)]
    };
    let tilt = 50.0 * spacing(n, 1);
    (rng.many(n, |rng| diagonal(rng, 0.0)), rng.many(queries, |rng| diagonal(rng, tilt)))
}

/// [`segments_long`] on an integer grid.
pub fn segments_grid(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    between(rng, n, queries, |rng| on_grid(rng, n))
}

/// [`segments_long`] among sqrt(n) hubs, like airline routes: every endpoint is shared.
pub fn segments_shared(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let hubs = rng.many(n.isqrt().max(2), Rng::point);
    between(rng, n, queries, |rng| rng.pick(&hubs))
}

/// [`segments_short`] on an integer grid: unit steps along axes and diagonals.
pub fn segments_lattice(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let hop = |rng: &mut Rng, length: f64| {
        let start = on_grid(rng, n);
        [start, step(start, rng.direction(), length).map(f64::round)]
    };
    (rng.many(n, |rng| hop(rng, 1.0)), rng.many(queries, |rng| hop(rng, 20.0)))
}

/// Segments whose lengths spread evenly in the logarithm from short to long, and tiny queries.
pub fn segments_mixed(rng: &mut Rng, n: usize, queries: usize) -> Pair<Ends, Ends> {
    let any_length = |rng: &mut Rng| {
        let length = spacing(n, 2).powf(rng.unit());
        stick(rng, length)
    };
    (rng.many(n, any_length), rng.many(queries, |rng| stick(rng, 500.0 * spacing(n, 1))))
}

/// Items and queries that join two different results of `end`.
fn between(
    rng: &mut Rng,
    n: usize,
    queries: usize,
    end: impl Fn(&mut Rng) -> [f64; 2],
) -> Pair<Ends, Ends> {
    let join = |rng: &mut Rng| loop {
        let ends = [end(rng), end(rng)];
        if ends[0] != ends[1] {
            return ends;
        }
    };
    (rng.many(n, join), rng.many(queries, join))
}
