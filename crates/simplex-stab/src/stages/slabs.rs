//! Candidates among long simplices: each lies in a slab between two parallel hyperplanes.
//!
//! The slabs' middles are points of a dual partition tree, and those near a query point are a band
//! in it. So a query takes O(n^(1-1/D)) steps plus one for each slab that holds the point. For thin
//! simplices those are few, but nothing promises it.

use std::array;
use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::scattered;
use simplex_geom::Simplex;
use simplex_geom::internal::{Approx, Constraint, Form};
use simplex_partition::internal::{
    Cell, LeafMask, MAX_LEAF, Packer, PartitionTree, Points, Visitor,
};
use simplex_query::internal::{map, vec_bytes};
use simplex_query::{Meter, Options};
use simplex_store::Malformed;
use smallvec::SmallVec;

use crate::Runs;
use crate::items::centroid;
use crate::tuning::{NEGLIGIBLE_WIDTH, WIDTH_CLASSES, WIDTH_RATIO};

/// The points whose coordinate `axis` is within `radius` of an affine function of the others.
#[derive(Clone, Copy, Debug)]
struct Slab<const D: usize> {
    axis: usize,
    /// The function's slopes, and in place of the one for `axis` its constant.
    site: [f64; D],
    /// Infinite where the numbers overflow.
    radius: f64,
}

impl<const D: usize> Slab<D> {
    /// The narrowest slab along a facet or an axis. Any direction would be right; only the radius
    /// needs an error bound.
    fn around(simplex: &Simplex<D>) -> Self {
        let normals = (0..=D).map(|vertex| {
            Form::<Approx, D>::normal_through(&simplex.facet(vertex).0, (1 << D) - 1)
                .map(|n| n.value)
        });
        // The largest facet has the least height over it.
        let size = |normal: &[f64; D]| normal.iter().fold(0.0, |most: f64, n| most.max(n.abs()));
        let normal = normals.max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or([0.0; D]);
        let axis = normal.iter().position(|n| n.abs() == size(&normal)).unwrap_or(0);
        let slope = |k: usize| Some(-normal[k] / normal[axis]).filter(|slope| slope.abs() <= 1.0);
        let mut site: [f64; D] = array::from_fn(|k| slope(k).unwrap_or(0.0));

        let height = |vertex: [f64; D]| {
            let others = (0..D).filter(|&k| k != axis);
            others.fold(Approx::from(vertex[axis]), |h, k| {
                h - Approx::from(site[k]) * vertex[k].into()
            })
        };
        let heights: SmallVec<[Approx; 5]> = simplex.vertices().map(height).collect();
        let low = heights.iter().map(|h| h.value).fold(f64::MAX, f64::min);
        let high = heights.iter().map(|h| h.value).fold(f64::MIN, f64::max);
        site[axis] = low.midpoint(high);
        let reaches = heights.iter().map(|&h| (h - site[axis].into()).reach());
        match reaches
            .map(|reach| reach.is_finite().then_some(reach))
            .try_fold(0.0, |a, b| Some(b?.max(a)))
        {
            Some(radius) => Self { axis, site, radius },
            None => Self { axis, site: [0.0; D], radius: f64::INFINITY },
        }
    }

    /// Whether it holds a point, but for rounding. That only steers a build.
    fn roughly_holds(&self, point: &[f64; D]) -> bool {
        let term = |k: usize| self.site[k] * if k == self.axis { 1.0 } else { point[k] };
        ((0..D).map(term).sum::<f64>() - point[self.axis]).abs() <= self.radius
    }
}

/// About how many of their slabs hold a point among some simplices, by a sample of both.
pub(crate) fn usual_depth<const D: usize>(simplices: &[Simplex<D>]) -> usize {
    let mut sample = scattered(simplices.len(), 1024).map(|at| &simplices[at]);
    let points = Vec::from_iter(sample.by_ref().take(32).map(centroid));
    let pairs = points.len() * sample.len();
    let held = |slab: Slab<D>| points.iter().filter(|point| slab.roughly_holds(point)).count();
    sample.map(Slab::around).map(held).sum::<usize>() * simplices.len() / pairs.max(1)
}

/// Slabs along one axis, all taken to be as wide as the widest.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct WidthClass<const D: usize> {
    axis: u32,
    radius: f64,
    tree: PartitionTree<D>,
}

/// Slabs in classes. A simplex's position is its slot, counted through the classes in turn.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Slabs<const D: usize> {
    classes: Vec<WidthClass<D>>,
    #[serde(with = "simplex_store::internal::plain")]
    sites: Vec<[f64; D]>,
}

impl<const D: usize> Slabs<D> {
    /// Builds the trees, and gives the index of the simplex at each position.
    pub(crate) fn build(simplices: &[Simplex<D>], options: &Options) -> (Self, Vec<u32>) {
        let slabs = map(simplices, Slab::around);
        let mut built = Self { classes: Vec::new(), sites: Vec::with_capacity(slabs.len()) };
        let mut order = Vec::with_capacity(slabs.len());
        for axis in 0..D {
            let along = (0..slabs.len() as u32).filter(|&id| slabs[id as usize].axis == axis);
            for (radius, ids) in by_width(&slabs, along.collect()) {
                let sites: Vec<_> = ids.iter().map(|&id| slabs[id as usize].site).collect();
                let (tree, slots) = PartitionTree::build(&Points(&sites), options);
                built.sites.extend(slots.iter().map(|&slot| sites[slot as usize]));
                order.extend(slots.iter().map(|&slot| ids[slot as usize]));
                built.classes.push(WidthClass { axis: axis as u32, radius, tree });
            }
        }
        built.classes.shrink_to_fit();
        (built, order)
    }

    pub(crate) fn offer_leaves(&mut self, packer: &mut Packer<'_>) {
        let mut start = 0;
        for WidthClass { tree, .. } in &mut self.classes {
            packer.offer(tree, &Points(&self.sites[start..][..tree.len()]));
            start += tree.len();
        }
    }

    /// Passes on the positions whose slabs may hold the point, as subsets of runs with their starts.
    pub(crate) fn search(
        &self,
        point: &[f64; D],
        runs: Runs<'_>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        let mut visitor = Candidates { start: 0, runs };
        for WidthClass { axis, radius, tree } in &self.classes {
            let axis = *axis as usize;
            let heights = array::from_fn(|k| if k == axis { 1.0 } else { point[k] });
            let limits = [(radius - point[axis]).next_up(), (radius + point[axis]).next_up()];
            let band = [
                Constraint::new(heights, limits[0]),
                Constraint::new(heights.map(|h| -h), limits[1]),
            ];
            let band = if limits.iter().all(|limit| limit.is_finite()) { &band[..] } else { &[] };
            let sites = Points(&self.sites[visitor.start..][..tree.len()]);
            tree.walk(band, &sites, &mut visitor, (), meter)?;
            visitor.start += tree.len();
        }
        Continue(())
    }

    pub(crate) fn validate(&self, simplices: usize) -> Result<(), Malformed> {
        self.classes.iter().try_for_each(|class| class.tree.validate(class.tree.len()))?;
        let sound = self.sites.len() == simplices
            && self.sites.as_flattened().iter().all(|x| x.is_finite())
            && self.classes.iter().map(|class| class.tree.len()).sum::<usize>() == simplices
            && self.classes.iter().all(|class| (class.axis as usize) < D);
        Malformed::unless(sound, "the slabs do not fit their simplices")
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let trees: usize = self.classes.iter().map(|class| class.tree.heap_bytes()).sum();
        trees + vec_bytes(&self.classes) + vec_bytes(&self.sites)
    }
}

/// Splits slabs into classes of like width, each with its greatest radius.
fn by_width<const D: usize>(slabs: &[Slab<D>], mut ids: Vec<u32>) -> Vec<(f64, Vec<u32>)> {
    let slab = |id: &u32| &slabs[*id as usize];
    // Half of the slabs' middles lie within this distance of each other.
    let mut constants: Vec<_> =
        ids.iter().step_by(ids.len() / 64 + 1).map(|id| slab(id).site[slab(id).axis]).collect();
    constants.sort_unstable_by(f64::total_cmp);
    let quartile = |k: usize| constants.get(k * constants.len() / 4).copied().unwrap_or(0.0);
    let spread = quartile(3) - quartile(1);

    let mut classes = Vec::new();
    while let Some(widest) = ids.iter().map(|id| slab(id).radius).reduce(f64::max) {
        let is_wide = |id: &u32| slab(id).radius >= widest / WIDTH_RATIO;
        let wide_are_common = 4 * ids.iter().filter(|id| is_wide(id)).count() >= ids.len();
        let negligible = spread * if wide_are_common { NEGLIGIBLE_WIDTH } else { 1.0 };
        let last =
            widest * (ids.len() as f64).sqrt() <= negligible || classes.len() + 1 == WIDTH_CLASSES;
        classes.push((widest, ids.extract_if(.., |id| last || is_wide(id)).collect()));
    }
    classes
}

struct Candidates<'a> {
    /// The position of the current class's first slot.
    start: usize,
    runs: Runs<'a>,
}

impl Visitor for Candidates<'_> {
    type Carry = ();

    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        each_run(self.start + cell.start, cell.len, self.runs)
    }

    #[inline(always)]
    fn part(&mut self, leaf: Cell, inside: LeafMask, (): ()) -> ControlFlow<()> {
        if inside.is_empty() { Continue(()) } else { (self.runs)(self.start + leaf.start, inside) }
    }
}

/// Passes on all of `len` positions.
fn each_run(start: usize, len: usize, runs: Runs<'_>) -> ControlFlow<()> {
    let mut offsets = (0..len).step_by(MAX_LEAF);
    offsets.try_for_each(|offset| runs(start + offset, LeafMask::first(len - offset)))
}
