//! The arguments of `join`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use simplex_engine::internal::Predicate;
use simplex_io::internal::Request;

use super::data::{Data, Tuning};
use super::format::{DataFormat, Reading, RowFormat};
use super::values::{Radius, one_of, radius};

const JOIN_EXAMPLE: &str = "\
Example:
  simplex join zones.shp trips.parquet --keep name --prefix zone_ -o tagged.parquet";

#[derive(Debug, Args)]
#[command(after_help = JOIN_EXAMPLE)]
pub(crate) struct Join {
    /// A file of shapes or a saved index, or - for standard input
    pub(crate) zones: PathBuf,
    /// A file of rows with shapes, or - for standard input
    pub(crate) rows: PathBuf,
    /// Write to this file: .csv, .csv.gz, .csv.zst, .parquet, .geojson or .gpkg [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,
    /// The columns of the zones to write [default: all but the geometry]
    #[arg(long, value_name = "COLUMN,...", value_delimiter = ',')]
    pub(crate) keep: Option<Vec<String>>,
    /// The columns of the rows to write [default: all]
    #[arg(long, value_name = "COLUMN,...", value_delimiter = ',')]
    pub(crate) query_keep: Option<Vec<String>>,
    /// Put this before the names of the zones' columns
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    pub(crate) prefix: String,
    /// Keep the rows that match no zone, or drop them
    #[arg(long, default_value = "left", ignore_case = true)]
    pub(crate) how: How,
    /// Give a row only the first zone that it matches, so that none is repeated
    #[arg(long)]
    pub(crate) once: bool,
    /// How a row must lie to a zone
    #[arg(
        long,
        value_name = "NAME",
        default_value = "intersects",
        ignore_case = true,
        group = "matching"
    )]
    #[arg(value_parser = one_of(Predicate::ALL, Predicate::name))]
    pub(crate) predicate: Predicate,
    /// Match the zones within this distance of a row, as in 5, 500m, 0.1deg or reach:km
    #[arg(long, value_name = "R|COLUMN", value_parser = radius, allow_negative_numbers = true, group = "matching")]
    pub(crate) radius: Option<Radius>,
    /// Match the nearest zone and any that is just as near, and add their distance
    #[arg(long, group = "matching")]
    pub(crate) nearest: bool,
    /// With --nearest, match none that is further than this
    #[arg(long, value_name = "D|COLUMN", value_parser = radius, allow_negative_numbers = true)]
    pub(crate) max_distance: Option<Radius>,
    /// Take the zones as longitude and latitude, and measure in metres [default: if they say that they are]
    #[arg(long)]
    geodesic: bool,
    #[command(flatten)]
    reading: Reading,
    /// End standard error with a JSON line of sizes and times
    #[arg(long)]
    pub(crate) stats: bool,
    #[command(flatten)]
    tuning: Tuning,
    #[command(flatten)]
    format: DataFormat,
    #[command(flatten)]
    row_format: RowFormat,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub(crate) enum How {
    Left,
    Inner,
}

impl Join {
    /// The zones, as the other verbs would take them.
    pub(crate) fn data(&self) -> Data {
        let whole = self.radius.is_none() && !self.nearest;
        Data {
            geodesic: self.geodesic,
            whole,
            ..Data::new(&self.zones, self.reading, &self.tuning, &self.format)
        }
    }

    pub(crate) fn row_request(&self) -> Request {
        Request { is_queries: true, ..self.reading.request(self.row_format.to_format()) }
    }
}
