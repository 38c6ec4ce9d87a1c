//! The arguments of `tally`, in which weights and groups belong to the second file.

use std::path::PathBuf;

use clap::Args;
use simplex_io::internal::{Request, Weights};

use super::data::{Data, Tuning};
use super::format::{DataFormat, PointFormat, Reading};
use super::values::{Radius, fixed_radius};

const TALLY_EXAMPLE: &str = "\
Example:
  simplex tally districts.geojson towns.csv --id name --weight population -o map.svg";

#[derive(Debug, Args)]
#[command(after_help = TALLY_EXAMPLE)]
pub(crate) struct Tally {
    /// A file of polygons or a saved index of them, or - for standard input
    pub(crate) polygons: PathBuf,

    /// A file of points, or - for standard input
    pub(crate) points: PathBuf,

    /// Also give the sum, mean, min and max of this column or property of the points
    #[arg(long, value_name = "COLUMN")]
    pub(crate) weight: Option<String>,

    /// Split each polygon's points by this column or property of theirs
    #[arg(long, value_name = "COLUMN")]
    pub(crate) by: Option<String>,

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

    /// Write to this file: a .geojson has the polygons too, and an .svg is a shaded map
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

impl Tally {
    /// The polygons, as the other verbs would take them.
    pub(crate) fn data(&self) -> Data {
        Data {
            path: self.polygons.clone(),
            weight: None,
            id: self.id.clone(),
            reading: self.reading,
            geodesic: self.geodesic,
            outlines: false,
            each_edge: false,
            whole: self.radius.is_none(),
            tuning: self.tuning.clone(),
            format: self.format.clone(),
        }
    }

    pub(crate) fn point_request(&self) -> Request {
        Request {
            weights: if self.weight.is_some() { Weights::Required } else { Weights::Ignored },
            weight_column: self.weight.clone().unwrap_or_default(),
            id: self.by.clone(),
            is_queries: true,
            names_are_groups: true,
            ..self.reading.request(self.point_format.to_format())
        }
    }
}
