//! `build`.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use super::open;
use super::stats::Stats;
use crate::args::Build;
use crate::catalog::Pieces;
use crate::database::Database;
use crate::error::{Error, Result};
use crate::files::{Destination, Input, check_distinct};
use crate::index::Family;
use crate::input::Weights;
use crate::items::{Items, Regions};
use crate::progress::Progress;
use crate::verb::Verb;

pub(super) fn run(build: &Build, progress: &Progress) -> Result<Option<Stats>> {
    let output = Some(&*build.output);
    if build.output.as_os_str() == "-" && io::stdout().is_terminal() {
        return Err(Error::Usage("an index is binary; send it to a file or a pipe".into()));
    }
    let input = Input::open(&build.data.path)?;
    Destination::probe(output)?;
    let (database, load_time) = if input.is_saved_index() {
        reload(input, build, progress)?
    } else {
        index(input, build, progress)?
    };

    progress.stage(format!("saving {}", build.output.display()), None);
    let mut destination = Destination::create(output)?;
    destination.write_with(|out| {
        database.index.save(&database.catalog, out).map_err(|error| match error {
            simplex_store::Error::Io(error) => error,
            other => io::Error::other(other),
        })
    })?;
    destination.finish()?;
    Ok(build.stats.then(|| Stats::new(&database, load_time)))
}

/// Loads a saved index, to save it in today's layout.
fn reload(input: Input, build: &Build, progress: &Progress) -> Result<(Database, Duration)> {
    let (name, start) = (input.source.name.clone(), Instant::now());
    if build.data.tuning.is_given() || !build.verbs.is_empty() {
        return Err(Error::Usage(format!(
            "{name} is built already; to change how, build from the data"
        )));
    }
    let database = open::load(input, progress)?.0;
    open::check_saved(&database, &build.data, &name)?;
    Ok((database, start.elapsed()))
}

fn index(input: Input, build: &Build, progress: &Progress) -> Result<(Database, Duration)> {
    let (data, name, start) = (&build.data, input.source.name.clone(), Instant::now());
    check_distinct(&[&data.path], Some(&build.output))?;
    let weights = match build.verbs[..] {
        [] if data.weight.is_some() => Weights::Required,
        [] => Weights::IfPresent,
        _ if build.verbs.iter().any(|verb| verb.needs_weights()) => Weights::Required,
        _ => Weights::Ignored,
    };
    let wants_edges = data.outlines || build.verbs.contains(&Verb::Shoot);
    let regions = if wants_edges { Regions::Outlines } else { Regions::Either };
    let mut items = open::read(input, data, weights, regions, progress)?;
    let load_time = start.elapsed();
    if items.catalog.pieces == Pieces::Outlines && !wants_edges {
        progress
            .note(&format!("{name}: indexed the outlines of the polygons, not what they enclose"));
    }
    let is_wanted =
        |verb: &Verb| build.verbs.contains(verb) || build.verbs.is_empty() && suits(&items, *verb);
    let verbs = Verb::ALL.into_iter().filter(is_wanted).collect();
    open::set_verbs(&mut items, verbs, &name)?;
    Ok((Database::build(items, false, data, &name, progress)?, load_time))
}

fn suits(items: &Items, verb: Verb) -> bool {
    match (verb, items.contents) {
        (_, None) | (Verb::Count | Verb::Report, _) => true,
        (Verb::Sum | Verb::Min | Verb::Max, _) => items.catalog.weight_column.is_some(),
        (Verb::Shoot, Some(contents)) => contents.family == Family::Segments,
    }
}
