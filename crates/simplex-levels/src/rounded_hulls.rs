//! Rounded convex hulls, which show in constant time that a halfplane holds none of some sites.
//!
//! Most inner queries of a multi-level structure find nothing. The search that proves it misses the
//! cache at nearly every step; a rounded hull lies in one place. It is only a filter: where it cannot
//! tell, the structure is searched.

use simplex_bits::internal::prefetch;
use simplex_geom::internal::{Approx, Form, hull_chains, orient2d};
use simplex_partition::internal::{Cell, PartitionTree};
use simplex_query::internal::{map, vec_bytes};

/// A longer hull is not kept, which keeps the test to constant time.
const MOST_CORNERS: usize = 24;

/// Points whose hull holds some sites but for an error on each axis, which is infinite after overflow.
#[derive(Clone, Default)]
struct Cloud {
    points: Vec<[f64; 2]>,
    errors: [f64; 2],
}

impl Cloud {
    fn of(sites: impl Iterator<Item = [Approx; 2]>) -> Self {
        let mut cloud = Self::default();
        for site in sites {
            if !site.iter().all(|x| x.reach().is_finite()) {
                return Self { points: Vec::new(), errors: [f64::INFINITY; 2] };
            }
            cloud.include(&[site.map(|x| x.value)], site.map(|x| x.error));
        }
        cloud
    }

    fn include(&mut self, points: &[[f64; 2]], errors: [f64; 2]) {
        self.points.extend_from_slice(points);
        self.errors = [0, 1].map(|axis| self.errors[axis].max(errors[axis]));
    }

    /// Only the corners.
    fn hull(mut self) -> Self {
        self.points.sort_unstable_by(|a, b| a.partial_cmp(b).expect("the points are finite"));
        let [mut lower, upper] = hull_chains(&self.points, |[a, b, c]| orient2d(a, b, c));
        lower.extend(upper.get(1..upper.len().saturating_sub(1)).unwrap_or_default());
        Self { points: lower, ..self }
    }

    /// The errors and then the points; or nothing, if they would be of no use.
    fn rows(&self) -> Vec<[f64; 2]> {
        if self.points.len() > MOST_CORNERS || self.errors[0].is_infinite() {
            return Vec::new();
        }
        [&[self.errors], &self.points[..]].concat()
    }
}

/// Whether a function is certainly negative at every site of a cloud with these rows.
fn is_outside(rows: &[[f64; 2]], Form { normal, constant }: &Form<Approx, 2>) -> bool {
    let [errors, corners @ ..] = rows else { return false };
    let greater = |a: f64, b: f64| if a > b { a } else { b };
    let sizes = corners
        .iter()
        .fold([0.0; 2], |[x, y], at| [greater(x, at[0].abs()), greater(y, at[1].abs())]);
    let size = |x: Approx| Approx { value: x.value.abs(), ..x };
    let error_within = |sizes: [f64; 2]| {
        let term = |k: usize| size(normal[k]) * Approx { value: sizes[k], error: errors[k] };
        (term(0) + term(1) + size(*constant)).error
    };
    let value = |[x, y]: &[f64; 2]| normal[0].value * x + normal[1].value * y + constant.value;
    let all_below = |limit: f64| corners.iter().fold(true, |all, it| all & (value(it) < limit));
    // An error bound grows with the sizes of the operands, so the greatest holds at any corner. Only
    // corners of many scales need their own.
    all_below(0.0)
        && (all_below(-error_within(sizes))
            || corners.iter().all(|it| value(it) < -error_within(it.map(f64::abs))))
}

/// A copy of the outermost hull of some convex layers.
#[derive(Clone, Debug, Default)]
pub(crate) struct OuterHull(Box<[[f64; 2]]>);

impl OuterHull {
    pub(crate) fn new(corners: &mut dyn Iterator<Item = [Approx; 2]>) -> Self {
        Self(Cloud::of(corners.take(MOST_CORNERS + 1)).rows().into())
    }

    #[inline]
    pub(crate) fn prefetch(&self) {
        prefetch(&self.0);
    }

    pub(crate) fn is_outside(&self, function: &Form<Approx, 2>) -> bool {
        is_outside(&self.0, function)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

/// For each cell of a partition tree, the hull of a second point of each of its items. It is not saved.
#[derive(Clone, Debug, Default)]
pub struct CellHulls {
    rows: Vec<[f64; 2]>,
    /// Where each cell's rows begin, and where the last ends.
    starts: Vec<usize>,
    /// The first and the last child of each node.
    children: Vec<[u32; 2]>,
}

impl CellHulls {
    /// Takes the second point of each slot.
    pub fn new(tree: &PartitionTree<2>, point: &(dyn Fn(usize) -> [Approx; 2] + Sync)) -> Self {
        let cells: Vec<_> = tree.cells().collect();
        let mut clouds = map(&cells, |cell| match cell.node {
            None => Cloud::of(cell.slots().map(point)).hull(),
            Some(_) => Cloud::default(),
        });
        for (cell, node) in cells.iter().rev().filter_map(|cell| Some((cell, cell.node?))) {
            let mut all = Cloud::default();
            for child in tree.children(node) {
                all.include(&clouds[child.id].points, clouds[child.id].errors);
            }
            clouds[cell.id] = all.hull();
        }
        let (mut rows, mut starts) = (Vec::new(), Vec::with_capacity(cells.len() + 1));
        starts.push(0);
        for cloud in clouds {
            rows.extend(cloud.rows());
            starts.push(rows.len());
        }
        rows.shrink_to_fit();
        let siblings = cells.chunk_by(|a, b| a.parent == b.parent);
        let mut children = Vec::with_capacity(tree.node_count());
        children
            .extend(siblings.map(|cells| [cells[0].id as u32, cells[cells.len() - 1].id as u32]));
        Self { rows, starts, children }
    }

    /// Starts loading the hulls of a node's children.
    pub fn prefetch(&self, node: usize) {
        let [first, last] = self.children[node].map(|cell| cell as usize);
        prefetch(&self.rows[self.starts[first]..self.starts[last + 1]]);
    }

    /// Whether a function is certainly negative at the second points of a cell.
    pub fn is_outside(&self, cell: Cell, function: &Form<Approx, 2>) -> bool {
        is_outside(&self.rows[self.starts[cell.id]..self.starts[cell.id + 1]], function)
    }

    /// The heap that the hulls hold.
    pub fn heap_bytes(&self) -> usize {
        vec_bytes(&self.rows) + vec_bytes(&self.starts) + vec_bytes(&self.children)
    }
}
