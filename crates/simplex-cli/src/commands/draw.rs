//! `draw`.

use super::open;
use crate::args::Draw;
use crate::database::Database;
use crate::error::{Error, Result};
use crate::files::{Destination, Input, check_distinct};
use crate::index::{Answer, Family};
use crate::input::{Kind, fault};
use crate::picture::Scene;
use crate::progress::Progress;
use crate::queries::Queries;
use crate::verb::Verb;

pub(super) fn run(draw: &Draw, progress: &Progress) -> Result<()> {
    let output = Some(&*draw.output);
    let inputs = Vec::from_iter([&*draw.data.path].into_iter().chain(draw.queries.as_deref()));
    check_distinct(&inputs, output)?;
    let input = Input::open(&draw.data.path)?;
    let name = input.source.name.clone();
    Destination::probe(output)?;
    let open_queries =
        |path| Queries::open(Input::open(path)?, draw.query_format.request(draw.data.planar));
    let queries = draw.queries.as_deref().map(open_queries).transpose()?;
    let (database, _) =
        open::for_queries(input, &draw.data, Verb::Report, queries.as_ref(), progress)?;
    let Database { index, contents, .. } = &database;
    if contents.dimension != 2 {
        let advice = if contents.dimension > 2 { "; --planar keeps only x and y" } else { "" };
        return Err(Error::in_file(
            name,
            format!("only planar data can be drawn, not {contents}{advice}"),
        ));
    }

    progress.stage(format!("drawing {name}"), None);
    let mut scene = Scene {
        family: contents.family,
        vertices: index.coordinates().as_chunks().0.to_vec(),
        is_found: vec![false; index.len()],
        queries: Vec::new(),
    };
    if let Some(queries) = queries {
        add_answers(&mut scene, &database, queries, progress)?;
    }
    let svg = scene.to_svg(index.options()).map_err(|error| Error::in_file(name, error))?;
    let mut destination = Destination::create(output)?;
    progress.suspend(|| destination.write(svg.as_bytes()))?;
    destination.finish()
}

/// A ray is shot at segments. Every other query is reported.
fn add_answers(
    scene: &mut Scene,
    database: &Database,
    mut queries: Queries,
    progress: &Progress,
) -> Result<()> {
    while !queries.batch.is_empty() {
        let prepared = queries.prepare(database.target(Verb::Report))?;
        for (query, (place, record)) in prepared.iter().zip(&queries.batch) {
            if record.shape.kind != Kind::Empty && record.shape.dimension != 2 {
                return Err(queries
                    .reader()
                    .locate(*place, fault!("only planar queries can be drawn"))
                    .into());
            }
            let is_shot = record.shape.kind == Kind::Ray && scene.family == Family::Segments;
            let verb = if is_shot { Verb::Shoot } else { Verb::Report };
            let answer = database.answer(query, database.question(verb, None), None);
            let hit = if let Answer::Hit(hit) = answer { hit } else { None };
            for id in answer.ids().iter().copied().chain(hit.map(|hit| hit.id())) {
                scene.is_found[id as usize] = true;
            }
            scene.queries.push((record.shape.clone(), hit.map(|hit| hit.point())));
        }
        queries.advance()?;
    }
    queries.reader().notes().iter().for_each(|note| progress.note(note));
    Ok(())
}
