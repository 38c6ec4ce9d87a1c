//! `cargo xtask bench discs`: times counts within a radius beside rstar and kiddo.

use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::Parser;
use kiddo::{ImmutableKdTree, SquaredEuclidean};
use rstar::RTree;
use simplex_benches::markdown::{figure, table};
use simplex_benches::timed;
use simplex_search::{Ball, PointIndex, Search};
use simplex_testkit::Rng;

/// A run has as many queries as find about this many points, within these limits.
const FOUND: f64 = 5e7;
const QUERIES: [usize; 2] = [64, 200_000];

/// Times counts in discs among uniform points of the unit square, on one thread, checks that the
/// answers are equal, and prints a Markdown table.
#[derive(Parser)]
#[command(name = "cargo xtask bench discs", bin_name = "cargo xtask bench discs")]
struct Arguments {
    /// The radii
    #[arg(default_values = ["0.002", "0.02", "0.2"])]
    radii: Vec<f64>,
    /// The number of points
    #[arg(short = 'n', long, default_value_t = 1_000_000)]
    points: usize,
}

fn main() -> ExitCode {
    simplex_benches::exit(run(&Arguments::parse()))
}

fn run(arguments: &Arguments) -> Result<()> {
    let rng = &mut Rng::new(1);
    let points = rng.many(arguments.points, Rng::point::<2>);
    let (ours, rstar) = (PointIndex::new(&points)?, RTree::bulk_load(points.clone()));
    let kiddo = ImmutableKdTree::<f64, 2>::new_from_slice(&points)?;
    let mut rows = Vec::new();
    for &radius in &arguments.radii {
        Ball::new([0.0; 2], radius)?;
        let square = radius * radius;
        let queries = (FOUND / (square * points.len() as f64)) as usize / 3;
        let centres = rng.many(queries.clamp(QUERIES[0], QUERIES[1]), Rng::point::<2>);
        let time = |count: &dyn Fn([f64; 2]) -> usize| {
            let (counts, seconds) = timed(|| Vec::from_iter(centres.iter().copied().map(count)));
            (counts, 1e6 * seconds / centres.len() as f64)
        };
        let (counts, own) = time(&|at| Ball::new(at, radius).map_or(0, |ball| ours.count(&ball)));
        let in_rstar = time(&|at| rstar.locate_within_distance(at, square).count());
        let in_kiddo = time(&|at| {
            let mut count = 0;
            let near = kiddo.query(&at).within::<SquaredEuclidean<f64>>(square);
            near.unsorted().visit(|_| count += 1);
            count
        });
        ensure!(in_rstar.0 == counts && in_kiddo.0 == counts, "the counts differ");
        let mean = counts.iter().sum::<usize>() as f64 / counts.len() as f64;
        rows.push([radius, mean, own, in_rstar.1 / own, in_kiddo.1 / own].map(figure).to_vec());
    }
    let header = ["Radius", "Points found", "µs a count", "rstar / ours", "kiddo / ours"];
    println!("{}", table(&header.map(String::from), 1, &rows));
    Ok(())
}
