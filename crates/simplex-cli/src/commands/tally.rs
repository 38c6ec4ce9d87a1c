//! `tally`.

use std::time::Instant;

use simplex_distance::internal::{Radii, Rows};
use simplex_engine::internal::{Counters, GroupRows, Names, Regions, Tallying};
use simplex_geom::Polygon;
use simplex_io::internal::{Pace, Record, Survey, Weights};
use simplex_polygons::PolygonIndex;
use simplex_polygons::internal::{Rule, Zones};
use simplex_query::{BuildError, Options, Strategy};

use super::open::{self, Opened, Stored};
use super::stats::Stats;
use super::suit::{self, Asked};
use crate::args::{Data, Tally};
use crate::error::{Error, Result};
use crate::files::{Destination, Input};
use crate::output::{Form, Sheet};
use crate::overlap::check_distinct;
use crate::progress::Progress;
use crate::queries::{Measuring, Queries};

/// The more points there are, the finer the cells that repay their build.
const POINTS_IN_A_PIPE: u64 = 100_000_000;

pub(super) fn run(tally: &Tally, progress: &Progress) -> Result<Option<Stats>> {
    let output = tally.output.as_deref();
    check_distinct(&[&tally.polygons, &tally.points], output)?;
    let form = Form::of(output, &[Form::Csv, Form::GeoJson, Form::Svg])?;
    let input = Input::open(&tally.polygons)?;
    let name = input.source.name.clone();
    Destination::probe(output)?;
    let measuring = Measuring::of_radius(tally.radius.clone());
    let mut points = Queries::open(Input::open(&tally.points)?, tally.point_request(), measuring)?;

    keep_freed_memory();
    let start = Instant::now();
    let Shapes { polygons, around, names, options, survey } = match points.measures() {
        true => read_any(input, (&tally.data(), form), &mut points, progress)?,
        false => read_polygons(input, &tally.data(), &mut points, progress)?,
    };
    let (radius, metric) = ([points.length_for(&Record::default()).unwrap_or(0.0)], points.metric);
    let Queries { reader, gauge, .. } = &mut points;
    let (load_time, len) = (start.elapsed(), around.as_ref().map_or(polygons.len(), Rows::count));
    progress.stage(format!("indexing {len} shapes"), None);
    let too_large = |error: BuildError| Error::in_file(&name, error);
    let likely = reader.likely_rows(gauge.size).unwrap_or(POINTS_IN_A_PIPE);
    let likely = usize::try_from(likely).unwrap_or(usize::MAX);
    let (index, zones);
    let rule = Rule { once: tally.once, interior: tally.interior };
    let counters = if let Some(shapes) = around {
        Counters::around(shapes, (Radii::new("--radius", &radius, ("", 1))?, metric), rule, likely)?
    } else if options.get_strategy() == Strategy::Guaranteed {
        index = PolygonIndex::with_options(&polygons, &options.verbs(&[])).map_err(too_large)?;
        zones = Zones::of(&index);
        Counters::inside(&zones, rule)
    } else {
        zones = Zones::new(&polygons, likely).map_err(too_large)?;
        Counters::inside(&zones, rule)
    };
    let mut stats = Stats::of_times(len, load_time, start.elapsed() - load_time);

    let (weight, has_groups) = (tally.weight.as_deref(), tally.by.is_some());
    let gather = |rows: &mut GroupRows, record: &_| rows.push(record, weight.is_some(), has_groups);
    let mut tallying = Tallying::new(counters);
    progress.stage(format!("tallying {}", reader.name()), gauge.size);
    loop {
        let blocks = reader.read_blocks(Pace::Bulk, &gather)?;
        if blocks.is_empty() {
            break;
        }
        let start = Instant::now();
        tallying.add(blocks).map_err(too_large)?;
        stats.query_s += start.elapsed().as_secs_f64();
        progress.set(gauge.position(reader));
    }
    stats.queries = tallying.rows;
    let start = Instant::now();
    let tallied = tallying.finish(reader.group_order()).map_err(too_large)?;
    stats.query_s += start.elapsed().as_secs_f64();

    let (polygons, names, crs) = (&polygons, &names, survey.portable_crs());
    let sheet = Sheet { tallied: &tallied, polygons, names, weight, has_groups, crs };
    let mut destination = Destination::create(output)?;
    progress.suspend(|| destination.write_with(|out| sheet.write(form, out)))?;
    destination.finish()?;
    points.finish(&survey, points.reach(), progress);
    if tallied.has_rounded_integers() {
        let cause = "a weight does not fit a 64-bit integer, so results are rounded to floats";
        progress.note(&format!("{}: {cause}", points.reader.name()));
    }
    if form == Form::Svg && has_groups {
        progress.note("the map shows all groups together");
    }
    Ok(tally.stats.then_some(stats))
}

/// The first file of a tally.
struct Shapes {
    /// One for each row, unless nothing needs them.
    polygons: Vec<Polygon>,
    /// The shapes of any kind, if there is a radius.
    around: Option<Rows>,
    names: Names,
    options: Options,
    survey: Survey,
}

/// Also brings the points into the system of the shapes.
fn read_any(
    input: Input,
    (data, form): (&Data, Form),
    points: &mut Queries,
    progress: &Progress,
) -> Result<Shapes> {
    let name = input.source.name.clone();
    let Opened { database, survey, .. } =
        suit::for_queries(input, data, Asked::Locations(points), progress)?;
    let around = Some(database.planar_rows().map_err(|fault| Error::in_file(&name, fault.0))?);
    let (polygons, names) = match form {
        Form::Csv => (Vec::new(), database.catalog().names.clone()),
        _ => database.into_polygons().map_err(|_| {
            Error::in_file(name, "a map or GeoJSON needs polygons; for these shapes give -o a name that ends in .csv")
        })?,
    };
    Ok(Shapes { polygons, around, names, options: Options::new(), survey })
}

/// Likewise.
fn read_polygons(
    input: Input,
    data: &Data,
    points: &mut Queries,
    progress: &Progress,
) -> Result<Shapes> {
    let name = input.source.name.clone();
    let mut stored = Stored::open(input, data, Weights::Ignored, progress)?;
    stored.meet(points)?;
    let (found, options, survey) = match stored {
        Stored::Index(opened) => {
            let Opened { database, survey, .. } = *opened;
            open::note_unused_tuning(data, &name, progress);
            let options = database.options_for(&[]);
            (database.into_polygons(), options, survey)
        }
        Stored::File(reader, gauge) => {
            let items = open::read(*reader, &gauge, Regions::Whole, progress)?;
            let survey = items.survey.clone();
            (items.into_polygons(), data.tuning.options(), survey)
        }
    };
    let advice = "to count around other shapes, pass --radius";
    let (polygons, names) =
        found.map_err(|error| Error::in_file(name, format!("{error}; {advice}")))?;
    points.align(&survey, progress)?;
    Ok(Shapes { polygons, around: None, names, options, survey })
}

/// glibc keeps twice as much freed memory as the largest block that it has seen freed, up to 32 MiB. If
/// it gave back that of each round of blocks, page faults would take a sixth of a tally of Parquet.
fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(31 << 20)));
}
