//! Which areas of a tracing cover a point. Shapes whose outlines are apart still meet if one is inside the other.

use std::ops::ControlFlow::{self, Break, Continue};

use simplex_boxes::internal::{Bounds, BoxTree, Packing};
use simplex_geom::internal::Edge;
use simplex_query::Options;
use simplex_query::internal::{Allowance, map, vec_bytes};
use smallvec::SmallVec;

use crate::space::MANY;
use crate::tracing::{Area, Tracing};

/// So few areas, or chains of an area, are simply gone through.
const FEW: usize = 8;

/// A tree of some boxes, unless they are few.
#[derive(Default)]
struct Shortlist(Option<Box<Packing<2>>>);

impl Shortlist {
    fn new(len: usize, bounds: &(dyn Fn(usize) -> Bounds<2> + Sync)) -> Self {
        let pack = if len < MANY { BoxTree::of_all } else { BoxTree::by_size };
        Self((len > FEW).then(|| Box::new(pack(len, bounds, &Options::new()))))
    }

    /// Passes on those of `len` boxes that meet another, and some more.
    #[inline]
    fn each(
        &self,
        len: usize,
        other: &Bounds<2>,
        mut visit: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Some(packing) = &self.0 else { return (0..len).try_for_each(visit) };
        packing.tree.overlap(other, &Allowance::unlimited(), |slots| {
            slots.iter().try_for_each(|&slot| visit(packing.held[slot as usize] as usize))
        })
    }

    fn heap_bytes(&self) -> usize {
        self.0
            .as_ref()
            .map_or(0, |it| size_of_val(&**it) + it.tree.heap_bytes() + vec_bytes(&it.held))
    }
}

/// The boxes around the areas of one tracing, which each method takes again.
#[derive(Default)]
pub(crate) struct Areas {
    /// For each area its box, and those of its chains.
    each: SmallVec<[(Bounds<2>, Shortlist); 1]>,
    all: Shortlist,
    /// Whether x is a longitude, which comes round after 360.
    wraps: bool,
}

impl Areas {
    pub(crate) fn new(tracing: &Tracing, wraps: bool) -> Self {
        let of = |Area { chains }: &Area| {
            let bounds = |at: usize| Bounds::around(tracing.part(chains.start + at));
            let all = (0..chains.len()).fold(Bounds::EMPTY, |all, at| all.union(&bounds(at)));
            (all, Shortlist::new(chains.len(), &bounds))
        };
        let each: SmallVec<[(Bounds<2>, Shortlist); 1]> = match tracing.len() {
            0..MANY => tracing.areas.iter().map(of).collect(),
            _ => map(&tracing.areas, of).into(),
        };
        Self { all: Shortlist::new(each.len(), &|at| each[at].0), each, wraps }
    }

    /// Passes on the owner of each area that covers a point.
    #[inline]
    pub(crate) fn over(
        &self,
        tracing: &Tracing,
        point: &[f64],
        visit: &mut dyn FnMut(u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if self.each.is_empty() {
            return Continue(());
        }
        let turns: &[f64] = if self.wraps { &[0.0, -360.0, 360.0, -720.0, 720.0] } else { &[0.0] };
        turns.iter().map(|east| [point[0] + east, point[1]]).try_for_each(|point| {
            self.all.each(self.each.len(), &Bounds::around(&[point]), |area| {
                match self.each[area].0.contains(&point) && self.covers(tracing, area, point) {
                    true => visit(tracing.owners[tracing.areas[area].chains.start]),
                    false => Continue(()),
                }
            })
        })
    }

    fn covers(&self, tracing: &Tracing, area: usize, point: [f64; 2]) -> bool {
        let (chains, mut is_odd) = (&tracing.areas[area].chains, false);
        let ray = Bounds::around(&[point, [f64::MAX, point[1]]]);
        let touched = self.each[area].1.each(chains.len(), &ray, |at| {
            for &ends in tracing.part::<2>(chains.start + at).array_windows() {
                let [a, b] = ends.map(|end| end[1]);
                if (a < point[1]) & (b < point[1]) | (a > point[1]) & (b > point[1]) {
                    continue;
                }
                let edge = Edge { ends, part: 0 };
                if edge.touches(point) {
                    return Break(());
                }
                is_odd ^= edge.crosses_ray_from(point);
            }
            Continue(())
        });
        touched.is_break() || is_odd
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let each = self.each.iter().map(|it| size_of_val(it) + it.1.heap_bytes());
        each.sum::<usize>() + self.all.heap_bytes()
    }
}
