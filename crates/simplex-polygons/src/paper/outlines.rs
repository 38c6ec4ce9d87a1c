//! The polygons whose rings meet a line or a polygon.

use std::ops::ControlFlow;

use simplex_geom::{Polygon, Segment};
use simplex_query::internal::{Buyer, InternalOptions, join, vec_bytes};
use simplex_query::{BuildError, Options, Search, Steps, Verb};
use simplex_search::PointIndex;
use simplex_segments::SegmentIndex;

use super::{PartsToSave, SavedParts, point_index, rings, segment, segment_index};

#[derive(Clone, Debug)]
pub(crate) struct Outlines {
    edges: SegmentIndex,
    /// One vertex of each ring.
    anchors: PointIndex<2>,
    /// The polygon of each edge, and of each anchor.
    edge_owners: Vec<u32>,
    anchor_owners: Vec<u32>,
}

/// Takes a polygon that was found, perhaps not for the first time.
type Sink<'a> = &'a mut dyn FnMut(u32) -> ControlFlow<()>;

impl Outlines {
    pub(crate) fn build(
        polygons: &[Polygon],
        saved_parts: &mut SavedParts,
        options: &Options,
    ) -> Result<Self, BuildError> {
        let len = polygons.iter().map(|polygon| polygon.edges().len()).sum();
        let (mut edges, mut edge_owners) = (Vec::with_capacity(len), Vec::with_capacity(len));
        let (mut anchors, mut anchor_owners) = (Vec::new(), Vec::new());
        for (id, polygon) in (0..).zip(polygons) {
            edges.extend(polygon.edges().iter().map(|edge| segment(edge.ends)));
            edge_owners.resize(edges.len(), id);
            anchors.extend(rings(polygon.edges()).map(|ring| ring[0].ends[0]));
            anchor_owners.resize(anchors.len(), id);
        }
        let options = &options.for_part(&[Verb::Report]);
        let (saved_edges, saved_anchors) =
            (saved_parts.segments.pop_front(), saved_parts.points.pop_front());
        let (edges, anchors) = join(
            || segment_index(saved_edges, &edges, options),
            || point_index(saved_anchors, &anchors, options),
        );
        Ok(Self { edges: edges?, anchors: anchors?, edge_owners, anchor_owners })
    }

    /// The polygon of each edge that meets a segment (Theorem 4.8).
    pub(crate) fn meeting(
        &self,
        query: &Segment,
        sink: Sink,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let mut own =
            |ids: &[u32]| ids.iter().try_for_each(|&id| sink(self.edge_owners[id as usize]));
        self.edges.visit_metered(query, &mut own, steps)
    }

    /// The polygon of each ring whose anchor a polygon covers.
    pub(crate) fn within(&self, query: &Polygon, sink: Sink, steps: &mut Steps) -> ControlFlow<()> {
        let mut own =
            |ids: &[u32]| ids.iter().try_for_each(|&id| sink(self.anchor_owners[id as usize]));
        self.anchors.visit_metered(query, &mut own, steps)
    }

    pub(crate) fn buy(&self, buyer: &mut Buyer) {
        Search::<Segment>::buy(&self.edges, buyer);
        Search::<Polygon>::buy(&self.anchors, buyer);
    }

    pub(crate) fn list_in<'a>(&'a self, parts_to_save: &mut PartsToSave<'a>) {
        parts_to_save.segments.push(&self.edges);
        parts_to_save.points.push(&self.anchors);
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let owners = vec_bytes(&self.edge_owners) + vec_bytes(&self.anchor_owners);
        self.edges.heap_bytes() + self.anchors.heap_bytes() + owners
    }
}
