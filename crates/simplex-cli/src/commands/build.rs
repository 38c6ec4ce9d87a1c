//! `build`.

use std::io::{self, IsTerminal};
use std::time::Instant;

use simplex_engine::internal::{Regions, Verb};
use simplex_io::internal::{Reader, Weights};

use super::open::{self, Opened};
use super::stats::Stats;
use super::suit::WHOLE_SHOT;
use crate::args::Build;
use crate::error::{Error, Result};
use crate::files::{Destination, Input};
use crate::output::Ending;
use crate::overlap::check_distinct;
use crate::progress::Progress;

pub(super) fn run(build: &Build, progress: &Progress) -> Result<Option<Stats>> {
    let output = Some(&*build.output);
    if build.output.as_os_str() == "-" && io::stdout().is_terminal() {
        return Err(Error::Usage("an index is binary; send it to a file or a pipe".into()));
    }
    let input = Input::open(&build.data.path)?;
    if !input.is_saved_index() {
        check_distinct(&[&build.data.path], output)?;
    }
    Ending::of(output, &[Ending::Index])?;
    Destination::probe(output)?;
    let opened = if input.is_saved_index() {
        reload(input, build, progress)?
    } else {
        index(input, build, progress)?
    };

    progress.stage(format!("saving {}", build.output.display()), None);
    let mut destination = Destination::create(output)?;
    destination.write_with(|out| {
        opened.database.save(out).map_err(|error| match error {
            simplex_store::Error::Io(error) => error,
            other => io::Error::other(other),
        })
    })?;
    destination.finish()?;
    Ok(build.stats.then(|| Stats::new(&opened)))
}

/// Loads a saved index, to save it in today's layout.
fn reload(input: Input, build: &Build, progress: &Progress) -> Result<Opened> {
    let name = &input.source.name;
    if build.data.tuning.is_given()
        || build.data.whole
        || build.data.geodesic
        || build.data.each_edge
        || !build.verbs.is_empty()
    {
        return Err(Error::Usage(format!(
            "{name} is built already; to change how, build from the data"
        )));
    }
    open::saved(input, &build.data, progress)
}

fn index(input: Input, build: &Build, progress: &Progress) -> Result<Opened> {
    let (data, name, start) = (&build.data, input.source.name.clone(), Instant::now());
    let weights = match build.verbs[..] {
        [] if data.weight.is_some() => Weights::Required,
        [] => Weights::IfPresent,
        _ if build.verbs.iter().any(|verb| verb.needs_weights()) => Weights::Required,
        _ => Weights::Ignored,
    };
    let wants_shots = build.verbs.contains(&Verb::Shoot);
    let regions = match (data.outlines, data.whole) {
        (_, true) if wants_shots => return Err(Error::Usage(WHOLE_SHOT.into())),
        (true, _) => Regions::Outlines,
        (_, true) => Regions::Whole,
        _ if wants_shots => Regions::OutlinesAndPolygons,
        _ => Regions::Either,
    };
    let reader = Reader::new(input.source, data.request(weights))?;
    let mut items = open::read(reader, &input.gauge, regions, progress)?;
    let load_time = start.elapsed();
    if data.whole {
        items.merge_rows();
    } else if !data.each_edge {
        items.count_by_rows();
    }
    let suits = |verb| items.suits(verb) && !(data.whole && verb == Verb::Shoot);
    let is_wanted =
        |verb: &Verb| build.verbs.contains(verb) || build.verbs.is_empty() && suits(*verb);
    let verbs = Verb::ALL.into_iter().filter(is_wanted).collect();
    items.set_verbs(verbs).map_err(|error| Error::in_file(&name, error))?;
    // A shipped index must not pause in every worker.
    open::build(items, &[], data.tuning.options().eager(true), &name, load_time, progress)
}
