//! `cargo xtask bench whole`: building and asking together, by default and with each way of not choosing.

use std::time::Instant;

use anyhow::{Result, ensure};
use clap::Parser;
use simplex_benches::markdown::{figure, table};
use simplex_geom::{Point, Ray, Segment, Simplex};
use simplex_query::internal::InternalOptions;
use simplex_query::{Options, Search};
use simplex_search::PointIndex;
use simplex_segments::SegmentIndex;
use simplex_stab::StabIndex;
use simplex_testkit::workloads::{self, Workload};
use simplex_testkit::{Rng, hard, traps};

/// The numbers of queries after which the clock is read.
const MARKS: [usize; 4] = [1, 100, 10_000, 1_000_000];

/// So many distinct queries are asked in turn, and at most so many in one batch.
const QUERIES: usize = 1 << 12;

/// Times a build and 1, 100, 10^4 and 10^6 queries in batches. Prints the time by default over the better of an
/// index that never adds a stage and one that is eager.
#[derive(Parser)]
#[command(name = "cargo xtask bench whole", bin_name = "cargo xtask bench whole")]
struct Arguments {
    /// Run only the inputs whose names contain one of these words
    words: Vec<String>,
    /// The number of items
    #[arg(short = 'n', long, default_value_t = 1e5)]
    items: f64,
    /// After so many seconds of queries, take the rest to go at the pace of the last batch
    #[arg(long, default_value_t = 1.0)]
    seconds: f64,
}

/// Asks the first so many queries in one batch.
type Ask<'a> = Box<dyn Fn(usize) + 'a>;

/// Whether to go on asking, after so many seconds of queries and at so many seconds a query.
type GoesOn<'a> = &'a dyn Fn(f64, f64) -> bool;

fn main() -> std::process::ExitCode {
    simplex_benches::exit(run(&Arguments::parse()))
}

fn run(arguments: &Arguments) -> Result<()> {
    let mut rows = Vec::new();
    for (name, make) in inputs(arguments.items as usize) {
        if !arguments.words.is_empty() && !arguments.words.iter().any(|word| name.contains(word)) {
            continue;
        }
        let workload = make();
        let shoots = matches!(workload, Workload::Segments(_));
        for verb in ["count", "report", "shoot"].into_iter().filter(|&it| shoots || it != "shoot") {
            let limit = arguments.seconds;
            let time = |options, goes_on: GoesOn<'_>| {
                seconds(|| build(&workload, verb, &options), goes_on)
            };
            let [never, eager] = [Options::new().never_buying(), Options::new().eager(true)]
                .map(|options| time(options, &|spent, _| spent < limit / 4.0));
            // An index that is slower than those may not have bought all its stages yet.
            let best_pace = never[3].min(eager[3]) / MARKS[3] as f64;
            let own = time(Options::new(), &|spent, pace| {
                spent < limit || pace > 2.0 * best_pace && spent < limit + 4.0 * eager[0]
            });
            let ratios = (0..MARKS.len()).map(|at| figure(own[at] / never[at].min(eager[at])));
            let ends = [own[0], eager[0], own[3], never[3], eager[3]].map(figure);
            rows.push(Vec::from_iter(
                [name.clone(), verb.into()].into_iter().chain(ratios).chain(ends),
            ));
            eprintln!("{}", rows[rows.len() - 1].join(" | "));
        }
    }
    ensure!(!rows.is_empty(), "no input has such a name");
    let header = [
        "Input",
        "Verb",
        "1",
        "100",
        "10^4",
        "10^6",
        "1 query, s",
        "eager",
        "10^6, s",
        "never",
        "eager",
    ];
    print!("{}", table(&header.map(String::from), 2, &rows));
    Ok(())
}

/// The seconds up to each mark.
fn seconds<'a>(build: impl Fn() -> Ask<'a>, goes_on: GoesOn<'_>) -> [f64; MARKS.len()] {
    let start = Instant::now();
    let ask = build();
    let (built, mut done, mut pace) = (start.elapsed(), 0, 0.0);
    MARKS.map(|mark| {
        while done < mark
            && (done < MARKS[1] || goes_on((start.elapsed() - built).as_secs_f64(), pace))
        {
            let (len, start) = ((mark - done).min(QUERIES).min(done.max(1)), Instant::now());
            ask(len);
            // A batch that paused to build says nothing of those to come.
            let last = start.elapsed().as_secs_f64() / len as f64;
            (done, pace) = (done + len, if done > 0 { last.min(2.0 * pace) } else { last });
        }
        start.elapsed().as_secs_f64() + mark.saturating_sub(done) as f64 * pace
    })
}

fn inputs(n: usize) -> Vec<(String, Box<dyn Fn() -> Workload>)> {
    let mut all: Vec<(String, Box<dyn Fn() -> Workload>)> = Vec::new();
    for &name in workloads::NAMES
        .iter()
        .filter(|it| !it.contains("3d") && !it.contains("tetra") && !it.contains("polygons"))
    {
        all.push((
            name.into(),
            Box::new(move || workloads::generate(name, n, QUERIES, 1).expect("a listed name")),
        ));
    }
    for (name, make) in traps::SEGMENTS.into_iter().chain(traps::RAYS) {
        all.push((
            format!("segments: {name}"),
            Box::new(move || Workload::Segments(make(&mut Rng::new(1), n, QUERIES))),
        ));
    }
    for (name, make) in traps::TRIANGLES {
        all.push((
            format!("triangles: {name}"),
            Box::new(move || Workload::Triangles(make(&mut Rng::new(1), n, QUERIES))),
        ));
    }
    for (name, make) in hard::PLANAR.into_iter().chain(hard::FANS) {
        let make = move || {
            let points = make(&mut Rng::new(1), n);
            let queries = Rng::new(2).many(QUERIES, |rng| [0; 3].map(|_| rng.pick(&points)));
            Workload::Points((points, queries))
        };
        all.push((format!("points: {name}"), Box::new(make)));
    }
    all
}

fn build(workload: &Workload, verb: &str, options: &Options) -> Ask<'static> {
    const FINITE: &str = "workloads are finite";
    let triangle = |vertices: &[[f64; 2]]| Simplex::from_vertices(vertices).expect(FINITE);
    match workload {
        Workload::Points((points, queries)) => {
            let index = PointIndex::with_options(points, options).expect(FINITE);
            asking(index, queries.iter().map(|it| triangle(it)).collect(), verb)
        }
        Workload::Triangles((items, queries)) => {
            let items = Vec::from_iter(items.iter().map(|it| triangle(it)));
            let index = StabIndex::with_options(&items, options).expect(FINITE);
            asking(index, queries.iter().map(|&it| Point::new(it).expect(FINITE)).collect(), verb)
        }
        Workload::Segments((items, queries)) => {
            let segments = |all: &[_]| {
                Vec::from_iter(all.iter().map(|&[a, b]: &[_; 2]| Segment::new(a, b).expect(FINITE)))
            };
            let index = SegmentIndex::with_options(&segments(items), options).expect(FINITE);
            if verb != "shoot" {
                return asking(index, segments(queries), verb);
            }
            let rays = queries.iter().filter_map(|&[a, b]| Ray::through(a, b).ok());
            let rays = Vec::from_iter(rays.cycle().take(QUERIES));
            Box::new(move |len| drop(index.shoot_batch(&rays[..len.min(rays.len())])))
        }
        _ => unreachable!("the inputs are planar"),
    }
}

fn asking<Q: Sync + 'static>(
    index: impl Search<Q> + Sync + 'static,
    queries: Vec<Q>,
    verb: &str,
) -> Ask<'static> {
    match verb {
        "count" => Box::new(move |len| drop(index.count_batch(&queries[..len]))),
        _ => Box::new(move |len| {
            queries[..len].chunks(1 << 10).for_each(|some| drop(index.report_batch(some)))
        }),
    }
}
