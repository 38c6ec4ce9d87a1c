//! `service build ZONES.geojson FOLDER` indexes some zones. `service serve FOLDER ADDRESS` then
//! answers each line `x y` with the name of the zone there, in JSON.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::{fs, path::Path, thread};

use serde_json::json;
use simplex_index::{Options, Point, Polygon, PolygonIndex};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub(crate) fn build(zones: &Path, folder: &Path) -> Result<()> {
    let collection: geojson::FeatureCollection = fs::read_to_string(zones)?.parse()?;
    let (mut polygons, mut names) = (Vec::new(), Vec::new());
    for feature in collection {
        names.push(feature.property("name").ok_or("a zone has no property `name`")?.clone());
        polygons.push(Polygon::from_geo(&geo_types::Geometry::<f64>::try_from(feature)?)?);
    }
    // Only points will be asked, one at a time, and none may be slow.
    let options = Options::new().verbs(&[]).eager(true);
    PolygonIndex::with_options(&polygons, &options)?.save(folder.join("zones.index"))?;
    Ok(fs::write(folder.join("names.json"), serde_json::to_vec(&names)?)?)
}

pub(crate) fn serve(folder: &Path, listener: TcpListener) -> Result<()> {
    let index: PolygonIndex = PolygonIndex::load(folder.join("zones.index"))?.index;
    let names: serde_json::Value = serde_json::from_slice(&fs::read(folder.join("names.json"))?)?;
    let name_at = |line: &str| -> Result<_> {
        let (x, y) = line.trim().split_once(' ').ok_or("expected `x y`")?;
        let place = geo_types::Point::<f64>::new(x.parse()?, y.trim().parse()?);
        Ok(json!(index.locate(&Point::from_geo(&place)?).map(|id| &names[id as usize])))
    };
    let answer = |stream: TcpStream| -> Result<()> {
        for line in BufReader::new(&stream).lines() {
            let reply = name_at(&line?).unwrap_or_else(|it| json!({ "error": it.to_string() }));
            // In one piece, or TCP would hold back the end.
            (&stream).write_all(format!("{reply}\n").as_bytes())?;
        }
        Ok(())
    };
    thread::scope(|scope| {
        for stream in listener.incoming().flatten() {
            scope.spawn(|| answer(stream).unwrap_or_else(|error| eprintln!("{error}")));
        }
    });
    Ok(())
}

pub(crate) fn main() -> Result<()> {
    match &Vec::from_iter(std::env::args().skip(1))[..] {
        [verb, zones, folder] if verb == "build" => build(zones.as_ref(), folder.as_ref()),
        [verb, folder, at] if verb == "serve" => serve(folder.as_ref(), TcpListener::bind(at)?),
        _ => Err("expected `build ZONES.geojson FOLDER` or `serve FOLDER ADDRESS`".into()),
    }
}
