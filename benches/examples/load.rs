//! `cargo xtask bench load`: times loading a saved index beside building it.

use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::Parser;
use simplex_benches::markdown::{figure, table};
use simplex_benches::timed;
use simplex_segments::{Search, Segment, SegmentIndex};
use simplex_testkit::{Ends, Rng, workloads};

/// Builds an index of long segments and loads it from a file, each on one thread, checks that both
/// answer alike, and prints a Markdown table.
#[derive(Parser)]
#[command(name = "cargo xtask bench load", bin_name = "cargo xtask bench load")]
struct Arguments {
    /// The number of segments
    #[arg(short = 'n', long, default_value_t = 1_000_000)]
    segments: usize,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    simplex_benches::exit(pool.map_err(Into::into).and_then(|it| it.install(|| run(&arguments))))
}

fn run(arguments: &Arguments) -> Result<()> {
    let segments = |ends: Vec<Ends>| -> Result<Vec<_>> {
        ends.into_iter().map(|[a, b]| Ok(Segment::new(a, b)?)).collect()
    };
    let (items, queries) = workloads::segments_long(&mut Rng::new(1), arguments.segments, 100);
    let (items, queries, file) =
        (segments(items)?, segments(queries)?, tempfile::NamedTempFile::new()?);
    let (built, building) = timed(|| SegmentIndex::new(&items));
    let built = built?;
    built.save(file.path())?;
    let (loaded, loading) = timed(|| SegmentIndex::<()>::load(file.path()));
    ensure!(
        loaded?.index.count_batch(&queries) == built.count_batch(&queries),
        "the counts differ"
    );

    let megabytes = std::fs::metadata(file.path())?.len() as f64 / 1e6;
    let header = ["File, MB", "Build, s", "Load, s", "Times faster"].map(String::from);
    let row = [megabytes, building, loading, building / loading].map(figure).to_vec();
    println!("{}", table(&header, 0, &[row]));
    Ok(())
}
