//! Reporting in the plane (Theorem 3.9), for triangles without area. Each is a segment or a point.
//!
//! Levels: a partition tree of their lines, asked for those through the point, and then a range of x
//! for each end (Lemma 3.8). O(n) words, O(sqrt n + k) time, given the tree's crossing number.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_geom::Triangle;
use simplex_levels::internal::{
    DualRegion, Duals, Edges, Keys, Landmark, Members, Passing, RangeLevel, Sorted, Subsets,
};
use simplex_partition::internal::{Packer, PartitionTree};
use simplex_query::internal::{InternalOptions, map, vec_bytes};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use crate::Found;
use crate::tuning::PLANAR_LEAF;

type Ends = [[f64; 2]; 2];

/// Those that are not vertical, and those that are. The latter are seen with x and y swapped.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Flats([Class; 2]);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Class {
    tree: PartitionTree<2>,
    subsets: Subsets<RangeLevel<Sorted>>,
    /// The triangle in each slot.
    #[serde(with = "simplex_store::internal::plain")]
    owners: Vec<u32>,
    #[serde(skip)]
    segments: Segments,
}

#[derive(Clone, Debug, Default)]
struct Segments(Vec<Ends>);

impl Edges for Segments {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn ends(&self, slot: usize) -> Ends {
        self.0[slot]
    }
}

impl Segments {
    /// Calls `task` with what the inner levels are built on.
    fn with_source<T>(&self, task: impl FnOnce(&Members, (Keys, Keys)) -> T) -> T {
        let [starts, stops] = [0, 1].map(|end| move |slot: u32| self.0[slot as usize][end][0]);
        task(&Members::all(self.0.len()), (&starts, &stops))
    }
}

fn swapped([x, y]: [f64; 2]) -> [f64; 2] {
    [y, x]
}

/// The outermost vertices as their class sees them, and whether they are one above the other.
fn extent(triangle: &Triangle) -> (Ends, bool) {
    let mut vertices = [0, 1, 2].map(|at| triangle.vertex(at));
    vertices.sort_unstable_by(|a, b| a.partial_cmp(b).expect("the vertices are finite"));
    let [first, _, last] = vertices;
    let is_vertical = first[0] == last[0];
    ([first, last].map(|end| if is_vertical { swapped(end) } else { end }), is_vertical)
}

impl Class {
    fn build((owners, ends): (Vec<u32>, Vec<Ends>), options: &Options) -> Self {
        let (leaf, given) = (options.leaf_size_within(PLANAR_LEAF), Segments(ends));
        let (tree, order) = PartitionTree::build(&Duals(&given), &options.clone().leaf_size(leaf));
        let segments = Segments(map(&order, |&at| given.0[at as usize]));
        let subsets =
            segments.with_source(|all, source| Subsets::build((&tree, all), source, leaf, options));
        Self { tree, subsets, owners: map(&order, |&at| owners[at as usize]), segments }
    }

    fn report(&self, point: [f64; 2], found: Found<'_>, steps: &mut Steps) -> ControlFlow<()> {
        let landmark = Landmark::Point(point);
        let through = [Passing::NotAbove, Passing::NotBelow].map(|passing| (passing, &landmark));
        let lines = DualRegion::new(&self.segments, through);
        let ranges = ([f64::NEG_INFINITY, point[0]], [point[0], f64::INFINITY]);
        self.segments.with_source(|all, source| {
            self.subsets.search(
                (&self.tree, all, &()),
                (&lines, source),
                (lines.constraints(), ranges),
                &mut |slot: u32| found(self.owners[slot as usize]),
                steps,
            )
        })
    }

    fn restore(&mut self, triangles: &[Triangle]) -> Result<(), Malformed> {
        let Self { tree, subsets, owners, segments } = self;
        tree.validate(owners.len())?;
        let sound = owners.iter().all(|&owner| (owner as usize) < triangles.len());
        Malformed::unless(sound, "a flat piece is of no triangle")?;
        *segments = Segments(map(owners, |&owner| extent(&triangles[owner as usize]).0));
        segments.with_source(|all, source| subsets.restore(tree, all, source))
    }

    fn heap_bytes(&self) -> usize {
        let lists = vec_bytes(&self.owners) + vec_bytes(&self.segments.0);
        self.tree.heap_bytes() + self.subsets.heap_bytes() + lists
    }
}

impl Flats {
    /// Holds the triangles that have no area.
    pub(crate) fn build(triangles: &[Triangle], options: &Options) -> Self {
        let mut classes: [(Vec<_>, Vec<_>); 2] = Default::default();
        for (triangle, owner) in triangles.iter().zip(0..) {
            if triangle.volume_sign().is_zero() {
                let (ends, is_vertical) = extent(triangle);
                classes[usize::from(is_vertical)].extend([(owner, ends)]);
            }
        }
        Self(classes.map(|class| Class::build(class, options)))
    }

    pub(crate) fn offer_leaves(&mut self, packer: &mut Packer<'_>) {
        for Class { tree, segments, .. } in &mut self.0 {
            packer.offer(tree, &Duals(segments));
        }
    }

    pub(crate) fn report(
        &self,
        point: [f64; 2],
        found: Found<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let occupied = self.0.iter().zip([point, swapped(point)]);
        occupied
            .filter(|(class, _)| !class.owners.is_empty())
            .try_for_each(|(class, point)| class.report(point, found, steps))
    }

    pub(crate) fn restore(&mut self, triangles: &[Triangle]) -> Result<(), Malformed> {
        self.0.iter_mut().try_for_each(|class| class.restore(triangles))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.0.iter().map(Class::heap_bytes).sum()
    }
}
