//! Asking a mesh, with a tolerance.

use std::array;

use simplex_distance::Wanted;
use simplex_geom::Point;
use simplex_query::internal::{Buyer, checkpoint, map, map_nearby, threads};

use crate::cells::simplex_of;
use crate::error::MeshError;
use crate::location::{Location, Shares, VertexValue, rough_shares, shares_in};
use crate::mesh::Mesh;
use crate::mixed::Mixed;
use crate::nearest::{nearest, nearest_shares};
use crate::shape_functions::shares_in_cell;
use crate::solid::{Side, Solid};
use crate::solids::{Foot, Solids};
use crate::starts::Starts;
use crate::tuning::{DESCENDING_AT_ONCE, SORTED_AT_ONCE, SORTED_FROM, UNSORTED_LEVELS};
use crate::walk::NOWHERE;

/// What a point belongs to.
#[derive(Clone, Copy)]
enum Found {
    /// The simplex in this slot covers it, and so does the cell of that.
    Simplex(usize),
    /// The simplex in this slot is the nearest.
    NearSimplex(usize),
    /// The cell with this id covers it, though its simplices may not.
    Solid(u32),
    NearSolid(Foot),
}

/// A mesh and a tolerance, from [`Mesh::within`].
///
/// A point that no cell covers takes the nearest cell within that distance, the least among equals,
/// and stands for that cell's nearest point. Distances are compared exactly, but that to a warped face is rounded.
/// A point that is covered gets the same answer as from the mesh itself.
///
/// ```
/// use simplex_mesh::{Mesh, Point};
///
/// let mesh = Mesh::new(&[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]], &[[0, 1, 2]])?;
/// let below = Point::new([1.0, -0.5])?;
/// assert_eq!(mesh.within(0.25)?.locate(&below), None);
/// assert_eq!(mesh.within(0.5)?.interpolate(&below, &[0.0, 8.0, 3.0])?, Some(2.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Locator<'a, const D: usize> {
    pub(crate) mesh: &'a Mesh<D>,
    /// Unless the tolerance is 0.
    pub(crate) wanted: Option<Wanted>,
}

impl<const D: usize> Locator<'_, D> {
    /// Like [`Mesh::locate`].
    pub fn locate(&self, point: &Point<D>) -> Option<u32> {
        self.find(point).map(|found| self.id(found))
    }

    /// Like [`Mesh::barycentric`].
    pub fn barycentric(&self, point: &Point<D>) -> Option<Location<D>> {
        self.find(point).map(|found| self.location(point, found))
    }

    /// Like [`Mesh::interpolate`].
    pub fn interpolate<V: VertexValue>(
        &self,
        point: &Point<D>,
        values: &[V],
    ) -> Result<Option<V>, MeshError> {
        self.check(values.len())?;
        Ok(self.barycentric(point).map(|location| V::at(&location, values)))
    }

    /// Like [`Mesh::locate_batch`].
    pub fn locate_batch(&self, points: &[Point<D>]) -> Vec<Option<u32>> {
        self.each(points, |_, found| self.id(found))
    }

    /// Like [`Mesh::barycentric_batch`].
    pub fn barycentric_batch(&self, points: &[Point<D>]) -> Vec<Option<Location<D>>> {
        self.each(points, |point, found| self.location(point, found))
    }

    /// Like [`Mesh::interpolate_batch`].
    pub fn interpolate_batch<V: VertexValue>(
        &self,
        points: &[Point<D>],
        values: &[V],
    ) -> Result<Vec<Option<V>>, MeshError> {
        self.check(values.len())?;
        Ok(self.each(points, |point, found| V::at(&self.location(point, found), values)))
    }

    fn check(&self, values: usize) -> Result<(), MeshError> {
        let vertices = self.mesh.cells.vertices.len();
        if values == vertices { Ok(()) } else { Err(MeshError::ValueCount { vertices, values }) }
    }

    #[inline]
    fn id(&self, found: Found) -> u32 {
        match found {
            Found::Simplex(slot) | Found::NearSimplex(slot) => {
                let simplex = self.mesh.structures.ids[slot];
                self.mesh.mixed.as_ref().map_or(simplex, |mixed| mixed.owners[simplex as usize])
            }
            Found::Solid(cell) | Found::NearSolid(Foot { cell, .. }) => cell,
        }
    }

    fn location(&self, point: &Point<D>, found: Found) -> Location<D> {
        let (cells, id, coords) = (&self.mesh.cells, self.id(found), point.coords());
        let Some(mixed) = &self.mesh.mixed else {
            return match found {
                Found::Simplex(slot) => Location::new(
                    id,
                    cells.corners_of(slot),
                    &shares_in(&cells.simplex(slot), &coords),
                ),
                Found::NearSimplex(slot) => {
                    Location::new(id, cells.corners_of(slot), &nearest_shares(cells, slot, coords))
                }
                _ => unreachable!("only a mixed mesh has solids"),
            };
        };
        let cell = &mixed.cells[id as usize];
        // The point is a mixture of these vertices of the cell.
        let some: [u32; 4] = match found {
            Found::Simplex(slot) | Found::NearSimplex(slot) => {
                array::from_fn(|at| cells.corners_of(slot)[at.min(D)])
            }
            Found::Solid(_) => Solid(cell, mixed.parts(cells).1)
                .vertices_round(&spatial(point))
                .expect("a cell lies in the hull of its vertices"),
            Found::NearSolid(foot) => foot.vertices,
        };
        let vertex = |at: usize| cells.vertices[some[at] as usize];
        let exact = || match found {
            Found::NearSimplex(slot) => nearest_shares(cells, slot, coords),
            Found::NearSolid(foot) => foot.shares,
            _ => shares_in(&simplex_of(&[0, 1, 2, 3].map(vertex)[..=D]), &coords),
        };
        let by_corner = |shares: Shares| {
            let mut all = [0.0; 8];
            for (vertex, share) in some.iter().zip(shares) {
                all[cell.vertices().iter().take_while(|&it| it != vertex).count()] += share;
            }
            all
        };
        let shape_functions = || {
            let covered = matches!(found, Found::Simplex(_) | Found::Solid(_)).then_some(coords);
            let rough = covered.and_then(|coords| rough_shares(vertex, &coords));
            shares_in_cell(cell, &cells.vertices, &by_corner(rough.unwrap_or_else(exact)), covered)
        };
        let shares = (cell.vertices().len() > D + 1).then(shape_functions).flatten();
        Location::new(id, cell.vertices(), &shares.unwrap_or_else(|| by_corner(exact())))
    }

    #[inline]
    fn find(&self, point: &Point<D>) -> Option<Found> {
        self.settle(point, self.mesh.structures.find(&self.mesh.cells, point))
    }

    /// Goes on from the slot of the least simplex that covers a point, if any does.
    #[inline(always)]
    fn settle(&self, point: &Point<D>, slot: Option<usize>) -> Option<Found> {
        let Mesh { cells, structures, mixed, .. } = self.mesh;
        match (mixed, slot) {
            (Some(mixed @ Mixed { solids: Some(solids), .. }), _) if D == 3 => {
                self.settle_among_solids((mixed, solids), point, slot)
            }
            (_, Some(slot)) => Some(Found::Simplex(slot)),
            _ => nearest((cells, structures), point.coords(), self.wanted.as_ref()?)
                .map(Found::NearSimplex),
        }
    }

    #[inline(never)]
    fn settle_among_solids(
        &self,
        (mixed, solids): (&Mixed, &Solids),
        point: &Point<D>,
        slot: Option<usize>,
    ) -> Option<Found> {
        let Mesh { cells, structures, .. } = self.mesh;
        let (parts, point) = (mixed.parts(cells), spatial(point));
        let guess = slot.map(|slot| (slot, self.id(Found::Simplex(slot))));
        if let Some((slot, id)) = guess {
            let solid = Solid(&parts.0[id as usize], parts.1);
            if structures.is_alone(slot as u32) && solid.is_clear_of_faces(&point.coords())
                || solid.side(&point) == Side::Inside
            {
                return Some(Found::Simplex(slot));
            }
        }
        match (solids.find(parts, &point), guess) {
            (Some(id), Some((slot, guessed))) if id == guessed => Some(Found::Simplex(slot)),
            (Some(id), _) => Some(Found::Solid(id)),
            (None, _) => solids
                .nearest(parts, (point.coords(), cells.zoom), self.wanted.as_ref()?)
                .map(Found::NearSolid),
        }
    }

    /// Answers on all cores. Points that are near each other go together, and find their cells in the cache.
    fn each<T: Send>(
        &self,
        points: &[Point<D>],
        answer: impl Fn(&Point<D>, Found) -> T + Send + Sync,
    ) -> Vec<Option<T>> {
        let Mesh { cells, structures, options, .. } = self.mesh;
        let buy = |buyer: &mut Buyer| structures.buy(buyer, cells, options);
        let Some(depth) = structures.starts.depth().filter(|_| points.len() >= SORTED_FROM) else {
            return map_nearby(
                &buy,
                points,
                |_| None,
                |point| Some(answer(point, self.find(point)?)),
            );
        };
        let unsorted = depth.min(UNSORTED_LEVELS);
        let share = points.len().div_ceil(threads()).min(SORTED_AT_ONCE);
        let answers = map(&Vec::from_iter(points.chunks(share)), |points| {
            let mut answers = Vec::from_iter(points.iter().map(|_| None));
            for some in
                sorted(points, &structures.starts, depth - unsorted).chunks(DESCENDING_AT_ONCE)
            {
                Buyer::buy(buy);
                let (mut places, coords): (Vec<_>, Vec<_>) =
                    some.iter().map(|(place, _, point)| (*place, point.coords())).unzip();
                structures.guess(cells, &coords, &mut places, unsorted);
                self.mesh.mixed.iter().for_each(|mixed| mixed.prefetch(&structures.ids, &places));
                for ((_, at, point), slot) in some.iter().zip(places) {
                    checkpoint();
                    let guessed = (slot != NOWHERE).then_some(slot as usize);
                    let slot = guessed.or_else(|| structures.find(cells, point));
                    answers[*at as usize] =
                        self.settle(point, slot).map(|found| answer(point, found));
                }
            }
            answers
        });
        let mut all = Vec::with_capacity(points.len());
        answers.into_iter().for_each(|part| all.extend(part));
        all
    }
}

/// The same point, of a mesh in space.
#[inline]
fn spatial<const D: usize>(point: &Point<D>) -> Point<3> {
    Point::new(array::from_fn(|k| point.coords()[k % D])).expect("the point was checked")
}

/// The node of each point so many levels down, its position and the point, in order of node.
fn sorted<const D: usize>(
    points: &[Point<D>],
    tree: &Starts<D>,
    levels: u32,
) -> Vec<(u32, u32, Point<D>)> {
    let (mut keys, mut starts) = (vec![1; points.len()], vec![0; (2 << levels) + 1]);
    for (some, nodes) in points.chunks(DESCENDING_AT_ONCE).zip(keys.chunks_mut(DESCENDING_AT_ONCE))
    {
        tree.descend(&Vec::from_iter(some.iter().map(Point::coords)), nodes, levels);
    }
    keys.iter().for_each(|&key| starts[key as usize + 1] += 1);
    (1..starts.len()).for_each(|key| starts[key] += starts[key - 1]);
    let mut sorted = vec![(0, 0, points[0]); points.len()];
    for ((at, key), point) in (0..).zip(keys).zip(points) {
        sorted[starts[key as usize]] = (key, at, *point);
        starts[key as usize] += 1;
    }
    sorted
}
