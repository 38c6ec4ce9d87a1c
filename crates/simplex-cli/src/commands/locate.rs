//! `locate`.

use std::time::Instant;

use rayon::prelude::*;
use simplex_dynamic::internal::{PointRows, Verb};
use simplex_io::internal::{Block, Kind, Pace};

use super::open;
use super::stats::Stats;
use crate::args::Ask;
use crate::error::{Error, Result};
use crate::files::{Destination, Input, check_distinct};
use crate::output::{LOCATED, Name, located};
use crate::progress::Progress;
use crate::queries::reader_of;

pub(super) fn run(ask: &Ask, progress: &Progress) -> Result<Option<Stats>> {
    if ask.data.outlines {
        return Err(Error::Usage("`locate` looks inside shapes, so it takes no --outlines".into()));
    }
    let output = ask.output.as_deref();
    check_distinct(&[&ask.data.path, &ask.queries], output)?;
    let input = Input::open(&ask.data.path)?;
    let name = input.source.name.clone();
    Destination::probe(output)?;
    let request = ask.query_format.request(ask.data.reading);
    let (mut reader, gauge) = reader_of(Input::open(&ask.queries)?, request)?;
    let asked = (Verb::Report, Some(Kind::Points));
    let opened = open::for_queries(input, &ask.data, asked, None, progress)?;
    let database = &opened.database;
    let dimension = database.located_dimension().map_err(|error| Error::in_file(name, error))?;

    let mut stats = Stats::new(&opened).without_work();
    let mut destination = Destination::create(output)?;
    let has_names = reader.request().id.is_some();
    let gather = |rows: &mut PointRows, record: &_| rows.push(record, dimension, has_names);
    let pace = if gauge.size.is_some() { Pace::Bulk } else { Pace::Prompt };
    progress.stage(format!("locating {}", reader.name()), gauge.size);
    let mut blocks = reader.read_blocks(pace, &gather)?;
    opened.survey.check(&reader.survey())?;
    progress.suspend(|| destination.write(LOCATED.as_bytes()))?;
    while !blocks.is_empty() {
        let start = Instant::now();
        let found: Vec<_> = blocks.par_iter().map(|it| database.locate(&it.records)).collect();
        stats.query_s += start.elapsed().as_secs_f64();
        stats.queries += found.iter().map(Vec::len).sum::<usize>();
        let print = |(Block { first_row, records }, found): (&Block<PointRows>, Vec<_>)| {
            let name =
                |at| records.names.get(at).map_or(Name::Row(first_row + u64::from(at)), Name::Text);
            located((0..).map(name).zip(found), database.catalog())
        };
        let texts: Vec<_> = blocks.par_iter().zip(found).map(print).collect();
        progress.suspend(|| texts.iter().try_for_each(|text| destination.write(text)))?;
        progress.set(gauge.position(&reader));
        blocks = reader.read_blocks(pace, &gather)?;
        opened.survey.check(&reader.survey())?;
    }
    open::finish(&opened.survey, &reader, 0.0, progress)?;
    destination.finish()?;
    Ok(ask.stats.then_some(stats))
}
