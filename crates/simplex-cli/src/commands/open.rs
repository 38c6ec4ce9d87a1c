//! Turning DATA, a file of shapes or a saved index, into a database that suits the queries.

use std::time::{Duration, Instant};

use simplex_dynamic::internal::{
    Database, Error as IndexError, Items, Pieces, Query, Regions, Verb,
};
use simplex_io::internal::{Kind, Reader, Survey, Weights, quote};
use simplex_query::BuildError;
use simplex_store::Archive;

use crate::args::Data;
use crate::error::{Error, Result};
use crate::files::Input;
use crate::progress::Progress;
use crate::queries::Queries;

pub(super) const WHOLE_SHOT: &str =
    "`shoot` finds the edge that a ray hits, so it takes no --whole";

/// A database, and how long it took to get.
pub(super) struct Opened {
    pub(super) database: Database,
    /// To read the data or load the index.
    pub(super) load_time: Duration,
    pub(super) build_time: Duration,
    /// Where the data is.
    pub(super) survey: Survey,
}

/// Opens the data for one verb, and queries that begin with shapes of some kind if that is known.
pub(super) fn for_queries(
    input: Input,
    data: &Data,
    (verb, kind): (Verb, Option<Kind>),
    queries: Option<&Queries>,
    progress: &Progress,
) -> Result<Opened> {
    let (name, start) = (input.source.name.clone(), Instant::now());
    if data.whole && verb == Verb::Shoot {
        return Err(Error::Usage(WHOLE_SHOT.into()));
    }
    // A header alone implies nothing: with no shapes to ask, the data's own columns are printed.
    let has_shapes = queries.is_none_or(Queries::has_shapes);
    let is_area = has_shapes && matches!(kind, Some(Kind::Polygons | Kind::Simplex));
    let is_whole = data.whole || is_area && verb != Verb::Shoot;
    let regions = match data.outlines {
        true => Regions::Outlines,
        false => Regions::for_queries(verb, kind, is_whole),
    };
    let is_saved = input.is_saved_index();
    let mut opened = if is_saved {
        let opened = saved(input, data, progress)?;
        note_unused_tuning(data, &name, progress);
        opened
    } else {
        let weights = if verb.needs_weights() { Weights::Required } else { Weights::Ignored };
        let mut items = read(input, data, weights, regions, progress)?;
        let load_time = start.elapsed();
        items.set_verbs(vec![verb]).map_err(|error| Error::in_file(&name, error))?;
        if is_whole {
            items.merge_rows();
        }
        // Unsuitable queries should fail before a long build, not after it.
        queries.map_or(Ok(()), |queries| items.survey.check(&queries.reader().survey()))?;
        let first_batch =
            queries.map_or(Ok(Vec::new()), |queries| queries.prepare(items.target(verb)))?;
        build(items, &first_batch, data, &name, load_time, progress)?
    };

    progress.stage(format!("indexing {name}"), None);
    let (database, start) = (&mut opened.database, Instant::now());
    if (has_shapes || is_whole)
        && database.adapt(regions, is_whole).map_err(|error| Error::in_file(&name, error))?
    {
        opened.build_time += start.elapsed();
    }
    let pieces = database.catalog().pieces;
    let meets_edges = verb != Verb::Shoot && queries.is_some_and(Queries::has_shapes);
    let has_rows = match pieces {
        Pieces::Shapes => false,
        Pieces::Edges => true,
        Pieces::Outlines => !is_saved || database.has_polygons_beside(),
    };
    if meets_edges && has_rows && !data.outlines {
        let advice = match pieces {
            Pieces::Outlines => "each polygon once, with its inside",
            _ => "each line string once",
        };
        progress.note(&format!("{name}: each edge is an item; --whole takes {advice}"));
    }
    Ok(opened)
}

pub(super) fn note_unused_tuning(data: &Data, name: &str, progress: &Progress) {
    if data.tuning.is_given() {
        progress.note(&format!("{name} is built already, so the build options have no effect"));
    }
}

/// Loads a saved index that must suit the options.
pub(super) fn saved(input: Input, data: &Data, progress: &Progress) -> Result<Opened> {
    let (name, start) = (input.source.name.clone(), Instant::now());
    let database = load(input, progress)?.0;
    check_saved(&database, data, &name)?;
    let survey = Survey::of_saved(&name, database.catalog().extras.crs.as_deref());
    Ok(Opened { database, load_time: start.elapsed(), build_time: Duration::ZERO, survey })
}

pub(super) fn load(input: Input, progress: &Progress) -> Result<(Database, Archive)> {
    let name = input.source.name.clone();
    progress.stage(format!("loading {name}"), None);
    let archive = input.into_archive()?;
    let database = Database::load(&archive).map_err(|error| Error::in_file(&name, error))?;
    if database.was_rebuilt() {
        progress.note(&format!(
            "{name}: rebuilt the index, which was saved in another layout; to load it quickly \
             from now on, run `simplex build {name} -o {name}`"
        ));
    }
    Ok((database, archive))
}

pub(super) fn read(
    Input { source, gauge }: Input,
    data: &Data,
    weights: Weights,
    regions: Regions,
    progress: &Progress,
) -> Result<Items> {
    let mut reader = Reader::new(source, data.request(weights))?;
    progress.stage(format!("reading {}", reader.name()), gauge.size);
    let (items, notes) = Items::read(&mut reader, regions, &|it| progress.set(gauge.position(it)))?;
    notes.iter().for_each(|note| progress.note(note));
    Ok(items)
}

pub(super) fn build(
    items: Items,
    expected: &[Query],
    data: &Data,
    name: &str,
    load_time: Duration,
    progress: &Progress,
) -> Result<Opened> {
    progress.stage(format!("indexing {} {}", items.count(), items.contents()), None);
    let (start, survey) = (Instant::now(), items.survey.clone());
    match Database::build(items, data.tuning.options(), expected) {
        Ok(database) => Ok(Opened { database, load_time, build_time: start.elapsed(), survey }),
        Err(IndexError::Build(error @ BuildError::TooLarge { .. })) => Err(Error::in_file(
            name,
            format!("{error}; use `--space BYTES`, or raise --max-memory"),
        )),
        Err(error) => Err(Error::in_file(name, error)),
    }
}

/// Refuses options that ask a saved index for what it does not hold.
fn check_saved(database: &Database, data: &Data, name: &str) -> Result<()> {
    let (catalog, contents) = (database.catalog(), database.contents());
    let refuse = |has: String, option: String| {
        Err(Error::in_file(
            name,
            format!("the index {has}; build it again from the data with {option}"),
        ))
    };
    for (option, noun, asked, saved) in [
        ("--weight", "weights", &data.weight, &catalog.weight_column),
        ("--id", "names", &data.id, &catalog.id_column),
    ] {
        match (asked, saved) {
            (Some(asked), None) => {
                return refuse(format!("has no column of {noun}"), format!("`{option} {asked}`"));
            }
            (Some(asked), Some(saved)) if asked.to_lowercase() != saved.to_lowercase() => {
                return refuse(
                    format!("has its {noun} from {}", quote(saved)),
                    format!("`{option} {asked}`"),
                );
            }
            _ => {}
        }
    }
    if data.reading.planar && contents.dimension > 2 {
        return refuse(format!("holds {contents}"), "--planar".into());
    }
    if data.outlines && contents.has_outlines() {
        return refuse(format!("holds the interiors of {contents}"), "--outlines".into());
    }
    Ok(())
}

/// Ends the second file with its notes. Shapes may be `reach` apart and still meet.
pub(super) fn finish(
    data: &Survey,
    reader: &Reader,
    reach: f64,
    progress: &Progress,
) -> Result<()> {
    let survey = reader.survey();
    data.check(&survey)?;
    reader.notes().iter().chain(&data.doubt(&survey, reach)).for_each(|note| progress.note(note));
    Ok(())
}
