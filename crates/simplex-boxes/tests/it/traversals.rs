//! No traversal loses an item, at any scale.

use std::ops::ControlFlow;

use serde_json::{from_value, json, to_value};
use simplex_boxes::internal::{Bounds, BoxTree, MOST_SLOTS, Packing, Path, Slots, Visit};
use simplex_query::internal::{Allowance, InternalOptions, Vectors};
use simplex_query::{Options, Steps, vectorize};
use simplex_testkit::{Ends, Pool, Rng, for_all, oracle, workloads};

fn pack(segments: &[Ends], vectors: Vectors) -> Packing<2> {
    let options = Options::new().force_vectors(vectors);
    let mut packing =
        BoxTree::of_all(segments.len(), &|id| Bounds::around(&segments[id]), &options);
    packing.tree.add_sketch();
    packing
}

/// The ids that a traversal lists, with those that the tree does not hold.
fn listed<const D: usize>(
    packing: &Packing<D>,
    traverse: impl FnOnce(Visit<'_>) -> ControlFlow<()>,
) -> Vec<u32> {
    let mut ids = packing.rest.clone();
    let _ = traverse(&mut |slots| {
        ids.extend(slots.iter().map(|&slot| packing.held[slot as usize]));
        ControlFlow::Continue(())
    });
    ids.sort_unstable();
    assert!(ids.windows(2).all(|pair| pair[0] < pair[1]), "an item came twice");
    ids
}

fn assert_covers(listed: &[u32], wanted: &[u32]) {
    assert!(wanted.iter().all(|id| listed.contains(id)), "{listed:?} lacks some of {wanted:?}");
}

fn stabs_lose_nothing<const D: usize>() {
    for_all(60, |pool: &mut Pool<D>| {
        let items = pool.up_to(400, |pool| [pool.point(), pool.point()]);
        let options = Options::new().force_vectors(pool.rng().pick(&Vectors::ALL));
        let mut packing =
            BoxTree::of_short(items.len(), &|id| Bounds::around(&items[id]), &options);
        if pool.rng().one_in(2) {
            packing.tree.add_sketch();
        }
        for point in pool.many(10, Pool::point) {
            let holds = |[a, b]: &[[f64; D]; 2]| {
                (0..D).all(|k| a[k].min(b[k]) <= point[k] && point[k] <= a[k].max(b[k]))
            };
            let found = listed(&packing, |visit| {
                packing.tree.stab(&point, &packing.held, &Allowance::unlimited(), visit)
            });
            assert_covers(&found, &oracle::select(&items, holds));
        }
    });
}

#[test]
fn points_find_their_boxes() {
    stabs_lose_nothing::<1>();
    stabs_lose_nothing::<2>();
    stabs_lose_nothing::<4>();
}

#[test]
fn paths_find_their_segments() {
    for_all(300, |pool: &mut Pool<2>| {
        let items = pool.up_to(60, Pool::segment);
        let vectors = pool.rng().pick(&Vectors::ALL);
        let packing = pack(&items, vectors);
        let crossed = |path| {
            listed(&packing, |visit| {
                packing.tree.cross(&path, &packing.held, &Allowance::unlimited(), visit)
            })
        };
        for [c, d] in pool.many(4, Pool::distinct_pair) {
            let (direction, ray) = ([d[0] - c[0], d[1] - c[1]], oracle::Ray::through(c, d));
            let on_segment = oracle::select(&items, |item| oracle::segments_meet(item, &[c, d]));
            assert_covers(&crossed(Path::segment(c, d)), &on_segment);
            let on_line = oracle::select(&items, |item| oracle::line_meets(&[c, d], item));
            assert_covers(&crossed(Path::line(c, direction)), &on_line);

            let (mut found, mut least) = (Vec::new(), f64::INFINITY);
            let mut visit = |slots: Slots| {
                for id in slots.map(|slot| packing.held[slot]) {
                    found.push(id);
                    let time = ray.hit_time(&items[id as usize]);
                    least = time.map_or(least, |time| least.min(oracle::round(&time).next_up()));
                }
                least
            };
            let path = &mut Path::ray(c, direction, f64::INFINITY);
            vectorize!(vectors.instructions(), simd => {
                let _ = packing.tree.along_ray(simd, path, |_| {}, &Allowance::unlimited(), &mut visit);
            });
            assert!(ray.first_hit(&items).is_none_or(|hit| found.contains(&hit.id)));
        }
    });
}

/// Single precision is at its worst some thousands of widths from a node, or a few from the sketch, and is given up
/// beyond that.
#[test]
fn a_path_from_afar_finds_the_corner_that_it_grazes() {
    let rng = &mut Rng::new(3);
    // Codes are whole numbers, or a hair under, so each point is at the very edge of its box.
    let mut points = rng.many(14, |rng| [0; 2].map(|_| rng.below(256) as f64));
    points.extend([[0.0; 2], [255.0; 2]]);
    let items = Vec::from_iter(points.iter().map(|&point| [point; 2]));
    for packing in Vectors::ALL.map(|vectors| pack(&items, vectors)) {
        for turn in 0..5000 {
            let (id, reach) = (rng.below(items.len()), 1 << (4 + turn % 24));
            let arm = [0; 2].map(|_| rng.below(2 * reach) as f64 - reach as f64);
            let [from, to] = [1.0, -0.75].map(|way| [0, 1].map(|k| points[id][k] + way * arm[k]));
            let path = Path::segment(from, to);
            let found = listed(&packing, |visit| {
                packing.tree.cross(&path, &[(); 0], &Allowance::unlimited(), visit)
            });
            assert_covers(&found, &[id as u32]);
        }
    }
}

#[test]
fn a_box_finds_the_corner_that_it_touches_unless_it_meets_too_many() {
    let rng = &mut Rng::new(4);
    for (len, offset) in [(16, 0.0), (300, 0.1), (5000, 1e9)] {
        let points = rng.many(len, |rng| [0; 2].map(|_| offset + rng.below(256) as f64 / 3.0));
        let mut packing =
            BoxTree::of_all(len, &|id| Bounds::around([&points[id]]), &Options::new());
        packing.tree.add_sketch();
        let meeting = |query: Bounds<2>, vectors: Vectors| {
            let (mut slots, steps) = ([0; MOST_SLOTS], &mut Steps::default());
            let found = vectorize!(vectors.instructions(), simd => {
                packing.tree.few_meeting(simd, (&query, &packing.held), &mut slots, steps)
            });
            Some(Vec::from_iter(slots[..found?].iter().map(|&slot| packing.held[slot as usize])))
        };
        for (point, vectors) in points.iter().zip(Vectors::ALL.into_iter().cycle()).take(400) {
            let query = Bounds::around([point, &point.map(|x| x + rng.pick(&[-1.0, 0.0, 1.0]))]);
            let wanted = oracle::select(&points, |other| query.contains(other));
            assert_covers(&meeting(query, vectors).unwrap(), &wanted);
        }
        let everything = Bounds::around(&[[f64::NEG_INFINITY; 2], [f64::INFINITY; 2]]);
        assert_eq!(
            meeting(everything, Vectors::Widest).map(|ids| ids.len()),
            (len == 16).then_some(16)
        );
    }
}

#[test]
fn pruning_does_not_depend_on_scale() {
    let (items, queries) = workloads::segments_short(&mut Rng::new(1), 20_000, 50);
    // The stretched directions have no normal inverse.
    for (scale, stretch) in [(1.0, 1.0), (1e-305, 1e-6), (1e305, 1e4)] {
        let scaled = |ends: &Ends| ends.map(|end| end.map(|x| x * scale));
        let packing = pack(&items.iter().map(scaled).collect::<Vec<_>>(), Vectors::Widest);
        let allowance = Allowance::unlimited();
        let mut tests = 0;
        for [c, d] in queries.iter().map(scaled) {
            let ray = Path::ray(c, [0, 1].map(|k| (d[k] - c[k]) * stretch), 1.0 / stretch);
            for path in [Path::segment(c, d), ray] {
                let found = listed(&packing, |visit| {
                    packing.tree.cross(&path, &packing.held, &allowance, visit)
                });
                tests += found.len();
                assert!(found.len() < 50, "{} items at scale {scale}", found.len());
            }
        }
        let nodes = allowance.steps() - tests;
        assert!(nodes < 2 * 25 * 50, "{nodes} at scale {scale}");
    }
}

#[test]
fn levels_that_do_not_fit_are_refused() {
    let (items, _) = workloads::segments_short(&mut Rng::new(1), 300, 0);
    let saved = to_value(pack(&items, Vectors::Widest).tree).unwrap();
    assert_eq!(from_value::<BoxTree<2>>(saved.clone()).unwrap().validate(), Ok(()));
    for field in ["first_node", "entries", "first_slot"] {
        for level in 0..3 {
            let mut damaged = saved.clone();
            damaged["levels"][level][field] = json!(u32::MAX);
            assert!(from_value::<BoxTree<2>>(damaged).unwrap().validate().is_err());
        }
    }
}
