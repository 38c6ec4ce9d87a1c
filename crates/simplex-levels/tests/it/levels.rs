//! Stacks of levels.

use std::convert::Infallible;
use std::ops::ControlFlow;

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use simplex_geom::internal::Constraint;
use simplex_levels::internal::{
    DualRegion, Duals, Landmark, Layers, Level, Members, Passing, PointsBy, RangeLevel, Sink,
    Sorted, TreeLevel,
};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;
use simplex_testkit::{Pool, Rng, for_all, oracle};

use crate::{HalfOpen, any_options};

/// Builds a level, and takes it through serde.
fn reloaded<L: Level + Serialize + DeserializeOwned>(
    source: L::Source<'_>,
    len: usize,
    options: &Options,
) -> L {
    let built = L::build(source, &Members::all(len), options);
    let mut level: L = serde_json::from_slice(&serde_json::to_vec(&built).unwrap()).unwrap();
    level.restore(source, &Members::all(len)).unwrap();
    level
}

fn report<L: Level<Total = Infallible>>(
    level: &L,
    source: L::Source<'_>,
    query: L::Query<'_>,
    len: usize,
) -> (Vec<u32>, u64) {
    let (mut ids, mut steps) = (Vec::new(), Steps::default());
    let mut push = |id| {
        ids.push(id);
        ControlFlow::Continue(())
    };
    let _ = level.search(source, query, &Members::all(len), &mut push, &mut steps);
    ids.sort_unstable();
    (ids, steps.get())
}

/// A halfplane, and the oracle's test for it.
fn halfplane(pool: &mut Pool<2>) -> (Constraint<2>, impl Fn(&[f64; 2]) -> bool + use<>) {
    let ([a, b], open) = (pool.segment(), pool.rng().one_in(2));
    (Constraint::through([a, b]).with_open(open), move |p: &[f64; 2]| {
        oracle::orient2d(a, b, *p) >= i32::from(open)
    })
}

#[test]
fn three_levels_report_what_meets_three_conditions() {
    for_all(60, |pool: &mut Pool<2>| {
        let (items, options) = (pool.up_to(300, Pool::triangle), any_options(pool));
        let (len, keys) = (items.len(), |id: u32| items[id as usize][1][0]);
        let (outer, inner) =
            (PointsBy(len, |i: usize| items[i][0]), PointsBy(len, |i: usize| items[i][2]));
        let level: TreeLevel<2, RangeLevel<Layers>> =
            reloaded((&outer as _, (&keys as _, &inner as _)), len, &options);
        for _ in 0..8 {
            let ((first, in_first), (last, in_last)) = (halfplane(pool), halfplane(pool));
            let range = [pool.point()[0], f64::INFINITY];
            let found =
                report(&level, (&outer, (&keys, &inner)), (&[first], (range, &last)), len).0;
            assert_eq!(
                found,
                oracle::select(&items, |[a, b, c]| in_first(a) && b[0] >= range[0] && in_last(c))
            );
        }
    });
}

#[test]
fn two_ranges_report_a_rectangle() {
    for_all(60, |pool: &mut Pool<2>| {
        let (items, options) = (pool.up_to(300, Pool::point), any_options(pool));
        let (x, y) = (|id: u32| items[id as usize][0], |id: u32| items[id as usize][1]);
        let level: RangeLevel<Sorted> = reloaded((&x as _, &y as _), items.len(), &options);
        for [a, b] in pool.many(20, Pool::segment) {
            let found = report(&level, (&x, &y), ([a[0], b[0]], [a[1], b[1]]), items.len()).0;
            assert_eq!(
                found,
                oracle::select(&items, |p| (0..2).all(|k| a[k] <= p[k] && p[k] <= b[k]))
            );
        }
    });
}

#[test]
fn layers_of_lines_report_those_that_pass_a_point() {
    for_all(100, |pool: &mut Pool<2>| {
        let edges = HalfOpen::draw(pool, 100);
        let layers: Layers = reloaded(&Duals(&edges) as _, edges.0.len(), &Options::new());
        for point in pool.many(6, Pool::point) {
            for (passing, signs) in [(Passing::Above, -1..=-1), (Passing::NotAbove, 0..=1)] {
                let landmark = Landmark::Point(point);
                let region = DualRegion::new(&edges, [(passing, &landmark)]);
                let expected = oracle::select(&edges.0, |&[a, b]| {
                    signs.contains(&oracle::orient2d(a, b, point))
                });
                let halfplane = &region.constraints()[0];
                assert_eq!(report(&layers, &region, halfplane, edges.0.len()).0, expected);
                assert_eq!(report(&layers, &Duals(&edges), halfplane, edges.0.len()).0, expected);
            }
        }
    });
}

#[test]
fn layers_take_steps_in_proportion_to_the_output() {
    let points: Vec<[f64; 2]> = Rng::new(1).many(20_000, Rng::point);
    let sites = PointsBy(points.len(), |i: usize| points[i]);
    let layers = <Layers>::build(&sites, &Members::all(points.len()), &Options::new());
    for offset in [2.0, 1.95, 1.8, 1.5, 1.0] {
        let (found, steps) =
            report(&layers, &sites, &Constraint::new([1.0, 1.0], -offset), points.len());
        assert!(steps <= 100 + 2 * found.len() as u64, "{steps} steps for {}", found.len());
    }
}

#[test]
fn nested_trees_report_each_item_once() {
    for_all(30, |pool: &mut Pool<2>| {
        let (items, options) = (pool.up_to(200, Pool::segment), any_options(pool));
        let (len, keys) = (items.len(), |id: u32| f64::from(id));
        let (outer, inner) =
            (PointsBy(len, |i: usize| items[i][0]), PointsBy(len, |i: usize| items[i][1]));
        let level: TreeLevel<2, TreeLevel<2, Sorted>> =
            reloaded((&outer as _, (&inner as _, &keys as _)), len, &options);
        for _ in 0..8 {
            let ((first, in_first), (last, in_last)) = (halfplane(pool), halfplane(pool));
            let found =
                report(&level, (&outer, (&inner, &keys)), (&[first], (&[last], [0.0, 200.0])), len)
                    .0;
            assert_eq!(found, oracle::select(&items, |[a, b]| in_first(a) && in_last(b)));
        }
    });
}

/// A level that a tree keeps at its leaves and at one size above them.
#[derive(Serialize, Deserialize)]
struct AtTwoDepths<L>(L);

impl<L: Level> Level for AtTwoDepths<L> {
    type Source<'a> = L::Source<'a>;
    type Query<'a> = L::Query<'a>;
    type Total = L::Total;

    fn depths(_: Self::Source<'_>) -> Option<u32> {
        Some(2)
    }

    fn build(source: Self::Source<'_>, members: &Members, options: &Options) -> Self {
        Self(L::build(source, members, options))
    }

    fn admits(source: Self::Source<'_>, query: Self::Query<'_>, id: u32) -> bool {
        L::admits(source, query, id)
    }

    fn search(
        &self,
        source: Self::Source<'_>,
        query: Self::Query<'_>,
        members: &Members,
        sink: &mut dyn Sink<L::Total>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        self.0.search(source, query, members, sink, steps)
    }

    fn restore(&mut self, source: Self::Source<'_>, members: &Members) -> Result<(), Malformed> {
        self.0.restore(source, members)
    }

    fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }
}

/// Two sizes that span 900 leaves are 30 times apart, which is more than a node has children.
#[test]
fn sizes_that_are_far_apart_report_each_item_once() {
    for_all(4, |pool: &mut Pool<2>| {
        let (items, keys) = (pool.many(900, Pool::point), |id: u32| f64::from(id));
        let (len, options) = (items.len(), Options::new().leaf_size(1));
        let sites = PointsBy(len, |i: usize| items[i]);
        let level: TreeLevel<2, AtTwoDepths<Sorted>> =
            reloaded((&sites as _, &keys as _), len, &options);
        for _ in 0..8 {
            let (side, holds) = halfplane(pool);
            let found = report(&level, (&sites, &keys), (&[side], [0.0, 599.0]), len).0;
            assert_eq!(found, oracle::select(&items[..600], holds));
        }
    });
}

#[test]
fn a_line_through_a_crossing_passes_the_place_short_of_it_as_it_passes_the_origin() {
    // The x axis crosses these lines at 1/3.
    let (wall, rising) = ([[0.0, -1.0], [1.0, 2.0]], [[-1.0, -4.0], [1.0, 2.0]]);
    let [at, short] = [false, true].map(|is_short| Landmark::Crossing {
        origin: [0.0, 0.0],
        direction: [[0.0, 0.0], [1.0, 0.0]],
        wall,
        is_short,
    });
    let falling = [[0.0, 1.0], [1.0, -2.0]];
    assert!(at.height_of(rising).is_zero() && at.height_of(falling).is_zero());
    assert!(short.height_of(rising).is_negative() && short.height_of(falling).is_positive());
}
