//! The integer lattice on which the cells are built.
//!
//! Snapping keeps the order of coordinates on each axis, though it may make them equal. It moves a
//! point and an edge by less than [`MARGIN`] against each other. So a snapped point that is that far
//! from a snapped edge's line, or strictly beside its box, is on the same side as before.

use simplex_geom::Polygon;
use simplex_geom::internal::power_of_two;

/// The lattice is this many bits wide, so that an `i64` holds any orientation.
pub(crate) const LATTICE_BITS: u32 = 30;

/// Rounding down moves a coordinate by 0 to 1, and three roundings before it by under 2^-20.
pub(super) const MARGIN: i64 = 2;

const WIDTH: f64 = (1u32 << LATTICE_BITS) as f64;
/// The empty rim, to which far points are snapped. Its odd size keeps the borders of the cells off
/// those of polygons that form a grid.
const RIM: f64 = WIDTH / 97.0;
/// Cells are square unless the polygons' box is more than this many times as long as wide.
const MOST_SLACK: f64 = 16.0;

/// A point of the lattice.
pub(super) type Spot = [i32; 2];

#[derive(Clone, Copy, Debug)]
pub(super) struct Lattice {
    /// A power of two that brings the largest coordinate near 1, so that nothing below overflows.
    unit: [f64; 2],
    least: [f64; 2],
    scale: [f64; 2],
}

impl Lattice {
    pub(super) fn around(polygons: &[Polygon]) -> Self {
        let (mut low, mut high) = ([f64::MAX; 2], [f64::MIN; 2]);
        for edge in polygons.iter().flat_map(Polygon::edges) {
            for axis in 0..2 {
                let value = edge.ends[0][axis];
                low[axis] = if value < low[axis] { value } else { low[axis] };
                high[axis] = if value > high[axis] { value } else { high[axis] };
            }
        }
        let halves = [0, 1].map(|axis| high[axis] / 2.0 - low[axis] / 2.0);
        let mut lattice = Self { unit: [1.0; 2], least: [0.0; 2], scale: [1.0; 2] };
        for axis in (0..2).filter(|&axis| low[axis] <= high[axis]) {
            let exponent = (low[axis].abs().max(high[axis].abs()).to_bits() >> 52) as i32 - 1023;
            let unit = power_of_two(-exponent.clamp(-1000, 1000));
            let extent = high[axis] * unit - low[axis] * unit;
            let ratio = halves[1 - axis] / halves[axis];
            let slack = if ratio > 1.0 { ratio.min(MOST_SLACK) } else { 1.0 };
            (lattice.unit[axis], lattice.least[axis]) = (unit, low[axis] * unit);
            if extent > 0.0 {
                lattice.scale[axis] = (WIDTH - 2.0 * RIM) / (extent * slack);
            }
        }
        lattice
    }

    #[inline(always)]
    pub(super) fn snap(&self, point: [f64; 2]) -> Spot {
        [self.snap_on(0, point[0]), self.snap_on(1, point[1])]
    }

    #[inline(always)]
    fn snap_on(&self, axis: usize, value: f64) -> i32 {
        let place = (value * self.unit[axis] - self.least[axis]) * self.scale[axis] + (RIM - 0.5);
        let place = if place > 0.0 { place } else { 0.0 };
        let place = if place < WIDTH - 1.0 { place } else { WIDTH - 1.0 };
        // Adding 2^52 leaves the nearest integer in the low bits. Unlike a cast, it vectorises.
        (place + (1u64 << 52) as f64).to_bits() as i32
    }

    #[inline]
    pub(super) fn snap_edge(&self, [a, b]: [[f64; 2]; 2]) -> Snapped {
        let [a, b] = [self.snap(a), self.snap(b)];
        let (low, high) = if (a[1], a[0]) <= (b[1], b[0]) { (a, b) } else { (b, a) };
        Snapped { low, high }
    }
}

/// An edge on the lattice, from its lower end, or from the left if it is level.
#[derive(Clone, Copy, Debug)]
pub(super) struct Snapped {
    pub(super) low: Spot,
    pub(super) high: Spot,
}

impl Snapped {
    #[inline(always)]
    pub(super) fn direction(&self) -> [i64; 2] {
        [i64::from(self.high[0] - self.low[0]), i64::from(self.high[1] - self.low[1])]
    }

    /// Positive for a spot to the left of the line, and zero for one on it.
    #[inline(always)]
    pub(super) fn turn(&self, [x, y]: Spot) -> i64 {
        let [dx, dy] = self.direction();
        dx * i64::from(y - self.low[1]) - dy * i64::from(x - self.low[0])
    }

    /// The heights at which the edge shades a cell with this right side: from the first up to but
    /// not including the second. A spot there is *shaded* if it is left of the line.
    ///
    /// The shade is where a ray to the right crosses the edge, but it goes on without end past a
    /// vertex to the right of the cell. That stands for the edges beyond the vertex, which the cell
    /// does not hold. So, throughout a cell, a spot's shades and its crossings of all edges differ
    /// in parity by a constant.
    #[inline(always)]
    pub(super) fn shaded_heights(&self, right: i32) -> [i32; 2] {
        [
            if self.low[0] > right { i32::MIN } else { self.low[1] },
            if self.high[0] > right { i32::MAX } else { self.high[1] },
        ]
    }

    /// A turn above this is to the left. A spot on the line counts as a little right and less up.
    #[inline(always)]
    pub(super) fn left_above(&self) -> i64 {
        -i64::from(self.low[1] == self.high[1])
    }

    /// Whether the edge shades the last spot of a cell that holds it.
    #[inline(always)]
    pub(super) fn shades_last(&self, square: Square) -> bool {
        let last = square.last();
        let [from, to] = self.shaded_heights(last[0]);
        (from <= last[1]) & (last[1] < to) & (self.turn(last) > self.left_above())
    }
}

/// The spots of a cell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Square {
    /// At the bottom left.
    pub(super) first: Spot,
    /// The side is two to this power.
    pub(super) bits: u32,
}

impl Square {
    pub(super) const ALL: Self = Self { first: [0; 2], bits: LATTICE_BITS };

    /// The spot at the top right.
    #[inline(always)]
    pub(super) fn last(self) -> Spot {
        [self.first[0] + ((1 << self.bits) - 1), self.first[1] + ((1 << self.bits) - 1)]
    }

    /// One of its sixteen children, which are numbered by rows from the bottom left.
    pub(super) fn child(self, child: usize) -> Self {
        let (bits, [x, y]) = (self.bits - 2, self.first);
        Self { first: [x + ((child as i32 & 3) << bits), y + ((child as i32 >> 2) << bits)], bits }
    }
}

/// Which child holds a spot, where the children's sides are two to the power `bits`.
#[inline(always)]
pub(super) fn child_of([x, y]: Spot, bits: u32) -> usize {
    ((x >> bits & 3) | (y >> bits & 3) << 2) as usize
}
