//! What the numbers of some shapes say of where they are.

use std::fmt;

use simplex_distance::internal::goes_either_way;
use simplex_shapes::internal::{Kind, Shape};

/// Longitudes may run from 0 to 360, and rounding may have put a pole a little too far.
const MOST_DEGREES: [f64; 2] = [361.0, 90.5];

/// The least and the greatest x and y.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Extent(pub(crate) [[f64; 2]; 2]);

impl Default for Extent {
    fn default() -> Self {
        Self([[f64::INFINITY, f64::NEG_INFINITY]; 2])
    }
}

impl Extent {
    pub(crate) fn of(coordinates: &[f64], dimension: usize) -> Self {
        let mut extent = Self::default();
        for vertex in coordinates.chunks_exact(dimension) {
            extent.join(&Self([[vertex[0]; 2], [vertex[1]; 2]]));
        }
        extent
    }

    pub(crate) fn widened(&self, margin: f64) -> Self {
        Self(self.0.map(|[low, high]| [low - margin, high + margin]))
    }

    pub(crate) fn shifted(&self, east: f64) -> Self {
        Self([self.0[0].map(|x| x + east), self.0[1]])
    }

    #[inline]
    fn join(&mut self, other: &Self) {
        for ([low, high], [least, most]) in self.0.iter_mut().zip(other.0) {
            *low = if least < *low { least } else { *low };
            *high = if most > *high { most } else { *high };
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0[0][0] > self.0[0][1]
    }

    #[inline]
    pub(crate) fn swapped(&self) -> Self {
        Self([self.0[1], self.0[0]])
    }

    #[inline]
    pub(crate) fn fits_degrees(&self) -> bool {
        self.0
            .iter()
            .zip(MOST_DEGREES)
            .all(|(&[low, high], most)| low.abs() < most && high.abs() < most)
    }

    pub(crate) fn size(&self) -> f64 {
        self.0.iter().map(|[low, high]| high - low).fold(0.0, f64::max)
    }

    /// Zero if they meet.
    pub(crate) fn gap(&self, other: &Self) -> f64 {
        self.0.iter().zip(other.0).map(|(a, b)| (a[0] - b[1]).max(b[0] - a[1])).fold(0.0, f64::max)
    }

    pub(crate) fn gap_to(&self, point: [f64; 2]) -> f64 {
        self.gap(&Self(point.map(|it| [it; 2])))
    }
}

impl fmt::Display for Extent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [[left, right], [bottom, top]] = self.0.map(|ends| ends.map(|end| end as f32));
        write!(f, "from ({left:?}, {bottom:?}) to ({right:?}, {top:?})")
    }
}

/// The extent of some rows, and how many of them could be longitude and latitude.
#[derive(Debug, Clone, Copy, Default)]
pub struct Spread {
    pub(crate) extent: Extent,
    /// The rows that have an x and a y.
    pub(crate) rows: u64,
    /// Those that degrees cannot be, and those among them that could be with x and y swapped.
    pub(crate) impossible: u64,
    pub(crate) swapped: u64,
    /// Where those are that could be degrees only if longitudes run to 360.
    pub(crate) past_180: Extent,
    /// The first row with an edge that, in degrees, may go round the globe either way.
    pub(crate) wide_edge: Option<u64>,
}

impl Spread {
    /// Takes in the shape of a row.
    #[inline(always)]
    pub fn add(&mut self, row: u64, shape: &Shape) {
        match (shape.kind, shape.dimension, &shape.coordinates[..]) {
            (Kind::Points, 2, &[x, y]) => self.add_extent(Extent([[x; 2], [y; 2]])),
            _ => self.add_other(row, shape),
        }
    }

    fn add_other(&mut self, row: u64, shape: &Shape) {
        match (shape.kind, &shape.coordinates[..]) {
            _ if shape.dimension < 2 => {}
            (Kind::Ray, &[x, y, ..]) => self.add_extent(Extent([[x; 2], [y; 2]])),
            (Kind::Halfspace, _) => {}
            (kind, coordinates) => {
                let extent = self.add_vertices(coordinates, shape.dimension);
                let is_wide = extent.fits_degrees() && extent.size() > 180.0;
                if is_wide && kind != Kind::Points && shape.dimension == 2 {
                    self.add_edges(row, &shape.edges());
                }
            }
        }
    }

    /// Takes in a row as its edges.
    pub fn add_outline(&mut self, row: u64, edges: &[[[f64; 2]; 2]]) {
        if self.add_vertices(edges.as_flattened().as_flattened(), 2).fits_degrees() {
            self.add_edges(row, edges);
        }
    }

    fn add_vertices(&mut self, coordinates: &[f64], dimension: usize) -> Extent {
        let extent = Extent::of(coordinates, dimension);
        if !extent.is_empty() {
            self.add_extent(extent);
        }
        extent
    }

    fn add_edges(&mut self, row: u64, edges: &[[[f64; 2]; 2]]) {
        if self.wide_edge.is_none() && edges.iter().any(goes_either_way) {
            self.wide_edge = Some(row);
        }
    }

    #[inline(always)]
    fn add_extent(&mut self, extent: Extent) {
        self.extent.join(&extent);
        self.rows += 1;
        if extent.fits_degrees() {
            if extent.0[0][0] > 181.0 {
                self.past_180.join(&extent);
            }
        } else {
            self.impossible += 1;
            self.swapped += u64::from(extent.swapped().fits_degrees());
        }
    }

    /// Takes in other rows, whose numbers start at `first_row`.
    pub fn join(&mut self, other: &Self, first_row: u64) {
        self.extent.join(&other.extent);
        self.rows += other.rows;
        self.impossible += other.impossible;
        self.swapped += other.swapped;
        self.past_180.join(&other.past_180);
        self.wide_edge = self.wide_edge.or(other.wide_edge.map(|row| first_row + row));
    }

    /// For a job that takes edges as straight whatever their length.
    pub fn forget_edges(&mut self) {
        self.wide_edge = None;
    }

    /// Whether most rows are beyond what degrees can be.
    pub(crate) fn cannot_be_degrees(&self) -> bool {
        2 * self.impossible > self.rows
    }
}
