//! The data, and the options that index it.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use simplex_io::internal::{Pick, Request, Weights};
use simplex_query::{Options, Space, Strategy};

use super::format::{DataFormat, Reading};
use super::values::{bytes, space};

/// The data, how to read it and how to index it.
#[derive(Debug, Clone, Args)]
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

    #[command(flatten)]
    pub(crate) reading: Reading,

    /// Take the data as longitude and latitude, and measure in metres [default: if it says that it is]
    #[arg(long)]
    pub(crate) geodesic: bool,

    /// Index the edges of triangles and polygons, not what they enclose
    #[arg(long)]
    pub(crate) outlines: bool,

    /// Take each edge of a line string or polygon as an item, and not each row
    #[arg(long, conflicts_with = "whole")]
    pub(crate) each_edge: bool,

    /// Index whole rows for queries of every kind, also in an index that was saved by edges
    #[arg(long)]
    pub(crate) whole: bool,

    #[command(flatten)]
    pub(crate) tuning: Tuning,

    #[command(flatten)]
    pub(crate) format: DataFormat,
    /// The cells that the output takes from it.
    #[arg(skip)]
    pub(crate) picks: Vec<Pick>,
}

impl Data {
    /// For a command that has only some of its options.
    pub(super) fn new(path: &Path, reading: Reading, tuning: &Tuning, format: &DataFormat) -> Self {
        Self {
            path: path.into(),
            weight: None,
            id: None,
            reading,
            geodesic: false,
            outlines: false,
            each_edge: false,
            whole: false,
            tuning: tuning.clone(),
            format: format.clone(),
            picks: Vec::new(),
        }
    }

    pub(crate) fn request(&self, weights: Weights) -> Request {
        Request {
            weights,
            weight_column: self.weight.clone().unwrap_or_else(|| "weight".to_owned()),
            id: self.id.clone(),
            picks: self.picks.clone(),
            needs_degrees: self.geodesic,
            ..self.reading.request(self.format.to_format())
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Args)]
#[command(next_help_heading = "Build options")]
pub(crate) struct Tuning {
    /// Start with quick structures, or build only those that have a bound [default: auto]
    #[arg(long, ignore_case = true)]
    strategy: Option<StrategyName>,

    /// Build at once all that any query might need, as `build` always does
    #[arg(long)]
    pub(crate) eager: bool,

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
            .eager(self.eager)
            .space(self.space.unwrap_or_default())
            .max_memory(self.max_memory.unwrap_or(defaults.get_max_memory()))
            .seed(self.seed.unwrap_or(defaults.get_seed()))
    }
}
