//! The arguments of `tally`, in which weights and groups belong to the second file.

use std::convert::Infallible;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use simplex_io::internal::{Pick, PickPlace, Purpose, Request, Span};

use super::data::{Data, Tuning};
use super::format::{DataFormat, PointFormat, Reading};
use super::values::{Radius, fixed_radius, view};

const TALLY_EXAMPLE: &str = "\
Example:
  simplex tally districts.geojson towns.csv --id name --weight population --shade sum -o map.svg";

#[derive(Debug, Args)]
#[command(after_help = TALLY_EXAMPLE)]
pub(crate) struct Tally {
    /// A file of polygons or a saved index of them, or - for standard input
    pub(crate) polygons: PathBuf,

    /// A file of points, of lines or of polygons, or - for standard input
    pub(crate) points: PathBuf,

    /// Also give the sum, mean, min and max of this column or property of the points, or share it out by length or
    /// area; may be repeated
    #[arg(long, value_name = "COLUMN")]
    pub(crate) weight: Vec<String>,

    /// Split each polygon's points by this column or property of theirs; may be repeated. A time may have :year,
    /// :month, :day, :hour, :weekday or :hour-of-day
    #[arg(long, value_name = "COLUMN[:SPAN]", value_parser = Group::parse)]
    pub(crate) by: Vec<Group>,

    /// Give a point only to the first polygon that has it
    #[arg(long)]
    pub(crate) once: bool,

    /// Leave out the points on a polygon's rings
    #[arg(long)]
    pub(crate) interior: bool,

    /// Count the points within this distance of each shape, which may then be a point or a line, as in 5 or 500m
    #[arg(long, value_name = "R", value_parser = fixed_radius, allow_negative_numbers = true, conflicts_with = "interior")]
    pub(crate) radius: Option<Radius>,

    /// Take the data as longitude and latitude, and measure in metres [default: if it says that it is]
    #[arg(long)]
    pub(crate) geodesic: bool,

    /// Print this column or property of the polygons in place of row numbers
    #[arg(long, value_name = "COLUMN")]
    id: Option<String>,

    #[command(flatten)]
    reading: Reading,

    /// The columns of the polygons to write [default: none in CSV, and otherwise all]
    #[arg(long, value_name = "COLUMN,...", value_delimiter = ',')]
    pub(crate) keep: Option<Vec<String>>,
    /// What a map shows [default: for points, mean with --weight and otherwise count; for other shapes, sum or size]
    #[arg(long, ignore_case = true)]
    pub(crate) shade: Option<Shading>,
    /// The part of the plane that a map shows, in the coordinates of the polygons
    #[arg(long, value_name = "W,S,E,N", value_parser = view, allow_hyphen_values = true)]
    pub(crate) view: Option<[[f64; 2]; 2]>,
    /// Write to this file: a .parquet, .geojson or .gpkg has the polygons too, and an .svg is a shaded map
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,

    /// End standard error with a JSON line of sizes and times
    #[arg(long)]
    pub(crate) stats: bool,

    #[command(flatten)]
    tuning: Tuning,

    #[command(flatten)]
    format: DataFormat,

    #[command(flatten)]
    point_format: PointFormat,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum Shading {
    Count,
    Size,
    Sum,
    Mean,
}

/// One `--by`.
#[derive(Debug, Clone)]
pub(crate) struct Group {
    column: String,
    span: Option<Span>,
    /// What the output calls it among others.
    pub(crate) title: String,
}

impl Group {
    /// What does not end in the name of a span is all the name of a column.
    fn parse(text: &str) -> Result<Self, Infallible> {
        let timed = text
            .rsplit_once(':')
            .and_then(|(column, span)| Some((column, span, Span::named(span)?)));
        Ok(match timed {
            Some((column, name, span)) => Self {
                column: column.into(),
                span: Some(span),
                title: format!("{column}_{}", name.replace('-', "_")),
            },
            None if ["item", "count", "sum", "mean", "min", "max"].contains(&text) => {
                Self { column: text.into(), span: None, title: format!("{text}_group") }
            }
            None => Self { column: text.into(), span: None, title: text.into() },
        })
    }
}

impl Tally {
    /// The polygons, as the other verbs would take them.
    pub(crate) fn data(&self) -> Data {
        let data = Data::new(&self.polygons, self.reading, &self.tuning, &self.format);
        Data { id: self.id.clone(), geodesic: self.geodesic, whole: self.radius.is_none(), ..data }
    }

    pub(crate) fn point_request(&self) -> Request {
        let pick =
            |column: &String, purpose| Pick { place: PickPlace::Named(column.clone()), purpose };
        let weights = self.weight.iter().map(|it| pick(it, Purpose::Weight));
        let picks = weights
            .chain(self.by.iter().map(|it| pick(&it.column, Purpose::Group(it.span))))
            .collect();
        Request { picks, is_queries: true, ..self.reading.request(self.point_format.to_format()) }
    }

    pub(crate) fn shading(&self, has_sizes: bool) -> Shading {
        self.shade.unwrap_or(match (has_sizes, self.weight.is_empty()) {
            (false, true) => Shading::Count,
            (false, false) => Shading::Mean,
            (true, true) => Shading::Size,
            (true, false) => Shading::Sum,
        })
    }
}
