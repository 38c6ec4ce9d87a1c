//! The geometry of one record of a `.shp`.

use std::io::Cursor;

use shapefile::record::traits::HasXY;
use shapefile::{NO_DATA, PointZ, ReadableShape, Shape};
use simplex_shapes::internal::{Fault, Kind};

use super::rings::parts_of;
use crate::foreign::unread;
use crate::geometry::{Form, ShapeBuilder};
use crate::layers::damaged;

/// x and y, and z if there is one.
pub(super) type Vertex = ([f64; 2], Option<f64>);

/// Numbers this low stand for none.
fn number(value: f64) -> f64 {
    if value.is_finite() && value <= NO_DATA { f64::NAN } else { value }
}

fn flat(point: &impl HasXY) -> Vertex {
    ([point.x(), point.y()].map(number), None)
}

fn raised(point: &PointZ) -> Vertex {
    (flat(point).0, Some(number(point.z)))
}

fn paths<'a, P: 'a>(
    paths: impl IntoIterator<Item = &'a [P]>,
    vertex: fn(&P) -> Vertex,
) -> Vec<Vec<Vertex>> {
    paths.into_iter().map(|path| path.iter().map(vertex).collect()).collect()
}

pub(super) fn add(record: &[u8], out: &mut ShapeBuilder) -> Result<(), Fault> {
    let mut point = |(xy, z): Vertex| out.vertex(Kind::Points, xy, z);
    let shape = Shape::read_from(&mut Cursor::new(record), record.len() as i32).map_err(damaged)?;
    let (kind, paths) = match shape {
        Shape::NullShape => {
            out.note_missing();
            return Ok(());
        }
        Shape::Point(it) => return point(flat(&it)),
        Shape::PointM(it) => return point(flat(&it)),
        Shape::PointZ(it) => return point(raised(&it)),
        Shape::Multipoint(it) => (Kind::Points, paths([it.points()], flat)),
        Shape::MultipointM(it) => (Kind::Points, paths([it.points()], flat)),
        Shape::MultipointZ(it) => (Kind::Points, paths([it.points()], raised)),
        Shape::Polyline(it) => (Kind::Lines, paths(it.parts().iter().map(Vec::as_slice), flat)),
        Shape::PolylineM(it) => (Kind::Lines, paths(it.parts().iter().map(Vec::as_slice), flat)),
        Shape::PolylineZ(it) => (Kind::Lines, paths(it.parts().iter().map(Vec::as_slice), raised)),
        Shape::Polygon(it) => {
            (Kind::Polygons, paths(it.rings().iter().map(|it| it.points()), flat))
        }
        Shape::PolygonM(it) => {
            (Kind::Polygons, paths(it.rings().iter().map(|it| it.points()), flat))
        }
        Shape::PolygonZ(it) => {
            (Kind::Polygons, paths(it.rings().iter().map(|it| it.points()), raised))
        }
        Shape::Multipatch(_) => {
            let advice = "convert it, as with `ogr2ogr -nlt MULTIPOLYGON -dim XY new.gpkg FILE`";
            return Err(unread("a shapefile of multipatches", advice));
        }
    };
    out.note_form(|| Form::named("MultiPoint").filter(|_| kind == Kind::Points));
    let parts =
        if kind == Kind::Polygons { parts_of(&paths) } else { vec![(0..paths.len()).collect()] };
    for part in parts {
        for path in part {
            paths[path].iter().try_for_each(|&(xy, z)| out.vertex(kind, xy, z))?;
            out.end_path(kind);
        }
        out.end_part();
    }
    Ok(())
}
