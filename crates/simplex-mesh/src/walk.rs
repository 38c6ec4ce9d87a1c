//! Walking from a cell near a point to the one that holds it, among cells that do not overlap.
//!
//! A walk is only a guess: it gives up at the hull, in doubt, or after a few steps.

use simplex_geom::internal::estimate_volumes;

use crate::cells::Cells;
use crate::tuning::LONGEST_WALK;

/// Stands for no cell.
pub(crate) const NOWHERE: u32 = u32::MAX;

/// Moves each slot to the cell that strictly holds its point, or to [`NOWHERE`].
///
/// All the points take a step in turn and nothing branches, so that none waits for another.
pub(crate) fn walk<const D: usize>(
    cells: &Cells<D>,
    neighbours: &[u32],
    points: &[[f64; D]],
    slots: &mut [u32],
) {
    let mut walking = Vec::from_iter(0..points.len());
    for _ in 0..LONGEST_WALK {
        let mut kept = 0;
        for turn in 0..walking.len() {
            let at = walking[turn];
            let slot = slots[at] as usize;
            let (is_inside, exit) = look(estimate_volumes(cells.vertices_of(slot), &points[at]), D);
            let next = neighbours[slot * (D + 1) + exit];
            slots[at] = std::hint::select_unpredictable(is_inside, slots[at], next);
            walking[kept] = at;
            kept += usize::from(!is_inside & (next != NOWHERE));
        }
        walking.truncate(kept);
    }
    walking.into_iter().for_each(|at| slots[at] = NOWHERE);
}

/// Whether the point is surely inside, and else the vertex whose facet it seems furthest beyond.
#[inline(always)]
fn look(estimates: [(f64, f64); 4], dimension: usize) -> (bool, usize) {
    let estimates = &estimates[..=dimension];
    let turn = estimates.iter().map(|(volume, _)| volume).sum::<f64>().signum();
    let (mut is_inside, mut exit, mut least) = (true, 0, f64::INFINITY);
    for (vertex, &(volume, bound)) in estimates.iter().enumerate() {
        let share = turn * volume;
        is_inside &= share > bound;
        exit = std::hint::select_unpredictable(share < least, vertex, exit);
        least = if share < least { share } else { least };
    }
    (is_inside, exit)
}
