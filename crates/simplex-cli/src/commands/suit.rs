//! Indexing the data in the way that suits the queries.

use std::time::Instant;

use simplex_engine::internal::{Database, Family, Pieces, Regions, Verb};
use simplex_io::internal::Weights;
use simplex_shapes::internal::Kind;

use super::open::{self, Opened, Stored};
use crate::args::Data;
use crate::error::{Error, Result};
use crate::files::Input;
use crate::progress::Progress;
use crate::queries::Queries;

pub(super) const WHOLE_SHOT: &str =
    "`shoot` finds the edge that a ray hits, so it takes no --whole";

/// What the data will be asked.
pub(super) enum Asked<'a> {
    /// Nothing: it is only drawn.
    Nothing,
    /// Where some points lie, or what is near some shapes.
    Locations(&'a mut Queries),
    /// A verb. The first batch is then read.
    Verb(Verb, &'a mut Queries),
}

/// How the rows of the data become items.
struct Itemizing {
    regions: Regions,
    /// Whether the edges of a row count once.
    is_whole: bool,
    /// A header alone implies nothing.
    has_shapes: bool,
}

impl Itemizing {
    fn new(data: &Data, asked: &Asked, saved: Option<&Database>) -> Self {
        let pieces = saved.map_or(Pieces::Shapes, |it| it.catalog().pieces);
        let by_rows =
            pieces == Pieces::Shapes || saved.is_some_and(|it| it.catalog().counting.by_rows);
        let has_only_outlines =
            pieces == Pieces::Outlines && saved.is_some_and(|it| !it.has_polygons_beside());
        let (verb, kinds, declared) = match asked {
            Asked::Nothing => (Verb::Report, Vec::new(), None),
            Asked::Locations(_) => (Verb::Report, vec![Kind::Points], None),
            // A distance needs no more than a point does, whatever its shape.
            Asked::Verb(verb, queries) if queries.measures() => (*verb, vec![Kind::Points], None),
            Asked::Verb(verb, queries) => {
                (*verb, queries.first_kinds().collect(), queries.reader.declared_shape())
            }
        };
        // Points are the least demanding.
        let kind = kinds.iter().find(|&&kind| kind != Kind::Points).or(kinds.first());
        let kind = kind.copied().or(declared.map(|(kind, _)| kind));
        let has_areas = kinds.iter().any(|kind| matches!(kind, Kind::Polygons | Kind::Simplex));
        let by_rows = by_rows && !data.each_edge && !matches!(asked, Asked::Nothing);
        let is_whole = verb != Verb::Shoot && (data.whole || has_areas || by_rows);
        let regions = match kind {
            _ if data.outlines => Regions::Outlines,
            Some(Kind::Points) if !data.whole && !kinds.is_empty() => {
                Regions::for_queries(verb, kind, false)
            }
            _ if has_only_outlines && !data.whole && !has_areas => Regions::Outlines,
            _ => Regions::for_queries(verb, kind, is_whole),
        };
        Self { regions, is_whole, has_shapes: !kinds.is_empty() || matches!(asked, Asked::Nothing) }
    }
}

/// Opens the data, and brings the queries into its coordinate system.
pub(super) fn for_queries(
    input: Input,
    data: &Data,
    mut asked: Asked,
    progress: &Progress,
) -> Result<Opened> {
    let (name, start) = (input.source.name.clone(), Instant::now());
    let verb = if let Asked::Verb(verb, _) = asked { verb } else { Verb::Report };
    if data.whole && verb == Verb::Shoot {
        return Err(Error::Usage(WHOLE_SHOT.into()));
    }
    let weights = if verb.needs_weights() { Weights::Required } else { Weights::Ignored };
    let mut stored = Stored::open(input, data, weights, progress)?;
    if let Asked::Locations(queries) | Asked::Verb(_, queries) = &mut asked {
        stored.meet(queries)?;
    }
    let (mut opened, how) = match stored {
        Stored::Index(opened) => {
            let how = Itemizing::new(data, &asked, Some(&opened.database));
            open::note_unused_tuning(data, &name, progress);
            if let Asked::Locations(queries) | Asked::Verb(_, queries) = &mut asked {
                queries.align(&opened.survey, progress)?;
            }
            if let Asked::Verb(_, queries) = &mut asked {
                queries.advance()?;
            }
            (*opened, how)
        }
        Stored::File(reader, gauge) => {
            let how = Itemizing::new(data, &asked, None);
            let mut items = open::read(*reader, &gauge, how.regions, progress)?;
            let load_time = start.elapsed();
            items.set_verbs(vec![verb]).map_err(|error| Error::in_file(&name, error))?;
            if how.is_whole {
                items.merge_rows();
            }
            // Unsuitable queries should fail before a long build, not after it.
            let mut first_batch = Vec::new();
            if let Asked::Locations(queries) | Asked::Verb(_, queries) = &mut asked {
                queries.align(&items.survey, progress)?;
                if queries.measures() {
                    items.ask_only_distances();
                }
            }
            if let Asked::Verb(_, queries) = &mut asked {
                queries.advance()?;
                first_batch = queries.prepare(items.target(verb))?;
            }
            (
                open::build(
                    items,
                    &first_batch,
                    data.tuning.options(),
                    &name,
                    load_time,
                    progress,
                )?,
                how,
            )
        }
    };

    progress.stage(format!("indexing {name}"), None);
    if how.has_shapes || how.is_whole {
        let (start, before) = (Instant::now(), opened.database.contents());
        opened.database = opened
            .database
            .adapted(how.regions, how.is_whole)
            .map_err(|it| Error::in_file(&name, it))?;
        if opened.database.contents() != before {
            opened.build_time += start.elapsed();
        }
    }
    if matches!(asked, Asked::Verb(..)) && verb != Verb::Shoot && how.has_shapes {
        note_edges(&opened.database, data, &name, progress);
    }
    Ok(opened)
}

/// Says so if an index counts edges only because it was saved that way.
fn note_edges(database: &Database, data: &Data, name: &str, progress: &Progress) {
    let advice = match database.pieces() {
        _ if data.each_edge || data.outlines || database.contents().family != Family::Segments => {
            return;
        }
        Pieces::Outlines if database.has_polygons_beside() => "each polygon once, with its inside",
        Pieces::Edges => "each line string once",
        Pieces::Outlines | Pieces::Shapes => return,
    };
    progress.note(&format!("{name}: each edge is an item; --whole takes {advice}"));
}
