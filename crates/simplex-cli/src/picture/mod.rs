//! Pictures of planar data, its cells, and queries with their answers.

mod map;
mod svg;
mod view;

use simplex_engine::internal::{Answer, Asking, Contents, Database, Family, Verb, prepare};
use simplex_geom::{Polygon, Segment};
use simplex_partition::HierarchicalPartition;
use simplex_query::BuildError;
use simplex_shapes::internal::{Fault, Kind, Shape, fault};

pub(crate) use self::map::{Map, Shade};
use self::svg::Svg;
use self::view::{Point, View, edges};

/// A partition with cells of about this many points shows their shapes best.
const POINTS_IN_A_CELL: usize = 30;
const MAX_CELLS: usize = 256;

const CELL: &str = r##"fill="#64748b" fill-opacity=".05" stroke="#94a3b8" stroke-width=".8""##;
const CROSSED_CELL: &str =
    r##"fill="#f59e0b" fill-opacity=".25" stroke="#d97706" stroke-width="1""##;
const QUERY: &str = r##"fill="#2563eb" fill-opacity=".07" stroke="#1e3a8a" stroke-width="2""##;
const QUERY_POINT: &str = r##"stroke="#dc2626" stroke-width="9""##;

/// What there is to draw.
pub(crate) struct Scene<'a> {
    database: &'a Database,
    family: Family,
    /// The vertices of each item in turn.
    vertices: Vec<Point>,
    /// The items instead, if they are polygons: one for each row.
    polygons: &'a [Polygon],
    /// Whether each item is in some answer.
    is_found: Vec<bool>,
    /// Each query, and for a ray that was shot, where it stops.
    queries: Vec<(Shape, Option<Point>)>,
}

impl<'a> Scene<'a> {
    /// The data alone, or `None` if it is not planar.
    pub(crate) fn new(database: &'a Database) -> Option<Self> {
        let Contents { family, dimension } = database.contents();
        if dimension != 2 {
            return None;
        }
        let polygons = database.indexed_polygons();
        let (vertices, items) = match family {
            Family::Polygons => (corners(polygons), polygons.len()),
            _ => (database.coordinates().as_chunks().0.to_vec(), database.item_count()),
        };
        let (is_found, queries) = (vec![false; items], Vec::new());
        Some(Self { database, family, vertices, polygons, is_found, queries })
    }

    /// Adds a query and its answer. A ray is shot at segments. Every other query is reported.
    pub(crate) fn add_query(&mut self, shape: &Shape) -> Result<(), Fault> {
        let query = prepare(shape, self.database.target(Verb::Report))?;
        if shape.kind != Kind::Empty && shape.dimension != 2 {
            return Err(fault!("only planar queries can be drawn"));
        }
        let is_shot = shape.kind == Kind::Ray && self.family == Family::Segments;
        let question = self.database.question(if is_shot { Verb::Shoot } else { Verb::Report });
        let answer = Asking::new(self.database, question)?.round(&[query]).answers.remove(0);
        let hit = if let Answer::Hit(hit) = answer { hit } else { None };
        for id in answer.ids().iter().copied().chain(hit.map(|hit| hit.id())) {
            let (rows, row) =
                (&self.database.catalog().rows, self.database.catalog().rows.row_of(id));
            let items = match self.family {
                Family::Polygons => row..row + 1,
                Family::Segments if self.database.merges_rows() && !is_shot => {
                    rows.first_item(row)..rows.first_item(row + 1)
                }
                _ => id..id + 1,
            };
            self.is_found[items.start as usize..items.end as usize].fill(true);
        }
        self.queries.push((shape.clone(), hit.map(|hit| hit.point())));
        Ok(())
    }

    /// The cells are those of a partition built with the options of the index.
    pub(crate) fn to_svg(&self) -> Result<String, BuildError> {
        let query_vertices =
            Vec::from_iter(self.queries.iter().flat_map(|(shape, _)| anchors(shape)).copied());
        let view = View::new(&self.vertices, &query_vertices);
        let figures = Vec::from_iter(
            self.queries.iter().flat_map(|(shape, hit)| figures(shape, *hit, &view)),
        );
        let mut svg = Svg::new(view.size);

        if self.family == Family::Points {
            let is_crossed =
                |cell: &Vec<Point>| figures.iter().flatten().any(|ring| crosses(ring, cell));
            let (crossed, others): (Vec<_>, Vec<_>) =
                self.cells(&view)?.into_iter().partition(is_crossed);
            svg.layer("cells", CELL, others.into_iter().map(|cell| vec![cell]));
            svg.layer("crossed-cells", CROSSED_CELL, crossed.into_iter().map(|cell| vec![cell]));
        }
        // Marks get finer as they get more.
        let fineness = (3000.0 / self.is_found.len() as f64).sqrt().clamp(0.25, 1.0);
        let (per_item, width) = match self.family {
            Family::Points => (1, 3.2 * fineness),
            Family::Segments => (2, 1.2 * fineness),
            Family::Simplices | Family::Polygons => (3, 0.8 * fineness),
        };
        for (name, is_found, colour, width) in
            [("items", false, "#64748b", width), ("answers", true, "#2563eb", 1.4 * width)]
        {
            let style = format!(
                r#"fill="{colour}" fill-opacity=".08" stroke="{colour}" stroke-width="{width:.2}""#
            );
            if self.family == Family::Polygons {
                let items = self.polygons.iter().zip(&self.is_found).filter(|it| *it.1 == is_found);
                svg.layer(name, &style, items.flat_map(|(polygon, _)| view.parts(polygon)));
                continue;
            }
            let items = self
                .vertices
                .chunks(per_item)
                .zip(&self.is_found)
                .filter(|(_, found)| **found == is_found);
            svg.layer(
                name,
                &style,
                items.map(|(item, _)| vec![item.iter().map(|&point| view.place(point)).collect()]),
            );
        }
        let (dots, others): (Vec<_>, Vec<_>) =
            figures.into_iter().partition(|rings| rings.iter().all(|ring| ring.len() == 1));
        svg.layer("queries", QUERY, others.into_iter());
        svg.layer("query-points", QUERY_POINT, dots.into_iter());
        Ok(svg.finish())
    }

    fn cells(&self, view: &View) -> Result<Vec<Vec<Point>>, BuildError> {
        let count =
            (self.vertices.len() / POINTS_IN_A_CELL).clamp(1, MAX_CELLS).next_power_of_two();
        let hierarchy =
            HierarchicalPartition::new(&self.vertices, &[count], self.database.options())?;
        let corners = hierarchy.levels().flat_map(|level| level.parts()).map(|part| part.corners());
        let is_finite =
            |corners: &Vec<Point>| corners.as_flattened().iter().all(|value| value.is_finite());
        let ring = |corners: Vec<Point>| {
            view.clip([0, 1, 3, 2].map(|at| view.place(corners[at])).to_vec())
        };
        Ok(corners.filter(is_finite).map(ring).collect())
    }
}

fn corners(polygons: &[Polygon]) -> Vec<Point> {
    polygons.iter().flat_map(Polygon::edges).map(|edge| edge.ends[0]).collect()
}

/// The points of a query that are worth showing.
fn anchors(shape: &Shape) -> &[Point] {
    match shape.kind {
        Kind::Halfspace => &[],
        Kind::Ray => &shape.vertices()[..1],
        _ => shape.vertices(),
    }
}

/// A query on the page, as shapes made of rings.
fn figures(shape: &Shape, hit: Option<Point>, view: &View) -> Vec<Vec<Vec<Point>>> {
    let ring =
        |points: &[Point]| view.clip(points.iter().map(|&point| view.place(point)).collect());
    let vertices = shape.vertices();
    match shape.kind {
        Kind::Empty | Kind::Box => Vec::new(),
        Kind::Points => vertices.chunks(1).map(|point| vec![ring(point)]).collect(),
        Kind::Simplex => vec![vec![ring(vertices)]],
        Kind::Polygons | Kind::Segment | Kind::Lines => {
            let lines = Vec::from_iter(shape.loose_edges().iter().map(|edge| ring(edge)));
            let parts = shape.parts().map(|rings| rings.map(ring).collect());
            parts.chain((!lines.is_empty()).then_some(lines)).collect()
        }
        Kind::Halfspace => vec![vec![view.halfplane(vertices[0], shape.coordinates[2])]],
        Kind::Ray => {
            let end =
                hit.map_or_else(|| view.far_along(vertices[0], vertices[1]), |hit| view.place(hit));
            vec![vec![view.clip(vec![view.place(vertices[0]), end])], vec![ring(&vertices[..1])]]
        }
    }
}

/// Whether a query's ring passes through a cell, as both are drawn.
fn crosses(ring: &[Point], cell: &[Point]) -> bool {
    let segments = |ring| edges(ring).flat_map(|[from, to]| Segment::new(from, to));
    let holds = |&point: &Point| match (Polygon::from_ring(cell), simplex_geom::Point::new(point)) {
        (Ok(cell), Ok(point)) => cell.contains(&point),
        _ => false,
    };
    segments(ring).any(|edge| segments(cell).any(|side| side.meets(&edge)))
        || ring.first().is_some_and(holds)
}
