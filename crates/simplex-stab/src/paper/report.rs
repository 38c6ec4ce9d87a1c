//! Reporting in the plane (Theorem 3.9), for triangles with area.
//!
//! A triangle is turned over, if need be, so that its widest side is its floor. A wall through the
//! third vertex then cuts it into two wedges, each under one ceiling.
//!
//! Levels: a partition tree of the floors' lines, a range of x for the wall (Lemma 3.8), and convex
//! layers of the ceilings' lines (Lemma 3.7). O(n) words, O(sqrt n + k) time, given the
//! tree's crossing number.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_bits::internal::prefetch;
use simplex_geom::Triangle;
use simplex_geom::internal::{Approx, Form, orient2d};
use simplex_levels::internal::{
    CellHulls, DualRegion, Duals, Edges, Keys, Landmark, Layers, Members, Passing, PlanarSites,
    Prefilter, RangeLevel, Subsets, Union,
};
use simplex_partition::internal::{Cell, LeafMask, Packer, PartitionTree, Sites};
use simplex_query::internal::{InternalOptions, join, map, vec_bytes};
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

use crate::Found;
use crate::stages::scan::Scan;
use crate::tuning::PLANAR_LEAF;

/// The vertices of a triangle that stands on its floor, from left to right.
const LEFT: usize = 0;
const APEX: usize = 1;
const RIGHT: usize = 2;

/// The triangles that stand as they are, and those that are turned over.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Wedges([Half; 2]);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Half {
    tree: PartitionTree<2>,
    /// The left wedges and the right ones.
    subsets: Subsets<Union<RangeLevel<Layers<1>>>>,
    /// The triangle in each slot.
    #[serde(with = "simplex_store::internal::plain")]
    owners: Vec<u32>,
    #[serde(skip)]
    copy: StandingCopy,
}

/// The triangles by slot, with the filters that spare most inner queries.
#[derive(Clone, Debug, Default)]
struct StandingCopy {
    triangles: Vec<Triangle>,
    scan: Scan<2>,
    /// Of the lines through the apexes that are parallel to the floors.
    roofs: CellHulls,
}

fn turned([x, y]: [f64; 2], over: bool) -> [f64; 2] {
    [x, if over { -y } else { y }]
}

/// A triangle on its floor, and whether it was turned over for that. `None` if it has no area.
fn stand(triangle: &Triangle) -> Option<(Triangle, bool)> {
    let mut vertices = [0, 1, 2].map(|at| triangle.vertex(at));
    vertices.sort_unstable_by(|a, b| a.partial_cmp(b).expect("the vertices are finite"));
    let side = orient2d(vertices[LEFT], vertices[RIGHT], vertices[APEX]);
    let [left, apex, right] = vertices.map(|vertex| turned(vertex, side.is_negative()));
    let standing = Triangle::new(left, apex, right).ok()?;
    (!side.is_zero()).then_some((standing, side.is_negative()))
}

/// One side of each standing triangle. A vertical one is never asked about, and the floor takes its place.
struct Side<'a>(&'a [Triangle], [usize; 2]);

const FLOOR: [usize; 2] = [LEFT, RIGHT];
const CEILINGS: [[usize; 2]; 2] = [[LEFT, APEX], [APEX, RIGHT]];

impl Edges for Side<'_> {
    fn count(&self) -> usize {
        self.0.len()
    }

    #[inline]
    fn ends(&self, slot: usize) -> [[f64; 2]; 2] {
        let ends = |[from, to]: [usize; 2]| [self.0[slot].vertex(from), self.0[slot].vertex(to)];
        Some(ends(self.1)).filter(|[from, to]| from[0] < to[0]).unwrap_or_else(|| ends(FLOOR))
    }

    #[inline]
    fn prefetch(&self, slot: usize) {
        prefetch(&self.0[slot..=slot]);
    }
}

/// The greatest x in a triangle's left wedge, or the least in its right one. Where the wedge has no
/// width, it is a bound that no x meets.
fn wall(triangles: &[Triangle], wedge: usize) -> impl Fn(u32) -> f64 + Sync {
    move |slot| {
        let [left, apex, right] =
            [LEFT, APEX, RIGHT].map(|at| triangles[slot as usize].vertex(at)[0]);
        match (wedge == 0, left < apex, apex < right) {
            (true, true, _) | (false, false, _) => apex,
            (true, false, _) => f64::NEG_INFINITY,
            (false, true, true) => apex.next_up(),
            (false, true, false) => f64::INFINITY,
        }
    }
}

impl StandingCopy {
    fn new(tree: &PartitionTree<2>, triangles: Vec<Triangle>, options: &Options) -> Self {
        let roof = |slot: usize| {
            let [slope, _] = Duals(&Side(&triangles, FLOOR)).estimate(slot);
            let [x, y] = triangles[slot].vertex(APEX).map(Approx::from);
            [slope, y - slope * x]
        };
        Self { scan: Scan::new(&triangles, options), roofs: CellHulls::new(tree, &roof), triangles }
    }

    /// Calls `task` with what the inner levels are built on.
    fn with_source<T>(&self, task: impl FnOnce(&Members, [(Keys, &dyn PlanarSites); 2]) -> T) -> T {
        let walls = [0, 1].map(|wedge| wall(&self.triangles, wedge));
        let ceilings = CEILINGS.map(|side| Side(&self.triangles, side));
        let lines = ceilings.each_ref().map(Duals);
        task(&Members::all(self.triangles.len()), [0, 1].map(|k| (&walls[k] as _, &lines[k] as _)))
    }
}

/// The filters of a copy, for one point.
struct Filters<'a> {
    copy: &'a StandingCopy,
    point: [f64; 2],
    /// Not negative for the lines on or above the point.
    above: Form<Approx, 2>,
}

impl Prefilter for Filters<'_> {
    fn may_match(&self, cell: Cell, steps: &mut Steps) -> bool {
        steps.add(1);
        !self.copy.roofs.is_outside(cell, &self.above)
    }

    fn prefetch(&self, cell: Cell) {
        match cell.node {
            Some(node) => self.copy.roofs.prefetch(node),
            None => self.copy.scan.prefetch(cell.slots()),
        }
    }

    fn sieve(&self, leaf: Cell, slots: LeafMask) -> LeafMask {
        slots & self.copy.scan.sieve(leaf.slots(), &self.point)
    }
}

impl Half {
    fn build((owners, standing): &(Vec<u32>, Vec<Triangle>), options: &Options) -> Self {
        let leaf = options.leaf_size_within(PLANAR_LEAF);
        let floors = Side(standing, FLOOR);
        let (tree, order) = PartitionTree::build(&Duals(&floors), &options.clone().leaf_size(leaf));
        let copy = StandingCopy::new(&tree, map(&order, |&at| standing[at as usize]), options);
        let subsets =
            copy.with_source(|all, source| Subsets::build((&tree, all), source, leaf, options));
        Self { tree, subsets, owners: map(&order, |&at| owners[at as usize]), copy }
    }

    fn report(&self, point: [f64; 2], found: Found<'_>, steps: &mut Steps) -> ControlFlow<()> {
        let (copy, landmark) = (&self.copy, Landmark::Point(point));
        let (floors, ceilings) =
            (Side(&copy.triangles, FLOOR), CEILINGS.map(|it| Side(&copy.triangles, it)));
        let below = DualRegion::new(&floors, [(Passing::NotAbove, &landmark)]);
        let above =
            ceilings.each_ref().map(|it| DualRegion::new(it, [(Passing::NotBelow, &landmark)]));
        let walls = [0, 1].map(|wedge| wall(&copy.triangles, wedge));
        let ranges = [[point[0], f64::INFINITY], [f64::NEG_INFINITY, point[0]]];
        let filters =
            Filters { copy, point, above: above[0].constraints()[0].estimate_from(&[0.0; 2]) };
        self.subsets.search(
            (&self.tree, &Members::all(self.owners.len()), &filters),
            (&below, [0, 1].map(|k| (&walls[k] as _, &above[k] as _))),
            (below.constraints(), [0, 1].map(|k| Some((ranges[k], &above[k].constraints()[0])))),
            &mut |slot: u32| found(self.owners[slot as usize]),
            steps,
        )
    }

    fn restore(&mut self, triangles: &[Triangle], options: &Options) -> Result<(), Malformed> {
        let Self { tree, subsets, owners, copy } = self;
        tree.validate(owners.len())?;
        let standing = map(owners, |&owner| Some(stand(triangles.get(owner as usize)?)?.0));
        Malformed::unless(!standing.contains(&None), "a wedge is of no triangle with area")?;
        let mut standing: Vec<_> = standing.into_iter().flatten().collect();
        standing.shrink_to_fit();
        *copy = StandingCopy::new(tree, standing, options);
        copy.with_source(|all, source| subsets.restore(tree, all, source))
    }

    fn heap_bytes(&self) -> usize {
        let StandingCopy { triangles, scan, roofs } = &self.copy;
        let copy = vec_bytes(triangles) + scan.heap_bytes() + roofs.heap_bytes();
        self.tree.heap_bytes() + self.subsets.heap_bytes() + vec_bytes(&self.owners) + copy
    }
}

impl Wedges {
    /// Holds the triangles that have area.
    pub(crate) fn build(triangles: &[Triangle], options: &Options) -> Self {
        let mut halves: [(Vec<_>, Vec<_>); 2] = Default::default();
        for (triangle, owner) in triangles.iter().zip(0..) {
            if let Some((standing, over)) = stand(triangle) {
                halves[usize::from(over)].extend([(owner, standing)]);
            }
        }
        let build = |half: usize| Half::build(&halves[half], options);
        Self(join(|| build(0), || build(1)).into())
    }

    pub(crate) fn offer_leaves(&mut self, packer: &mut Packer<'_>) {
        for Half { tree, copy, .. } in &mut self.0 {
            packer.offer(tree, &Duals(&Side(&copy.triangles, FLOOR)));
        }
    }

    pub(crate) fn report(
        &self,
        point: [f64; 2],
        found: Found<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        self.0[0].report(point, found, steps)?;
        self.0[1].report(turned(point, true), found, steps)
    }

    pub(crate) fn restore(
        &mut self,
        triangles: &[Triangle],
        options: &Options,
    ) -> Result<(), Malformed> {
        self.0.iter_mut().try_for_each(|half| half.restore(triangles, options))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.0.iter().map(Half::heap_bytes).sum()
    }
}
