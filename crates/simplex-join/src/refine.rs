//! The last stage of a join that asks more than whether two rows meet: a sweep over each pair that may.

use std::mem::take;
use std::sync::OnceLock;

use simplex_query::internal::{checkpoint, map, threads};
use simplex_relate::Predicate;
use simplex_relate::internal::{Outline, Sweep};
use simplex_shapes::internal::{Fault, Kind, Shape, Shapes, unwanted};

/// A row with no more edges is read again for each pair, which costs no more than its sweep.
const FEW_EDGES: usize = 32;

/// The most pairs that a thread takes at a time.
const TASK_PAIRS: usize = 1 << 10;

/// The outlines of the long rows of a column, each from the first pair that needs it.
pub struct Prepared(Vec<OnceLock<Box<Outline>>>);

impl Prepared {
    /// For so many rows.
    pub fn new(rows: usize) -> Self {
        Self(std::iter::repeat_with(OnceLock::new).take(rows).collect())
    }
}

/// A column, and what is kept of it.
type Side<'a> = (&'a Shapes<'a>, &'a Prepared);

/// One thread's way to the outlines of a side.
struct Cursor<'a> {
    side: Side<'a>,
    shape: Shape,
    outline: Outline,
    /// The one that the outline is of.
    row: Option<u32>,
}

impl<'a> Cursor<'a> {
    fn new(side: Side<'a>) -> Self {
        Self { side, shape: Shape::default(), outline: Outline::default(), row: None }
    }

    fn outline(&mut self, row: u32) -> Result<&Outline, Fault> {
        let (shapes, kept) = (self.side.0, &self.side.1.0[row as usize]);
        if let Some(outline) = kept.get() {
            return Ok(outline);
        }
        if self.row.replace(row) != Some(row) {
            let read = shapes.read(row as usize, &mut self.shape);
            read.map_err(|fault| shapes.locate(row as usize, &fault))?;
            self.outline.fill(&self.shape);
        }
        Ok(match self.outline.edge_count() {
            ..=FEW_EDGES => &self.outline,
            _ => kept.get_or_init(|| Box::new(take(&mut self.outline))),
        })
    }
}

/// Fails unless a shape is empty, or points, lines or polygons in the plane.
pub fn check_geometry(shape: &Shape) -> Result<(), Fault> {
    match (shape.kind, shape.dimension) {
        (Kind::Empty, _) => Ok(()),
        (Kind::Ray | Kind::Halfspace, _) | (_, 1 | 3..) => {
            Err(unwanted(shape, "planar geometries"))
        }
        _ => Ok(()),
    }
}

/// What `judge` makes of each pair of rows, in order, on all threads.
pub(crate) fn judged<T: Send>(
    pairs: &[[u32; 2]],
    sides: [Side; 2],
    judge: impl Fn(&mut Sweep, [u32; 2], [&Outline; 2]) -> Option<T> + Send + Sync,
) -> Result<Vec<T>, Fault> {
    let size = pairs.len().div_ceil(64 * threads()).clamp(1, TASK_PAIRS);
    let tasks = map(&Vec::from_iter(pairs.chunks(size)), |pairs| {
        let ([mut left, mut right], mut sweep) = (sides.map(Cursor::new), Sweep::default());
        let mut found = Vec::new();
        for &pair in *pairs {
            checkpoint();
            found.extend(judge(
                &mut sweep,
                pair,
                [left.outline(pair[0])?, right.outline(pair[1])?],
            ));
        }
        Ok(found)
    });
    Ok(tasks.into_iter().collect::<Result<Vec<_>, Fault>>()?.into_iter().flatten().collect())
}

/// Those of some pairs of [geometries](check_geometry) for which a predicate holds.
pub fn related(
    pairs: &[[u32; 2]],
    sides: [Side; 2],
    predicate: Predicate,
) -> Result<Vec<[u32; 2]>, Fault> {
    judged(pairs, sides, |sweep, pair, [left, right]| {
        sweep.holds(predicate, left, right).then_some(pair)
    })
}
