//! Where the shapes of a column are.

use simplex_io::internal::{Spread, Survey};
use simplex_shapes::internal::{Fault, Kind, Shapes};

/// So many rows show whether most can be degrees.
const SAMPLED_ROWS: usize = 4096;

/// Adds what the numbers of a column show. Unless edges matter, a sample of the rows will do.
pub fn measure(shapes: &Shapes, survey: &mut Survey, with_edges: bool) -> Result<(), Fault> {
    let (mut spread, mut vertices) = (Spread::default(), Vec::new());
    for row in (0..shapes.count()).step_by(shapes.count().div_ceil(SAMPLED_ROWS).max(1)) {
        // A bad row is left to the job itself, which names the first.
        let _ = shapes.each(row..row + 1, |row, shape| {
            spread.add(row as u64, shape);
            vertices.extend(shape.coordinates.first_chunk::<2>().copied());
            Ok(())
        });
    }
    survey.sample(vertices.len(), vertices.iter().map(|vertex| &vertex[..]));
    let are_points = || match shapes.declared() {
        Some((kind, _)) => Ok(kind == Kind::Points),
        None => shapes
            .in_blocks(|rows| Ok(shapes.lone_points(rows, 2).is_some()))
            .map(|it| !it.contains(&false)),
    };
    if !with_edges || are_points()? {
        spread.forget_edges();
        survey.spread = spread;
        return Ok(());
    }
    let blocks = shapes.in_blocks(|rows| {
        let mut block = Spread::default();
        shapes.each(rows, |row, shape| {
            block.add(row as u64, shape);
            Ok(())
        })?;
        Ok(block)
    })?;
    blocks.iter().for_each(|block| survey.spread.join(block, 0));
    Ok(())
}
