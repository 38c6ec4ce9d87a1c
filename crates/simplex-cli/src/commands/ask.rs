//! `count`, `sum`, `min`, `max`, `report` and `shoot`.

use std::time::Instant;

use simplex_engine::internal::{
    Asking, Database, Error as IndexError, Family, Pieces, Predicate, Target, Verb,
};
use simplex_geom::ShotLimits;
use simplex_shapes::internal::Kind;

use super::stats::Stats;
use super::suit::{self, Asked};
use crate::args::{Ask, Radius};
use crate::error::{Error, Result};
use crate::files::{Destination, Input};
use crate::output::{AnswerColumns, Answers, Ending};
use crate::overlap::check_distinct;
use crate::progress::Progress;
use crate::queries::{Measuring, Queries};

/// What makes a match.
pub(super) struct Terms {
    pub(super) radius: Option<Radius>,
    pub(super) limits: ShotLimits,
    pub(super) predicate: Option<Predicate>,
}

pub(super) fn run(
    ask: &Ask,
    verb: Verb,
    Terms { radius, limits, predicate }: Terms,
    progress: &Progress,
) -> Result<Option<Stats>> {
    let output = ask.output.as_deref();
    check_distinct(&[&ask.data.path, &ask.queries], output)?;
    let ending = Ending::of(output, &[Ending::CSV])?;
    let input = Input::open(&ask.data.path)?;
    let name = input.source.name.clone();
    Destination::probe(output)?;
    let mut queries = Queries::for_answers(ask, Measuring::of_radius(radius), ending.form())?;
    let mut data = ask.data.clone();
    data.whole |= predicate.is_some();
    let opened = suit::for_queries(input, &data, Asked::Verb(verb, &mut queries), progress)?;
    let database = &opened.database;
    check_built_for(database, verb, &name)?;
    queries.check_unit(database, &ask.data, &name)?;
    let mut stats = Stats::new(&opened);
    let (columns, mut destination) = (AnswerColumns::Of(verb), Destination::create(output)?);
    let mut table = Answers::new(
        columns,
        (database, &opened.survey),
        &queries,
        (ending, &mut destination),
        progress,
    )?;
    let mut asking = Asking::new(database, database.question(verb))?;
    if ask.stats {
        asking.in_turn();
    }
    progress.stage(format!("answering {}", queries.reader.name()), queries.gauge.size);
    let mut bytes_done = 0;
    while !queries.batch.is_empty() {
        if !queries.measures() && predicate.is_none() {
            check_unused_radius(database, &queries)?;
        }
        let prepared = queries.prepare(Target { limits, ..database.target(verb) })?;
        let batch_bytes = queries.gauge.position(&queries.reader) - bytes_done;
        let mut done = 0;
        while done < prepared.len() {
            let start = Instant::now();
            let mut round = asking.round(&prepared[done..]);
            if let Some(predicate) = predicate.filter(|&it| it != Predicate::Intersects) {
                let shapes = queries.geometries(done..done + round.answers.len())?;
                database.keep_related(&shapes, &mut round.answers, predicate)?;
            }
            stats.query_s += start.elapsed().as_secs_f64();
            stats.add_work(&round);
            for (answer, query) in round.answers.iter().zip(&queries.batch[done..]) {
                table.push(query, answer)?;
            }
            table.flush()?;
            done += round.answers.len();
            progress.set(bytes_done + batch_bytes * done as u64 / prepared.len() as u64);
        }
        stats.queries += done;
        bytes_done += batch_bytes;
        queries.advance()?;
    }
    let reach = if verb == Verb::Shoot { f64::INFINITY } else { queries.reach() };
    queries.finish(&opened.survey, reach, progress);
    table.finish()?;
    destination.finish()?;
    Ok(ask.stats.then_some(stats))
}

/// Without a radius, a point finds only the points that are at the very same place.
fn check_unused_radius(database: &Database, queries: &Queries) -> Result<()> {
    let is_among_points = database.contents().family == Family::Points && database.item_count() > 0;
    if is_among_points && queries.reader.has_radius() && queries.has_any(&[Kind::Points]) {
        let cause = "the queries have a `radius`; to search within it pass `--radius radius`, and to \
                     find only equal points pass `--radius 0`";
        return Err(Error::in_file(queries.reader.name(), cause));
    }
    Ok(())
}

fn check_built_for(database: &Database, verb: Verb, name: &str) -> Result<()> {
    let (catalog, contents) = (database.catalog(), database.contents());
    if catalog.verbs.contains(&verb) {
        return Ok(());
    }
    if verb == Verb::Shoot && !contents.has_edges() {
        return Err(Error::in_file(name, IndexError::CannotShoot(contents)));
    }
    let built = Verb::list(&catalog.verbs);
    let wanted = Verb::list(&[&catalog.verbs[..], &[verb]].concat());
    let weight = if verb.needs_weights() && catalog.weight_column.is_none() {
        " --weight COLUMN"
    } else {
        ""
    };
    let build = format!("simplex build DATA -o {name} --for {wanted}{weight}");
    let is_whole = match (contents.family, database.pieces()) {
        (Family::Polygons, _) => true,
        (Family::Segments, Pieces::Shapes) => catalog.rows.any_has_several_items(),
        _ => false,
    };
    let advice = match (is_whole, verb) {
        (false, _) => format!("`{build}`"),
        (true, Verb::Shoot) => format!("`{build}`, without --whole, since a ray hits edges"),
        (true, _) => format!("`{build} --whole`"),
    };
    Err(Error::in_file(
        name,
        format!("the index was built for {built} and not for {verb}; run {advice}"),
    ))
}
