//! Every verb and kind of query.

use simplex_polygons::internal::plan;
use simplex_polygons::{
    BuildError, Options, PointIndex, Polygon, PolygonIndex, Polyline, Search, Segment, Space,
};
use simplex_testkit::{Parts, Pool, Rng, check, for_all, oracle, zones};

use crate::compare::{
    compare, compare_points, every_index, meets_segment, point, polygon, polygons,
};

#[test]
fn points_find_what_brute_force_finds() {
    check(
        150,
        |pool| (pool.up_to(10, Pool::polygon), pool.many(60, Pool::point)),
        |items, points| compare_points(&every_index(items), items, points),
    );
}

#[test]
fn lines_and_polygons_find_what_brute_force_finds() {
    for_all(60, |pool: &mut Pool<2>| {
        let items = pool.up_to(6, Pool::polygon);
        let indexes = every_index(&items);
        for _ in 0..3 {
            let ends = pool.segment();
            let wanted = oracle::select(&items, |parts| meets_segment(parts, &ends));
            compare(&indexes, &Segment::new(ends[0], ends[1]).unwrap(), &wanted);

            let line = Polyline::new(pool.up_to(5, Pool::point)).unwrap();
            let meets = |parts: &Parts| line.segments().any(|it| meets_segment(parts, &it.ends()));
            compare(&indexes, &line, &oracle::select(&items, meets));

            let area = pool.polygon();
            let touches =
                |a: &Parts, b: &Parts| oracle::edges_of(a).any(|it| meets_segment(b, &it));
            let wanted = oracle::select(&items, |it| touches(it, &area) || touches(&area, it));
            compare(&indexes, &polygon(&area), &wanted);
        }
    });
}

/// Points of the edges but for rounding, and others at every distance from them.
fn near_edges(rng: &mut Rng, items: &[Parts], count: usize) -> Vec<[f64; 2]> {
    let edges: Vec<_> = items.iter().flat_map(|parts| oracle::edges_of(parts)).collect();
    rng.many(count, |rng| {
        let ([a, b], anywhere) = (rng.pick(&edges), rng.unit());
        let along = rng.pick(&[0.0, 0.5, anywhere, anywhere]);
        [0, 1].map(|axis| {
            let off = f64::from(rng.between(-1, 1)) * 0.5f64.powi(rng.between(3, 45));
            a[axis] + along * (b[axis] - a[axis]) + off
        })
    })
}

#[test]
fn hard_sets_are_answered_rightly_at_every_distance_from_their_edges() {
    for (name, make) in zones::ALL {
        let rng = &mut Rng::new(1);
        let items = make(rng, 3000);
        eprintln!("{name}");
        compare_points(&every_index(&items), &items, &near_edges(rng, &items, 150));
    }
}

/// Small polygons at many scales fill cells of every depth, down to where the lattice blurs them.
#[test]
fn cells_of_every_size_agree_with_a_scan() {
    for_all(12, |pool: &mut Pool<2>| {
        let rng = pool.rng();
        let items = rng.many(400, |rng| {
            let (size, len) = (0.5f64.powi(rng.between(0, 32)), 3 + rng.below(4));
            vec![vec![rng.many(len, |rng| rng.point().map(|at| 0.3 + size * (at - 0.4)))]]
        });
        let (polygons, points) = (polygons(&items), near_edges(rng, &items, 3000));
        let indexes = [1, 16].map(|leaf| Options::new().leaf_size(leaf).verbs(&[]));
        let indexes = indexes.map(|it| PolygonIndex::with_options(&polygons, &it).unwrap());
        for query in points.into_iter().map(point) {
            let wanted = oracle::select(&polygons, |polygon| polygon.contains(&query));
            for index in &indexes {
                let mut ids = Vec::new();
                index.report(&query, &mut ids);
                ids.sort_unstable();
                assert_eq!(ids, wanted, "{query:?}");
            }
        }
    });
}

#[test]
fn default_options_send_crowded_cells_to_the_papers_structures() {
    let rng = &mut Rng::new(2);
    let items = [zones::fan(rng, 9000), zones::comb(rng, 900), zones::city(rng, 100)].concat();
    let polygons = polygons(&items);
    let index = PolygonIndex::new(&polygons).unwrap();
    assert_eq!(plan(&index).to_string(), "cells, stabbing and crossing counts, outlines");

    let points = [near_edges(rng, &items, 500), vec![[0.5; 2]]].concat();
    let mut by_points = vec![Vec::new(); points.len()];
    let others = PointIndex::new(&points).unwrap();
    for (id, held) in (0..).zip(others.report_batch(&polygons)) {
        held.into_iter().for_each(|at| by_points[at as usize].push(id));
    }
    let mut found = index.report_batch(&Vec::from_iter(points.into_iter().map(point)));
    found.iter_mut().for_each(|ids| ids.sort_unstable());
    assert_eq!(found, by_points);
    assert!(found[500].len() >= 3000);
}

#[test]
fn empty_polygons_keep_their_ids_and_meet_nothing() {
    let dot = vec![vec![vec![[1.0, 2.0]]]];
    let items = [vec![], vec![vec![vec![]]], dot];
    let indexes = every_index(&items);
    compare_points(&indexes, &items, &[[1.0, 2.0], [1.0, 3.0], [f64::MAX, f64::MIN]]);
    compare(&indexes, &Polygon::new(vec![]).unwrap(), &[]);
    assert_eq!((indexes[0].len(), indexes[0].polygons()), (3, polygons(&items)));
    assert_eq!((indexes[0].polygon(3), indexes[0].weight(2)), (None, Some(&(-3).into())));
}

#[test]
fn wrong_numbers_of_weights_and_small_budgets_are_refused() {
    let polygons = polygons(&zones::fan(&mut Rng::new(1), 30));
    let error = PolygonIndex::weighted(&polygons, vec![(); 9], &Options::new()).unwrap_err();
    assert_eq!(error.to_string(), "10 items need as many weights, not 9");

    let within =
        |bytes| PolygonIndex::with_options(&polygons, &Options::new().space(Space::Budget(bytes)));
    let Err(BuildError::BudgetTooSmall { needed, .. }) = within(100) else { panic!("it fits") };
    assert_eq!(within(needed).unwrap().heap_bytes() as u64, needed);
}
