//! Polygons with properties, as a GeoJSON feature collection.

use std::io::{self, Write};

use simplex_engine::internal::Total;
use simplex_geom::Polygon;

use super::cells::{Name, integer, total};
use super::tally::Cell;

/// A feature has a line to itself, and a cell for each of the columns.
pub(super) fn write<'a>(
    (columns, crs): (&[&str], Option<&str>),
    features: impl Iterator<Item = (&'a Polygon, Vec<Cell<'a>>)>,
    out: &mut impl Write,
) -> io::Result<()> {
    out.write_all(br#"{"type":"FeatureCollection","#)?;
    // Without this, a reader takes the coordinates for degrees.
    if let Some(crs) = crs {
        let name = match crs.split_once(':') {
            // EPSG's own has the latitude first.
            Some(("EPSG", "4326")) => "urn:ogc:def:crs:OGC:1.3:CRS84".into(),
            Some((authority @ ("EPSG" | "ESRI"), code)) => {
                format!("urn:ogc:def:crs:{authority}::{code}")
            }
            _ => crs.to_owned(),
        };
        write!(
            out,
            r#""crs":{},"#,
            serde_json::json!({"type": "name", "properties": {"name": name}})
        )?;
    }
    out.write_all(br#""features":["#)?;
    let mut line = Vec::new();
    for (at, (polygon, cells)) in features.enumerate() {
        line.clear();
        line.extend(if at == 0 { &b"\n"[..] } else { b",\n" });
        line.extend(br#"{"type":"Feature","properties":{"#);
        for (column, cell) in columns.iter().zip(cells) {
            write!(line, "\"{column}\":")?;
            property(&mut line, cell)?;
            line.push(b',');
        }
        line.pop();
        line.extend(br#"},"geometry":"#);
        geometry(&mut line, polygon)?;
        line.push(b'}');
        out.write_all(&line)?;
    }
    out.write_all(b"\n]}\n")
}

fn property(out: &mut Vec<u8>, cell: Cell) -> io::Result<()> {
    match cell {
        Cell::Name(Name::Text(text)) => serde_json::to_writer(out, text)?,
        Cell::Name(Name::Row(number)) | Cell::Count(number) => integer(out, number),
        // JSON has no number for a sum that overflows.
        Cell::Figure(Some(Total::Float(sum))) if sum.is_infinite() => write!(out, "\"{sum}\"")?,
        Cell::Figure(Some(figure)) => total(out, figure),
        Cell::Figure(None) => out.extend(b"null"),
    }
    Ok(())
}

fn geometry(out: &mut Vec<u8>, polygon: &Polygon) -> io::Result<()> {
    let mut parts = polygon.parts();
    // The format wants a ring to end where it began and to have four positions or more. A shell
    // should run counterclockwise and a hole clockwise, which does not change what they cover.
    for (place, ring) in parts.iter_mut().flat_map(|rings| rings.iter_mut().enumerate()) {
        let [x, y] = ring[0];
        ring.resize((ring.len() + 1).max(4), [x, y]);
        let turn = |[a, b]: &[[f64; 2]; 2]| (a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x);
        let area: f64 = ring.array_windows().map(turn).sum();
        if area != 0.0 && (area > 0.0) != (place == 0) {
            ring.reverse();
        }
    }
    match &parts[..] {
        [] => return out.write_all(b"null"),
        [rings] => {
            out.extend(br#"{"type":"Polygon","coordinates":"#);
            serde_json::to_writer(&mut *out, rings)?;
        }
        parts => {
            out.extend(br#"{"type":"MultiPolygon","coordinates":"#);
            serde_json::to_writer(&mut *out, parts)?;
        }
    }
    out.write_all(b"}")
}
