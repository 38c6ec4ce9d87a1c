//! What to build for some polygons. Every such choice is made here.

use std::fmt;

use simplex_geom::{Polygon, Weight};
use simplex_query::{BuildError, Options, Strategy, Verb};

use crate::PolygonIndex;
use crate::paper::SavedParts;
use crate::tuning::{
    CELL_BYTES_AT_LEAST, CELL_BYTES_PER_EDGE, EDGES_PER_POINT, SCANNED_PART, leaf_edges,
    leaf_edges_for, longest_leaf, longest_leaf_for,
};

/// The structures of a [`PolygonIndex`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    /// How the plane is cut into cells for points, if it is.
    pub cells: Option<Grain>,
    /// Whether the paper's structures answer for some points: all, or those in crowded cells.
    pub stabbing: bool,
    /// There, parts with more edges than this have their crossings counted.
    pub scanned_part: usize,
    /// Whether the edges are indexed for lines and polygons as queries.
    pub outlines: bool,
}

/// How fine the cells are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grain {
    /// A cell with more edges is split if the bytes allow.
    pub leaf_edges: usize,
    /// One that is left with more edges than this is crowded, and answers nothing.
    pub longest_leaf: usize,
    /// What all cells may take.
    pub bytes: usize,
}

impl Plan {
    /// The plan that options call for. Only the cells can tell whether `stabbing` is needed beside them.
    pub(crate) fn new(edges: usize, options: &Options) -> Self {
        let cells = (options.get_strategy() == Strategy::Auto).then(|| Grain {
            leaf_edges: options
                .get_leaf_size()
                .unwrap_or(leaf_edges(edges))
                .min(longest_leaf(edges)),
            longest_leaf: longest_leaf(edges),
            bytes: cell_bytes(edges),
        });
        let verbs = [Verb::Count, Verb::Sum, Verb::Report];
        let outlines = verbs.into_iter().any(|verb| options.has_verb(verb));
        Self { cells, stabbing: cells.is_none(), scanned_part: SCANNED_PART, outlines }
    }
}

impl Grain {
    /// The cells for one tally, or none if the points are the cheaper side to index.
    pub(crate) fn for_tally(edges: usize, points: usize) -> Option<Self> {
        (points > edges / EDGES_PER_POINT).then(|| Self {
            leaf_edges: leaf_edges_for(edges, points),
            longest_leaf: longest_leaf_for(edges, points),
            bytes: cell_bytes(edges),
        })
    }
}

fn cell_bytes(edges: usize) -> usize {
    edges.saturating_mul(CELL_BYTES_PER_EDGE).saturating_add(CELL_BYTES_AT_LEAST)
}

/// What an index was built as.
pub fn plan<W>(index: &PolygonIndex<W>) -> Plan {
    index.structures.plan
}

/// The results of the paper that an index has by now.
pub fn theorems<W>(index: &PolygonIndex<W>) -> Vec<&'static str> {
    index.structures.parts_to_save().theorems()
}

/// The polygons of an index, without a copy.
pub fn polygons_of<W>(index: &PolygonIndex<W>) -> &[Polygon] {
    &index.structures.polygons
}

/// Builds an index by a given plan, whatever the strategy would call for. It has `stabbing` where
/// that is needed.
pub fn build_as<W: Weight>(
    plan: Plan,
    polygons: Vec<Polygon>,
    weights: Vec<W>,
    options: &Options,
) -> Result<PolygonIndex<W>, BuildError> {
    PolygonIndex::build(polygons, weights, Some(plan), SavedParts::default(), options)
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            (self.cells.is_some(), "cells"),
            (self.stabbing, "stabbing and crossing counts"),
            (self.outlines, "outlines"),
        ];
        f.write_str(&Vec::from_iter(parts.iter().filter(|it| it.0).map(|it| it.1)).join(", "))
    }
}
