//! Geometries as the Simple Features standard writes them, in text and in binary.
//!
//! The `wkt` and `wkb` crates know seven of its types. Triangles, TINs and multisurfaces also come
//! from PostGIS and GeoPackages, so both forms are read here, by one table of types.

mod builder;
pub(crate) mod json;
pub(crate) mod wkb;
pub(crate) mod wkt;
mod written;

use simplex_shapes::internal::{Fault, Kind, Shape, fault};

pub(crate) use self::builder::ShapeBuilder;
pub(crate) use self::written::Written;
pub use self::written::{Notation, to_wkb};
#[cfg(feature = "geopackage")]
pub(crate) use self::written::{WITH_Z, type_name};

/// How the coordinates of a type are nested.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Point,
    Line,
    Polygon,
    /// Other geometries. In text, a member without a keyword has this form.
    Many(Option<&'static Form>),
    /// Geometries that are each a ring.
    CurvePolygon,
    Curved,
}

/// The keyword and the number of each type.
const TYPES: [(&str, u32, Form); 16] = [
    ("POINT", 1, Form::Point),
    ("LINESTRING", 2, Form::Line),
    ("LINEARRING", 2, Form::Line),
    ("POLYGON", 3, Form::Polygon),
    ("MULTIPOINT", 4, Form::Many(Some(&Form::Point))),
    ("MULTILINESTRING", 5, Form::Many(Some(&Form::Line))),
    ("MULTIPOLYGON", 6, Form::Many(Some(&Form::Polygon))),
    ("GEOMETRYCOLLECTION", 7, Form::Many(None)),
    ("CIRCULARSTRING", 8, Form::Curved),
    ("COMPOUNDCURVE", 9, Form::Many(Some(&Form::Line))),
    ("CURVEPOLYGON", 10, Form::CurvePolygon),
    ("MULTICURVE", 11, Form::Many(Some(&Form::Line))),
    ("MULTISURFACE", 12, Form::Many(Some(&Form::Polygon))),
    ("POLYHEDRALSURFACE", 15, Form::Many(Some(&Form::Polygon))),
    ("TIN", 16, Form::Many(Some(&Form::Polygon))),
    ("TRIANGLE", 17, Form::Polygon),
];

impl Form {
    /// For the name of a type, in any letter case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        TYPES.iter().find(|it| it.0.eq_ignore_ascii_case(name)).map(|it| it.2)
    }

    /// For the number of a type.
    pub(crate) fn of(number: u32) -> Option<Self> {
        TYPES.iter().find(|it| it.1 == number).map(|it| it.2)
    }
}

/// The types that GeoJSON and GeoArrow store as lists of vertices: what those make, and how deep they lie.
pub(crate) const NESTED_LISTS: [(&str, Kind, u8); 6] = [
    ("Point", Kind::Points, 0),
    ("MultiPoint", Kind::Points, 1),
    ("LineString", Kind::Lines, 1),
    ("MultiLineString", Kind::Lines, 2),
    ("Polygon", Kind::Polygons, 2),
    ("MultiPolygon", Kind::Polygons, 3),
];

pub(crate) fn curved() -> Fault {
    fault!("the geometry is curved; make it straight, as with `ogr2ogr -nlt CONVERT_TO_LINEAR`")
}

/// One geometry, not yet read.
#[derive(Debug, Clone, Copy)]
pub enum Encoded<'a> {
    /// There is none.
    Null,
    /// WKB or EWKB.
    Binary(&'a [u8]),
    /// WKT, EWKT, or either binary form in hexadecimal.
    Text(&'a str),
    /// The vertices of a point, a line string or a polygon of one ring.
    Path(Kind, &'a [[f64; 2]]),
}

impl Encoded<'_> {
    /// Fills a shape, and gives the SRID that the geometry names, if any. With `planar`, a third
    /// coordinate is dropped.
    pub fn read(self, shape: &mut Shape, planar: bool) -> Result<Option<u32>, Fault> {
        let mut builder = ShapeBuilder::new(shape, planar, usize::MAX);
        self.add_to(&mut builder)?;
        Ok(builder.srid)
    }

    /// That SRID, without reading the rest.
    pub fn srid(self) -> Option<u32> {
        match self {
            Self::Null | Self::Path(..) => None,
            Self::Binary(bytes) => wkb::srid(bytes),
            Self::Text(text) => match wkb::hex_digits(text) {
                Some(digits) => wkb::srid(&wkb::from_hex(digits.get(..18)?).ok()?),
                None => wkt::srid(text),
            },
        }
    }

    pub(crate) fn add_to(self, out: &mut ShapeBuilder) -> Result<(), Fault> {
        match self {
            Self::Null => {
                out.note_missing();
                Ok(())
            }
            Self::Path(kind, vertices) => {
                out.vertices(kind, vertices)?;
                out.end_path(kind);
                out.end_part();
                Ok(())
            }
            Self::Binary(bytes) => wkb::parse(bytes, out),
            Self::Text(text) => match wkb::hex_digits(text) {
                Some(digits) => wkb::parse(&wkb::from_hex(digits)?, out),
                None => wkt::parse(text, out),
            },
        }
    }
}

/// Whether text starts as a geometry does.
pub(crate) fn is_geometry(text: &str) -> bool {
    let is_wkb = |digits| wkb::from_hex(digits).is_ok_and(|bytes| wkb::is_wkb(&bytes));
    wkt::is_wkt(text) || wkb::hex_digits(text).is_some_and(is_wkb)
}
