//! The partition tree as Theorems 3.1 and 3.4 state it.

use simplex_geom::Halfspace;
use simplex_geom::internal::Convex;
use simplex_query::internal::{check_counts, check_finite};
use simplex_query::{BuildError, Options};

use crate::sites::Points;
use crate::tree::{Cell, PartitionTree};

/// Nested partitions of one point set (Theorem 3.4). With one level it is Theorem 3.1.
///
/// The level for `t` has O(t) parts of at most `⌈n / t⌉` points, each inside a part of every
/// coarser level. The aim is that a hyperplane crosses O(t^(1-1/D)) of their cells, which the build
/// checks on the finest level by a seeded test set. Cells may overlap.
///
/// ```
/// use simplex_partition::{HierarchicalPartition, Options};
///
/// let grid: Vec<_> = (0..1024).map(|i| [f64::from(i % 32), f64::from(i / 32)]).collect();
/// let hierarchy = HierarchicalPartition::new(&grid, &[4, 64], &Options::new())?;
/// assert!(hierarchy.levels().map(|level| level.parts().len()).eq([4, 64]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct HierarchicalPartition<const D: usize> {
    tree: PartitionTree<D>,
    /// The points and their ids, in slot order.
    points: Vec<[f64; D]>,
    ids: Vec<u32>,
    /// The most points in a part of each level.
    sizes: Vec<usize>,
}

impl<const D: usize> HierarchicalPartition<D> {
    /// Builds one level for each `t` in `counts`. A `t` of 0 is taken for 1.
    ///
    /// Fails if a coordinate is NaN or infinite.
    pub fn new(
        points: &[[f64; D]],
        counts: &[usize],
        options: &Options,
    ) -> Result<Self, BuildError> {
        check_counts(points.len(), points.len())?;
        check_finite(points)?;
        let sizes: Vec<_> =
            counts.iter().map(|&t| points.len().div_ceil(t.max(1)).max(1)).collect();
        let (tree, ids) = PartitionTree::build_for_simplices(&Points(points), &sizes, options);
        let points = ids.iter().map(|&id| points[id as usize]).collect();
        Ok(Self { tree, points, ids, sizes })
    }

    /// The levels, in the order they were asked for.
    pub fn levels(&self) -> impl ExactSizeIterator<Item = Partition<'_, D>> {
        self.sizes.iter().map(|&size| Partition { hierarchy: self, size })
    }
}

/// One level of a [`HierarchicalPartition`].
///
/// ```
/// use simplex_partition::{Halfspace, HierarchicalPartition, Options};
///
/// let grid: Vec<_> = (0..1024).map(|i| [f64::from(i % 32), f64::from(i / 32)]).collect();
/// let hierarchy = HierarchicalPartition::new(&grid, &[64], &Options::new())?;
/// let partition = hierarchy.levels().next().unwrap();
/// assert!(partition.crossed(&Halfspace::closed([1.0, 2.0], 40.5)?).len() <= 16);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Partition<'a, const D: usize> {
    hierarchy: &'a HierarchicalPartition<D>,
    size: usize,
}

impl<'a, const D: usize> Partition<'a, D> {
    /// The parts. Each point is in exactly one.
    pub fn parts(&self) -> Vec<Part<'a, D>> {
        let tree = &self.hierarchy.tree;
        let mut parts = Vec::new();
        let mut nodes = Vec::from_iter((!tree.is_empty()).then_some(0));
        while let Some(node) = nodes.pop() {
            for cell in tree.children(node) {
                match cell.node {
                    Some(child) if cell.len > self.size => nodes.push(child),
                    _ => parts.push(Part { hierarchy: self.hierarchy, cell }),
                }
            }
        }
        parts
    }

    /// The parts whose cells the halfspace's boundary crosses. The points of each other part are
    /// all inside the halfspace or all outside.
    pub fn crossed(&self, halfspace: &Halfspace<D>) -> Vec<Part<'a, D>> {
        let hierarchy = self.hierarchy;
        let sites = Points(&hierarchy.points);
        let cells = hierarchy.tree.crossed(&halfspace.constraints()[0], &sites, self.size);
        cells.into_iter().map(|cell| Part { hierarchy, cell }).collect()
    }

    /// The most cells that the boundary of any of these halfspaces crosses.
    pub fn crossing_number(&self, test_set: &[Halfspace<D>]) -> usize {
        test_set.iter().map(|halfspace| self.crossed(halfspace).len()).max().unwrap_or(0)
    }
}

/// Some points, and the cell that holds them.
///
/// ```
/// use simplex_partition::{HierarchicalPartition, Options};
///
/// let grid: Vec<_> = (0..1024).map(|i| [f64::from(i % 32), f64::from(i / 32)]).collect();
/// let hierarchy = HierarchicalPartition::new(&grid, &[64], &Options::new())?;
/// let part = hierarchy.levels().next().unwrap().parts()[0];
/// assert_eq!((part.ids().len(), part.corners().len()), (16, 4));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Part<'a, const D: usize> {
    hierarchy: &'a HierarchicalPartition<D>,
    cell: Cell,
}

impl<'a, const D: usize> Part<'a, D> {
    /// The positions of the points in the input.
    pub fn ids(&self) -> &'a [u32] {
        &self.hierarchy.ids[self.cell.slots()]
    }

    /// The `2^D` corners of the cell, a parallelepiped, rounded; for a cell that is a hull, of one
    /// around it. Two corners share an edge when
    /// their positions differ in one bit.
    pub fn corners(&self) -> Vec<[f64; D]> {
        self.hierarchy.tree.corners(self.cell, &Points(&self.hierarchy.points))
    }
}
