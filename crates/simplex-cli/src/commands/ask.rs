//! `count`, `sum`, `min`, `max`, `report` and `shoot`.

use std::time::Instant;

use simplex_dynamic::internal::{Database, Error as IndexError, Family, Pieces, Verb, round};
use simplex_io::internal::Kind;

use super::open;
use super::stats::Stats;
use crate::args::{Ask, Radius};
use crate::error::{Error, Result};
use crate::files::{Destination, Input, check_distinct};
use crate::output::{Name, Table};
use crate::progress::Progress;
use crate::queries::Queries;

/// How far the queries go.
pub(super) struct Reach {
    pub(super) radius: Option<Radius>,
    pub(super) max_t: Option<f64>,
}

pub(super) fn run(
    ask: &Ask,
    verb: Verb,
    Reach { radius, max_t }: Reach,
    progress: &Progress,
) -> Result<Option<Stats>> {
    let output = ask.output.as_deref();
    check_distinct(&[&ask.data.path, &ask.queries], output)?;
    let input = Input::open(&ask.data.path)?;
    let name = input.source.name.clone();
    Destination::probe(output)?;
    let (request, has_radius) = (ask.query_format.request(ask.data.reading), radius.is_some());
    let reach = match radius {
        Some(Radius::Fixed(radius)) => radius,
        None if verb != Verb::Shoot => 0.0,
        _ => f64::INFINITY,
    };
    let mut queries = Queries::open(Input::open(&ask.queries)?, request, radius)?;
    let asked = (verb, queries.kind());
    let opened = open::for_queries(input, &ask.data, asked, Some(&queries), progress)?;
    let database = &opened.database;
    check_built_for(database, verb, &name)?;
    let reader = queries.reader();
    if has_radius && (opened.survey.is_in_degrees() || reader.survey().is_in_degrees()) {
        progress.note(
            "the columns are longitude and latitude, so the radius is in degrees; for a distance \
             on the ground, project both files first",
        );
    } else if !has_radius
        && reader.has_column("radius")
        && (asked.1, database.contents().family) == (Some(Kind::Points), Family::Points)
    {
        let advice = "to search within it, pass `--radius radius`";
        progress.note(&format!("{}: the column `radius` is not used; {advice}", reader.name()));
    }

    let mut stats = Stats::new(&opened);
    let mut table = Table::new(Destination::create(output)?, verb, database.catalog(), progress);
    let question = database.question(verb, max_t);
    let has_names = queries.reader().request().id.is_some();
    progress.stage(format!("answering {}", queries.reader().name()), queries.gauge.size);
    let mut bytes_done = 0;
    while !queries.batch.is_empty() {
        opened.survey.check(&queries.reader().survey())?;
        let prepared = queries.prepare(database.target(verb))?;
        let batch_bytes = queries.gauge.position(queries.reader()) - bytes_done;
        let mut done = 0;
        while done < prepared.len() {
            let start = Instant::now();
            let mut round =
                round(&prepared[done..], &|query, steps| database.answer(query, question, steps));
            stats.query_s += start.elapsed().as_secs_f64();
            stats.add_work(round.steps, round.exact_operations);
            if verb == Verb::Report {
                round.sort_ids();
            }
            for (answer, (place, record)) in round.answers.iter().zip(&queries.batch[done..]) {
                table.push(
                    if has_names { Name::Text(&record.name) } else { Name::Row(place.row) },
                    answer,
                )?;
            }
            table.flush()?;
            done += round.answers.len();
            progress.set(bytes_done + batch_bytes * done as u64 / prepared.len() as u64);
        }
        stats.queries += done;
        bytes_done += batch_bytes;
        queries.advance()?;
    }
    open::finish(&opened.survey, queries.reader(), reach, progress)?;
    table.finish()?;
    Ok(ask.stats.then_some(stats))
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
    let is_whole = match (contents.family, catalog.pieces) {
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
