//! `nearest`.

use std::time::Instant;

use simplex_distance::Wanted;
use simplex_engine::internal::{Pieces, Verb, check_distance_to};
use simplex_shapes::internal::Shapes;

use super::stats::Stats;
use super::suit::{self, Asked};
use crate::args::Nearest;
use crate::error::{Error, Result};
use crate::files::{Destination, Input};
use crate::output::{AnswerColumns, Answers, Ending};
use crate::overlap::check_distinct;
use crate::progress::Progress;
use crate::queries::{Measuring, Queries};

/// Queries are asked so few at a time that they have about this many neighbours.
const NEIGHBOURS_AT_ONCE: usize = 1 << 20;

pub(super) fn run(nearest: &Nearest, progress: &Progress) -> Result<Option<Stats>> {
    let (ask, output) = (&nearest.ask, nearest.ask.output.as_deref());
    check_distinct(&[&ask.data.path, &ask.queries], output)?;
    let ending = Ending::of(output, &[Ending::CSV])?;
    let wanted = Wanted::nearest(nearest.k).map_err(|error| Error::Usage(error.to_string()))?;
    let input = Input::open(&ask.data.path)?;
    let name = input.source.name.clone();
    Destination::probe(output)?;
    let measuring = Measuring::Neighbours(nearest.max_distance.clone());
    let mut queries = Queries::for_answers(ask, measuring, ending.form())?;
    let opened = suit::for_queries(input, &ask.data, Asked::Locations(&mut queries), progress)?;
    let database = &opened.database;
    if nearest.skip_own && database.pieces() != Pieces::Shapes {
        return Err(Error::in_file(
            name,
            "each edge is an item, so a query has none of its own; pass --whole",
        ));
    }
    queries.check_unit(database, &ask.data, &name)?;
    let start = Instant::now();
    let finder = database.finder(queries.metric).map_err(|fault| Error::in_file(&name, fault.0))?;
    let mut stats = Stats::new(&opened).without_work();
    stats.build_s += start.elapsed().as_secs_f64();

    let (columns, mut destination) = (AnswerColumns::Neighbours, Destination::create(output)?);
    let mut table = Answers::new(
        columns,
        (database, &opened.survey),
        &queries,
        (ending, &mut destination),
        progress,
    )?;
    let (target, length_of) = (database.target(Verb::Report), queries.lengths());
    let at_once = NEIGHBOURS_AT_ONCE / nearest.k.min(database.item_count()).max(1)
        + rayon::current_num_threads();
    progress.stage(format!("answering {}", queries.reader.name()), queries.gauge.size);
    queries.advance()?;
    while !queries.batch.is_empty() {
        for rows in queries.batch.chunks(at_once) {
            let (start, mut questions) = (Instant::now(), Vec::with_capacity(rows.len()));
            for (place, record) in rows {
                let locate = |fault| queries.reader.locate(*place, fault);
                check_distance_to(&record.shape, target).map_err(locate)?;
                let limited = wanted.max_distance(length_of(record).unwrap_or(f64::INFINITY));
                let limited = limited.map_err(|error| locate(error.into()))?;
                questions.push(if nearest.skip_own {
                    database.skipping(limited, place.row)
                } else {
                    limited
                });
            }
            let shapes = Shapes::read_by(
                "queries",
                if database.item_count() > 0 { rows.len() } else { 0 },
                |at, shape| {
                    shape.copy_from(&rows[at].1.shape);
                    Ok(())
                },
            );
            let found = finder.nearest_pairs(&shapes, &|at| questions[at], &[])?;
            stats.query_s += start.elapsed().as_secs_f64();
            let mut rest = &found[..];
            for (at, query) in (0..).zip(rows) {
                let own = rest
                    .split_off(..rest.iter().take_while(|it| it.0 == at).count())
                    .unwrap_or_default();
                table.push_neighbours(query, own)?;
            }
            table.flush()?;
        }
        stats.queries += queries.batch.len();
        progress.set(queries.gauge.position(&queries.reader));
        queries.advance()?;
    }
    queries.finish(&opened.survey, queries.reach(), progress);
    table.finish()?;
    destination.finish()?;
    Ok(ask.stats.then_some(stats))
}
