//! Polygons and points like those that analysts bring.

use std::f64::consts::TAU;

use geo::{Area, Centroid};
use simplex_testkit::{Parts, Rng};
use spade::{DelaunayTriangulation, Point2, Triangulation};

use super::peers::to_geo;

/// Two independent standard normal numbers.
fn normal(rng: &mut Rng) -> [f64; 2] {
    let radius = (-2.0 * (1.0 - rng.unit()).ln()).sqrt();
    rng.direction().map(|along: f64| radius * along)
}

/// Points in no order, each scattered about a part. A few parts draw most, and some points miss all.
pub(super) fn visits(rng: &mut Rng, polygons: &[Parts], n: usize) -> Vec<[f64; 2]> {
    let parts = polygons.iter().flat_map(to_geo);
    let spot = |part: geo::Polygon| Some((part.centroid()?.x_y(), part.unsigned_area().sqrt()));
    let mut spots: Vec<_> = parts.filter_map(spot).filter(|&(_, width)| width > 0.0).collect();
    rng.shuffle(&mut spots);
    let mut total = 0.0;
    let running = |(rank, (_, width)): (usize, &(_, f64))| {
        total += width.sqrt() / (10 + rank) as f64;
        total
    };
    let shares: Vec<f64> = spots.iter().enumerate().map(running).collect();
    rng.many(if spots.is_empty() { 0 } else { n }, |rng| {
        let drawn = rng.unit() * total;
        let ((x, y), width) = spots[shares.partition_point(|&share| share < drawn)];
        let [dx, dy] = normal(rng).map(|offset| 0.6 * width * offset);
        [x + dx, y + dy]
    })
}

/// The Voronoi cells of seeds that are dense in the middle, within a square of side 10.
pub(super) fn parcels(rng: &mut Rng, n: usize) -> Vec<Parts> {
    let seeds = rng.many(n, |rng| {
        let scale = rng.unit();
        Point2::from(normal(rng).map(|at| at * scale))
    });
    // Four far seeds close the cells of all the others.
    let far = [[-1e3, -1e3], [1e3, -1e3], [1e3, 1e3], [-1e3, 1e3]].map(Point2::from);
    let mesh = DelaunayTriangulation::<Point2<f64>>::bulk_load_stable([&seeds[..], &far].concat());
    let mesh = mesh.expect("the seeds are finite");
    let cells = mesh.vertices().take(n).map(|seed| {
        let faces = seed.out_edges().filter_map(|edge| edge.face().as_inner());
        let ring = faces.map(|face| face.circumcenter().into()).collect();
        vec![vec![[(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)].into_iter().fold(ring, clip)]]
    });
    cells.collect()
}

/// The piece of a convex ring where a coordinate, times a sign, is at most 5.
fn clip(ring: Vec<[f64; 2]>, (axis, sign): (usize, f64)) -> Vec<[f64; 2]> {
    let mut kept = Vec::new();
    for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        let [over_a, over_b] = [a, b].map(|vertex| sign * vertex[axis] - 5.0);
        kept.extend((over_a <= 0.0).then_some(*a));
        if over_a * over_b < 0.0 {
            kept.push([0, 1].map(|k| a[k] + (b[k] - a[k]) * over_a / (over_a - over_b)));
        }
    }
    kept
}

/// Rough stars of seven arms and 200 vertices that overlap about fifty deep.
pub(super) fn catchments(rng: &mut Rng, n: usize) -> Vec<Parts> {
    rng.many(n, |rng| {
        let ([x, y], phase) = (rng.point(), 7.0 * rng.unit());
        let vertex = |at: u32| {
            let angle = TAU * f64::from(at) / 200.0;
            let shape = 1.0 + 0.5 * (7.0 * angle + phase).sin() + 0.1 * rng.unit();
            let radius = shape * 4.0 / (n as f64).sqrt();
            [x + radius * angle.cos(), y + radius * angle.sin()]
        };
        vec![vec![(0..200).map(vertex).collect()]]
    })
}
