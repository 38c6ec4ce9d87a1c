//! A built cutting and its cells.

use std::ops::Range;
use std::{array, fmt};

use simplex_geom::internal::{Exact, Form};
use simplex_geom::{Halfspace, Point};

use crate::builder::{Builder, CuttingError};
use crate::engine::{Definition, Facet, Forest, Locus, Vector};
use crate::hyperplane::{Hyperplane, homogeneous};

/// A division of space into convex cells, each crossed by few hyperplanes (Lemmas 2.1 and 2.7).
///
/// A cell is a polyhedron of at most d(d + 1) + 1 facets, perhaps unbounded. The construction is
/// random: the bound on conflicts always holds, while O(r^d) cells, a build in O(n r^(d-1)) time
/// and location in O(log r) are what measurements show.
///
/// ```
/// use simplex_cutting::{Cutting, Hyperplane};
///
/// let lines = (0..100).map(|t| Hyperplane::new([f64::from(t), 1.0], f64::from(t * t)));
/// let lines = lines.collect::<Result<Vec<_>, _>>()?;
/// assert!(Cutting::new(&lines, 5)?.cells().all(|cell| cell.conflicts().len() <= 20));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cutting<const D: usize> {
    pub(crate) planes: Vec<Hyperplane<D>>,
    pub(crate) forest: Forest,
    pub(crate) levels: Vec<Vec<Record>>,
    /// For each cell of the forest, its place in its level.
    pub(crate) ranks: Vec<u32>,
    pub(crate) conflicts: Vec<u32>,
    pub(crate) facets: Vec<Facet>,
}

#[derive(Clone, Debug)]
pub(crate) struct Record {
    pub(crate) parent: usize,
    pub(crate) conflicts: Range<usize>,
    pub(crate) facets: Range<usize>,
}

impl<const D: usize> Cutting<D> {
    /// A cutting whose cells are each crossed by at most 1/r of the hyperplanes.
    pub fn new(hyperplanes: &[Hyperplane<D>], r: usize) -> Result<Self, CuttingError> {
        Self::builder(hyperplanes).build(&[r])
    }

    /// Starts a weighted, hierarchical or seeded cutting.
    pub fn builder(hyperplanes: &[Hyperplane<D>]) -> Builder<'_, D> {
        Builder::new(hyperplanes)
    }

    /// The number of levels: one for each value of r.
    pub fn level_count(&self) -> usize {
        self.levels.len()
    }

    /// The cells of a level, counted from the coarsest. A level that does not exist has none.
    pub fn level(&self, level: usize) -> impl ExactSizeIterator<Item = Cell<'_, D>> {
        let count = self.levels.get(level).map_or(0, Vec::len);
        (0..count).map(move |index| Cell { cutting: self, level, index })
    }

    /// The cells of the finest level.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = Cell<'_, D>> {
        self.level(self.levels.len() - 1)
    }

    /// The cell of the finest level that holds a point. Its ancestors hold it on the other levels.
    pub fn locate(&self, point: &Point<D>) -> Cell<'_, D> {
        let leaf = self.forest.descend(0, &self.planes, &locus(point)).leaf(&mut ());
        Cell { cutting: self, level: self.levels.len() - 1, index: self.ranks[leaf] as usize }
    }
}

fn locus<const D: usize>(point: &Point<D>) -> Locus<Point<D>> {
    Locus::new(homogeneous(1.0, &point.coords()), *point, true)
}

impl<const D: usize> Definition for Point<D> {
    fn exact(&self) -> Vector<Exact> {
        homogeneous(1.0, &self.coords())
    }
}

/// A cell of a [`Cutting`].
///
/// The cells of a level share no point. A point on a boundary belongs to the cell that it would
/// enter by moving up the last axis, or failing that up the first, the second and so on.
///
/// ```
/// use simplex_cutting::{Cutting, Hyperplane};
/// use simplex_geom::Point;
///
/// let lines = (0..100).map(|t| Hyperplane::new([f64::from(t), 1.0], f64::from(t * t)));
/// let lines = lines.collect::<Result<Vec<_>, _>>()?;
/// let (cutting, point) = (Cutting::builder(&lines).build(&[2, 10])?, Point::new([60.0, -500.0])?);
/// let cell = cutting.locate(&point);
/// assert!(cell.contains(&point) && cell.parent().unwrap().contains(&point));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Cell<'a, const D: usize> {
    cutting: &'a Cutting<D>,
    level: usize,
    index: usize,
}

impl<'a, const D: usize> Cell<'a, D> {
    /// Its place among the cells of its level.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The cell of the level above that holds this one.
    pub fn parent(&self) -> Option<Self> {
        Some(Self { level: self.level.checked_sub(1)?, index: self.record().parent, ..*self })
    }

    /// The ids of the hyperplanes that cross its interior, ascending. Others may touch its boundary.
    pub fn conflicts(&self) -> &'a [u32] {
        &self.cutting.conflicts[self.record().conflicts.clone()]
    }

    /// Whether the point belongs to this cell.
    pub fn contains(&self, point: &Point<D>) -> bool {
        let Cutting { forest, planes, .. } = self.cutting;
        let locus = locus(point);
        self.facets().all(|facet| forest.is_within(facet, planes, &locus))
    }

    /// Halfspaces whose intersection is the closure of the cell, with coefficients rounded to `f64`.
    pub fn halfspaces(&self) -> Vec<Halfspace<D>> {
        let round = |facet| {
            let inward = self.cutting.forest.facet_function(facet, &self.cutting.planes);
            let normal = array::from_fn(|axis| inward[axis + 1].clone());
            // The facet at infinity bounds no point.
            let bounds = normal.iter().any(|entry| !entry.sign().is_zero());
            let form = Form { normal, constant: inward[0].clone() }.to_approx();
            let halfspace = Halfspace::closed(form.normal.map(|n| -n.value), form.constant.value);
            bounds.then(|| halfspace.expect("the coefficients are scaled to at most one"))
        };
        self.facets().filter_map(round).collect()
    }

    fn record(&self) -> &'a Record {
        &self.cutting.levels[self.level][self.index]
    }

    fn facets(&self) -> impl Iterator<Item = Facet> {
        self.cutting.facets[self.record().facets.clone()].iter().copied()
    }
}

impl<const D: usize> fmt::Debug for Cell<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cell").field("level", &self.level).field("index", &self.index).finish()
    }
}
