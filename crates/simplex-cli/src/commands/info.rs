//! `info`.

use simplex_engine::internal::{Pieces, Verb};
use simplex_query::{Space, Strategy};
use simplex_shapes::internal::printable;

use super::open;
use crate::args::Info;
use crate::error::Result;
use crate::files::{Destination, Input};
use crate::progress::Progress;

pub(super) fn run(info: &Info, progress: &Progress) -> Result<()> {
    let input = Input::open(&info.index)?;
    let gauge = input.gauge.clone();
    let (database, archive) = open::load(input, progress)?;
    let (contents, catalog, options) =
        (database.contents(), database.catalog(), database.options());
    let column = |name: &Option<String>| name.as_ref().map(|name| printable(name, 200));
    let kind = match catalog.pieces {
        Pieces::Shapes => contents.to_string(),
        Pieces::Edges => "segments (edges of line strings)".into(),
        Pieces::Outlines => "segments (outlines of polygons)".into(),
    };
    let weights = match catalog.verbs.iter().any(|verb| verb.needs_weights()) {
        false => "none".into(),
        true => {
            let numbers = match (catalog.has_float_weights, catalog.has_integer_weights()) {
                (true, _) => "floats",
                (_, true) => "integers",
                _ => "decimals",
            };
            column(&catalog.weight_column)
                .map_or(numbers.into(), |name| format!("{name} ({numbers})"))
        }
    };
    let space = match options.get_space() {
        Space::Full => "full".into(),
        Space::Budget(bytes) => bytes.to_string(),
        _ => "linear".into(),
    };
    let is_guaranteed = options.get_strategy() == Strategy::Guaranteed;
    let theorems = database.theorems();
    let mut fields = vec![
        ("kind", kind),
        ("dimension", contents.dimension.to_string()),
        ("items", database.item_count().to_string()),
        ("rows", catalog.rows.count().to_string()),
        ("verbs", Verb::list(&catalog.verbs)),
        ("weights", weights),
        ("names", column(&catalog.id_column).unwrap_or("none".into())),
        ("strategy", if is_guaranteed { "guaranteed" } else { "auto" }.into()),
        ("space", space),
        ("seed", options.get_seed().to_string()),
        ("index bytes", database.heap_bytes().to_string()),
        ("file bytes", gauge.bytes_read().to_string()),
        ("format version", archive.format_version().to_string()),
        ("layout version", archive.layout_version().to_string()),
        ("theorems", if theorems.is_empty() { "none".into() } else { theorems.join(", ") }),
        ("plan", database.plan()),
    ];
    if database.has_polygons_beside() {
        fields.insert(1, ("polygons", "kept, for points and for --whole".into()));
    }
    if catalog.pieces != Pieces::Shapes {
        let counted = if catalog.counting.by_rows { "each row" } else { "each edge" };
        fields.push(("counts", counted.into()));
    }
    let crs = database.declared("").portable_crs().or(catalog.extras.crs.clone());
    fields.extend(crs.map(|crs| ("crs", printable(&crs, 200))));
    fields.extend(
        catalog.geodesic.map(|it| ("distances", if it { "geodesic" } else { "flat" }.into())),
    );
    let text = String::from_iter(
        fields.iter().map(|(name, value)| format!("{:16}{value}\n", format!("{name}:"))),
    );
    progress.suspend(|| Destination::create(None)?.put(text.as_bytes()))
}
