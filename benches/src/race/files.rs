//! Workloads from CSV files with the command's headers.

use std::array::from_fn;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use simplex_testkit::Parts;
use simplex_testkit::workloads::Workload;
use wkt::Wkt;
use wkt::types::{LineString, Polygon};

/// Reads items and queries of any pair of shapes that the peers can race on.
pub fn read(data: &Path, queries: &Path) -> Result<Workload> {
    let (data, queries) = (File::read(data)?, File::read(queries)?);
    Ok(match (data.shape()?, queries.shape()?) {
        (Shape::Point2, Shape::Triangle) => Workload::Points((data.points()?, queries.shapes()?)),
        (Shape::Point2, Shape::Wkt) => Workload::Polygons((data.points()?, queries.polygons()?)),
        (Shape::Point3, Shape::Tetrahedron) => {
            Workload::Points3((data.points()?, queries.shapes()?))
        }
        (Shape::Triangle, Shape::Point2) => {
            Workload::Triangles((data.shapes()?, queries.points()?))
        }
        (Shape::Tetrahedron, Shape::Point3) => {
            Workload::Tetrahedra((data.shapes()?, queries.points()?))
        }
        (Shape::Segment, Shape::Segment) => Workload::Segments((data.shapes()?, queries.shapes()?)),
        (items, queries) => bail!("no benchmark has {items:?} items and {queries:?} queries"),
    })
}

/// Reads the polygons of a `wkt` column.
pub fn polygons(path: &Path) -> Result<Vec<Parts>> {
    File::read(path)?.polygons()
}

#[derive(Clone, Copy, Debug)]
enum Shape {
    Tetrahedron,
    Triangle,
    Segment,
    Point3,
    Point2,
    Wkt,
}

struct File<'a> {
    path: &'a Path,
    header: csv::StringRecord,
    rows: Vec<csv::StringRecord>,
}

impl<'a> File<'a> {
    fn read(path: &'a Path) -> Result<Self> {
        let read = || -> csv::Result<Self> {
            let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_path(path)?;
            let header = reader.headers()?.clone();
            Ok(Self { path, header, rows: reader.records().collect::<csv::Result<_>>()? })
        };
        read().with_context(|| format!("cannot read {}", path.display()))
    }

    fn shape(&self) -> Result<Shape> {
        let has = |name: &&str| self.column(name).is_ok();
        // A shape's last column, and the columns that would make it one with no benchmark.
        let shapes: [(_, _, &[&str]); 6] = [
            (Shape::Tetrahedron, "z4", &["w1"]),
            (Shape::Triangle, "y3", &["z1"]),
            (Shape::Segment, "y2", &["z1"]),
            (Shape::Point3, "z", &["w"]),
            (Shape::Point2, "y", &["z", "dx"]),
            (Shape::Wkt, "wkt", &[]),
        ];
        let found = shapes.iter().find(|(_, last, others)| has(last) && !others.iter().any(has));
        found.map(|found| found.0).with_context(|| {
            format!("the header of {} names no shape that has a benchmark", self.path.display())
        })
    }

    fn column(&self, name: &str) -> Result<usize> {
        let found = self.header.iter().position(|title| title == name);
        found.with_context(|| format!("{} has no column {name}", self.path.display()))
    }

    fn cells<T>(&self, name: &str, parse: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
        let column = self.column(name)?;
        let cell = |(i, row): (usize, &csv::StringRecord)| {
            parse(&row[column])
                .with_context(|| format!("{}, row {i}, column {name}", self.path.display()))
        };
        self.rows.iter().enumerate().map(cell).collect()
    }

    fn vertices<const D: usize>(&self, suffix: &str) -> Result<Vec<[f64; D]>> {
        let axis = |name| self.cells(&format!("{name}{suffix}"), |text| finite(text.parse()?));
        let axes = ["x", "y", "z"][..D].iter().map(axis).collect::<Result<Vec<_>>>()?;
        Ok(zip(&axes))
    }

    fn points<const D: usize>(&self) -> Result<Vec<[f64; D]>> {
        self.vertices("")
    }

    fn shapes<const D: usize, const V: usize>(&self) -> Result<Vec<[[f64; D]; V]>> {
        Ok(zip(&(1..=V).map(|i| self.vertices(&i.to_string())).collect::<Result<Vec<_>>>()?))
    }

    fn polygons(&self) -> Result<Vec<Parts>> {
        let ring = |ring: &LineString<f64>| -> Result<Vec<_>> {
            ring.coords().iter().map(|c| Ok([finite(c.x)?, finite(c.y)?])).collect()
        };
        let part = |part: &Polygon<f64>| part.rings().iter().map(ring).collect::<Result<Vec<_>>>();
        self.cells("wkt", |text| match text.parse().map_err(|cause| anyhow!("{cause}"))? {
            Wkt::Polygon(only) => Ok(vec![part(&only)?]),
            Wkt::MultiPolygon(parts) => parts.polygons().iter().map(part).collect(),
            _ => bail!("not a polygon"),
        })
    }
}

fn zip<T: Copy, const N: usize>(columns: &[Vec<T>]) -> Vec<[T; N]> {
    (0..columns[0].len()).map(|row| from_fn(|column| columns[column][row])).collect()
}

fn finite(value: f64) -> Result<f64> {
    if value.is_finite() { Ok(value) } else { bail!("{value} is not finite") }
}
