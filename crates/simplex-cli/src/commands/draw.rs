//! `draw`.

use simplex_engine::internal::{Regions, Verb};

use super::open::Opened;
use super::suit::{self, Asked};
use crate::args::Draw;
use crate::error::{Error, Result};
use crate::files::{Destination, Input};
use crate::output::Ending;
use crate::overlap::check_distinct;
use crate::picture::Scene;
use crate::progress::Progress;
use crate::queries::{Measuring, Queries};

pub(super) fn run(draw: &Draw, progress: &Progress) -> Result<()> {
    let output = Some(&*draw.output);
    let inputs = Vec::from_iter([&*draw.data.path].into_iter().chain(draw.queries.as_deref()));
    check_distinct(&inputs, output)?;
    Ending::of(output, &[Ending::Svg])?;
    let input = Input::open(&draw.data.path)?;
    let name = input.source.name.clone();
    Destination::probe(output)?;
    let open_queries = |path| {
        Queries::open(
            Input::open(path)?,
            draw.query_format.request(draw.data.reading),
            Measuring::Nothing,
        )
    };
    let mut queries = draw.queries.as_deref().map(open_queries).transpose()?;
    let asked = queries.as_mut().map_or(Asked::Nothing, |it| Asked::Verb(Verb::Report, it));
    let Opened { mut database, survey, .. } =
        suit::for_queries(input, &draw.data, asked, progress)?;
    // With no query to meet their edges, polygons are drawn filled.
    if queries.is_none() && database.has_polygons_beside() && !draw.data.outlines {
        database = database
            .adapted(Regions::Interiors, false)
            .map_err(|error| Error::in_file(&name, error))?;
    }

    progress.stage(format!("drawing {name}"), None);
    let mut scene = Scene::new(&database).ok_or_else(|| {
        let contents = database.contents();
        let advice = if contents.dimension > 2 { "; --planar keeps only x and y" } else { "" };
        Error::in_file(&name, format!("only planar data can be drawn, not {contents}{advice}"))
    })?;
    if let Some(mut queries) = queries {
        add_queries(&mut scene, &mut queries)?;
        queries.finish(&survey, 0.0, progress);
    }
    let svg = scene.to_svg().map_err(|error| Error::in_file(name, error))?;
    let mut destination = Destination::create(output)?;
    progress.suspend(|| destination.put(svg.as_bytes()))?;
    destination.finish()
}

fn add_queries(scene: &mut Scene, queries: &mut Queries) -> Result<()> {
    while !queries.batch.is_empty() {
        for (place, record) in &queries.batch {
            scene.add_query(&record.shape).map_err(|fault| queries.reader.locate(*place, fault))?;
        }
        queries.advance()?;
    }
    Ok(())
}
