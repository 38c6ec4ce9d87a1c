//! Sorting the rings of a shapefile's polygon into parts.
//!
//! Outer rings run clockwise and holes the other way, in any order. Parts cover by the even-odd rule,
//! so how the rings of a valid polygon are grouped changes no answer: it decides where outer rings
//! overlap, and what is written as GeoJSON.

use robust::{Coord, orient2d};

use super::geometry::Vertex;

/// The search for the owners of holes may take this many steps for each vertex, and this many more.
const STEPS_PER_VERTEX: usize = 256;
const STEPS_AT_LEAST: usize = 1 << 22;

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
    let (holes, mut outer): (Vec<_>, Vec<_>) =
        (0..rings.len()).partition(|&at| is_hole(&rings[at]));
    let area = |&at: &usize| boxes[at].iter().map(|[low, high]| high - low).product::<f64>();
    outer.sort_by(|a, b| area(a).total_cmp(&area(b)));
    let mut parts = Vec::from_iter((0..rings.len()).map(|at| vec![at]));
    let (mut steps, most) = (0, rings.iter().map(Vec::len).sum::<usize>() * STEPS_PER_VERTEX);
    for hole in holes {
        let is_around = |&&at: &&usize| {
            boxes[at].iter().zip(boxes[hole]).all(|(a, b)| a[0] <= b[0] && b[1] <= a[1])
        };
        let candidates = Vec::from_iter(outer.iter().filter(is_around).copied());
        steps += outer.len();
        let mut holds = |at: usize| {
            let mut sides = rings[hole].iter().map_while(|vertex| {
                steps += rings[at].len();
                (steps <= most + STEPS_AT_LEAST).then(|| is_inside(&rings[at], vertex.0))
            });
            sides.find_map(|side| side).unwrap_or(true)
        };
        let owner = candidates.iter().find(|&&at| candidates.len() == 1 || holds(at));
        if steps > most + STEPS_AT_LEAST {
            return vec![(0..rings.len()).collect()];
        }
        if let Some(&owner) = owner {
            parts[hole].clear();
            parts[owner].push(hole);
        }
    }
    parts.retain(|part| !part.is_empty());
    // With no outer ring, the writer had the directions wrong, and only even-odd can tell the holes.
    if outer.is_empty() { vec![parts.concat()] } else { parts }
}

fn bounds(ring: &[Vertex]) -> [[f64; 2]; 2] {
    let none = [f64::INFINITY, f64::NEG_INFINITY];
    [0, 1].map(|k| ring.iter().fold(none, |[low, high], (xy, _)| [low.min(xy[k]), high.max(xy[k])]))
}

/// The turn at the lowest corner tells, unless the ring has a spike there. Then its area does.
fn is_hole(ring: &[Vertex]) -> bool {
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
