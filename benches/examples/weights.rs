//! `cargo xtask bench weights`: times sums and maxima of floats beside counts.

use anyhow::Result;
use clap::Parser;
use simplex_benches::markdown::{figure, table};
use simplex_benches::timed;
use simplex_geom::{FloatSum, Max, Point, Segment, ShapeError, Simplex};
use simplex_query::{Options, Search};
use simplex_search::PointIndex;
use simplex_segments::SegmentIndex;
use simplex_stab::StabIndex;
use simplex_testkit::Rng;
use simplex_testkit::workloads::{self, Workload};

const QUERIES: usize = 2000;

/// Times batches of sums and of maxima over batches of counts in the same index, under default options. The weights
/// are random, and span six powers of ten.
#[derive(Parser)]
#[command(name = "cargo xtask bench weights", bin_name = "cargo xtask bench weights")]
struct Arguments {
    /// Workloads of points, triangles or segments
    #[arg(default_values = ["points-uniform", "triangles-fat", "segments-long"])]
    workloads: Vec<String>,
    /// The number of items
    #[arg(short = 'n', long, default_value_t = 1e6)]
    items: f64,
}

fn main() -> std::process::ExitCode {
    simplex_benches::exit(run(&Arguments::parse()))
}

fn run(arguments: &Arguments) -> Result<()> {
    let (len, options, mut rows) = (arguments.items as usize, &Options::new(), Vec::new());
    let values = Rng::new(2).many(len, |rng| 10f64.powf(6.0 * rng.unit()));
    let (sums, maxima) =
        (all(&values, |&it| FloatSum::new(it))?, all(&values, |&it| Max::new(it))?);
    for name in &arguments.workloads {
        let (sums, maxima) = (sums.clone(), maxima.clone());
        let [[count, sum], [other_count, max]] = match workloads::generate(name, len, QUERIES, 1) {
            Some(Workload::Points((items, queries))) => {
                let queries = &all(&queries, |it| Simplex::from_vertices(it))?;
                [
                    seconds(&PointIndex::weighted(&items, sums, options)?, queries),
                    seconds(&PointIndex::weighted(&items, maxima, options)?, queries),
                ]
            }
            Some(Workload::Triangles((items, queries))) => {
                let items = all(&items, |it| Simplex::from_vertices(it))?;
                let queries = &all(&queries, |&it| Point::new(it))?;
                [
                    seconds(&StabIndex::weighted(&items, sums, options)?, queries),
                    seconds(&StabIndex::weighted(&items, maxima, options)?, queries),
                ]
            }
            Some(Workload::Segments((items, queries))) => {
                let segments = |ends: &[_]| all(ends, |&[a, b]: &[_; 2]| Segment::new(a, b));
                let (items, queries) = (segments(&items)?, &segments(&queries)?);
                [
                    seconds(&SegmentIndex::weighted(&items, sums, options)?, queries),
                    seconds(&SegmentIndex::weighted(&items, maxima, options)?, queries),
                ]
            }
            _ => anyhow::bail!("{name} is no workload of points, triangles or segments"),
        };
        let figures = [1e6 * count / QUERIES as f64, sum / count, max / other_count].map(figure);
        rows.push(Vec::from_iter([name.clone()].into_iter().chain(figures)));
    }
    let header = ["Workload", "µs a count", "sum / count", "max / count"];
    print!("{}", table(&header.map(String::from), 1, &rows));
    Ok(())
}

fn all<T, U>(
    items: &[T],
    make: impl Fn(&T) -> Result<U, ShapeError>,
) -> Result<Vec<U>, ShapeError> {
    items.iter().map(make).collect()
}

/// Of a batch of counts, and of one of sums.
fn seconds<Q: Sync>(index: &(impl Search<Q, Weight: Send> + Sync), queries: &[Q]) -> [f64; 2] {
    [timed(|| index.count_batch(queries)).1, timed(|| index.sum_batch(queries)).1]
}
