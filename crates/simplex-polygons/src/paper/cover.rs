//! Triangles that cover a part of a polygon, and as little else as is easy.
//!
//! They lie within the part's convex hull. Areas only steer the choice, so they may be rounded.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use simplex_geom::internal::{Edge, hull_chains, orient2d};

use super::rings;

type Vertex = [f64; 2];
type Corners = [Vertex; 3];

/// Ears are taken in place of the hull if it is this many times as large.
const WORTHWHILE: f64 = 2.0;

/// The hull's triangles, of which O(log n) hold any one point. If `may_follow`, then the ears of a
/// part that fills little of its hull: they follow a thin shape, but all may hold one point.
pub(super) fn cover(edges: &[Edge], may_follow: bool) -> Vec<Corners> {
    let (hull, corners) = hull(edges);
    if !may_follow || corners == edges.len() {
        return hull;
    }
    let ears = ears(&walk(edges));
    let total = |triangles: &[Corners]| triangles.iter().map(|it| area(*it).abs()).sum::<f64>();
    if total(&ears) * WORTHWHILE < total(&hull) { ears } else { hull }
}

fn area([a, b, c]: Corners) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// The triangles of the hull, and the number of its corners.
fn hull(edges: &[Edge]) -> (Vec<Corners>, usize) {
    let mut sorted: Vec<Vertex> = edges.iter().map(|edge| edge.ends[0]).collect();
    sorted.sort_unstable_by(|a, b| a.partial_cmp(b).expect("vertices are finite"));
    sorted.dedup();
    let [mut corners, upper] = hull_chains(&sorted, |[a, b, c]| orient2d(a, b, c));
    corners.extend(upper.iter().rev().skip(1).take(upper.len().saturating_sub(2)));
    let last = corners.len() - 1;
    if last < 2 {
        return (vec![[corners[0], corners[last], corners[last]]], last + 1);
    }
    let (mut triangles, mut chords) = (Vec::new(), vec![(0, last)]);
    while let Some((from, to)) = chords.pop() {
        if to - from > 1 {
            let middle = usize::midpoint(from, to);
            triangles.push([corners[from], corners[middle], corners[to]]);
            chords.extend([(from, middle), (middle, to)]);
        }
    }
    (triangles, last + 1)
}

/// One closed walk along all rings. It goes to each later ring and back the same way, which changes
/// no parity, and round it against the first, so that ears can follow the band between the two.
fn walk(edges: &[Edge]) -> Vec<Vertex> {
    let (mut walk, mut first_turn) = (Vec::new(), 0.0);
    for ring in rings(edges) {
        let mut vertices: Vec<Vertex> = ring.iter().map(|edge| edge.ends[0]).collect();
        let turn: f64 = ring.iter().map(|it| area([vertices[0], it.ends[0], it.ends[1]])).sum();
        let Some(&start) = walk.first() else {
            (walk, first_turn) = (vertices, turn);
            continue;
        };
        if (turn > 0.0) == (first_turn > 0.0) {
            vertices.reverse();
        }
        let distance =
            |at: &usize| (vertices[*at][0] - start[0]).hypot(vertices[*at][1] - start[1]);
        let nearest = (0..vertices.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        vertices.rotate_left(nearest.unwrap_or(0));
        walk.push(start);
        walk.extend(vertices.iter().chain(vertices.first()));
    }
    walk
}

/// Cuts off the smallest corner until none is left. A corner's triangle is just where the parity
/// changes, whether or not the walk crosses itself. So the triangles cover all that the walk does.
fn ears(walk: &[Vertex]) -> Vec<Corners> {
    let len = walk.len();
    let mut beside: Vec<Option<[usize; 2]>> =
        (0..len).map(|at| Some([(at + len - 1) % len, (at + 1) % len])).collect();
    let corners = |at: usize, [before, after]: [usize; 2]| [walk[before], walk[at], walk[after]];
    let ranked = |at, beside| Reverse((area(corners(at, beside)).abs().to_bits(), at, beside));
    let mut smallest: BinaryHeap<_> =
        (0..len).filter_map(|at| Some(ranked(at, beside[at]?))).collect();
    let mut ears = Vec::with_capacity(len);
    while ears.len() < len.saturating_sub(2).max(1)
        && let Some(Reverse((_, at, [before, after]))) = smallest.pop()
    {
        if beside[at].take_if(|now| *now == [before, after]).is_none() {
            continue;
        }
        ears.push(corners(at, [before, after]));
        for (changed, side, other) in [(before, 1, after), (after, 0, before)] {
            if let Some(beside) = &mut beside[changed] {
                beside[side] = other;
                smallest.push(ranked(changed, *beside));
            }
        }
    }
    ears
}
