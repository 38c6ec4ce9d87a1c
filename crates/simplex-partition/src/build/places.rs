//! Planar sites to about 106 bits at any scale, for the trees whose cells are hulls.

use std::cmp::Ordering;

use simplex_geom::Sign;
use simplex_geom::internal::{Exact, Homogeneous, Ring, Scaled, hull_chains, minor};
use simplex_query::internal::map;

use crate::hulls::Hulls;
use crate::sites::Sites;
use crate::tree::Cell;

/// A point or a direction.
pub(super) type Place = [Scaled; 2];

pub(super) fn between(from: &Place, to: &Place) -> Place {
    [to[0] - from[0], to[1] - from[1]]
}

pub(super) fn cross(a: &Place, b: &Place) -> Scaled {
    a[0] * b[1] - a[1] * b[0]
}

/// A direction in plain floating point, which is ten times quicker than a [`Place`] and steers most
/// splits as well. No answer rests on it.
#[derive(Clone, Copy)]
pub(super) struct Rough {
    steps: [f64; 2],
    /// Each step is right to a few roundings of this.
    sizes: [f64; 2],
}

impl Rough {
    #[inline]
    pub(super) fn between(from: &Place, to: &Place) -> Self {
        let [from, to] = [from, to].map(|place| [place[0].halves(), place[1].halves()]);
        let steps = [0, 1].map(|k| (to[k][0] - from[k][0]) + (to[k][1] - from[k][1]));
        Self { steps, sizes: [0, 1].map(|k| steps[k].abs() + f64::EPSILON * to[k][0].abs()) }
    }

    /// This direction, turned left by a right angle.
    pub(super) fn turned(self) -> Self {
        Self { steps: [-self.steps[1], self.steps[0]], sizes: [self.sizes[1], self.sizes[0]] }
    }

    /// The cross product, unless more than about ten of its bits cancel.
    #[inline]
    pub(super) fn cross(&self, other: &Self) -> Option<f64> {
        let value = self.steps[0] * other.steps[1] - self.steps[1] * other.steps[0];
        let size = self.sizes[0] * other.sizes[1] + self.sizes[1] * other.sizes[0];
        (value.is_normal() && 1024.0 * value.abs() > size).then_some(value)
    }
}

/// In the order of the points' distances from the origin, roughly.
pub(super) fn size(place: &Place) -> i128 {
    place[0].ordinal().abs().max(place[1].ordinal().abs())
}

/// The sites, by id.
pub(super) struct Places<'a> {
    pub(super) rounded: Vec<Place>,
    exact: Box<dyn Fn(u32) -> [Exact; 3] + Sync + 'a>,
}

impl<'a> Places<'a> {
    /// The dimension must be two.
    pub(super) fn new<const D: usize>(sites: &'a dyn Sites<D>) -> Self {
        let exact = |id: u32| {
            let Homogeneous { coords, weight } = sites.exact(id as usize);
            [coords[0].clone(), coords[D - 1].clone(), weight]
        };
        let round = |&id: &u32| {
            let estimate = sites.estimate(id as usize);
            if estimate.iter().all(|x| x.error == 0.0) {
                return [estimate[0].value.into(), estimate[D - 1].value.into()];
            }
            let [x, y, weight] = exact(id).each_ref().map(Scaled::from);
            [x / weight, y / weight]
        };
        Self {
            rounded: map(&Vec::from_iter(0..sites.count() as u32), round),
            exact: Box::new(exact),
        }
    }

    /// Exactly the lexicographic order.
    fn compare(&self, a: u32, b: u32) -> Ordering {
        let along = |axis: usize| {
            let rounded = self.rounded[a as usize][axis] - self.rounded[b as usize][axis];
            Ordering::from(rounded.certain_sign().unwrap_or_else(|| {
                let (a, b) = ((self.exact)(a), (self.exact)(b));
                (a[axis].clone() * b[2].clone() - b[axis].clone() * a[2].clone()).sign()
            }))
        };
        along(0).then_with(|| along(1))
    }

    /// Exactly positive if three sites turn left.
    fn turn(&self, ids: [u32; 3]) -> Sign {
        // Differences from a site that dwarfs the other two say nothing, so each is tried.
        let from = |first: usize| {
            let [a, b, c] = [0, 1, 2].map(|k| &self.rounded[ids[(first + k) % 3] as usize]);
            cross(&between(a, b), &between(a, c)).certain_sign()
        };
        from(0).or_else(|| from(1)).unwrap_or_else(|| minor(&ids.map(&self.exact), 0b111).sign())
    }

    /// The hulls of all the cells of a tree. `order` gives the site in each slot.
    pub(super) fn hulls(&self, cells: &[Cell], order: &[u32]) -> Hulls {
        let mut chains = map(cells, |cell| match cell.node {
            None => self.hull(cell.slots().map(|slot| slot as u32).collect(), order),
            Some(_) => Default::default(),
        });
        // The corners of a node's children, which come after the cell that it divides.
        let mut corners = vec![Vec::new(); cells.last().map_or(0, |cell| cell.parent + 1)];
        for cell in cells.iter().rev() {
            if let Some(node) = cell.node {
                chains[cell.id] = self.hull(std::mem::take(&mut corners[node]), order);
            }
            corners[cell.parent].extend(chains[cell.id].iter().flatten());
        }
        Hulls::new(&chains)
    }

    /// The lower and the upper chain of the hull of one or more slots.
    fn hull(&self, mut slots: Vec<u32>, order: &[u32]) -> [Vec<u32>; 2] {
        let id = |slot: u32| order[slot as usize];
        slots.sort_unstable();
        slots.dedup();
        slots.sort_by(|&a, &b| self.compare(id(a), id(b)));
        hull_chains(&slots, |slots| self.turn(slots.map(id)))
    }
}
