//! The options that say how to read a file.

use clap::Args;
use simplex_io::internal::{Choice, Decimal, Delimiter, Encoding, Format, Request};

use super::values::{encoding, epsg, one_of};

/// Declares the options that settle a file's form. Each file has its own, under a prefix.
macro_rules! format_options {
    ($name:ident, $prefix:literal, $heading:literal $(, $(#[$extra:meta])* $field:ident)?) => {
        #[derive(Debug, Clone, Default, PartialEq, Args)]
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

            /// The text encoding, such as shift_jis [default: UTF-8, or what the file declares]
            #[arg(id = concat!($prefix, "encoding"), long = concat!($prefix, "encoding"))]
            #[arg(value_name = "NAME", value_parser = encoding)]
            encoding: Option<Encoding>,

            /// Take quotes in a table as plain text
            #[arg(id = concat!($prefix, "quote"), long = concat!($prefix, "quote"))]
            #[arg(value_name = "none", value_parser = ["none"], hide_possible_values = true)]
            quote: Option<String>,

            /// Take the first coordinate as y, and the second as x
            #[arg(id = concat!($prefix, "swap-xy"), long = concat!($prefix, "swap-xy"))]
            swap_xy: bool,

            /// The layer of a GeoPackage, or the file of a zip archive
            #[arg(id = concat!($prefix, "layer"), long = concat!($prefix, "layer"), value_name = "NAME")]
            layer: Option<String>,

            /// The coordinate system of a file that declares none, such as EPSG:2263
            #[arg(id = concat!($prefix, "crs"), long = concat!($prefix, "crs"))]
            #[arg(value_name = "CODE", value_parser = epsg, conflicts_with = "ignore_crs")]
            crs: Option<u32>,
        }

        impl $name {
            pub(super) fn to_format(&self) -> Format {
                Format {
                    columns: self.columns.clone(),
                    header: self.header.iter().map(|name| name.trim().to_owned()).collect(),
                    delimiter: self.delimiter,
                    decimal: self.decimal,
                    encoding: self.encoding,
                    is_unquoted: self.quote.is_some(),
                    is_swapped: self.swap_xy,
                    layer: self.layer.clone(),
                    epsg: self.crs,
                }
            }
        }
    };
}

format_options!(DataFormat, "", "Reading the data");
format_options!(RowFormat, "query-", "Reading the rows");
format_options!(PointFormat, "query-", "Reading the points");
format_options!(
    QueryFormat,
    "query-",
    "Reading the queries",
    /// Print this column or property of the queries in place of row numbers
    #[arg(long, value_name = "COLUMN")]
    query_id
);

impl DataFormat {
    pub(crate) fn is_given(&self) -> bool {
        *self != Self::default()
    }
}

impl QueryFormat {
    pub(crate) fn request(&self, reading: Reading) -> Request {
        Request { id: self.query_id.clone(), is_queries: true, ..reading.request(self.to_format()) }
    }
}

/// The options that apply to both files.
#[derive(Debug, Clone, Copy, Args)]
pub(crate) struct Reading {
    /// Ignore every coordinate after x and y, in both files
    #[arg(long)]
    pub(crate) planar: bool,

    /// Take the Z of a geometry as a third coordinate, and not as a height to ignore
    #[arg(long, conflicts_with = "planar")]
    pub(crate) with_z: bool,

    /// Refuse a row whose coordinates or weight are missing
    #[arg(long)]
    strict: bool,

    /// Give an id to a row whose cells are all empty
    #[arg(long)]
    keep_empty_rows: bool,

    /// Take the edges in longitude and latitude as shortest routes on the globe, in both files
    #[arg(long)]
    great_circles: bool,

    /// Take all coordinates as plain numbers, whatever the files say of their systems
    #[arg(long)]
    pub(crate) ignore_crs: bool,
}

impl Reading {
    pub(super) fn request(self, format: Format) -> Request {
        Request {
            format,
            planar: self.planar,
            keeps_z: self.with_z,
            strict: self.strict,
            keeps_empty_rows: self.keep_empty_rows,
            ignores_crs: self.ignore_crs,
            great_circles: self.great_circles,
            ..Request::default()
        }
    }
}
