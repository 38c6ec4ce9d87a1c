//! Splitting a cell four by four.

use simplex_bits::internal::Bits;

use super::lattice::{MARGIN, Snapped, Square, child_of};

/// An edge in the list of a cell. Lists are in order of polygon and part.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    /// Its place among all edges, or [`Entry::NO_EDGE`].
    pub(super) edge: u32,
    /// The polygon's id, above three flags.
    tag: u32,
}

impl Entry {
    /// Stands for a part that covers the cell, while other parts of its polygon have edges there.
    pub(super) const NO_EDGE: u32 = u32::MAX;
    const ENDS_POLYGON: u32 = 1;
    const ENDS_PART: u32 = 2;
    /// On a part's last entry: the part covers the cell's last spot.
    const IS_ODD: u32 = 4;

    pub(super) fn new(edge: u32, polygon: u32, ends_part: bool, ends_polygon: bool) -> Self {
        let flags =
            u32::from(ends_part) * Self::ENDS_PART + u32::from(ends_polygon) * Self::ENDS_POLYGON;
        Self { edge, tag: polygon << 3 | flags }
    }

    pub(super) fn polygon(self) -> u32 {
        self.tag >> 3
    }

    pub(super) fn ends_part(self) -> bool {
        self.tag & Self::ENDS_PART != 0
    }

    pub(super) fn is_odd(self) -> bool {
        self.tag & Self::IS_ODD != 0
    }
}

/// What the sixteen children of a cell hold.
#[derive(Default)]
pub(super) struct Children {
    /// The edges that may meet each.
    pub(super) entries: [Vec<Entry>; 16],
    /// The polygons that have edges in the parent, and none in the child, which they cover.
    pub(super) covering: [Vec<u32>; 16],
}

impl Children {
    /// Shares out the entries of a cell. Each mask here has a bit for each child.
    pub(super) fn split(&mut self, square: Square, entries: &[Entry], edges: &[Snapped]) {
        self.entries.iter_mut().for_each(Vec::clear);
        self.covering.iter_mut().for_each(Vec::clear);
        let (mut part_meets, mut odd) = (0, 0);
        let (mut polygon_meets, mut covered) = (0, 0);
        for &entry in entries {
            if entry.edge != Entry::NO_EDGE {
                let (meets, flips) = place(&edges[entry.edge as usize], square);
                let plain = Entry::new(entry.edge, entry.polygon(), false, false);
                Bits(meets.into()).for_each(|child| self.entries[child & 15].push(plain));
                (part_meets, odd) = (part_meets | meets, odd ^ flips);
            }
            if !entry.ends_part() {
                continue;
            }
            odd ^= u32::from(entry.is_odd()) * 0xffff;
            for child in Bits(part_meets.into()) {
                self.flag(child, Entry::ENDS_PART | ((odd >> child & 1) * Entry::IS_ODD));
            }
            (polygon_meets, covered) = (polygon_meets | part_meets, covered | odd & !part_meets);
            (part_meets, odd) = (0, 0);
            if entry.tag & Entry::ENDS_POLYGON != 0 {
                self.end_polygon(entry.polygon(), polygon_meets, covered);
                (polygon_meets, covered) = (0, 0);
            }
        }
    }

    #[inline]
    fn end_polygon(&mut self, polygon: u32, meets: u32, covered: u32) {
        for child in Bits((covered & meets).into()) {
            self.entries[child & 15].push(Entry::new(Entry::NO_EDGE, polygon, true, false));
            self.flag(child, Entry::IS_ODD);
        }
        Bits((covered & !meets).into()).for_each(|child| self.covering[child & 15].push(polygon));
        Bits(meets.into()).for_each(|child| self.flag(child, Entry::ENDS_POLYGON));
    }

    #[inline]
    fn flag(&mut self, child: usize, flags: u32) {
        if let Some(last) = self.entries[child & 15].last_mut() {
            last.tag |= flags;
        }
    }
}

/// The children that an edge may meet, and those whose last spots it parts from the parent's.
#[inline(always)]
fn place(edge: &Snapped, square: Square) -> (u32, u32) {
    let (Snapped { low, high }, bits) = (*edge, square.bits - 2);
    if ((low[0] ^ high[0]) | (low[1] ^ high[1])) >> bits == 0 {
        return (1 << child_of(low, bits), 0);
    }
    let ([left, bottom], side) = (square.first, 1i32 << bits);
    let line = |at: i32, first: i32| ((at - first) >> bits).clamp(0, 3);
    let columns = (2 << line(low[0].max(high[0]), left)) - (1 << line(low[0].min(high[0]), left));
    let rows = (16 << (4 * line(high[1], bottom))) - (1 << (4 * line(low[1], bottom)));

    // The turns at the last spot of a child whose spots come within the margin of the line.
    let ([dx, dy], span) = (edge.direction(), i64::from(side) - 1);
    let reach = (dx.abs() + dy) * MARGIN;
    let near = dx.min(0) * span - dy * span - reach..=dx.max(0) * span + reach;

    let [from, to] = edge.shaded_heights(square.last()[0]);
    let first_turn = edge.turn([left + side - 1, bottom + side - 1]);
    let (mut on_line, mut on_left, mut in_height) = (0, 0, 0);
    for row in 0..4 {
        let height = bottom + (row + 1) * side - 1;
        in_height |= (u32::from((from <= height) & (height < to)) * 15) << (4 * row);
        for column in 0..4 {
            let turn = first_turn + ((dx * i64::from(row) - dy * i64::from(column)) << bits);
            on_line |= u32::from(near.contains(&turn)) << (4 * row + column);
            on_left |= u32::from(turn > edge.left_above()) << (4 * row + column);
        }
    }
    let shaded = on_left & in_height;
    (on_line & (columns * 0x1111) & rows, shaded ^ ((shaded >> 15) * 0xffff))
}
