//! Walks hand over exactly the slots in range, also for sites that no `f64` holds.

use std::ops::ControlFlow::{self, Continue};

use simplex_geom::internal::{Approx, Convex, Exact, Homogeneous};
use simplex_geom::{Halfspace, Simplex};
use simplex_partition::internal::{
    Cell, LeafMask, PartitionTree, Permuted, Points, Sites, Visitor,
};
use simplex_partition::{Options, Strategy};
use simplex_query::Space;
use simplex_query::internal::{InternalOptions, Splits, Vectors};
use simplex_testkit::{Pool, for_all, oracle};

struct Slots(Vec<usize>);

impl Visitor for Slots {
    type Carry = ();

    fn whole(&mut self, cell: Cell, (): ()) -> ControlFlow<()> {
        self.0.extend(cell.slots());
        Continue(())
    }

    fn part(&mut self, leaf: Cell, inside: LeafMask, (): ()) -> ControlFlow<()> {
        inside.for_each(|position| self.0.push(leaf.start + position));
        Continue(())
    }
}

fn options<const D: usize>(pool: &mut Pool<D>) -> Options {
    let rng = pool.rng();
    let strategy = rng.pick(&[Strategy::Auto, Strategy::Guaranteed]);
    let space = if rng.one_in(D * D + 1) { Space::Budget(200_000) } else { Space::Linear };
    let has_hulls = D == 2 && rng.one_in(2);
    if has_hulls { Options::new().force_splits(Splits::Hulls) } else { Options::new() }
        .strategy(strategy)
        .space(space)
        .leaf_size(rng.pick(&[1, 2, 7, 256]))
        .force_vectors(rng.pick(&Vectors::ALL))
}

/// Builds a tree, and returns a function from a convex range to the ids that the walk finds.
fn searcher<'a, const D: usize>(
    sites: &'a dyn Sites<D>,
    options: &Options,
) -> impl Fn(&dyn Convex<D>) -> Vec<u32> + use<'a, D> {
    let (mut tree, order) = PartitionTree::build(sites, options);
    if let Space::Budget(bytes) = options.get_space() {
        let before = tree.heap_bytes();
        tree.pack(&Permuted { sites, order: &order }, bytes, options);
        assert!((tree.heap_bytes() - before) as u64 <= bytes);
        assert!(tree.packed_leaf_count() > 0 || tree.len() < 2 || tree.leaf_count() == tree.len());
    }
    tree.validate(sites.count()).unwrap();
    move |range| {
        let mut slots = Slots(Vec::new());
        let by_slot = Permuted { sites, order: &order };
        assert!(tree.walk(&range.constraints(), &by_slot, &mut slots, (), &mut ()).is_continue());
        let mut ids: Vec<_> = slots.0.into_iter().map(|slot| order[slot]).collect();
        ids.sort_unstable();
        ids
    }
}

fn points_in_simplices<const D: usize>() {
    for_all(if D == 2 { 160 } else { 60 }, |pool: &mut Pool<D>| {
        let points = pool.up_to(150, Pool::point);
        let sites = Points(&points);
        let search = searcher(&sites, &options(pool));
        for vertices in pool.many(6, Pool::simplex) {
            let expected = oracle::select(&points, |point| oracle::in_simplex(&vertices, point));
            assert_eq!(
                search(&Simplex::from_vertices(&vertices).unwrap()),
                expected,
                "{vertices:?}"
            );
        }
    });
}

#[test]
fn walks_find_the_points_in_a_simplex() {
    points_in_simplices::<1>();
    points_in_simplices::<2>();
    points_in_simplices::<3>();
    points_in_simplices::<4>();
}

/// Points divided by small odd numbers.
struct Fractions<const D: usize>(Vec<([f64; D], f64)>);

impl<const D: usize> Sites<D> for Fractions<D> {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn estimate(&self, index: usize) -> [Approx; D] {
        let (coords, weight) = self.0[index];
        coords.map(|x| Approx::from(x) / weight.into())
    }

    fn exact(&self, index: usize) -> Homogeneous<Exact, D> {
        let (coords, weight) = self.0[index];
        Homogeneous { coords: coords.map(Exact::from), weight: weight.into() }
    }
}

fn fractions_in_halfspaces<const D: usize>() {
    for_all(if D == 2 { 160 } else { 60 }, |pool: &mut Pool<D>| {
        let sites = Fractions(
            pool.up_to(150, |pool| (pool.point(), pool.rng().pick(&[1.0, 3.0, 3.0, 7.0]))),
        );
        let search = searcher(&sites, &options(pool));
        for (normal, offset) in pool.many(8, Pool::halfspace) {
            let offset = pool.rng().pick(&[offset, offset / 3.0, 0.0]);
            let inside = |(coords, weight): &([f64; D], f64)| {
                let terms = (0..D).map(|k| oracle::exact(normal[k]) * oracle::exact(coords[k]));
                terms.fold(oracle::exact(0.0), |a, b| a + b)
                    < oracle::exact(offset) * oracle::exact(*weight)
            };
            let found = search(&Halfspace::open(normal, offset).unwrap());
            assert_eq!(found, oracle::select(&sites.0, inside), "{normal:?} {offset}");
        }
    });
}

#[test]
fn walks_are_exact_for_rational_sites() {
    fractions_in_halfspaces::<1>();
    fractions_in_halfspaces::<2>();
    fractions_in_halfspaces::<3>();
}
