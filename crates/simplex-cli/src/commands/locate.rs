//! `locate`.

use std::time::Instant;

use rayon::prelude::*;
use simplex_engine::internal::{Names, check_points};
use simplex_io::internal::{Batch, Block, CellList, Record};
use simplex_shapes::internal::PointRows;

use super::stats::Stats;
use super::suit::{self, Asked};
use crate::args::Ask;
use crate::error::{Error, Result};
use crate::files::{Destination, Input};
use crate::output::{AnswerColumns, Answers, Ending, located, query_label};
use crate::overlap::check_distinct;
use crate::progress::Progress;
use crate::queries::{Measuring, Queries};

pub(super) fn run(ask: &Ask, progress: &Progress) -> Result<Option<Stats>> {
    if ask.data.outlines {
        return Err(Error::Usage("`locate` looks inside shapes, so it takes no --outlines".into()));
    }
    let output = ask.output.as_deref();
    check_distinct(&[&ask.data.path, &ask.queries], output)?;
    let ending = Ending::of(output, &[Ending::CSV])?;
    let input = Input::open(&ask.data.path)?;
    let name = input.source.name.clone();
    Destination::probe(output)?;
    let mut queries = Queries::for_answers(ask, Measuring::Nothing, ending.form())?;
    let opened = suit::for_queries(input, &ask.data, Asked::Locations(&mut queries), progress)?;
    let database = &opened.database;
    let dimension = database.located_dimension().map_err(|error| Error::in_file(name, error))?;

    let mut stats = Stats::new(&opened).without_work();
    let mut destination = Destination::create(output)?;
    let columns = AnswerColumns::Located;
    let mut table = Answers::new(
        columns,
        (database, &opened.survey),
        &queries,
        (ending, &mut destination),
        progress,
    )?;
    let (pace, Queries { reader, gauge, .. }) = (queries.pace(), &mut queries);
    let has_names = reader.request().id.is_some();
    let gather = |(points, names, cells): &mut (PointRows, Names, CellList), record: &Record| {
        check_points(&record.shape, dimension, "locate")?;
        points.push(&record.shape);
        cells.append(&record.cells);
        if has_names {
            names.push(&record.name);
        }
        Ok(())
    };
    progress.stage(format!("locating {}", reader.name()), gauge.size);
    let mut blocks = reader.read_blocks(pace, &gather)?;
    while !blocks.is_empty() {
        let start = Instant::now();
        let found: Vec<_> = blocks.par_iter().map(|it| database.locate(&it.records.0)).collect();
        stats.query_s += start.elapsed().as_secs_f64();
        stats.queries += found.iter().map(Vec::len).sum::<usize>();
        for (Block { first_row, records: (_, names, cells) }, found) in
            blocks.into_iter().zip(found)
        {
            let mut batch = Batch { streamed: cells.into(), ..Batch::default() };
            for (at, row) in (0..).zip(found) {
                batch.rows.push([at, Batch::NO_ROW]);
                batch.added.push(query_label(names.get(at), first_row + u64::from(at)));
                batch.added.push(located(database.catalog(), row));
            }
            table.output.write(batch)?;
        }
        progress.set(gauge.position(reader));
        blocks = reader.read_blocks(pace, &gather)?;
    }
    queries.finish(&opened.survey, 0.0, progress);
    table.finish()?;
    destination.finish()?;
    Ok(ask.stats.then_some(stats))
}
