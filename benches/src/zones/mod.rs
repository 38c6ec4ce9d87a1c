//! The inputs and the peers of `cargo xtask bench zones`, which counts points by polygon.

mod inputs;
pub mod peers;

use std::path::Path;

use anyhow::{Result, ensure};
use clap::Parser;
use simplex_testkit::{Parts, Rng, zones};

use crate::race::{count, files};

/// Times tallies and `locate` beside the peers, checks that the answers are equal, and prints
/// Markdown tables.
#[derive(Parser)]
#[command(name = "cargo xtask bench zones", bin_name = "cargo xtask bench zones")]
#[command(after_help = format!(
    "Sets: parcels, catchments, and with a million edges each: {}",
    zones::ALL.map(|set| set.0).join(", ")
))]
pub struct Arguments {
    /// Sets of polygons, or CSV files with a `wkt` column
    #[arg(default_values = ["parcels", "catchments"])]
    sets: Vec<String>,
    /// The number of points [default: 1e7 for files and parcels, or else 1e6]
    #[arg(short = 'n', long, value_parser = count)]
    points: Option<usize>,
    /// Leave out the peers
    #[arg(long)]
    pub alone: bool,
    /// Build the index for `locate` with the guaranteed strategy
    #[arg(long)]
    pub guaranteed: bool,
    /// The seed of the polygons and the points
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

/// Polygons, and the points to count in them.
pub struct Job {
    /// That of the set or the file.
    pub name: String,
    /// The polygons.
    pub polygons: Vec<Parts>,
    /// The points.
    pub points: Vec<[f64; 2]>,
}

impl Arguments {
    /// Makes or reads one job after another.
    pub fn jobs(&self) -> impl Iterator<Item = Result<Job>> {
        self.sets.iter().map(|set| {
            let rng = &mut Rng::new(self.seed);
            let name = Path::new(set).file_stem().unwrap_or_default().display().to_string();
            if let Some((_, make)) = zones::ALL.iter().find(|hard| hard.0 == set) {
                let points = rng.many(self.points.unwrap_or(1_000_000), Rng::point);
                return Ok(Job { name, polygons: make(rng, 1_000_000), points });
            }
            let (polygons, points) = match set.as_str() {
                "parcels" => (inputs::parcels(rng, 200_000), 10_000_000),
                "catchments" => (inputs::catchments(rng, 2000), 1_000_000),
                file => (files::polygons(file.as_ref())?, 10_000_000),
            };
            let points = inputs::visits(rng, &polygons, self.points.unwrap_or(points));
            ensure!(!points.is_empty(), "{set} has no polygon with an area");
            Ok(Job { name, polygons, points })
        })
    }
}
