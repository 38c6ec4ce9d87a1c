//! Well-known text. The `wkt` crate parses it, once what that crate would let pass is ruled out.

use std::borrow::Cow;

use wkt::Wkt;
use wkt::types::{Coord, LineString, Point, Polygon};

use crate::fault::{Fault, fault, quote};
use crate::limits::NESTING;
use crate::shape::{Kind, ShapeBuilder};

const KEYWORDS: [&str; 8] = [
    "POINT",
    "LINESTRING",
    "LINEARRING",
    "POLYGON",
    "MULTIPOINT",
    "MULTILINESTRING",
    "MULTIPOLYGON",
    "GEOMETRYCOLLECTION",
];

fn strip_prefix<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then(|| rest.trim_start())
}

fn without_srid(text: &str) -> &str {
    let prefixed = strip_prefix(text, "SRID=").and_then(|rest| rest.split_once(';'));
    prefixed.map_or(text, |(_, rest)| rest.trim_start())
}

/// The tag (`Z`, `M`, `ZM` or none) and the body of text that starts as WKT does.
fn tag_and_body(text: &str) -> Option<(&'static str, &str)> {
    let rest = KEYWORDS.iter().find_map(|keyword| strip_prefix(text, keyword))?;
    let tagged = |tag| Some((tag, strip_prefix(rest, tag)?));
    let (tag, body) = ["ZM", "Z", "M", ""].into_iter().find_map(tagged)?;
    (body.starts_with('(') || strip_prefix(body, "EMPTY").is_some()).then_some((tag, body))
}

/// Whether text starts as WKT does.
pub(crate) fn is_wkt(text: &str) -> bool {
    tag_and_body(without_srid(text)).is_some()
}

/// Reads one geometry, which must be all of `text`.
pub(crate) fn parse(text: &str, mut out: ShapeBuilder) -> Result<(), Fault> {
    let text = without_srid(text);
    let (tag, body) = tag_and_body(text).ok_or_else(|| not_wkt(text))?;
    check_brackets(body)?;
    // PostGIS writes a third and fourth coordinate without a tag.
    let first_vertex = body.trim_start_matches(['(', ' ']).split([',', ')']).next().unwrap_or("");
    let untagged = tag.is_empty() && !first_vertex.contains('(');
    let keyword = &text[..text.len() - body.len()];
    let text = match first_vertex.split_ascii_whitespace().count() {
        3 if untagged => Cow::Owned(format!("{keyword} Z {body}")),
        4 if untagged => Cow::Owned(format!("{keyword} ZM {body}")),
        _ => Cow::Borrowed(text),
    };
    add(&text.parse().map_err(|cause| invalid(&text, body, cause))?, &mut out)
}

fn not_wkt(text: &str) -> Fault {
    if text.is_empty() {
        fault!("the geometry is missing; for a row without one, write `POINT EMPTY`")
    } else if text.len() >= 18 && text.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        fault!("the geometry is binary (WKB); export it as text, as with ST_AsText")
    } else {
        fault!(
            "{} is not a WKT point, line string or polygon, or a collection of them",
            quote(text)
        )
    }
}

fn invalid(text: &str, body: &str, cause: &str) -> Fault {
    let is_bad = |word: &&str| {
        let is_keyword = word.bytes().all(|letter| letter.is_ascii_alphabetic());
        word.parse::<f64>().map_or(!is_keyword, |value| !value.is_finite())
    };
    match body.split(['(', ')', ',', ' ', '\t', '\n']).find(is_bad) {
        Some(word) => fault!("the coordinate {} is not a finite number", quote(word)),
        None => fault!("{} is not valid WKT: {cause}", quote(text)),
    }
}

/// The parser recurses without limit, and ignores whatever follows a geometry.
fn check_brackets(body: &str) -> Result<(), Fault> {
    let mut rest = strip_prefix(body, "EMPTY");
    let mut brackets = memchr::memchr2_iter(b'(', b')', body.as_bytes());
    let mut depth = 0;
    while rest.is_none() {
        let at = brackets.next().ok_or_else(|| fault!("the WKT lacks a closing parenthesis"))?;
        depth = if body.as_bytes()[at] == b'(' { depth + 1 } else { depth - 1 };
        if depth > NESTING {
            return Err(fault!("the WKT is nested more than {NESTING} deep"));
        }
        rest = (depth == 0).then(|| body[at + 1..].trim_start());
    }
    match rest.filter(|rest| !rest.is_empty()) {
        Some(rest) => Err(fault!("{} follows the geometry", quote(rest))),
        None => Ok(()),
    }
}

fn add(geometry: &Wkt, out: &mut ShapeBuilder) -> Result<(), Fault> {
    match geometry {
        Wkt::Point(one) => point(one, out),
        Wkt::LineString(one) => path(Kind::Lines, one, out),
        Wkt::Polygon(one) => polygon(one, out),
        Wkt::MultiPoint(all) => all.points().iter().try_for_each(|one| point(one, out)),
        Wkt::MultiLineString(all) => {
            all.line_strings().iter().try_for_each(|one| path(Kind::Lines, one, out))
        }
        Wkt::MultiPolygon(all) => all.polygons().iter().try_for_each(|one| polygon(one, out)),
        Wkt::GeometryCollection(all) => all.geometries().iter().try_for_each(|one| add(one, out)),
    }
}

fn vertices(kind: Kind, coords: &[Coord], out: &mut ShapeBuilder) -> Result<(), Fault> {
    coords.iter().try_for_each(|coord| out.vertex(kind, [coord.x, coord.y], coord.z))
}

fn point(point: &Point, out: &mut ShapeBuilder) -> Result<(), Fault> {
    vertices(Kind::Points, point.coord().copied().as_slice(), out)
}

fn path(kind: Kind, path: &LineString, out: &mut ShapeBuilder) -> Result<(), Fault> {
    vertices(kind, path.coords(), out).map(|()| out.end_path())
}

fn polygon(polygon: &Polygon, out: &mut ShapeBuilder) -> Result<(), Fault> {
    let rings = polygon.rings().iter().try_for_each(|ring| path(Kind::Polygons, ring, out));
    rings.map(|()| out.end_part())
}
