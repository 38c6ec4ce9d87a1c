//! Steps and time against the space budget, as a table and two plots.
//!
//! `cargo run --release -p simplex-benches --no-default-features --example budget -- FOLDER`

use std::hint::black_box;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use anyhow::Result;
use clap::Parser;
use simplex_benches::markdown::{figure, table};
use simplex_benches::plot::Plot;
use simplex_geom::Triangle;
use simplex_query::{Options, Search, Space, Steps, Verb};
use simplex_search::PointIndex;
use simplex_testkit::{Rng, hard};

const MEBIBYTE: f64 = (1 << 20) as f64;

/// Enough that no pass leaves its part of a large index in the cache for the next.
const QUERIES: usize = 10_000;

/// Each index is timed this often, in turn with linear space, and the medians are kept.
const PASSES: usize = 9;

/// Counts uniform points in random triangles, in linear space and within each budget.
#[derive(Parser)]
struct Arguments {
    /// Where to write the plots
    folder: PathBuf,
    /// The number of points
    #[arg(short, default_value_t = 100_000)]
    n: usize,
    /// The budgets in MiB
    #[arg(long, value_delimiter = ',', default_value = "16,32,64,256,1024")]
    budgets: Vec<u32>,
}

fn main() -> ExitCode {
    simplex_benches::exit(sweep(&Arguments::parse()))
}

fn median(mut values: [f64; PASSES]) -> f64 {
    values.sort_by(f64::total_cmp);
    values[PASSES / 2]
}

fn sweep(Arguments { folder, n, budgets }: &Arguments) -> Result<()> {
    let rng = &mut Rng::new(1);
    let points = hard::uniform::<2>(rng, *n);
    let queries = rng.many(QUERIES, |rng| Triangle::new(rng.point(), rng.point(), rng.point()));
    let queries = queries.into_iter().collect::<Result<Vec<_>, _>>()?;
    let build = |space| {
        PointIndex::with_options(&points, &Options::new().space(space).verbs(&[Verb::Count]))
    };
    let microseconds = |index: &PointIndex<2>| {
        let start = Instant::now();
        queries.iter().for_each(|query| _ = black_box(index.count(query)));
        1e6 * start.elapsed().as_secs_f64() / QUERIES as f64
    };
    let (linear, mut rows, mut measured) = (build(Space::Linear)?, Vec::new(), Vec::new());
    for budget in [None].into_iter().chain(budgets.iter().copied().map(Some)) {
        let start = Instant::now();
        let index = build(budget.map_or(Space::Linear, |it| Space::Budget(u64::from(it) << 20)))?;
        let (seconds, mut steps) = (start.elapsed().as_secs_f64(), Steps::default());
        queries.iter().for_each(|query| _ = index.count_metered(query, &mut steps));
        let steps = steps.get() as f64 / QUERIES as f64;
        let passes = [(); PASSES].map(|()| [&index, &linear].map(microseconds));
        let time = median(passes.map(|[own, _]| own));
        let ratio = median(passes.map(|[own, linear]| own / linear));
        let size = index.heap_bytes() as f64 / MEBIBYTE;
        let name = budget.map_or("linear".into(), |size| format!("{size} MiB"));
        let figures = [size, seconds, steps, time, ratio].map(figure);
        rows.push([name].into_iter().chain(figures).collect());
        measured.push((budget.map_or(size, f64::from), [steps, time]));
    }
    let quantities = ["steps a count", "microseconds a count"];
    let header =
        ["budget", "MiB held", "seconds to build", quantities[0], quantities[1], "time / linear"];
    println!("{}", table(&header.map(String::from), 1, &rows));
    quantities.into_iter().enumerate().try_for_each(|(which, quantity)| {
        let line = measured.iter().map(|(size, values)| (*size, values[which])).collect();
        let plot = Plot {
            title: format!("Budget: {quantity}"),
            against: "MiB; the first point is linear space",
            quantity: quantity.into(),
            lines: vec![(format!("{n} uniform points"), line)],
            guide: None,
        };
        plot.save(folder)
    })
}
