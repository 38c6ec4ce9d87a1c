//! `join`.

use std::mem::take;
use std::sync::Arc;
use std::time::Instant;

use rayon::prelude::*;
use simplex_engine::internal::{MatchRows, Matcher, Matches, Matching};
use simplex_io::internal::{
    Batch, Block, CellList, Pace, Part, Passing, Record, Role, Table, Type, Value,
};

use super::keep_freed_memory;
use super::stats::Stats;
use super::suit::{self, Asked};
use super::zones::ZoneColumns;
use crate::args::{How, Join};
use crate::error::{Error, Result};
use crate::files::{Destination, Input};
use crate::output::{Ending, Output};
use crate::overlap::check_distinct;
use crate::progress::Progress;
use crate::queries::{Measuring, Queries};

pub(super) fn run(join: &Join, progress: &Progress) -> Result<Option<Stats>> {
    if join.max_distance.is_some() && !join.nearest {
        return Err(Error::Usage(
            "--max-distance goes with --nearest; for all zones within it, pass --radius".into(),
        ));
    }
    let path = join.output.as_deref();
    check_distinct(&[&join.zones, &join.rows], path)?;
    let (ending, mut data) = (Ending::of(path, &[Ending::CSV])?, join.data());
    let mut input = Input::open(&join.zones)?;
    let name = input.source.name.clone();
    Destination::probe(path)?;
    progress.stage("looking at the columns".into(), None);
    let zone_columns = ZoneColumns::choose(
        &mut input,
        &mut data,
        join.keep.as_deref(),
        (Role::Held, ending.form()),
    )?;
    let mut rows = open_rows(join, ending)?;
    let mut opened = suit::for_queries(input, &data, Asked::Locations(&mut rows), progress)?;
    let (zone_columns, zone_cells) =
        zone_columns.with_cells(take(&mut opened.cells), Some(&opened.database))?;
    let database = &opened.database;
    rows.check_unit(database, &data, &name)?;

    let matching = match (&join.radius, join.nearest) {
        (Some(_), _) => Matching::Radius(rows.metric),
        (_, true) => Matching::Nearest(rows.metric),
        _ => Matching::Predicate(join.predicate),
    };
    let mut matcher =
        Matcher::new(database, matching).map_err(|fault| Error::in_file(&name, fault.0))?;
    let (mut stats, mut added) = (Stats::new(&opened).without_work(), Passing::default());
    if join.nearest {
        added.add_column("distance", Type::Double);
    }
    let table = Table::new(ending.form(), zone_cells)
        .with(Part::Streamed, &rows.passing, "")
        .in_system(rows.reader.system(&opened.survey))
        .with(Part::Held, &zone_columns, &join.prefix)
        .with(Part::Added, &added, &join.prefix);
    let mut destination = Destination::create(path)?;
    let mut output = Output::new(table, ending, &mut destination, progress)?;

    progress.stage(format!("joining {}", rows.reader.name()), rows.gauge.size);
    let length_of = rows.lengths();
    keep_freed_memory();
    loop {
        let gather = |(shapes, cells): &mut (MatchRows, CellList), record: &Record| {
            cells.append(&record.cells);
            matcher.add(shapes, &record.shape, length_of(record))
        };
        let blocks = rows.reader.read_blocks(Pace::Bulk, &gather)?;
        if blocks.is_empty() {
            break;
        }
        let (shapes, cells): (Vec<_>, Vec<_>) = blocks
            .into_iter()
            .map(|Block { first_row, records }| (records.0, (first_row, Arc::new(records.1))))
            .unzip();
        let mut last = None;
        loop {
            let start = Instant::now();
            let mut found = matcher.join(&shapes, last.as_ref())?;
            let batches: Vec<_> =
                found.par_iter().map(|it| joined(it, &cells[it.block], join)).collect();
            stats.query_s += start.elapsed().as_secs_f64();
            batches.into_iter().try_for_each(|batch| output.write(batch))?;
            last = found.pop();
            if last.is_none() {
                break;
            }
        }
        stats.queries += shapes.iter().map(MatchRows::count).sum::<usize>();
        progress.set(rows.gauge.position(&rows.reader));
    }
    rows.finish(&opened.survey, rows.reach(), progress);
    output.finish()?;
    destination.finish()?;
    Ok(join.stats.then_some(stats))
}

fn open_rows(join: &Join, ending: Ending) -> Result<Queries> {
    let measuring = match join.nearest {
        true => Measuring::Neighbours(join.max_distance.clone()),
        false => Measuring::of_radius(join.radius.clone()),
    };
    let (mut input, mut request) = (Input::open(&join.rows)?, join.row_request());
    input.check_is_not_index()?;
    let how = (Role::Streamed, ending.form());
    let passing = Passing::new(&mut input.source, &mut request, join.query_keep.as_deref(), how)?;
    let mut rows = Queries::open(input, request, measuring)?;
    rows.passing = passing;
    Ok(rows)
}

/// The rows of the output for some pairs, with their distances if they have any.
fn joined(
    Matches { rows, pairs, distances, .. }: &Matches,
    (first_row, cells): &(u64, Arc<CellList>),
    join: &Join,
) -> Batch {
    let (first_row, end_row, first) = (*first_row, first_row + rows.end as u64, rows.start as u32);
    let mut batch = Batch { streamed: cells.clone(), first_row, end_row, ..Batch::default() };
    batch.rows.reserve(rows.len() + rows.len() / 16);
    let mut add = |row, zone, pair: Option<usize>| {
        batch.rows.push([first + row, zone]);
        if join.nearest {
            batch.added.push(pair.map_or(Value::Null, |at| Value::Float(distances[at])));
        }
    };
    let mut next = 0;
    for row in 0..rows.len() as u32 {
        let own = next;
        while let Some(&[_, zone]) = pairs.get(next).filter(|it| it[0] == row) {
            if next == own || !join.once {
                add(row, zone, Some(next));
            }
            next += 1;
        }
        if next == own && join.how == How::Left {
            add(row, Batch::NO_ROW, None);
        }
    }
    batch
}
