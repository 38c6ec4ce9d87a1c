//! Finding the polygons over a point in the cells.

use simplex_bits::internal::{Bits, prefetch};
use simplex_geom::Polygon;
use simplex_query::internal::fearless_simd::Simd;
use simplex_query::{Meter, Steps, vectorize};

use super::lattice::{LATTICE_BITS, Spot, child_of};
use super::leaf::LANES;
use super::sets::{SetId, Sets};
use super::{Cells, Code, Kind};
use crate::tuning::POINTS_AT_ONCE;

/// What covers some points, which are numbered from 0.
#[derive(Default)]
pub(crate) struct Found {
    /// A point and a set over it. The sets of one point have no polygon in common.
    pub(crate) hits: Vec<(u32, SetId)>,
    /// The points in crowded cells, which have no hits.
    pub(crate) crowded: Vec<u32>,
}

impl Found {
    /// The least polygon over each point, or else the empty set.
    pub(crate) fn least(&self, sets: &Sets) -> [SetId; POINTS_AT_ONCE] {
        let mut least = [sets.empty; POINTS_AT_ONCE];
        for &(at, set) in &self.hits {
            let least = &mut least[at as usize % POINTS_AT_ONCE];
            *least = sets.least(set).min(*least);
        }
        least
    }
}

impl Cells {
    #[inline(always)]
    fn top(&self, [x, y]: Spot) -> Code {
        let shift = LATTICE_BITS - self.table_bits;
        self.table[((y >> shift) << self.table_bits | x >> shift) as usize]
    }

    /// Gives the sets over a point, and whether its cell could tell.
    #[inline]
    pub(crate) fn find(
        &self,
        polygons: &[Polygon],
        point: [f64; 2],
        steps: &mut Steps,
        mut found: impl FnMut(SetId),
    ) -> bool {
        let spot = self.lattice.snap(point);
        let (mut code, mut bits) = (self.top(spot), LATTICE_BITS - self.table_bits);
        steps.add(1);
        while code.kind() == Kind::Node {
            bits -= 2;
            code = self.nodes[code.place() as usize].0[child_of(spot, bits)];
            steps.add(1);
        }
        match code.kind() {
            Kind::Plain => found(code.place()),
            Kind::Leaf => {
                steps.add(LANES * self.blocks[code.place() as usize].blocks as usize);
                vectorize!(self.vectors.instructions(), simd => {
                    self.test_leaf(simd, code, (polygons, false), (&point, spot), &mut found)
                });
            }
            _ => return false,
        }
        true
    }

    /// [`find`](Self::find) for up to [`POINTS_AT_ONCE`] points, which go down a level at a time.
    /// With `interior`, a polygon is not over the points of its rings.
    pub(crate) fn find_all(&self, of: (&[Polygon], bool), points: &[[f64; 2]], found: &mut Found) {
        vectorize!(self.vectors.instructions(), simd => self.descend(simd, of, points, found));
    }

    #[inline(always)]
    fn descend<S: Simd>(
        &self,
        simd: S,
        (polygons, interior): (&[Polygon], bool),
        points: &[[f64; 2]],
        Found { hits, crowded }: &mut Found,
    ) {
        const WRAP: usize = POINTS_AT_ONCE - 1;
        let mut spots = [[0; 2]; POINTS_AT_ONCE];
        spots.iter_mut().zip(points).for_each(|(spot, &point)| *spot = self.lattice.snap(point));

        // Each list takes every point and keeps those that belong, which needs no branch.
        let mut codes = [Code(0); POINTS_AT_ONCE];
        let (mut list, mut len) = ([0u16; POINTS_AT_ONCE], 0);
        for (at, (code, &spot)) in codes.iter_mut().zip(&spots[..points.len()]).enumerate() {
            *code = self.top(spot);
            list[len & WRAP] = at as u16;
            len += usize::from(code.kind() == Kind::Node);
        }
        let mut bits = LATTICE_BITS - self.table_bits;
        while len > 0 {
            bits -= 2;
            for next in 0..std::mem::take(&mut len) {
                let at = usize::from(list[next & WRAP]) & WRAP;
                codes[at] = self.nodes[codes[at].place() as usize].0[child_of(spots[at], bits)];
                list[len & WRAP] = at as u16;
                len += usize::from(codes[at].kind() == Kind::Node);
            }
        }

        hits.resize(POINTS_AT_ONCE, (0, 0));
        let (plain, mut plain_len) = (&mut hits[..POINTS_AT_ONCE], 0);
        for (at, code) in codes[..points.len()].iter().enumerate() {
            let is_plain = code.kind() == Kind::Plain;
            plain[plain_len & WRAP] = (at as u32, code.place());
            plain_len += usize::from(is_plain & (code.place() != self.sets.empty));
            list[len & WRAP] = at as u16;
            len += usize::from(!is_plain);
        }
        hits.truncate(plain_len);
        crowded.clear();

        let rest = list[..len].iter().map(|&at| usize::from(at) & WRAP);
        let leaf = |at: usize| self.blocks.get(codes[at].place() as usize..).unwrap_or_default();
        rest.clone().for_each(|at| prefetch(leaf(at).get(..1).unwrap_or_default()));
        for at in rest.clone() {
            if let [first, later @ ..] = leaf(at) {
                prefetch(&later[..(first.blocks as usize - 1).min(8)]);
            }
        }
        for at in rest {
            if codes[at].kind() == Kind::Crowded {
                crowded.push(at as u32);
            } else {
                let found = |set| hits.push((at as u32, set));
                self.test_leaf(
                    simd,
                    codes[at],
                    (polygons, interior),
                    (&points[at], spots[at]),
                    found,
                );
            }
        }
    }

    #[inline(always)]
    fn test_leaf<S: Simd>(
        &self,
        simd: S,
        code: Code,
        (polygons, interior): (&[Polygon], bool),
        (point, spot): (&[f64; 2], Spot),
        mut found: impl FnMut(SetId),
    ) {
        let (start, empty) = (code.place() as usize, self.sets.empty);
        let first = &self.blocks[start];
        if first.covering != empty {
            found(first.covering);
        }
        let local = first.local(spot);
        // A polygon is held back until all its parts are seen, since a later ring may rule it out.
        let (mut held, mut counts, mut open) = (empty, false, 0);
        for (at, block) in (start..).zip(&self.blocks[start..start + first.blocks as usize]) {
            let ((mut shaded, doubt), mut touched) = (block.shades(simd, local), 0);
            if doubt != 0 {
                let settled = self.settle((at, doubt), polygons, *point);
                (shaded, touched) = (shaded | settled.0, settled.1);
            }
            for lane in Bits((block.covering_parts(shaded, &mut open) | touched).into()) {
                let polygon = block.polygons[lane % LANES];
                if polygon != held {
                    if counts {
                        found(held);
                    }
                    (held, counts) = (polygon, true);
                }
                counts &= !(interior && touched >> lane & 1 == 1);
            }
        }
        if counts {
            found(held);
        }
    }

    /// Of some lanes of a block, those whose true edges shade the point, and those that it is on.
    #[cold]
    fn settle(
        &self,
        (at, doubt): (usize, u32),
        polygons: &[Polygon],
        point: [f64; 2],
    ) -> (u32, u32) {
        let block = &self.blocks[at];
        let right = self.lattice.snap(point)[0] | ((1 << block.bits) - 1);
        let (mut shaded, mut touched) = (0, 0);
        for lane in Bits(doubt.into()) {
            let polygon = block.polygons[lane] as usize;
            let edge =
                &polygons[polygon].edges()[(self.lanes[at][lane] - self.starts[polygon]) as usize];
            // Past an end to the right of the cell, the shade goes on downwards or upwards.
            let is_beyond =
                |end: &[f64; 2]| self.lattice.snap(*end)[0] > right && end[1] > point[1];
            let extended = edge.ends.iter().filter(|end| is_beyond(end)).count() == 1;
            let upwards = self.lattice.snap_edge(edge.ends).high[0] > right;
            shaded |= u32::from(edge.crosses_ray_from(point) ^ extended ^ upwards) << lane;
            touched |= u32::from(edge.touches(point)) << lane;
        }
        (shaded, touched)
    }
}
