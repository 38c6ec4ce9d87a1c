//! `tally`.

use std::time::Instant;

use simplex_distance::internal::{Radii, Rows};
use simplex_engine::internal::{Counters, GroupRows, Names, Regions, Sharing, Tallying};
use simplex_geom::Polygon;
use simplex_io::internal::{
    CellList, Form, Pace, Part, Passing, Record, Role, Survey, Table, Weights,
};
use simplex_polygons::PolygonIndex;
use simplex_polygons::internal::{Rule, Zones};
use simplex_query::{BuildError, Options, Strategy};

use super::keep_freed_memory;
use super::open::{self, Opened, Stored};
use super::stats::Stats;
use super::suit::{self, Asked};
use super::zones::ZoneColumns;
use crate::args::{Data, Shading, Tally};
use crate::error::{Error, Result};
use crate::files::{Destination, Input};
use crate::output::{Ending, Output, Sheet};
use crate::overlap::check_distinct;
use crate::progress::Progress;
use crate::queries::{Measuring, Queries};

/// The more points there are, the finer the cells that repay their build.
const POINTS_IN_A_PIPE: u64 = 100_000_000;

pub(super) fn run(tally: &Tally, progress: &Progress) -> Result<Option<Stats>> {
    let output = tally.output.as_deref();
    check_distinct(&[&tally.polygons, &tally.points], output)?;
    let ending = Ending::of(output, &[Ending::CSV, Ending::Svg])?;
    check_map(tally, ending)?;
    let (mut input, mut data, form) = (Input::open(&tally.polygons)?, tally.data(), ending.form());
    let name = input.source.name.clone();
    Destination::probe(output)?;
    let (keep, role) = match form {
        Form::Csv => (tally.keep.as_deref().or(Some(&[])), Role::Held),
        _ => (tally.keep.as_deref(), Role::HeldWithGeometry),
    };
    let columns = ZoneColumns::choose(&mut input, &mut data, keep, (role, form))?;
    let measuring = Measuring::of_radius(tally.radius.clone());
    let mut points = Queries::open(Input::open(&tally.points)?, tally.point_request(), measuring)?;

    keep_freed_memory();
    let start = Instant::now();
    let Shapes { polygons, around, names, options, survey, passed } = match points.measures() {
        true => read_any(input, (&data, columns), ending, &mut points, progress)?,
        false => read_polygons(input, (&data, columns), &mut points, progress)?,
    };
    let (radius, metric) = ([points.lengths()(&Record::default()).unwrap_or(0.0)], points.metric);
    let size = points.size();
    check_suits(tally, size.is_some(), points.reader.name())?;
    let Queries { reader, gauge, .. } = &mut points;
    let (load_time, len) = (start.elapsed(), around.as_ref().map_or(polygons.len(), Rows::count));
    progress.stage(format!("indexing {len} shapes"), None);
    let too_large = |error: BuildError| Error::in_file(&name, error);
    let likely = reader.likely_rows(gauge.size).unwrap_or(POINTS_IN_A_PIPE);
    let likely = usize::try_from(likely).unwrap_or(usize::MAX);
    let (index, zones);
    let (rule, weights) = (Rule { once: tally.once, interior: tally.interior }, tally.weight.len());
    let mut tallying = if size.is_some() {
        Tallying::of_sizes(Sharing::new(&polygons, metric, weights))
    } else if let Some(shapes) = around {
        let radii = (Radii::new("--radius", &radius, ("", 1))?, metric);
        Tallying::new(Counters::around(shapes, radii, rule, [weights, likely])?)
    } else if options.get_strategy() == Strategy::Guaranteed {
        index = PolygonIndex::with_options(&polygons, &options.verbs(&[])).map_err(too_large)?;
        zones = Zones::of(&index);
        Tallying::new(Counters::inside(&zones, rule, weights))
    } else {
        zones = Zones::new(&polygons, likely).map_err(too_large)?;
        Tallying::new(Counters::inside(&zones, rule, weights))
    };
    let mut stats = Stats::of_times(len, load_time, start.elapsed() - load_time);

    progress.stage(format!("tallying {}", reader.name()), gauge.size);
    loop {
        let blocks = match size {
            Some(size) => reader
                .read_blocks(Pace::Bulk, &|rows: &mut GroupRows, it: &Record| {
                    rows.push_sized(it, size)
                })?,
            None => reader.read_blocks(Pace::Bulk, &GroupRows::push)?,
        };
        if blocks.is_empty() {
            break;
        }
        let start = Instant::now();
        tallying.add(blocks)?;
        stats.query_s += start.elapsed().as_secs_f64();
        progress.set(gauge.position(reader));
    }
    stats.queries = tallying.rows;
    let start = Instant::now();
    let tallied = tallying.finish(tally.by.len(), reader.group_orders())?;
    stats.query_s += start.elapsed().as_secs_f64();

    let (sheet, mut destination) = (
        Sheet { tallied: &tallied, asked: tally, names: &names, size },
        Destination::create(output)?,
    );
    if ending == Ending::Svg {
        progress
            .suspend(|| destination.put(sheet.map(&polygons, survey.is_in_degrees()).as_bytes()))?;
    } else {
        let added = sheet.columns(reader);
        let table = Table::new(form, passed.1).with(Part::Added, &added, "").with(
            Part::Held,
            &passed.0,
            "",
        );
        sheet.write(Output::new(
            table.in_system(survey.written_crs()),
            ending,
            &mut destination,
            progress,
        )?)?;
    }
    destination.finish()?;
    points.finish(&survey, points.reach(), progress);
    if tallied.has_rounded_integers() {
        let cause = "a weight does not fit a 64-bit integer, so results are rounded to floats";
        progress.note(&format!("{}: {cause}", points.reader.name()));
    }
    if ending == Ending::Svg && !tally.by.is_empty() {
        progress.note("the map shows all groups together");
    }
    Ok(tally.stats.then_some(stats))
}

fn check_map(tally: &Tally, ending: Ending) -> Result<()> {
    let cause = if ending != Ending::Svg && (tally.shade.is_some() || tally.view.is_some()) {
        "--shade and --view are for a map; give -o a name that ends in .svg"
    } else if matches!(tally.shade, Some(Shading::Sum | Shading::Mean)) && tally.weight.is_empty() {
        "to shade by a sum or a mean, name its column with --weight"
    } else {
        return Ok(());
    };
    Err(Error::Usage(cause.into()))
}

/// Fails if an option is for other shapes than those of the second file.
fn check_suits(tally: &Tally, has_sizes: bool, name: &str) -> Result<()> {
    let cause = match (has_sizes, tally.shade) {
        (true, _) if tally.once || tally.interior => {
            "--once and --interior are for points, and it has lines or polygons"
        }
        (true, Some(Shading::Mean)) => {
            "lines and polygons have no mean; pass --shade sum or --shade size"
        }
        (false, Some(Shading::Size)) => "points have no size; pass --shade count",
        _ => return Ok(()),
    };
    Err(Error::in_file(name, cause))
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
    /// The columns that it gives to the output, and their cells.
    passed: (Passing, CellList),
}

/// Also brings the points into the system of the shapes.
fn read_any(
    input: Input,
    (data, columns): (&Data, ZoneColumns),
    ending: Ending,
    points: &mut Queries,
    progress: &Progress,
) -> Result<Shapes> {
    let name = input.source.name.clone();
    let Opened { database, survey, cells, .. } =
        suit::for_queries(input, data, Asked::Locations(points), progress)?;
    let around = Some(database.planar_rows().map_err(|fault| Error::in_file(&name, fault.0))?);
    let cause = "a map needs polygons; for these shapes give -o a name that ends in .csv or .gpkg";
    let polygons = match ending {
        Ending::Svg => database.polygons().map_err(|_| Error::in_file(name, cause))?,
        _ => Vec::new(),
    };
    let (names, passed) =
        (database.catalog().names.clone(), columns.with_cells(cells, Some(&database))?);
    Ok(Shapes { polygons, around, names, options: Options::new(), survey, passed })
}

/// Likewise.
fn read_polygons(
    input: Input,
    (data, columns): (&Data, ZoneColumns),
    points: &mut Queries,
    progress: &Progress,
) -> Result<Shapes> {
    let name = input.source.name.clone();
    let mut stored = Stored::open(input, data, Weights::Ignored, progress)?;
    stored.meet(points)?;
    points.choose_size();
    let (found, options, survey, passed) = match stored {
        Stored::Index(opened) => {
            let Opened { database, survey, .. } = *opened;
            open::note_unused_tuning(data, &name, progress);
            let passed = columns.with_cells(CellList::default(), Some(&database));
            let found = database.polygons().map(|it| (it, database.catalog().names.clone()));
            (found, database.options_for(&[]), survey, passed)
        }
        Stored::File(reader, gauge) => {
            let mut items = open::read(*reader, &gauge, Regions::Whole, progress)?;
            let (survey, passed) =
                (items.survey.clone(), columns.with_cells(std::mem::take(&mut items.cells), None));
            (items.into_polygons(), data.tuning.options(), survey, passed)
        }
    };
    let advice = "to count around other shapes, pass --radius";
    let (polygons, names) =
        found.map_err(|error| Error::in_file(name, format!("{error}; {advice}")))?;
    points.align(&survey, progress)?;
    Ok(Shapes { polygons, around: None, names, options, survey, passed: passed? })
}
