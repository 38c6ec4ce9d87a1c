//! Planar shapes as polygons. A line becomes rings that go there and back, and so enclose nothing.

use simplex_geom::Polygon;
use simplex_io::internal::{Kind, Shape};

use crate::catalog::Rows;

fn polygon(parts: Vec<Vec<Vec<[f64; 2]>>>) -> Polygon {
    Polygon::new(parts).expect("the readers and the indexes give finite coordinates")
}

/// The polygon of an empty geometry.
pub(crate) fn nothing() -> Polygon {
    polygon(Vec::new())
}

/// The points of a polygon, a triangle or a line. Any other shape gives nothing.
pub(crate) fn of_shape(shape: &Shape) -> Polygon {
    polygon(match shape.kind {
        Kind::Simplex => vec![vec![shape.vertices().to_vec()]],
        Kind::Polygons | Kind::Lines | Kind::Segment => {
            let parts = shape.parts().map(|rings| rings.map(<[_]>::to_vec).collect());
            let lines = Vec::from_iter(shape.loose_edges().into_iter().map(Vec::from));
            parts.chain((!lines.is_empty()).then_some(lines)).collect()
        }
        _ => Vec::new(),
    })
}

/// The union of each row's items, which have so many corners each.
pub(crate) fn of_rows(vertices: &[[f64; 2]], corners: usize, rows: &Rows) -> Vec<Polygon> {
    let mut parts = vec![Vec::new(); rows.count()];
    for (item, ring) in (0..).zip(vertices.chunks(corners)) {
        parts[rows.row_of(item) as usize].push(vec![ring.to_vec()]);
    }
    parts.into_iter().map(polygon).collect()
}
