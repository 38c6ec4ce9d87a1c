//! Saving and loading a [`PolygonIndex`].
//!
//! The paper's structures are saved. The cells are not: they are several times as large as the
//! polygons, and quick to make.

use serde::Serialize;
use serde::de::DeserializeOwned;
use simplex_geom::{Polygon, Weight};
use simplex_query::{Options, Space};
use simplex_search::PointIndex;
use simplex_segments::SegmentIndex;
use simplex_stab::StabIndex;
use simplex_store::{Label, Malformed, Part, Persist, persistent};

use crate::PolygonIndex;
use crate::paper::SavedParts;

/// The parts, rings and vertices of a polygon.
type Parts = Vec<Vec<Vec<[f64; 2]>>>;

/// Builds on the options, the polygons and the weights, in order of id. This encoding never changes.
fn open<W: Weight + DeserializeOwned>(
    source: Part<'_>,
    saved_parts: SavedParts,
) -> Result<PolygonIndex<W>, Malformed> {
    let (options, polygons, weights): (Options, Vec<Parts>, Vec<W>) = source.decode()?;
    let polygon = |(id, parts)| {
        Polygon::new(parts).map_err(|cause| Malformed::new(format!("polygon {id}: {cause}")))
    };
    let polygons = polygons.into_iter().enumerate().map(polygon).collect::<Result<_, _>>()?;
    // A budget that was enough when the index was saved must not keep it from opening.
    let linear = options.clone().eager(options.is_eager()).space(Space::Linear);
    let index = PolygonIndex::build(polygons, weights, None, saved_parts, &linear);
    Ok(PolygonIndex { options, ..index.map_err(Malformed::because)? })
}

impl<W: Weight + Serialize + DeserializeOwned> Persist for PolygonIndex<W> {
    /// It rises with the layouts of the indexes within.
    const LAYOUT: u32 =
        1 + <StabIndex<2>>::LAYOUT + <SegmentIndex>::LAYOUT + <PointIndex<2>>::LAYOUT;

    fn label() -> Label {
        Label::new("polygons", 2, &W::name_with_members())
    }

    fn source(&self) -> impl Serialize {
        (self.options(), &self.structures.polygons, &self.weights)
    }

    fn built(&self) -> impl Serialize {
        self.structures.parts_to_save()
    }

    fn rebuild(source: Part<'_>) -> Result<Self, Malformed> {
        open(source, SavedParts::default())
    }

    fn assemble(source: Part<'_>, built: Part<'_>) -> Result<Self, Malformed> {
        open(source, built.decode()?)
    }
}

persistent!([W: Weight] PolygonIndex<W>);
