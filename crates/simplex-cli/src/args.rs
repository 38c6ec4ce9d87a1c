//! The command line. Doc comments here are the help text.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use simplex_dynamic::internal::Verb;
use simplex_io::internal::{Choice, Decimal, Delimiter, Encoding, Format, Request, Weights};
use simplex_query::{Options, Space, Strategy};

const SHAPES: &str = "\
Files may be CSV, TSV, WKT or GeoJSON. A header says what a table holds:
  x   x,y   x,y,z   x,y,z,w      points (also lon,lat)
  x1,x2                          intervals
  x1,y1,x2,y2                    segments
  x1,y1,...,x3,y3                triangles; likewise x1,...,z4 and x1,...,w5
  nx,ny[,nz[,nw]],offset         halfspaces n.p <= offset
  x,y,dx,dy                      rays
  wkt                            points, line strings and polygons

Example:
  simplex count towns.csv districts.geojson --query-id name";

const TALLY_EXAMPLE: &str = "\
Example:
  simplex tally districts.geojson towns.csv --id name --weight population -o map.svg";

/// Exact range searching, point stabbing, segment intersection and ray shooting
#[derive(Debug, Parser)]
#[command(name = "simplex", version, after_help = SHAPES)]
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
    Count(Ask),
    /// Add up the weights of the items that meet each query
    Sum(Ask),
    /// Find the least weight among the items that meet each query
    Min(Ask),
    /// Find the greatest weight among the items that meet each query
    Max(Ask),
    /// List the items that meet each query
    Report(Ask),
    /// Find the first segment that each ray hits
    Shoot(Shoot),
    /// Count the points in each polygon, and add up their weights
    Tally(Tally),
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
    /// Write to this file, whole or not at all [default: standard output]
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
pub(crate) struct Shoot {
    /// Take a hit beyond origin + T * direction as a miss
    #[arg(long, value_name = "T", value_parser = distance)]
    pub(crate) max_t: Option<f64>,

    #[command(flatten)]
    pub(crate) ask: Ask,
}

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

    /// Print this column or property of the polygons in place of row numbers
    #[arg(long, value_name = "COLUMN")]
    id: Option<String>,

    /// Ignore every coordinate after x and y, in both files
    #[arg(long)]
    planar: bool,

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
            planar: self.planar,
            outlines: false,
            whole: true,
            tuning: self.tuning.clone(),
            format: self.format.clone(),
        }
    }

    pub(crate) fn point_request(&self) -> Request {
        Request {
            format: self.point_format.to_format(),
            planar: self.planar,
            weights: if self.weight.is_some() { Weights::WithGaps } else { Weights::Ignored },
            weight_column: self.weight.clone().unwrap_or_default(),
            id: self.by.clone(),
            is_queries: true,
            names_are_groups: true,
        }
    }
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

/// The data, how to read it and how to index it.
#[derive(Debug, Args)]
pub(crate) struct Data {
    /// A file of shapes or a saved index, or - for standard input
    #[arg(value_name = "DATA")]
    pub(crate) path: PathBuf,

    /// The column or property that holds the weights [default: weight]
    #[arg(long, value_name = "COLUMN")]
    pub(crate) weight: Option<String>,

    /// Print this column or property of the data in place of row numbers
    #[arg(long, value_name = "COLUMN")]
    pub(crate) id: Option<String>,

    /// Ignore every coordinate after x and y, in both files
    #[arg(long)]
    pub(crate) planar: bool,

    /// Index the edges of triangles and polygons, not what they enclose
    #[arg(long)]
    pub(crate) outlines: bool,

    /// Take each row as one item: a line string counts once, and a polygon includes its inside
    #[arg(long)]
    pub(crate) whole: bool,

    #[command(flatten)]
    pub(crate) tuning: Tuning,

    #[command(flatten)]
    format: DataFormat,
}

impl Data {
    pub(crate) fn request(&self, weights: Weights) -> Request {
        Request {
            format: self.format.to_format(),
            planar: self.planar,
            weights,
            weight_column: self.weight.clone().unwrap_or_else(|| "weight".to_owned()),
            id: self.id.clone(),
            ..Request::default()
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Args)]
#[command(next_help_heading = "Build options")]
pub(crate) struct Tuning {
    /// Whether to take shortcuts that have no worst-case bound [default: auto]
    #[arg(long, ignore_case = true)]
    strategy: Option<StrategyName>,

    /// Memory to spend on fewer steps: linear, full, or a size such as 512M [default: linear]
    #[arg(long, value_name = "linear|full|BYTES", value_parser = space)]
    space: Option<Space>,

    /// Refuse to build a structure of more than linear space beyond this size [default: 4G]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    max_memory: Option<u64>,

    /// Seeds the build; answers do not depend on it [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
enum StrategyName {
    Auto,
    Guaranteed,
}

impl Tuning {
    pub(crate) fn is_given(&self) -> bool {
        *self != Self::default()
    }

    pub(crate) fn options(&self) -> Options {
        let defaults = Options::new();
        let guaranteed = self.strategy == Some(StrategyName::Guaranteed);
        Options::new()
            .strategy(if guaranteed { Strategy::Guaranteed } else { Strategy::Auto })
            .space(self.space.unwrap_or_default())
            .max_memory(self.max_memory.unwrap_or(defaults.get_max_memory()))
            .seed(self.seed.unwrap_or(defaults.get_seed()))
    }
}

/// Declares the options that settle a file's form. Each file has its own, under a prefix.
macro_rules! format_options {
    ($name:ident, $prefix:literal, $heading:literal $(, $(#[$extra:meta])* $field:ident)?) => {
        #[derive(Debug, Clone, Args)]
        #[command(next_help_heading = $heading)]
        pub(crate) struct $name {
            $($(#[$extra])* $field: Option<String>,)?

            /// The columns of the shape, as in x=east,y=north or wkt=outline or x=2,y=3
            #[arg(id = concat!($prefix, "columns"), long = concat!($prefix, "columns"))]
            #[arg(value_name = "ROLE=COLUMN,...", value_delimiter = ',', value_parser = Choice::parse)]
            columns: Vec<Choice>,

            /// The header that the file lacks, as in name,x,y
            #[arg(id = concat!($prefix, "header"), long = concat!($prefix, "header"))]
            #[arg(value_name = "NAME,...", value_delimiter = ',')]
            header: Vec<String>,

            /// What separates cells: tab, space or a mark [default: detected]
            #[arg(id = concat!($prefix, "delimiter"), long = concat!($prefix, "delimiter"))]
            #[arg(value_name = "MARK", value_parser = Delimiter::parse)]
            delimiter: Option<Delimiter>,

            /// The decimal mark; the other may then separate thousands [default: detected]
            #[arg(id = concat!($prefix, "decimal"), long = concat!($prefix, "decimal"))]
            #[arg(value_name = "MARK", ignore_case = true)]
            #[arg(value_parser = one_of(&[Decimal::Point, Decimal::Comma], Decimal::name))]
            decimal: Option<Decimal>,

            /// The text encoding, such as shift_jis [default: UTF-8, UTF-16 or Windows-1252]
            #[arg(id = concat!($prefix, "encoding"), long = concat!($prefix, "encoding"))]
            #[arg(value_name = "NAME", value_parser = encoding)]
            encoding: Option<&'static Encoding>,
        }

        impl $name {
            fn to_format(&self) -> Format {
                Format {
                    columns: self.columns.clone(),
                    header: self.header.iter().map(|name| name.trim().to_owned()).collect(),
                    delimiter: self.delimiter,
                    decimal: self.decimal,
                    encoding: self.encoding,
                }
            }
        }
    };
}

format_options!(DataFormat, "", "Reading the data");
format_options!(PointFormat, "query-", "Reading the points");
format_options!(
    QueryFormat,
    "query-",
    "Reading the queries",
    /// Print this column or property of the queries in place of row numbers
    #[arg(long, value_name = "COLUMN")]
    query_id
);

impl QueryFormat {
    pub(crate) fn request(&self, planar: bool) -> Request {
        let (format, id) = (self.to_format(), self.query_id.clone());
        Request { format, planar, id, is_queries: true, ..Request::default() }
    }
}

/// Reads the name of one of some values, in any letter case.
fn one_of<T: Copy + Send + Sync>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.iter().map(|&value| name(value))).map(move |text| {
        let found = values.iter().find(|&&value| name(value).eq_ignore_ascii_case(&text));
        *found.expect("only these names get past the parser")
    })
}

fn encoding(label: &str) -> Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| "expected a name such as utf-8, utf-16le, windows-1251 or shift_jis".into())
}

fn distance(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|t| *t >= 0.0).ok_or_else(|| "expected a number of 0 or more".into())
}

fn space(text: &str) -> Result<Space, String> {
    match &*text.to_ascii_lowercase() {
        "linear" => Ok(Space::Linear),
        "full" => Ok(Space::Full),
        _ => bytes(text).map(Space::Budget).map_err(|cause| cause + ", or `linear` or `full`"),
    }
}

/// Reads `4096`, `512M`, `1.5G` or `4GiB`. Units are powers of 1024.
fn bytes(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match &*unit.to_ascii_lowercase() {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    let size = shift.zip(number.trim().parse::<f64>().ok()).map(|(shift, n)| n * 2f64.powi(shift));
    let size = size.filter(|size| (0.0..2f64.powi(64)).contains(size));
    size.map(|size| size as u64).ok_or_else(|| "expected a size such as 4096, 512M or 4G".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units() {
        let sizes = ["4096", "512M", "4g", "1.5 GiB", "2kB"].map(|text| bytes(text).unwrap());
        assert_eq!(sizes, [4096, 512 << 20, 4 << 30, 3 << 29, 2048]);
        for bad in ["", "G", "-1", "4X", "1e3", "nan", "99999999999T"] {
            assert!(bytes(bad).is_err(), "{bad}");
        }
    }
}
