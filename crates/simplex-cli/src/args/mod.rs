//! The command line. Doc comments here are the help text.

mod data;
mod format;
mod join;
mod tally;
mod values;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use simplex_engine::internal::{Predicate, Verb};

pub(crate) use self::data::Data;
use self::format::QueryFormat;
pub(crate) use self::join::{How, Join};
pub(crate) use self::tally::{Shading, Tally};
pub(crate) use self::values::{Length, Radius};
use self::values::{distance, one_of, radius};

const SHAPES: &str = "\
Files may be CSV, TSV, WKT, GeoJSON, Parquet, shapefiles, GeoPackages or FlatGeobuf,
also in gzip, zstd or zip. The columns of a table say what it holds:
  x   x,y   x,y,z   x,y,z,w      points (also lon,lat)
  x1,x2                          intervals
  x1,y1,x2,y2                    segments
  x1,y1,...,x3,y3                triangles; likewise x1,...,z4 and x1,...,w5
  nx,ny[,nz[,nw]],offset         halfspaces n.p <= offset
  x,y,dx,dy                      rays
  wkt                            points, line strings and polygons, in WKT or WKB

Example:
  simplex count towns.csv districts.geojson --query-id name";

/// Exact range searching, point stabbing, segment intersection and ray shooting
#[derive(Debug, Parser)]
#[command(name = "simplex", bin_name = "simplex", version, after_help = SHAPES)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,

    /// How many threads to use [default: one a core]
    #[arg(long, global = true, value_name = "N", help_heading = None, display_order = 90)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    /// Count the items that meet each query
    Count(Search),
    /// Add up the weights of the items that meet each query
    Sum(Search),
    /// Find the least weight among the items that meet each query
    Min(Search),
    /// Find the greatest weight among the items that meet each query
    Max(Search),
    /// List the items that meet each query
    Report(Report),
    /// Find the items that are nearest to each query, and their distances
    Nearest(Nearest),
    /// Find the first segment that each ray hits
    Shoot(Shoot),
    /// Count the points in each polygon, or measure the lines or polygons there, and add up their weights
    Tally(Tally),
    /// Write each row with the columns of the zone that it is in, or near
    Join(Join),
    /// Find the first polygon or simplex that each point lies in
    Locate(Ask),
    /// Build an index and save it, to be used in place of the data
    Build(Build),
    /// Check a saved index and describe it
    Info(Info),
    /// Draw planar data, its cells, and queries with their answers, as SVG
    Draw(Draw),
}

#[derive(Debug, Args)]
#[command(after_help = SHAPES)]
pub(crate) struct Ask {
    /// Write to this file: .csv, .csv.gz, .csv.zst, .parquet, .geojson or .gpkg [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub(crate) output: Option<PathBuf>,

    /// End standard error with a JSON line of sizes, times and steps
    #[arg(long)]
    pub(crate) stats: bool,

    #[command(flatten)]
    pub(crate) data: Data,

    /// A file of query shapes, or - for standard input
    #[arg(help_heading = None)]
    pub(crate) queries: PathBuf,

    #[command(flatten)]
    pub(crate) query_format: QueryFormat,
}

#[derive(Debug, Args)]
pub(crate) struct Search {
    /// Find the items within this distance of each query, as in 5, 500m, 0.1deg or reach:km
    #[arg(long, value_name = "R|COLUMN", value_parser = radius, allow_negative_numbers = true)]
    pub(crate) radius: Option<Radius>,

    #[command(flatten)]
    pub(crate) ask: Ask,
}

#[derive(Debug, Args)]
pub(crate) struct Report {
    /// List only the rows that a query lies so to
    #[arg(long, value_name = "NAME", ignore_case = true, conflicts_with_all = ["radius", "each_edge"])]
    #[arg(value_parser = one_of(Predicate::ALL, Predicate::name))]
    pub(crate) predicate: Option<Predicate>,

    #[command(flatten)]
    pub(crate) search: Search,
}

#[derive(Debug, Args)]
pub(crate) struct Nearest {
    /// How many items to find for each query
    #[arg(short, value_name = "N", default_value_t = 1, allow_negative_numbers = true)]
    pub(crate) k: usize,

    /// Find none that is further than this, as in 5, 500m, 0.1deg or reach:km
    #[arg(long, value_name = "D|COLUMN", value_parser = radius, allow_negative_numbers = true)]
    pub(crate) max_distance: Option<Radius>,

    /// Pass over the item that has the query's own row number, as when the two files are one
    #[arg(long)]
    pub(crate) skip_own: bool,

    #[command(flatten)]
    pub(crate) ask: Ask,
}

#[derive(Debug, Args)]
pub(crate) struct Shoot {
    /// Pass over hits up to origin + T * direction; 0 lets a ray leave the wall that it starts on
    #[arg(long, value_name = "T", value_parser = distance)]
    pub(crate) min_t: Option<f64>,

    /// Take a hit beyond origin + T * direction as a miss
    #[arg(long, value_name = "T", value_parser = distance)]
    pub(crate) max_t: Option<f64>,

    #[command(flatten)]
    pub(crate) ask: Ask,
}

#[derive(Debug, Args)]
#[command(after_help = SHAPES)]
pub(crate) struct Build {
    /// Where to save the index
    #[arg(short, long, value_name = "INDEX")]
    pub(crate) output: PathBuf,

    /// The verbs to build for [default: all that suit the data]
    #[arg(long = "for", value_name = "VERB,...", value_delimiter = ',', ignore_case = true)]
    #[arg(value_parser = one_of(&Verb::ALL, Verb::name))]
    pub(crate) verbs: Vec<Verb>,

    /// End standard error with a JSON line of sizes and times
    #[arg(long)]
    pub(crate) stats: bool,

    #[command(flatten)]
    pub(crate) data: Data,
}

#[derive(Debug, Args)]
pub(crate) struct Info {
    /// A saved index, or - for standard input
    pub(crate) index: PathBuf,
}

#[derive(Debug, Args)]
pub(crate) struct Draw {
    /// Where to write the picture
    #[arg(short, long, value_name = "FILE.svg")]
    pub(crate) output: PathBuf,

    #[command(flatten)]
    pub(crate) data: Data,

    /// A file of query shapes, or - for standard input
    #[arg(help_heading = None)]
    pub(crate) queries: Option<PathBuf>,

    #[command(flatten)]
    pub(crate) query_format: QueryFormat,
}
