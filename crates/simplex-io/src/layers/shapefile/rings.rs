//! Sorting the rings of a shapefile's polygon into parts.
//!
//! Outer rings should run clockwise and holes the other way, in any order. Many writers have that wrong,
//! so a ring is placed by what lies round it. Parts cover by the even-odd rule, and may overlap.

use robust::{Coord, orient2d};

use super::geometry::Vertex;

/// The search for the owners of holes may take this many steps for each vertex, and this many more.
const STEPS_PER_VERTEX: usize = 256;
const STEPS_AT_LEAST: usize = 1 << 22;
/// The most vertices that tell whether a ring lies in another.
const VOTERS: usize = 5;

fn turn(corners: [[f64; 2]; 3]) -> f64 {
    let [a, b, c] = corners.map(|[x, y]| Coord { x, y });
    orient2d(a, b, c)
}

/// The rings of each part, with its outer ring first. If the search takes too long, all are one part.
pub(super) fn parts_of(rings: &[Vec<Vertex>]) -> Vec<Vec<usize>> {
    if rings.len() == 1 {
        return vec![vec![0]];
    }
    let boxes = Vec::from_iter(rings.iter().map(|ring| bounds(ring)));
    let anticlockwise = Vec::from_iter(rings.iter().map(|ring| is_anticlockwise(ring)));
    let area = |at: usize| boxes[at].iter().map(|[low, high]| high - low).product::<f64>();
    let mut order = Vec::from_iter(0..rings.len());
    order.sort_by(|&a, &b| {
        area(b).total_cmp(&area(a)).then(anticlockwise[a].cmp(&anticlockwise[b]))
    });

    let most = rings.iter().map(Vec::len).sum::<usize>() * STEPS_PER_VERTEX + STEPS_AT_LEAST;
    let (mut scanned, mut tested) = (0, 0);
    // A hole has no part of its own.
    let mut parts = Vec::from_iter((0..rings.len()).map(|at| vec![at]));
    let mut has_wrong_turn = false;
    for (rank, &ring) in order.iter().enumerate() {
        if !anticlockwise[ring] && !has_wrong_turn {
            continue;
        }
        let centre = boxes[ring].map(|[low, high]| low.midpoint(high));
        let is_around = |&at: &usize| {
            boxes[at].iter().zip(centre).all(|(ends, it)| ends[0] <= it && it <= ends[1])
        };
        let around = Vec::from_iter(order[..rank].iter().rev().copied().filter(is_around));
        let outer = Vec::from_iter(around.iter().copied().filter(|&at| !parts[at].is_empty()));
        scanned += rank;
        let least = match outer[..] {
            _ if scanned > most => return vec![order],
            [] => None,
            _ if tested <= most => {
                around.into_iter().find(|&at| holds(&rings[at], &rings[ring], &mut tested))
            }
            // By the even-odd rule this gives the same answers, even if the ring is no hole.
            [only] if anticlockwise[ring] => Some(only),
            _ => return vec![order],
        };
        // Two clockwise rings are both outer, as the format says.
        match least
            .filter(|&at| !parts[at].is_empty() && (anticlockwise[ring] || anticlockwise[at]))
        {
            Some(owner) => {
                parts[ring].clear();
                parts[owner].push(ring);
            }
            None => has_wrong_turn |= anticlockwise[ring],
        }
    }
    parts.retain(|part| !part.is_empty());
    parts.iter_mut().for_each(|part| part[1..].sort_unstable());
    parts
}

/// Whether a ring lies in another, by the vote of a few vertices: rounding may have put one outside.
fn holds(outer: &[Vertex], inner: &[Vertex], steps: &mut usize) -> bool {
    let votes =
        inner.iter().skip(1).step_by(inner.len().div_ceil(VOTERS).max(1)).filter_map(|vertex| {
            *steps += outer.len();
            is_inside(outer, vertex.0)
        });
    votes.map(|is_inside| if is_inside { 1 } else { -1 }).sum::<i32>() >= 0
}

fn bounds(ring: &[Vertex]) -> [[f64; 2]; 2] {
    let none = [f64::INFINITY, f64::NEG_INFINITY];
    [0, 1].map(|k| ring.iter().fold(none, |[low, high], (xy, _)| [low.min(xy[k]), high.max(xy[k])]))
}

/// The turn at the lowest corner tells, unless the ring has a spike there. Then its area does.
fn is_anticlockwise(ring: &[Vertex]) -> bool {
    let key = |&at: &usize| (ring[at].0[1], ring[at].0[0]);
    let lowest = (0..ring.len()).reduce(|a, b| if key(&b) < key(&a) { b } else { a });
    let Some(lowest) = lowest else { return false };
    let corner = ring[lowest].0;
    let mut others =
        ring[lowest..].iter().chain(&ring[..lowest]).map(|it| it.0).filter(|&it| it != corner);
    let (Some(next), Some(previous)) = (others.next(), others.next_back()) else { return false };
    match turn([previous, corner, next]) {
        0.0 => ring.array_windows().map(|[a, b]| turn([corner, a.0, b.0])).sum::<f64>() > 0.0,
        turn => turn > 0.0,
    }
}

/// None if the point is on the ring.
fn is_inside(ring: &[Vertex], point: [f64; 2]) -> Option<bool> {
    let mut is_odd = false;
    for (&(a, _), &(b, _)) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        let spans = |k: usize| a[k].min(b[k]) <= point[k] && point[k] <= a[k].max(b[k]);
        if spans(1) {
            let side = turn([a, b, point]);
            if side == 0.0 && spans(0) {
                return None;
            }
            is_odd ^= (a[1] > point[1]) != (b[1] > point[1]) && (side > 0.0) == (b[1] > point[1]);
        }
    }
    Some(is_odd)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hole_goes_to_the_least_ring_round_it_in_any_order() {
        let outer = |low, high| {
            [[low, low], [low, high], [high, high], [high, low]].map(|it| (it, None)).to_vec()
        };
        let hole = |low, high| Vec::from_iter(outer(low, high).into_iter().rev());
        let rings =
            [hole(4.0, 5.0), hole(2.0, 7.0), outer(3.0, 6.0), outer(0.0, 9.0), hole(20.0, 21.0)];
        assert_eq!(parts_of(&rings), [vec![2, 0], vec![3, 1], vec![4]]);
        assert_eq!(parts_of(&[hole(0.0, 9.0), hole(2.0, 7.0)]), [[0, 1]]);
    }
}
