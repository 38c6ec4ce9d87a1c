//! Turning DATA, a file of shapes or a saved index, into a database that suits the queries.

use std::time::{Duration, Instant};

use simplex_store::Archive;

use crate::args::Data;
use crate::database::Database;
use crate::error::{Error, Result};
use crate::files::Input;
use crate::index::{Contents, Family};
use crate::input::{Kind, Reader, Weights, quote};
use crate::items::{Items, Regions};
use crate::progress::Progress;
use crate::queries::{Queries, Target};
use crate::verb::Verb;

/// Opens the data for one verb. Also returns how long it took to read.
pub(super) fn for_queries(
    input: Input,
    data: &Data,
    verb: Verb,
    queries: Option<&Queries>,
    progress: &Progress,
) -> Result<(Database, Duration)> {
    let (name, start) = (input.source.name.clone(), Instant::now());
    if input.is_saved_index() {
        let database = load(input, progress)?.0;
        check_saved(&database, data, &name)?;
        if data.tuning.is_given() {
            progress.note(&format!("{name} is built already, so the build options have no effect"));
        }
        return Ok((database, start.elapsed()));
    }
    let regions = match queries.and_then(Queries::kind) {
        _ if data.outlines || verb == Verb::Shoot => Regions::Outlines,
        Some(Kind::Points) => Regions::Interiors,
        Some(_) => Regions::PolygonOutlines,
        None => Regions::Either,
    };
    let weights = if verb.needs_weights() { Weights::Required } else { Weights::Ignored };
    let mut items = read(input, data, weights, regions, progress)?;
    let load_time = start.elapsed();
    set_verbs(&mut items, vec![verb], &name)?;
    // Unsuitable queries should fail before a long build, not after it.
    let contents = items.contents.filter(|_| items.len() > 0);
    let target = Target { verb, contents, pieces: items.catalog.pieces };
    let first_batch = queries.map_or(Ok(Vec::new()), |queries| queries.prepare(target))?;
    let has_unions = first_batch.iter().any(|query| query.len() > 1);
    Ok((Database::build(items, has_unions, data, &name, progress)?, load_time))
}

pub(super) fn load(input: Input, progress: &Progress) -> Result<(Database, Archive)> {
    let name = input.source.name.clone();
    progress.stage(format!("loading {name}"), None);
    let archive = input.into_archive()?;
    Ok((Database::load(&archive, &name, progress)?, archive))
}

pub(super) fn read(
    input: Input,
    data: &Data,
    weights: Weights,
    regions: Regions,
    progress: &Progress,
) -> Result<Items> {
    let mut reader = Reader::new(input.source, data.request(weights))?;
    Items::read(&mut reader, regions, &input.gauge, progress)
}

/// Says what the items are to be built for.
pub(super) fn set_verbs(items: &mut Items, verbs: Vec<Verb>, name: &str) -> Result<()> {
    match items.contents.filter(|it| it.family != Family::Segments && items.len() > 0) {
        Some(contents) if verbs.contains(&Verb::Shoot) => Err(cannot_shoot(contents, name)),
        _ => {
            items.catalog.verbs = verbs;
            Ok(())
        }
    }
}

pub(super) fn cannot_shoot(contents: Contents, name: &str) -> Error {
    Error::in_file(
        name,
        format!("`shoot` needs segments, line strings or polygons as data, not {contents}"),
    )
}

/// Refuses options that ask a saved index for what it does not hold.
pub(super) fn check_saved(database: &Database, data: &Data, name: &str) -> Result<()> {
    let Database { catalog, contents, .. } = database;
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
    if data.planar && contents.dimension > 2 {
        return refuse(format!("holds {contents}"), "--planar".into());
    }
    if data.outlines && contents.has_outlines() {
        return refuse(format!("holds the interiors of {contents}"), "--outlines".into());
    }
    Ok(())
}
