//! `locate`.

use std::time::Instant;

use rayon::prelude::*;
use simplex_engine::internal::{Names, check_points};
use simplex_io::internal::{Block, Record};
use simplex_shapes::internal::PointRows;

use super::stats::Stats;
use super::suit::{self, Asked};
use crate::args::Ask;
use crate::error::{Error, Result};
use crate::files::{Destination, Input};
use crate::output::{Form, LOCATED, Name, located};
use crate::overlap::check_distinct;
use crate::progress::Progress;
use crate::queries::{Measuring, Queries};

pub(super) fn run(ask: &Ask, progress: &Progress) -> Result<Option<Stats>> {
    if ask.data.outlines {
        return Err(Error::Usage("`locate` looks inside shapes, so it takes no --outlines".into()));
    }
    let output = ask.output.as_deref();
    check_distinct(&[&ask.data.path, &ask.queries], output)?;
    Form::of(output, &[Form::Csv])?;
    let input = Input::open(&ask.data.path)?;
    let name = input.source.name.clone();
    Destination::probe(output)?;
    let request = ask.query_format.request(ask.data.reading);
    let mut queries = Queries::open(Input::open(&ask.queries)?, request, Measuring::Nothing)?;
    let opened = suit::for_queries(input, &ask.data, Asked::Locations(&mut queries), progress)?;
    let (pace, Queries { reader, gauge, .. }) = (queries.pace(), &mut queries);
    let database = &opened.database;
    let dimension = database.located_dimension().map_err(|error| Error::in_file(name, error))?;

    let mut stats = Stats::new(&opened).without_work();
    let mut destination = Destination::create(output)?;
    let has_names = reader.request().id.is_some();
    let gather = |(points, names): &mut (PointRows, Names), record: &Record| {
        check_points(&record.shape, dimension, "locate")?;
        points.push(&record.shape);
        if has_names {
            names.push(&record.name);
        }
        Ok(())
    };
    progress.stage(format!("locating {}", reader.name()), gauge.size);
    let mut blocks = reader.read_blocks(pace, &gather)?;
    progress.suspend(|| destination.write(LOCATED.as_bytes()))?;
    while !blocks.is_empty() {
        let start = Instant::now();
        let found: Vec<_> = blocks.par_iter().map(|it| database.locate(&it.records.0)).collect();
        stats.query_s += start.elapsed().as_secs_f64();
        stats.queries += found.iter().map(Vec::len).sum::<usize>();
        let print = |(Block { first_row, records }, found): (&Block<(_, Names)>, Vec<_>)| {
            let name =
                |at| records.1.get(at).map_or(Name::Row(first_row + u64::from(at)), Name::Text);
            located((0..).map(name).zip(found), database.catalog())
        };
        let texts: Vec<_> = blocks.par_iter().zip(found).map(print).collect();
        progress.suspend(|| texts.iter().try_for_each(|text| destination.write(text)))?;
        progress.set(gauge.position(reader));
        blocks = reader.read_blocks(pace, &gather)?;
    }
    queries.finish(&opened.survey, 0.0, progress);
    destination.finish()?;
    Ok(ask.stats.then_some(stats))
}
