//! Every space setting against exact brute force, with leaves so small that each level has to work.

use std::cell::Cell;

use simplex_testkit::{Pool, Rng, check, oracle};

use crate::paper::cutting_tree::trace;
use crate::tests::brute::{Ids, Side, assert_finds, intersection, satisfies};
use crate::{Halfspace, IntSum, Options, PointIndex, Polygon, Search, Simplex, Space};

#[derive(Clone, Debug)]
enum Query<const D: usize> {
    Simplex(Vec<[f64; D]>),
    Sides(Vec<Side<D>>),
}

impl<const D: usize> Query<D> {
    fn draw(pool: &mut Pool<D>) -> Self {
        match pool.rng().below(6) {
            0 => Self::Sides(pool.up_to(D + 3, Self::side)),
            1 => Self::Sides(vec![Self::side(pool)]),
            2 => {
                // One vertex right above another makes facets vertical.
                let mut vertices = pool.simplex();
                let height = vertices[1][D - 1];
                vertices[1] = vertices[0];
                vertices[1][D - 1] = height;
                Self::Simplex(vertices)
            }
            _ => Self::Simplex(pool.simplex()),
        }
    }

    fn side(pool: &mut Pool<D>) -> Side<D> {
        let (mut normal, offset) = pool.halfspace();
        if pool.rng().one_in(5) {
            normal[D - 1] = 0.0;
        }
        ((normal, offset), pool.rng().one_in(2))
    }
}

/// One index with a semigroup and one with a group.
struct Pair<const D: usize>(PointIndex<D, Ids>, PointIndex<D, IntSum>);

/// Every subset has a sum of its own.
fn weight(id: u32) -> i64 {
    (1 << (id % 60)) - 5
}

impl<const D: usize> Pair<D> {
    fn new(points: &[[f64; D]], options: &Options) -> Self {
        let weights = (0..points.len() as u32).map(|id| IntSum::from(weight(id))).collect();
        let sums = options.clone().verbs(&[crate::Verb::Sum]);
        let group = PointIndex::weighted(points, weights, &sums).unwrap();
        // A saved index answers from the arrays that validation has passed.
        let mut bytes = Vec::new();
        group.write_to(&mut bytes).unwrap();
        let loaded = PointIndex::read_from(&bytes[..]).unwrap().index;
        Self(crate::tests::brute::index(points, options), loaded)
    }

    /// Returns the levels that worked for the count, the group sum, the report and the other sum.
    fn assert_answers(&self, points: &[[f64; D]], query: &Query<D>) -> [u32; 4] {
        match query {
            Query::Simplex(vertices) => self.assert_finds(
                &Simplex::from_vertices(vertices).unwrap(),
                &oracle::select(points, |point| oracle::in_simplex(vertices, point)),
            ),
            Query::Sides(sides) => self.assert_finds::<Vec<Halfspace<D>>>(
                &intersection(sides),
                &oracle::select(points, |point| satisfies(sides, point)),
            ),
        }
    }

    fn assert_finds<Q: crate::Range<D> + std::fmt::Debug>(
        &self,
        range: &Q,
        ids: &[u32],
    ) -> [u32; 4] {
        assert_finds(&self.0, range, ids);
        let total = ids.iter().map(|&id| i128::from(weight(id))).reduce(|a, b| a + b);
        let verbs: [&dyn Fn(); 4] = [
            &|| assert_eq!(self.0.count(range), ids.len()),
            &|| assert_eq!(self.1.sum(range).map(|sum| sum.get()), total, "{range:?}"),
            &|| self.0.report(range, &mut Vec::new()),
            &|| drop(self.0.sum(range)),
        ];
        verbs.map(|verb| {
            trace::take();
            verb();
            trace::take()
        })
    }
}

/// Checks the answers, and that each verb has used this many levels and left none of them out.
fn full<const D: usize>(cases: usize, count: usize, leaf: usize, levels: [u32; 4]) {
    let worked = Cell::new([0; 4]);
    let draw = |pool: &mut Pool<D>| (pool.up_to(count, Pool::point), pool.many(40, Query::draw));
    check(cases, draw, |points, queries| {
        let pair = Pair::new(points, &Options::new().space(Space::Full).leaf_size(leaf));
        for query in queries {
            let now = pair.assert_answers(points, query);
            worked.set(std::array::from_fn(|verb| worked.get()[verb] | now[verb]));
        }
    });
    assert_eq!(worked.get(), levels.map(|count| (1 << count) - 1));
}

#[test]
fn full_space_on_the_line() {
    full::<1>(60, 60, 1, [1, 1, 1, 2]);
}

#[test]
fn full_space_in_the_plane() {
    full::<2>(30, 16, 1, [2, 2, 3, 5]);
    full::<2>(8, 40, 2, [2, 2, 3, 5]);
}

/// Lists of more than 256 conflicts have counts among their bits.
#[test]
fn long_lists_in_the_plane() {
    let rng = &mut Rng::new(1);
    let on_grid = |rng: &mut Rng| [0; 2].map(|_| rng.below(40) as f64);
    let (points, verbs) = (rng.many(1500, on_grid), [crate::Verb::Count, crate::Verb::Sum]);
    let weights = Vec::from_iter((0..1500).map(|id| IntSum::from(weight(id))));
    for (space, leaf, blocks) in [(Space::Full, 70, 1), (Space::Budget(1 << 20), 16, 2)] {
        let options = Options::new().space(space).leaf_size(leaf).verbs(&verbs);
        let index = PointIndex::weighted(&points, weights.clone(), &options).unwrap();
        assert_eq!(index.blocks.blocks.len().min(2), blocks);
        for vertices in rng.many(60, |rng| rng.many(3, on_grid)) {
            let ids = oracle::select(&points, |point| oracle::in_simplex(&vertices, point));
            let total = ids.iter().map(|&id| i128::from(weight(id))).reduce(|a, b| a + b);
            let range = Simplex::from_vertices(&vertices).unwrap();
            let found = (index.count(&range), index.sum(&range).map(|sum| sum.get()));
            assert_eq!(found, (ids.len(), total), "{vertices:?}");
        }
        assert_eq!(trace::take(), 0b11);
    }
}

#[test]
fn full_space_in_three_dimensions() {
    full::<3>(14, 8, 1, [5, 5, 5, 6]);
}

#[test]
fn full_space_in_four_dimensions() {
    full::<4>(12, 6, 1, [6, 6, 6, 7]);
}

/// Checks the answers and the size under growing budgets, from the least to the first with blocks.
fn budgets<const D: usize>(cases: usize, count: usize, leaf: usize) {
    let (packed, blocked) = (Cell::new(false), Cell::new(false));
    let draw = |pool: &mut Pool<D>| (pool.many(count, Pool::point), pool.many(8, Query::draw));
    check(cases, draw, |points, queries| {
        let options = Options::new().leaf_size(leaf);
        let linear = crate::tests::brute::index(points, &options).heap_bytes() as u64;
        for times in (0..12).map(|power| 3u64.pow(power)) {
            let budget = times * linear;
            let pair = Pair::new(points, &options.clone().space(Space::Budget(budget)));
            assert!(pair.0.heap_bytes().max(pair.1.heap_bytes()) as u64 <= budget);
            let counted = queries.iter().map(|query| pair.assert_answers(points, query)[0]);
            let worked = counted.fold(0, |all, levels| all | levels) != 0;
            packed.set(packed.get() || pair.0.tree.packed_leaf_count() > 1);
            blocked.set(blocked.get() || (worked && (D == 1 || pair.0.blocks.blocks.len() > 1)));
            if !pair.0.blocks.is_empty() && packed.get() {
                break;
            }
        }
    });
    assert_eq!((packed.get(), blocked.get()), (true, true), "in dimension {D}");
}

#[test]
fn budgets_in_the_plane() {
    budgets::<2>(5, 128, 2);
}

#[test]
fn budgets_in_other_dimensions() {
    budgets::<1>(6, 96, 2);
    budgets::<3>(3, 32, 2);
}

#[test]
fn polygons_are_right_in_any_space() {
    let draw = |pool: &mut Pool<2>| (pool.up_to(30, Pool::point), pool.many(5, Pool::polygon));
    check(6, draw, |points, queries| {
        for space in [Space::Full, Space::Budget(60_000)] {
            let pair = Pair::new(points, &Options::new().space(space).leaf_size(3));
            for parts in queries {
                let expected = oracle::select(points, |point| oracle::in_polygon(parts, point));
                pair.assert_finds(&Polygon::new(parts.clone()).unwrap(), &expected);
            }
        }
    });
}
