//! `cargo xtask bench zones`: times tallies and `locate` beside the peers.

use std::panic::{catch_unwind, set_hook, take_hook};
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::Parser;
use simplex_benches::markdown::{figure, table};
use simplex_benches::timed;
use simplex_benches::zones::{Arguments, Job, peers};
use simplex_polygons::{
    Options, Point, PointIndex, Polygon, PolygonIndex, Search, Strategy, TallyOptions, tally,
    tally_with,
};
use simplex_testkit::Rng;

/// The points that `locate` is timed on.
const LOCATED: usize = 1_000_000;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    // A peer that panics is reported once, where it is caught.
    let print = take_hook();
    set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| place.file().contains("geo-")) {
            print(panic);
        }
    }));
    simplex_benches::exit(arguments.jobs().try_for_each(|job| race(&job?, &arguments)))
}

fn race(job: &Job, arguments: &Arguments) -> Result<()> {
    let Job { name, points, .. } = job;
    let polygons = job.polygons.iter().cloned().map(Polygon::new).collect::<Result<Vec<_>, _>>()?;
    let edges: usize = polygons.iter().flat_map(Polygon::rings).map(|ring| ring.len()).sum();
    println!("### {name}: {} polygons, {edges} edges, {} points\n", polygons.len(), points.len());

    let (counted, ours) = timed(|| tally(&polygons, points));
    let counts = counted?.counts();
    let row = |name: &str, seconds: f64| vec![name.into(), figure(seconds), figure(seconds / ours)];
    let weights = Rng::new(2).many(points.len(), |rng| (9.0 * rng.unit()).exp());
    let weighted = TallyOptions::new().weights(&weights);
    let (summed, seconds) = timed(|| tally_with(&polygons, points, &weighted));
    ensure!(summed?.counts() == counts, "weights change the counts");
    let mut tallies = vec![row("tally", ours), row("tally with an exact sum", seconds)];
    let (others, seconds) = timed(|| PointIndex::new(points).map(|it| it.count_batch(&polygons)));
    ensure!(
        others?.into_iter().map(|it| it as u64).eq(counts.clone()),
        "the points' index differs"
    );
    tallies.push(row("indexing the points", seconds));

    let few = &points[..points.len().min(LOCATED)];
    let queries = few.iter().copied().map(Point::new).collect::<Result<Vec<_>, _>>()?;
    let strategy = if arguments.guaranteed { Strategy::Guaranteed } else { Strategy::Auto };
    let options = Options::new().strategy(strategy);
    let (index, build) = timed(|| PolygonIndex::with_options(&polygons, &options));
    let index = index?;
    let (located, ours) = timed(|| index.locate_batch(&queries));
    let located_in = |name: &str, build: f64, seconds: f64| {
        let figures = [build, 1e9 * seconds / few.len() as f64, seconds / ours].map(figure);
        [&[name.to_owned()], &figures[..]].concat()
    };
    let (singly, seconds) = timed(|| {
        use rayon::prelude::*;
        queries.par_iter().map(|query| index.locate(query)).collect::<Vec<_>>()
    });
    ensure!(singly == located, "`locate` and `locate_batch` differ");
    let mut locates =
        vec![located_in("locate_batch", build, ours), located_in("locate", build, seconds)];

    let theirs: Vec<_> = job.polygons.iter().map(peers::to_geo).collect();
    for (name, build) in peers::ALL.into_iter().filter(|_| !arguments.alone) {
        // The monotone pieces are only made for valid polygons.
        let Ok((peer, built_in)) = catch_unwind(|| timed(|| build(&theirs))) else {
            println!("{name}: cannot take these polygons\n");
            continue;
        };
        let (others, seconds) = timed(|| peer.tally(points));
        let (found, locating) = timed(|| peer.locate(few));
        if others != counts || found != located {
            println!("{name}: gives other answers\n");
        }
        tallies.push(row(name, built_in + seconds));
        locates.push(located_in(name, built_in, locating));
    }

    let header = ["Build and count", "Seconds", "Times ours"].map(String::from);
    println!("{}", table(&header, 1, &tallies));
    let header = ["Locate", "Build, s", "ns a point", "Times ours"].map(String::from);
    println!("{}", table(&header, 1, &locates));
    println!("Our index has {} bytes an edge.\n", index.heap_bytes() / edges);
    Ok(())
}
