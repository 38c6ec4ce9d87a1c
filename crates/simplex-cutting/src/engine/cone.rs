//! A cell under construction: its facets, its vertices, and how it is halved.

use std::array;
use std::cell::OnceCell;
use std::rc::Rc;

use simplex_geom::Sign;
use simplex_geom::internal::{Approx, Exact, Ring, minor};
use smallvec::SmallVec;

use super::filter::{BOTH, NEGATIVE, POSITIVE, Rounded, Row, Sides, Table};
use super::planes::{MOST_DIMENSIONS, Name, Tag, Vector, Wall, dot, filtered, function, unit};

/// One side of a cut.
#[derive(Clone, Copy, Debug, Default)]
pub struct Facet {
    pub(super) cut: Tag,
    /// Whether the cell is where the cut's function is negative.
    pub(super) negated: bool,
}

type Basis = SmallVec<[Tag; MOST_DIMENSIONS]>;

/// The ray in which as many cuts meet as there are dimensions.
pub(super) struct Vertex {
    estimate: Vector<Approx>,
    rounded: Rounded,
    basis: Basis,
    negated: bool,
    exact: OnceCell<Box<Vector<Exact>>>,
}

#[derive(Clone)]
pub(super) struct Corner {
    vertex: Rc<Vertex>,
    /// The slots of the facets through it.
    facets: u64,
}

type Corners = SmallVec<[Corner; 8]>;

pub(super) struct Cone {
    slots: SmallVec<[Facet; 8]>,
    /// The slots in use.
    live: u64,
    corners: Corners,
}

/// The vertices of both halves of a cone.
pub(super) struct Halves {
    cut: Tag,
    /// The old vertices strictly on the positive side, and on the negative side.
    apart: [Corners; 2],
    /// The vertices on the cut.
    shared: Corners,
}

/// Evaluates cuts and vertices.
#[derive(Clone, Copy)]
pub(super) struct Geometry<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) walls: &'a [Wall],
}

impl Geometry<'_> {
    fn estimate(self, cut: Tag) -> Vector<Approx> {
        function(cut, self.walls, &|id| self.table.estimate(id))
    }

    fn exact(self, cut: Tag) -> Vector<Exact> {
        function(cut, self.walls, &|id| self.table.exact(id).clone())
    }

    fn exact_ray(self, vertex: &Vertex) -> &Vector<Exact> {
        vertex.exact.get_or_init(|| {
            let ray = meet(&vertex.basis, |cut| self.exact(cut));
            Box::new(if vertex.negated { ray.map(|x| -x) } else { ray })
        })
    }

    fn sign(self, cut: Tag, estimate: &Vector<Approx>, vertex: &Vertex) -> Sign {
        let dimension = self.table.dimension;
        filtered(dot(dimension, estimate, &vertex.estimate), || {
            dot(dimension, &self.exact(cut), self.exact_ray(vertex))
        })
    }

    /// The ray common to `basis` on which `inside` holds, unless the cuts are dependent.
    fn vertex(self, basis: Basis, inside: Facet) -> Option<Vertex> {
        let estimate = meet(&basis, |cut| self.estimate(cut));
        let mut vertex = Vertex::new(estimate, basis);
        let sign = self.sign(inside.cut, &self.estimate(inside.cut), &vertex);
        if sign.is_negative() != inside.negated {
            vertex = Vertex { negated: true, ..Vertex::new(estimate.map(|x| -x), vertex.basis) };
        }
        (!sign.is_zero()).then_some(vertex)
    }

    /// The last coordinate on which a facet depends, and whether it holds towards lower values.
    fn lead(self, facet: Facet, estimate: &Vector<Approx>) -> (usize, bool) {
        let signs = (0..=self.table.dimension).rev().map(|index| {
            (index, filtered(estimate[index], || self.exact(facet.cut)[index].clone()))
        });
        let (index, sign) = { signs }.find(|(_, sign)| !sign.is_zero()).expect("a facet bounds");
        (index, sign.is_negative() != facet.negated)
    }

    /// Adds to `known` the signs that a hyperplane takes at some corners.
    #[inline]
    fn sides<const WIDTH: usize>(
        self,
        id: u32,
        row: &Row<'_, WIDTH>,
        corners: &[Corner],
        mut known: Sides,
    ) -> Sides {
        let mut doubt = false;
        for corner in corners {
            let side = row.side(&corner.vertex.rounded);
            known |= side;
            doubt |= side == 0;
        }
        if doubt && known != BOTH { self.settle(id, row, corners, known) } else { known }
    }

    #[cold]
    fn settle<const WIDTH: usize>(
        self,
        id: u32,
        row: &Row<'_, WIDTH>,
        corners: &[Corner],
        known: Sides,
    ) -> Sides {
        let doubtful = corners.iter().filter(|corner| row.side(&corner.vertex.rounded) == 0);
        doubtful.fold(known, |known, corner| {
            match dot(WIDTH - 1, self.table.exact(id), self.exact_ray(&corner.vertex)).sign() {
                Sign::Positive => known | POSITIVE,
                Sign::Negative => known | NEGATIVE,
                Sign::Zero => known,
            }
        })
    }

    /// The signs that each hyperplane takes on the two halves.
    pub(super) fn classify(self, halves: &Halves, ids: &[u32], out: &mut Vec<[Sides; 2]>) {
        out.clear();
        match self.table.dimension {
            1 => self.classify_at::<2>(halves, ids, out),
            2 => self.classify_at::<3>(halves, ids, out),
            3 => self.classify_at::<4>(halves, ids, out),
            4 => self.classify_at::<5>(halves, ids, out),
            5 => self.classify_at::<6>(halves, ids, out),
            _ => self.classify_at::<{ MOST_DIMENSIONS + 1 }>(halves, ids, out),
        }
    }

    fn classify_at<const WIDTH: usize>(
        self,
        halves: &Halves,
        ids: &[u32],
        out: &mut Vec<[Sides; 2]>,
    ) {
        let (shared, apart) = (&halves.shared[..], halves.apart.each_ref().map(|half| &half[..]));
        out.extend(ids.iter().map(|&id| {
            if Name::Input(id).tag() == halves.cut {
                return [POSITIVE, NEGATIVE];
            }
            let row = self.table.row::<WIDTH>(id);
            match self.sides(id, &row, shared, 0) {
                BOTH => [BOTH; 2],
                known => [0, 1].map(|half| self.sides(id, &row, apart[half], known)),
            }
        }));
    }
}

/// The vector orthogonal to each cut of a basis; zero if they are dependent.
fn meet<R: Ring>(basis: &[Tag], function: impl Fn(Tag) -> Vector<R>) -> Vector<R> {
    let rows: SmallVec<[_; 3]> = basis.iter().map(|&cut| function(cut)).collect();
    let columns = (2 << rows.len()) - 1;
    array::from_fn(|index| match index {
        _ if index > rows.len() => R::from(0.0),
        _ if index.is_multiple_of(2) => minor(&rows, columns ^ 1 << index),
        _ => -minor(&rows, columns ^ 1 << index),
    })
}

impl Vertex {
    fn new(estimate: Vector<Approx>, basis: Basis) -> Self {
        let rounded = Rounded::new(&estimate);
        Self { estimate, rounded, basis, negated: false, exact: OnceCell::new() }
    }
}

fn slots_of(mask: u64) -> impl Iterator<Item = usize> + Clone {
    (0..(u64::BITS - mask.leading_zeros()) as usize).filter(move |slot| mask >> slot & 1 == 1)
}

impl Cone {
    /// The orthant in which the coordinates of the set bits of `negative` are negative.
    pub(super) fn orthant(dimension: usize, negative: u32) -> Self {
        let live = (2 << dimension) - 1;
        let is_negative = |axis: usize| negative >> axis & 1 == 1;
        let facet = |axis| Facet { cut: Name::Axis(axis as u32).tag(), negated: is_negative(axis) };
        let corner = |axis| {
            fn ray<R: Ring>(axis: usize, negated: bool) -> Vector<R> {
                unit::<R>(axis).map(|x| if negated { -x } else { x })
            }
            let vertex = Vertex {
                exact: Box::new(ray(axis, is_negative(axis))).into(),
                ..Vertex::new(ray(axis, is_negative(axis)), Basis::new())
            };
            Corner { vertex: vertex.into(), facets: live ^ 1 << axis }
        };
        let axes = 0..=dimension;
        Self { slots: axes.clone().map(facet).collect(), live, corners: axes.map(corner).collect() }
    }

    pub(super) fn facets(&self) -> impl Iterator<Item = Facet> {
        slots_of(self.live).map(|slot| self.slots[slot])
    }

    pub(super) fn facet_count(&self) -> usize {
        self.live.count_ones() as usize
    }

    /// The cone as if both of its halves were all of it.
    pub(super) fn uncut(&self) -> Halves {
        let cut = Name::Axis(0).tag();
        Halves { cut, apart: Default::default(), shared: self.corners.clone() }
    }

    /// Halves the cone by a cut that has vertices strictly on both sides.
    pub(super) fn halve(&self, cut: Tag, geometry: Geometry<'_>) -> Halves {
        let mut halves = Halves { cut, apart: Default::default(), shared: Corners::new() };
        let (estimate, ridge) = (geometry.estimate(cut), self.ridge_under(cut, geometry.walls));
        for corner in &self.corners {
            let sign = match ridge.is_some_and(|ridge| corner.facets & ridge == ridge) {
                true => Sign::Zero,
                false => geometry.sign(cut, &estimate, &corner.vertex),
            };
            match sign {
                Sign::Zero => halves.shared.push(corner.clone()),
                _ => halves.apart[usize::from(sign.is_negative())].push(corner.clone()),
            }
        }
        for from in &halves.apart[0] {
            for to in &halves.apart[1] {
                halves.shared.extend(self.crossing(from, to, cut, geometry));
            }
        }
        halves
    }

    /// The slots of the two facets that a wall was made from.
    fn ridge_under(&self, cut: Tag, walls: &[Wall]) -> Option<u64> {
        let Name::Wall(index) = cut.name() else { return None };
        let operands = walls[index as usize].operands;
        let slots = slots_of(self.live).filter(|&slot| operands.contains(&self.slots[slot].cut));
        Some(slots.map(|slot| 1 << slot).sum())
    }

    /// Where the cut meets the edge between two corners, if they have one.
    fn crossing(&self, from: &Corner, to: &Corner, cut: Tag, at: Geometry<'_>) -> Option<Corner> {
        let (edge, needed) = (from.facets & to.facets, at.table.dimension as u32 - 1);
        let on_edge = self.corners.iter().filter(|corner| corner.facets & edge == edge);
        if edge.count_ones() < needed || (needed > 2 && on_edge.count() > 2) {
            return None;
        }
        let inside = self.slots[(from.facets ^ edge).trailing_zeros() as usize];
        // More facets may hold the edge than it takes to fix it, and some of those be dependent.
        let subsets = std::iter::successors(Some(edge), |&s| (s != 0).then(|| (s - 1) & edge));
        let vertex = subsets.filter(|subset| subset.count_ones() == needed).find_map(|subset| {
            let basis = slots_of(subset).map(|slot| self.slots[slot].cut).chain([cut]);
            at.vertex(basis.collect(), inside)
        });
        Some(Corner { vertex: vertex.expect("an edge has a basis").into(), facets: edge })
    }

    /// The positive half, for `half` 0, or the negative one.
    pub(super) fn half(&self, halves: &Halves, half: usize) -> Self {
        let slot = self.live.trailing_ones() as usize;
        let mut slots = self.slots.clone();
        slots.resize(slots.len().max(slot + 1), Facet::default());
        slots[slot] = Facet { cut: halves.cut, negated: half == 1 };
        let mut corners = halves.apart[half].clone();
        let kept = corners.iter().fold(0, |mask, corner| mask | corner.facets);
        corners.extend(halves.shared.iter().map(|corner| Corner {
            vertex: corner.vertex.clone(),
            facets: corner.facets & kept | 1 << slot,
        }));
        Self { slots, live: kept | 1 << slot, corners }
    }

    /// The wall that shares out the facets most evenly.
    ///
    /// Any two facets with the same lead give a wall that halves the cone, and each half loses one
    /// of them. So rounding can only make the choice worse, never wrong. Among more than 2d + 2
    /// facets, two have the same lead.
    pub(super) fn best_wall(&self, geometry: Geometry<'_>) -> Option<Wall> {
        let describe = |slot: usize| {
            let estimate = geometry.estimate(self.slots[slot].cut);
            (slot, geometry.lead(self.slots[slot], &estimate), estimate)
        };
        let facets: SmallVec<[_; 8]> = slots_of(self.live).map(describe).collect();
        let pairs = (0..facets.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let alike = pairs.map(|(a, b)| (&facets[a], &facets[b])).filter(|(a, b)| a.1 == b.1);
        let (a, b) = alike.min_by_key(|(a, b)| {
            let wall = Wall::eliminate(a.1.0, &a.2, &b.2);
            self.imbalance(&wall, 1 << a.0 | 1 << b.0)
        })?;
        Some(Wall { operands: [a.0, b.0].map(|slot| self.slots[slot].cut), pivot: a.1.0 as u32 })
    }

    fn imbalance(&self, wall: &Vector<Approx>, ridge: u64) -> (u32, u32) {
        let mut kept = [0u64; 2];
        for corner in self.corners.iter().filter(|corner| corner.facets & ridge != ridge) {
            let terms = wall.iter().zip(corner.vertex.rounded.values()).map(|(w, x)| w.value * x);
            let value: f64 = terms.sum();
            if value != 0.0 {
                kept[usize::from(value < 0.0)] |= corner.facets;
            }
        }
        let [positive, negative] = kept.map(u64::count_ones);
        (positive.max(negative), positive + negative)
    }
}
