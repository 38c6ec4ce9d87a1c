//! The first stage of a join: a tree of the boxes of one side's rows, and a direct test of each pair.
//!
//! It costs almost nothing to build, and has no bound. So it counts its steps, and gives up once they are on course
//! to cost more than an index would.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use simplex_boxes::internal::{Bounds, BoxTree};
use simplex_query::Options;
use simplex_query::internal::{Allowance, Room, map};
use simplex_shapes::internal::{Fault, Shapes};

use crate::outlines::{Outline, Outlines, spend};

/// A step looks at one box or edge, and takes a nanosecond or two. An index takes about this many for each
/// vertex that it holds or is asked, and for each pair that it lists.
const STEPS_PER_VERTEX: usize = 128;
const STEPS_PER_PAIR: usize = 64;

/// One part in so many of an index's price may be spent ahead of the rows that it would serve.
const ADVANCE: usize = 4;

/// A node, or a row that it lets through, is likely to miss the cache.
const STEPS_PER_VISIT: usize = 8;

/// A sweep takes more than this many for each edge of a pair.
const STEPS_PER_SWEPT_EDGE: usize = 16;

/// Which pairs are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Precision {
    /// Those that meet.
    Exact,
    /// Also those that take long to tell apart, since a sweep will follow.
    Rough,
}

/// A tree of the boxes that are not empty.
struct RowTree {
    tree: BoxTree<2>,
    /// The row in each slot.
    rows: Vec<u32>,
}

impl RowTree {
    fn new(len: usize, bounds: &(dyn Fn(usize) -> Bounds<2> + Sync)) -> Self {
        let filled =
            Vec::from_iter((0..len as u32).filter(|&row| bounds(row as usize) != Bounds::EMPTY));
        let packing =
            BoxTree::of_all(filled.len(), &|at| bounds(filled[at] as usize), &Options::new());
        Self {
            tree: packing.tree,
            rows: packing.held.iter().map(|&at| filled[at as usize]).collect(),
        }
    }
}

/// The pairs of an asked and a stored row that meet, in order. None if boxes do not suit these shapes, which
/// have so many vertices in all.
pub(crate) fn pairs(
    asked: &Shapes,
    stored: &Shapes,
    vertices: usize,
    precision: Precision,
) -> Result<Option<Vec<[u32; 2]>>, Fault> {
    let blocks = stored.in_blocks(|rows| {
        let mut block = Outlines::default();
        stored.each(rows, |_, shape| {
            block.push(shape);
            Ok(())
        })?;
        Ok(block)
    })?;
    let block_len = blocks.first().map_or(1, Outlines::len);
    let outline = |row: usize| blocks[row / block_len].get(row % block_len);
    let RowTree { tree, rows: slots } = RowTree::new(stored.count(), &|row| *outline(row).bounds);

    // Each row brings its share of the price, and a part of that is granted in advance.
    let (price, room) = (vertices * STEPS_PER_VERTEX, Room::default());
    let (budget, share) = (AtomicUsize::new(price / ADVANCE), price / asked.count().max(1));
    let found = asked.in_blocks(|rows| {
        let (mut pairs, mut own, mut met) = (Vec::new(), Outlines::default(), Vec::new());
        // The other threads hear of what was spent only between blocks.
        let granted = budget.load(Relaxed);
        let mut allowance = (granted > 0).then_some(granted);
        asked.each(rows, |row, shape| {
            let Some(left) = &mut allowance else { return Ok(()) };
            *left += share;
            own.clear();
            own.push(shape);
            let (query, visits) = (own.get(0), Allowance::unlimited());
            let searched = tree.overlap(query.bounds, &visits, |near| {
                for other in near.iter().map(|&slot| slots[slot as usize]) {
                    let stored = outline(other as usize);
                    let meets = if stored.bounds.meets(query.bounds) {
                        test([query, stored], precision, left)
                    } else {
                        Some(false)
                    };
                    match meets {
                        None => return Break(()),
                        Some(true) => {
                            met.push(other);
                            *left += STEPS_PER_PAIR;
                        }
                        Some(false) => {}
                    }
                }
                Continue(())
            });
            if searched.is_break() || spend(left, visits.steps() * STEPS_PER_VISIT).is_none() {
                allowance = None;
            } else if !met.is_empty() {
                met.sort_unstable();
                room.reserve(&mut pairs, met.len());
                pairs.extend(met.drain(..).map(|other| [row as u32, other]));
            }
            Ok(())
        })?;
        let settle = |now: usize| {
            Some(
                allowance
                    .filter(|_| now > 0)
                    .map_or(0, |left| (now + left).saturating_sub(granted)),
            )
        };
        let _ = budget.fetch_update(Relaxed, Relaxed, settle);
        Ok(allowance.map(|_| pairs))
    })?;
    Ok(found.into_iter().collect::<Option<Vec<_>>>().map(|blocks| blocks.concat()))
}

/// Whether two rows make a pair, or none if the allowance does not last.
fn test(
    [query, stored]: [Outline; 2],
    precision: Precision,
    allowance: &mut usize,
) -> Option<bool> {
    let enough = STEPS_PER_SWEPT_EDGE * (query.edge_count() + stored.edge_count());
    if precision == Precision::Exact || enough > *allowance {
        return query.meets(stored, allowance);
    }
    let mut left = enough;
    let meets = query.meets(stored, &mut left);
    *allowance -= enough - left;
    meets.or(Some(true))
}

/// The rows among `many` whose boxes may meet any among `few`, in order. A box is its least x and y and then its
/// greatest, and is NaN for a row without a shape.
pub fn near_any(many: &[[f64; 4]], few: &[[f64; 4]]) -> Vec<i64> {
    const BLOCK_ROWS: usize = 1 << 14;
    let bounds = |corners: &[f64; 4]| match corners.iter().any(|it| it.is_nan()) {
        true => Bounds::EMPTY,
        false => Bounds::around(corners.map(|it| it.clamp(f64::MIN, f64::MAX)).as_chunks().0),
    };
    let RowTree { tree, .. } = RowTree::new(few.len(), &|row| bounds(&few[row]));
    let all = few.iter().fold(Bounds::EMPTY, |all, corners| all.union(&bounds(corners)));
    let is_near = |own: Bounds<2>| {
        own.meets(&all) && tree.overlap(&own, &Allowance::unlimited(), |_| Break(())).is_break()
    };
    let blocks = Vec::from_iter((0..).step_by(BLOCK_ROWS).zip(many.chunks(BLOCK_ROWS)));
    let near = map(&blocks, |&(first, block)| {
        Vec::from_iter((first..).zip(block).filter(|it| is_near(bounds(it.1))).map(|it| it.0))
    });
    near.concat()
}
