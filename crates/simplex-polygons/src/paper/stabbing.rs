//! The polygons over a point, by the paper's structures alone.
//!
//! Theorem 3.9 lists the parts whose covers hold the point, and each of those is then tested by the
//! parity of a ray. One ray through all polygons would pay for every polygon that it passes.

use std::ops::ControlFlow::Continue;
use std::ops::Range;

use simplex_geom::internal::Edge;
use simplex_geom::{Point, Polygon, Triangle};
use simplex_query::internal::{Buyer, InternalOptions, map, map_owned, vec_bytes};
use simplex_query::{BuildError, Options, Search, Steps, Strategy, Verb};
use simplex_stab::StabIndex;

use super::cover::cover;
use super::parity::{Crossings, Place, scan};
use super::{PartsToSave, SavedParts, triangle_index};

#[derive(Clone, Debug)]
pub(crate) struct Stabbing {
    covers: StabIndex<2>,
    /// The part that each triangle covers.
    owners: Vec<u32>,
    /// In order of polygon.
    parts: Vec<Part>,
}

#[derive(Clone, Debug)]
struct Part {
    polygon: u32,
    /// Among those of its polygon.
    edges: Range<usize>,
    /// If it is too large to scan.
    crossings: Option<Box<Crossings>>,
}

impl Part {
    fn edges<'a>(&self, polygons: &'a [Polygon]) -> &'a [Edge] {
        &polygons[self.polygon as usize].edges()[self.edges.clone()]
    }
}

impl Stabbing {
    /// Indexes the polygons with these ids, which are in order.
    pub(crate) fn build(
        (polygons, ids): (&[Polygon], &[u32]),
        scanned_part: usize,
        saved_parts: &mut SavedParts,
        options: &Options,
    ) -> Result<Self, BuildError> {
        let mut wanted = Vec::new();
        for &polygon in ids {
            let mut start = 0;
            for edges in polygons[polygon as usize].edges().chunk_by(|a, b| a.part == b.part) {
                let part = Part { polygon, edges: start..start + edges.len(), crossings: None };
                start = part.edges.end;
                wanted.push((
                    part,
                    (edges.len() > scanned_part).then(|| saved_parts.segments.pop_front()),
                ));
            }
        }
        let parts = map_owned(wanted, |(part, counted)| {
            let build = |saved| Crossings::new(part.edges(polygons), saved, options).map(Box::new);
            Ok(Part { crossings: counted.map(build).transpose()?, ..part })
        });
        let mut parts = parts.into_iter().collect::<Result<Vec<_>, BuildError>>()?;
        parts.shrink_to_fit();

        let is_auto = options.get_strategy() == Strategy::Auto;
        let covers = map(&parts, |it| cover(it.edges(polygons), is_auto || it.crossings.is_none()));
        let owners = (0..).zip(&covers).flat_map(|(part, cover)| cover.iter().map(move |_| part));
        let mut owners: Vec<u32> = owners.collect();
        owners.shrink_to_fit();
        let triangle = |[a, b, c]: [_; 3]| Triangle::new(a, b, c).expect("vertices are finite");
        let triangles: Vec<_> = covers.into_iter().flatten().map(triangle).collect();
        let options = options.for_part(&[Verb::Report]);
        let covers = triangle_index(saved_parts.triangles.pop_front(), &triangles, &options)?;
        Ok(Self { covers, owners, parts })
    }

    /// The polygons over a point, in order. With `interior`, not those whose rings it is on.
    pub(crate) fn find(
        &self,
        (polygons, interior): (&[Polygon], bool),
        point: [f64; 2],
        steps: &mut Steps,
    ) -> Vec<u32> {
        let mut near = Vec::new();
        let mut note = |triangles: &[u32]| {
            near.extend(triangles.iter().map(|&triangle| self.owners[triangle as usize] as usize));
            Continue(())
        };
        let query = Point::new(point).expect("the point is finite");
        let _ = self.covers.visit_metered(&query, &mut note, steps);
        near.sort_unstable();
        near.dedup();
        let mut found = Vec::new();
        for parts in near.chunk_by(|&a, &b| self.parts[a].polygon == self.parts[b].polygon) {
            let places =
                parts.iter().map(|&part| &self.parts[part]).map(|part| match &part.crossings {
                    Some(crossings) => crossings.place(point, steps),
                    None => scan(part.edges(polygons), point, steps),
                });
            let place = places.max();
            if place == Some(Place::Inside) || (place == Some(Place::OnRing) && !interior) {
                found.push(self.parts[parts[0]].polygon);
            }
        }
        found
    }

    pub(crate) fn buy(&self, buyer: &mut Buyer) {
        self.covers.buy(buyer);
    }

    fn crossings(&self) -> impl Iterator<Item = &Crossings> {
        self.parts.iter().filter_map(|part| part.crossings.as_deref())
    }

    pub(crate) fn list_in<'a>(&'a self, parts_to_save: &mut PartsToSave<'a>) {
        parts_to_save.triangles.push(&self.covers);
        parts_to_save.segments.extend(self.crossings().map(|crossings| &crossings.edges));
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let crossings: usize = self.crossings().map(Crossings::heap_bytes).sum();
        self.covers.heap_bytes() + vec_bytes(&self.owners) + vec_bytes(&self.parts) + crossings
    }
}
