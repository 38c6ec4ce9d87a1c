//! Turning DATA, a file of shapes or a saved index, into a database.

use std::time::{Duration, Instant};

use simplex_engine::internal::{
    Contents, Database, Error as IndexError, Family, Items, Pieces, Query, Regions,
};
use simplex_io::internal::{CellList, Reader, Survey, Weights};
use simplex_query::{BuildError, Options};
use simplex_shapes::internal::quote;
use simplex_store::Archive;

use crate::args::Data;
use crate::error::{Error, Result};
use crate::files::{Gauge, Input};
use crate::progress::Progress;
use crate::queries::Queries;

/// A database, and how long it took to get.
pub(super) struct Opened {
    pub(super) database: Database,
    /// To read the data or load the index.
    pub(super) load_time: Duration,
    pub(super) build_time: Duration,
    /// Where the data is.
    pub(super) survey: Survey,
    /// The cells of its rows that are written out.
    pub(super) cells: CellList,
}

/// DATA, as far as it can be read without knowing the queries.
pub(super) enum Stored {
    Index(Box<Opened>),
    File(Box<Reader>, Gauge),
}

impl Stored {
    pub(super) fn open(
        input: Input,
        data: &Data,
        weights: Weights,
        progress: &Progress,
    ) -> Result<Self> {
        Ok(match input.is_saved_index() {
            true => Self::Index(Box::new(saved(input, data, progress)?)),
            false => {
                Self::File(Box::new(Reader::new(input.source, data.request(weights))?), input.gauge)
            }
        })
    }

    /// Settles what Z means in the two files, and reads the first queries.
    pub(super) fn meet(&mut self, queries: &mut Queries) -> Result<()> {
        let dimension = |reader: &Reader| reader.declared_shape().map_or(2, |it| it.1);
        let own = match self {
            Self::Index(opened) => opened.database.contents().dimension,
            Self::File(reader, _) => {
                if dimension(&queries.reader) > 2 {
                    reader.keep_z();
                }
                dimension(reader)
            }
        };
        if own > 2 {
            queries.reader.keep_z();
        }
        queries.reader.look_ahead(queries.pace())?;
        // A pass over a large index is worth its time only if there is something to compare.
        if let Self::Index(opened) = self
            && (opened.survey.says_where() || queries.reader.survey().says_where())
        {
            opened.database.measure(&mut opened.survey);
        }
        Ok(())
    }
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
    let mut survey = if data.reading.ignore_crs {
        Survey::declared(&name, None)
    } else {
        database.declared(&name)
    };
    if data.geodesic {
        database.check_degrees().map_err(|fault| Error::in_file(&name, fault.0))?;
        survey.geodesic = Some(true);
    }
    Ok(Opened {
        database,
        load_time: start.elapsed(),
        build_time: Duration::ZERO,
        survey,
        cells: CellList::default(),
    })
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
    mut reader: Reader,
    gauge: &Gauge,
    regions: Regions,
    progress: &Progress,
) -> Result<Items> {
    progress.stage(format!("reading {}", reader.name()), gauge.size);
    let (items, notes) = Items::read(&mut reader, regions, &|it| progress.set(gauge.position(it)))?;
    notes.iter().for_each(|note| progress.note(note));
    Ok(items)
}

pub(super) fn build(
    mut items: Items,
    expected: &[Query],
    options: Options,
    name: &str,
    load_time: Duration,
    progress: &Progress,
) -> Result<Opened> {
    progress.stage(format!("indexing {} {}", items.count(), items.contents()), None);
    let (start, survey, cells) =
        (Instant::now(), items.survey.clone(), std::mem::take(&mut items.cells));
    match Database::build(items, options, expected) {
        Ok(database) => {
            Ok(Opened { database, load_time, build_time: start.elapsed(), survey, cells })
        }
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
    if data.reading.with_z && contents.dimension < 3 && database.item_count() > 0 {
        return refuse(format!("holds {contents}"), "--with-z".into());
    }
    let has_whole_rows = contents == Contents::POLYGONS
        || contents.family == Family::Segments && catalog.rows.any_has_several_items();
    if data.each_edge && catalog.pieces == Pieces::Shapes && has_whole_rows {
        return refuse("holds whole rows".into(), "--each-edge".into());
    }
    if data.format.is_given() {
        return Err(Error::in_file(
            name,
            "the index is built already, so --columns, --layer and the other options for reading the \
             data cannot apply; leave them out, or build it again from the data with them",
        ));
    }
    if data.outlines && contents.has_outlines() {
        return refuse(format!("holds the interiors of {contents}"), "--outlines".into());
    }
    Ok(())
}
