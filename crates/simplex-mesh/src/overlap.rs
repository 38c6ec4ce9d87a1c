//! Finding all the cells that overlap another, if those are few.
//!
//! Call a facet shared if exactly two cells have its vertices, one on each side. Crossing it does not
//! change how many cells are over a point. So a region under two cells is bounded by facets that are not
//! shared, and one of those meets a cell that overlaps its own. Any other pair in the region is reached from such a
//! pair, by moving one or both to a neighbour at a time.

use std::array;
use std::collections::BTreeSet;
use std::ops::ControlFlow::{Break, Continue};

use simplex_boxes::internal::Corners;
use simplex_geom::internal::{Approx, Exact, Precise, Ring, minor, orient};
use simplex_geom::{Sign, Simplex};
use simplex_query::internal::map;

use crate::cells::{Cells, MOST_CORNERS};
use crate::structures::Structures;
use crate::tuning::{CELLS_PER_OVERLAP, PAIRS_AT_LEAST, PAIRS_PER_CELL};
use crate::walk::NOWHERE;

/// The slot beyond each facet of each solid cell, and in order the slots of those that overlap another. None if they
/// are many, or finding out would take more than linear time.
pub(crate) fn neighbours_and_overlapping<const D: usize>(
    cells: &Cells<D>,
    structures: &Structures<D>,
) -> Option<(Vec<u32>, Vec<u32>)> {
    let mut pairs_left = PAIRS_PER_CELL * structures.solid() + PAIRS_AT_LEAST;
    let (neighbours, outer) = match_facets(cells, structures.solid());
    // Loose cells have nothing but such facets, and each of those meets several cells.
    if outer.len() * PAIRS_PER_CELL > pairs_left {
        return None;
    }
    let (mut overlaps, mut fresh) = (BTreeSet::new(), Vec::new());
    let mut test = |(cell, own): (u32, &Simplex<D>), other: u32, fresh: &mut Vec<[u32; 2]>| {
        let pair = [cell.min(other), cell.max(other)];
        if cell != other
            && !overlaps.contains(&pair)
            && !are_apart(own, &cells.simplex(other as usize))
        {
            overlaps.insert(pair);
            fresh.push(pair);
        }
        let is_quick = pairs_left > 0 && overlaps.len() * CELLS_PER_OVERLAP <= structures.solid();
        pairs_left = pairs_left.saturating_sub(1);
        if is_quick { Continue(()) } else { Break(()) }
    };
    for Facet { vertices, cell, .. } in outer {
        let own = cells.simplex(cell as usize);
        let facet = Corners::new(|at| cells.vertices[vertices[at % D] as usize]);
        structures
            .near(&facet, |other| test((cell, &own), other as u32, &mut fresh))
            .continue_value()?;
    }
    let around = |cell: u32| {
        let beside = neighbours[cell as usize * (D + 1)..][..=D].iter().copied();
        beside.filter(|&it| it != NOWHERE).chain([cell])
    };
    while let Some([a, b]) = fresh.pop() {
        for cell in around(a) {
            let own = cells.simplex(cell as usize);
            around(b)
                .try_for_each(|other| test((cell, &own), other, &mut fresh))
                .continue_value()?;
        }
    }
    Some((neighbours, Vec::from_iter(BTreeSet::from_iter(overlaps.into_iter().flatten()))))
}

#[derive(Clone, Copy)]
struct Facet<const D: usize> {
    /// In order.
    vertices: [u32; D],
    cell: u32,
    /// The side of them that the cell is on.
    is_positive: bool,
}

/// The neighbours of the first `solid` cells, and their facets that are not shared.
fn match_facets<const D: usize>(cells: &Cells<D>, solid: usize) -> (Vec<u32>, Vec<Facet<D>>) {
    let sorted = map(&Vec::from_iter(0..solid as u32), |&cell| {
        let mut corners = [0; MOST_CORNERS];
        corners[..=D].copy_from_slice(cells.corners_of(cell as usize));
        corners[..=D].sort_unstable();
        let vertex = |at: usize| cells.vertices[corners[at] as usize];
        (corners, orient(&array::from_fn(vertex), &vertex(D)).is_positive())
    });
    let mut facets = Vec::with_capacity(solid * (D + 1));
    for (cell, (corners, is_positive)) in (0..).zip(sorted) {
        // Moving a vertex to the end turns the cell over once for each that it passes.
        facets.extend((0..=D).map(|left_out| Facet::<D> {
            vertices: array::from_fn(|at| corners[at + usize::from(at >= left_out)]),
            cell,
            is_positive: is_positive == (D - left_out).is_multiple_of(2),
        }));
    }
    facets.sort_unstable_by_key(|it| {
        it.vertices.iter().fold(0u128, |key, &v| key << 32 | u128::from(v))
    });
    let (mut neighbours, mut outer) = (vec![NOWHERE; facets.len()], Vec::new());
    for same in facets.chunk_by(|a, b| a.vertices == b.vertices) {
        match same {
            [a, b] if a.is_positive != b.is_positive => {
                for (own, other) in [(a, b), (b, a)] {
                    let corners = cells.corners_of(own.cell as usize);
                    let opposite =
                        corners.iter().take_while(|it| own.vertices.contains(it)).count();
                    neighbours[own.cell as usize * (D + 1) + opposite] = other.cell;
                }
            }
            _ => outer.extend(same),
        }
    }
    (neighbours, outer)
}

/// Whether the interiors are disjoint. If so, a plane between them holds a facet of one or, in space,
/// runs along an edge of each.
fn are_apart<const D: usize>(a: &Simplex<D>, b: &Simplex<D>) -> bool {
    let edges = |simplex: Simplex<D>| {
        (0..=D).flat_map(move |to| (0..to).map(move |from| [from, to].map(|at| simplex.vertex(at))))
    };
    let is_between = |first: [[f64; D]; 2], second: [[f64; D]; 2]| {
        let side = |point| side_along([first, second], point);
        let lower = a.vertices().map(side).find(|side| !side.is_zero());
        lower.is_some_and(|lower| {
            b.vertices().all(|vertex| side(vertex) != lower)
                && a.vertices().all(|vertex| side(vertex) != -lower)
        })
    };
    is_beyond_a_facet(a, b)
        || is_beyond_a_facet(b, a)
        || D == 3 && edges(*a).any(|first| edges(*b).any(|second| is_between(first, second)))
}

fn is_beyond_a_facet<const D: usize>(own: &Simplex<D>, other: &Simplex<D>) -> bool {
    let volume = own.volume_sign();
    (0..=D).map(|opposite| own.facet(opposite)).any(|(facet, sign)| {
        other.vertices().all(|vertex| orient(&facet, &vertex) != sign * volume)
    })
}

/// In space, the side of a point against the plane that holds one edge and is parallel to another.
fn side_along<const D: usize>(edges: [[[f64; D]; 2]; 2], point: [f64; D]) -> Sign {
    fn volume<R: Ring, const D: usize>(arrows: &[[[f64; D]; 2]; 3]) -> R {
        let rows = arrows.map(|[from, to]| array::from_fn(|k| R::difference(to[k], from[k])));
        minor::<R, D>(&rows[..D], (1 << D) - 1)
    }
    if edges[0].contains(&point) {
        return Sign::Zero;
    }
    let arrows = &[edges[0], edges[1], [edges[0][0], point]];
    (volume::<Approx, D>(arrows).certain_sign())
        .or_else(|| volume::<Precise, D>(arrows).certain_sign())
        .unwrap_or_else(|| volume::<Exact, D>(arrows).sign())
}
